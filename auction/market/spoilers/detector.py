"""Who looks like a spoiler.

Losing narrowly is no sign by itself: honest bidders do it all day. But their values fall on both sides of
the price, and a spoiler's stay under it. So each sign weighs the rivals' flights that a company pressed
from below against the missions on which it bid, in the same manner, enough to win.

A company whose flights are simply worth less also stays under. But most of its losing bids change nobody's
bill, so a sign also needs part of the money bid to have landed on rivals' bills.

Cheap wins can pad a count, so the broadest sign is also weighed in money: what the company adds to its
rivals' bills against its own bill, which it cannot pad without paying.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from auction.market.spoilers.history import Attempt


@dataclass(frozen=True)
class BillImpact:
    """The yen that some missions of one bidder add to its rivals' bills, beside its own whole bill."""

    on_rivals: int = 0
    own_bill: int = 0


Added = Callable[[Sequence[Attempt]], BillImpact]


@dataclass(frozen=True)
class Sign:
    name: str
    reach: float  # looks at bids from this share of the price up to its inverse
    small_raises: int
    threshold: float  # as `manage.py disclosure --tune` finds it
    passed_on: float  # the least share of the money bid that has to land on rivals' bills
    money_threshold: float = math.inf

    def covers(self, attempt: Attempt) -> bool:
        near = self.reach <= attempt.reach <= 1 / self.reach or abs(attempt.price - attempt.bid.value) <= 1
        return near and attempt.small_raises >= self.small_raises


SIGNS = (
    Sign("just_under", reach=0.98, small_raises=0, threshold=2, passed_on=0.1),
    Sign("creeping", reach=0.25, small_raises=3, threshold=2, passed_on=0.33),
    Sign("always_short", reach=0.25, small_raises=0, threshold=4, passed_on=0.33, money_threshold=4),
)


@dataclass(frozen=True)
class Reading:
    sign: Sign
    short: Sequence[Attempt]  # losing, under the price, across a rival's winning flight
    enough: int
    impact: BillImpact = BillImpact()  # worked out only where it could raise the sign

    @property
    def pressed(self) -> int:
        return len({bid for attempt in self.short for bid in attempt.pressed})

    @property
    def score(self) -> float:
        return self.pressed / (self.enough + 1)

    @property
    def money_score(self) -> float:
        """The score, with the company's bill counted as wins: one for each flight's worth added to rivals' bills."""
        if self.impact.on_rivals <= 0:
            return 0
        return self.pressed / (self.pressed * self.impact.own_bill / self.impact.on_rivals + 1)

    @property
    def landed(self) -> bool:
        return self.impact.on_rivals >= self.sign.passed_on * sum(attempt.bid.value for attempt in self.short)

    @property
    def raised(self) -> bool:
        lopsided = self.score > self.sign.threshold or self.money_score > self.sign.money_threshold
        return lopsided and self.landed


@dataclass(frozen=True)
class Finding:
    bidder: str
    readings: Sequence[Reading]

    @property
    def flagged(self) -> bool:
        return any(reading.raised for reading in self.readings)

    @property
    def suspects(self) -> list[Attempt]:
        """The missions behind the raised signs, nearest to the price first."""
        found = {each.bid.id: each for reading in self.readings if reading.raised for each in reading.short}
        return sorted(found.values(), key=lambda attempt: -attempt.reach)


def detect(attempts: Iterable[Attempt], added: Added) -> list[Finding]:
    """A finding for each bidder with a contested mission."""
    by_bidder = defaultdict(list)
    for attempt in attempts:
        by_bidder[attempt.bid.bidder].append(attempt)
    return [
        Finding(bidder, [_read(sign, own, added) for sign in SIGNS])
        for bidder, own in sorted(by_bidder.items())
    ]


def _read(sign: Sign, attempts: list[Attempt], added: Added) -> Reading:
    covered = [attempt for attempt in attempts if sign.covers(attempt)]
    short = [attempt for attempt in covered if attempt.reach < 1 and attempt.crossed]
    reading = Reading(sign, short, enough=sum(attempt.reach >= 1 for attempt in covered))
    in_doubt = reading.score > sign.threshold or reading.pressed > sign.money_threshold
    return replace(reading, impact=added(short)) if in_doubt else reading
