"""The study's results as Markdown tables, with 95% intervals from resampling the seeds."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy.stats import binomtest

from auction.market.spoilers.detector import SIGNS
from scenarios.disclosure.honest import HABITS
from scenarios.disclosure.market import Policy
from scenarios.disclosure.spoilers import SPOILER
from scenarios.disclosure.study import Trial

RESAMPLES = 2000
FALSE_SHARE_PER_SIGN = 0.01
Results = dict[Policy, list[Trial]]  # a trial for each seed; the first policy is the yardstick
Pair = tuple[float, float]


def estimate(pairs: Sequence[Pair]) -> tuple[float, float, float] | None:
    """The sum of the parts over the sum of the wholes, and its interval. One pair is one seed."""
    data = np.array(pairs, float)
    if not data[:, 1].sum():
        return None
    sums = data[np.random.default_rng(0).integers(len(data), size=(RESAMPLES, len(data)))].sum(axis=1)
    sums = sums[sums[:, 1] != 0]
    low, high = np.percentile(sums[:, 0] / sums[:, 1], [2.5, 97.5])
    return data[:, 0].sum() / data[:, 1].sum(), low, high


def _percent(pairs: Sequence[Pair], places: int = 0) -> str:
    if (found := estimate(pairs)) is None:
        return "-"
    share, low, high = (f"{100 * figure:.{places}f}" for figure in found)
    return f"{share}%" if low == high else f"{share}% ({low} to {high})"


def _yen(amounts: Sequence[int]) -> str:
    found = estimate([(amount, 1) for amount in amounts])
    assert found is not None
    mean, low, high = (f"{round(figure):,}" for figure in found)
    return mean if low == high else f"{mean} ({low} to {high})"


def _count(flags: Sequence[bool]) -> str:
    """Wilson's interval, as resampling gives none for all or nothing."""
    if not flags:
        return "-"
    low, high = binomtest(sum(flags), len(flags)).proportion_ci(method="wilson")
    return f"{sum(flags)} of {len(flags)} ({100 * low:.0f} to {100 * high:.0f}%)"


def extra_paid(trial: Trial, kind: str) -> int:
    return sum(trial.spoiled[kind].bills[company] - trial.calm.bills[company] for company in HABITS)


def _lost(trial: Trial, kind: str, companies: Sequence[str]) -> int:
    return sum(trial.calm.profits[company] - trial.spoiled[kind].profits[company] for company in companies)


def _worst(trials: Sequence[Trial]) -> str:
    return max(trials[0].spoiled, key=lambda kind: sum(extra_paid(trial, kind) for trial in trials))


def _table(title: str, heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join([f"### {title}", "", *(f"| {' | '.join(line)} |" for line in lines), ""])


def harm(results: Results) -> str:
    yardstick = next(iter(results.values()))
    most = [extra_paid(trial, _worst(yardstick)) for trial in yardstick]
    rows = []
    for policy, trials in results.items():
        kind = _worst(trials)
        extra = [extra_paid(trial, kind) for trial in trials]
        rows.append(
            [
                policy.name,
                kind,
                _yen([sum(trial.calm.bills[company] for company in HABITS) for trial in trials]),
                _yen(extra),
                _percent(list(zip(extra, most, strict=True))),
                _yen([_lost(trial, kind, [*HABITS]) for trial in trials]),
                _yen([_lost(trial, kind, [SPOILER]) for trial in trials]),
            ]
        )
    heads = ["Policy", "Worst spoiler", "Rivals' bills without it, ¥", "Extra that they pay, ¥"]
    heads += ["Against full disclosure", "Their lost profit, ¥", "Its own loss, ¥"]
    return _table("Harm done by the worst spoiler", heads, rows)


def kinds(results: Results) -> str:
    def mean(trials: Sequence[Trial], figure: Callable[[Trial], int]) -> str:
        return f"{round(sum(map(figure, trials)) / len(trials)):,}"

    def both(trials: Sequence[Trial], kind: str) -> str:
        extra = mean(trials, lambda trial: extra_paid(trial, kind))
        return f"{extra} / {mean(trials, lambda trial: _lost(trial, kind, [SPOILER]))}"

    names = list(next(iter(results.values()))[0].spoiled)
    rows = [[policy.name, *(both(trials, kind) for kind in names)] for policy, trials in results.items()]
    return _table("Each spoiler: extra that rivals pay / its own loss, mean ¥", ["Policy", *names], rows)


def flags(results: Results) -> str:
    checked = {policy: trials for policy, trials in results.items() if policy.checked}
    columns = [dict(_flag_rows(trials)) for trials in checked.values()]
    rows = [[name, *(column[name] for column in columns)] for name in columns[0]]
    return _table("Flags", ["", *(policy.name for policy in checked)], rows)


def _flag_rows(trials: Sequence[Trial]) -> Iterator[tuple[str, str]]:
    for kind in trials[0].spoiled:
        outcomes = [trial.spoiled[kind] for trial in trials]
        yield kind.capitalize(), _count([outcome.flagged(SPOILER) for outcome in outcomes if outcome.spoiled])
    spoiled = [[outcome for outcome in trial.spoiled.values() if outcome.spoiled] for trial in trials]
    yield (
        "**All spoilers**",
        _percent([(sum(o.flagged(SPOILER) for o in seed), len(seed)) for seed in spoiled]),
    )
    everyone = [SPOILER, *HABITS]
    calm = [(sum(map(trial.calm.flagged, everyone)), len(everyone)) for trial in trials]
    yield "**Honest companies, no spoiler about**", _percent(calm, 1)
    beside = [[outcome.flagged(company) for outcome in seed for company in HABITS] for seed in spoiled]
    yield "**Honest companies beside a spoiler**", _percent([(sum(seed), len(seed)) for seed in beside], 1)
    traced = [
        (
            sum(each.traced for each in trial.spoiled.values()),
            sum(extra_paid(trial, kind) for kind in trial.spoiled),
        )
        for trial in trials
    ]
    yield "Extra traced to flagged bids", _percent(traced)


def _shares(title: str, results: Results, heads: dict[str, str]) -> str:
    rows = [
        [policy.name, *(_percent([trial.shares[name] for trial in trials]) for name in heads)]
        for policy, trials in results.items()
    ]
    return _table(title, ["Policy", *heads.values()], rows)


def costs(results: Results) -> str:
    heads = {
        "quotes refused": "Quotes refused",
        "price shown": "Share of a new flight's price that the heatmap shows",
        "missions refused": "Missions with a bid refused",
    }
    return _shares("Cost to honest bidders", results, heads)


def leaks(results: Results) -> str:
    heads = {
        "cells read": "Cells lit",
        "flights noticed": "Flights with a cell lit",
        "routes read": "Flights with every cell lit",
        "bids read": "Flights whose exact bid shows",
    }
    return _shares("Rivals' winning flights on one company's heatmap", results, heads)


def thresholds(results: Results) -> str:
    """For each sign, the least score that at most 1 in 100 honest companies passes."""
    outcomes = [
        outcome
        for trials in results.values()
        for trial in trials
        for outcome in (trial.calm, *(each for each in trial.spoiled.values() if each.spoiled))
    ]
    rows = []
    for place, sign in enumerate(SIGNS):
        scores = [
            outcome.findings[company].readings[place].score if company in outcome.findings else 0
            for outcome in outcomes
            for company in HABITS
        ]
        tuned = np.quantile(scores, 1 - FALSE_SHARE_PER_SIGN, method="higher")
        rows.append([sign.name, f"{tuned:g}", f"{sign.threshold:g}"])
    broadest = [
        outcome.findings[company].readings[-1]
        for outcome in outcomes
        for company in HABITS
        if company in outcome.findings
    ]
    highest = max((reading.money_score for reading in broadest if reading.landed), default=0)
    rows.append(["in money: the highest honest score", f"{highest:.1f}", f"{SIGNS[-1].money_threshold:g}"])
    return _table("Thresholds", ["Sign", "Tuned on these seeds", "In use"], rows)
