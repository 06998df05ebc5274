"""The same missions under different rules: how many fly, and what they are worth."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta

from auction.market.presets import CITY
from auction.mechanism import Book, check, first_come_first_served, winners

from . import busy_hour
from .generator import Spec, build

DEPARTURES = 3
PAD_MOVEMENTS = 6  # a take-off or a landing every 30 seconds


@dataclass(frozen=True)
class Outcome:
    rule: str
    missions: int
    flown: int
    value: int
    bound: int | None = None  # no allocation under the rule is worth more; None where none is sought

    @property
    def proof(self) -> str:
        if self.bound is None:
            return "-"
        if self.bound <= self.value:
            return "optimal"
        return f"unproven, at most ¥{self.bound:,}"


def compare(
    spec: Spec,
    seed: int,
    *,
    departures: int = DEPARTURES,
    pad_movements: int = PAD_MOVEMENTS,
    time_limit: float | None = None,
) -> Iterator[Outcome]:
    """Each rule's outcome as soon as it is known. The paper's auction comes first: it is the yardstick."""
    plain = replace(spec, departures=1, pad_movements=None)
    variants = {
        "the paper's rules": plain,
        "departure windows": replace(plain, departures=departures),
        "reserved pads": replace(plain, pad_movements=pad_movements),
        "windows and pads": replace(plain, departures=departures, pad_movements=pad_movements),
    }
    for rules, variant in variants.items():
        scenario = build(variant, seed)
        yield from _outcomes(rules, scenario.book(), len(scenario.missions) + scenario.shut_out, time_limit)


def compare_busy_hour(
    seed: int, time_limit: float | None = None, solver: str | None = None
) -> Iterator[Outcome]:
    """The same for wishes. Every rule has the preset's time to land."""
    demand = busy_hour.missions(seed)
    paper = {"overrun_minutes": CITY["overrun_minutes"]}
    variants = {
        "the paper's rules": (paper, timedelta(0)),
        "the paper's grid with windows": (paper, busy_hour.WINDOW),
        "the city preset": (CITY, busy_hour.WINDOW),
    }
    for rules, (settings, window) in variants.items():
        yield from _outcomes(
            rules, busy_hour.plan(demand, settings, window).book, len(demand), time_limit, solver
        )


def _outcomes(
    rules: str, book: Book, missions: int, time_limit: float | None, solver: str | None = None
) -> Iterator[Outcome]:
    allocation = winners(book, time_limit=time_limit, solver=solver)
    yield _outcome(f"Auction, {rules}", book, missions, allocation.winners, allocation.bound)
    yield _outcome(f"First come, first served, {rules}", book, missions, first_come_first_served(book))


def _outcome(rule: str, book: Book, missions: int, won: frozenset[str], bound: int | None = None) -> Outcome:
    check(book, won)
    return Outcome(rule, missions, len(won), sum(bid.value for bid in book.bids if bid.id in won), bound)
