"""How much of a real busy hour flies."""

from collections.abc import Iterator

from scenarios.comparison import compare_busy_hour

from .bench import SOLVER, Bench, Row

SEARCH_SECONDS = 60
TARGET_PERCENT = 85


def busy_hour(bench: Bench) -> Iterator[Row]:
    for outcome in compare_busy_hour(bench.seed, min(bench.time_limit, SEARCH_SECONDS), SOLVER):
        percent = 100 * outcome.flown / outcome.missions
        figures: dict[str, float | str] = {"flown": outcome.flown, "%": percent, "value": outcome.value}
        figures["proof"] = outcome.proof
        if outcome.rule == "Auction, the city preset":
            yield Row(outcome.rule, figures, f"{TARGET_PERCENT}% fly", percent >= TARGET_PERCENT)
        else:
            yield Row(outcome.rule, figures)
