"""The study's results as Markdown tables, with 95% intervals from resampling the seeds."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import mean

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
SHARES = {
    "quotes refused": "Quotes refused",
    "missions refused": "Missions with a bid refused",
    "price shown": "Share of a new flight's price that the heatmap shows",
    "cells read": "Rivals' winning cells lit on one company's heatmap",
    "flights noticed": "Their flights with a cell lit",
    "routes read": "Their flights with every cell lit",
    "bids read": "Their flights whose exact bid shows",
    "tries granted": "A blocker's bookings granted",
    "bookable": "Late missions that can be booked",
    "bookable if blocked": "The same after the blocker",
}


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
    middle, low, high = (f"{round(figure):,}" for figure in found)
    return middle if low == high else f"{middle} ({low} to {high})"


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


def _table(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) + "\n"


def _by_policy(title: str, columns: Mapping[Policy, Mapping[str, str]]) -> str:
    rows = [[name, *(column[name] for column in columns.values())] for name in next(iter(columns.values()))]
    return _table([title, *(policy.name for policy in columns)], rows)


def harm(results: Results) -> str:
    yardstick = next(iter(results.values()))
    most = [extra_paid(trial, _worst(yardstick)) for trial in yardstick]
    columns = {policy: dict(_harm_rows(trials, most)) for policy, trials in results.items()}
    return _by_policy("Harm, in yen", columns)


def _harm_rows(trials: Sequence[Trial], most: Sequence[int]) -> Iterator[tuple[str, str]]:
    yield (
        "Rivals' bills with no spoiler",
        _yen([sum(trial.calm.bills[each] for each in HABITS) for trial in trials]),
    )
    for kind in trials[0].spoiled:
        extra = mean(extra_paid(trial, kind) for trial in trials)
        own = mean(_lost(trial, kind, [SPOILER]) for trial in trials)
        yield (
            f"{kind.capitalize()}: extra on those bills / its own loss",
            f"{round(extra):,} / {round(own):,}",
        )
    extras = [extra_paid(trial, _worst(trials)) for trial in trials]
    yield "**Worst spoiler: extra**", _yen(extras)
    yield "Against full disclosure", _percent(list(zip(extras, most, strict=True)))
    yield "Rivals' lost profit", _yen([_lost(trial, _worst(trials), [*HABITS]) for trial in trials])


def flags(results: Results) -> str:
    checked = {policy: dict(_flag_rows(trials)) for policy, trials in results.items() if policy.checked}
    return _by_policy("Flags", checked)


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
    calm = [trial.calm.flagged(company) for trial in trials for company in everyone]
    yield "**Honest companies, no spoiler about**", _count(calm)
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


def shares(results: Results) -> str:
    columns = {
        policy: {label: _percent([trial.shares[name] for trial in trials]) for name, label in SHARES.items()}
        for policy, trials in results.items()
    }
    return _by_policy("What honest companies give up and give away", columns)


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
    return _table(["Sign", "Tuned on these seeds", "In use"], rows)
