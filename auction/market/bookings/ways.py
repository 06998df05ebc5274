"""The ways in which a flight could be booked, earliest first. Nothing here is stored."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import NamedTuple

from django.utils import timezone
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.airspace import AirspaceError, Claim, Flight
from auction.airspace.flyable import blocks_in, most_quote_blocks
from auction.core.errors import Conflict, Refusal
from auction.market import flights
from auction.market.bookings.traffic import Span
from auction.market.models import Auction, Bid
from auction.market.models.auctions import MAX_YEN
from auction.market.planning import wishes
from auction.market.planning.wishes import Wish
from auction.market.skies import sky_of

SOONEST = timedelta(seconds=15)  # time to book, and to read the answer
THIS_MINUTE = timedelta(minutes=1)
MAX_DEPARTURES = 240


class Way(NamedTuple):
    flight: Flight
    claim: Claim


@dataclass(frozen=True)
class Ways:
    """Some flights and, given a window, the same again at every departure in it that is whole slots away."""

    auction: Auction
    company_id: int
    patterns: list[Way]
    window: Span | None = None

    @property
    def span(self) -> Span:
        departures = [*(way.flight.departure for way in self.patterns), *(self.window or ())]
        longest = max(way.flight.arrival - way.flight.departure for way in self.patterns)
        return min(departures), max(departures) + longest

    def open_in(self, auction: Auction) -> Iterator[Way]:
        """Those yet to leave that the zones and pads allow, by the auction as it is now."""
        sky, company, now = sky_of(auction).unsold(), str(self.company_id), timezone.now()
        slot, a_slot = timedelta(seconds=auction.slot_seconds), len(sky.grid.slot_cells(0))
        times = sorted(
            (flight.departure + steps * slot, flight.arrival + steps * slot, index, steps)
            for index, (flight, _claim) in enumerate(self.patterns)
            for steps in self._steps(flight.departure, slot)
        )
        for departure, _arrival, index, steps in times:
            flight, claim = self.patterns[index]
            if not now < departure < auction.ends_at:
                continue
            shift = (steps * a_slot).__add__
            claim = Claim(frozenset(map(shift, claim.cells)), tuple(map(shift, claim.pads)))
            cells = claim.cells.union(claim.pads)
            if min(cells) >= 0 and max(cells) < sky.grid.size:
                with suppress(AirspaceError):
                    sky.check_open(cells, company)
                    yield Way(flight.delayed(steps * slot), claim)

    def _steps(self, departure: datetime, slot: timedelta) -> set[int]:
        if self.window is None:
            return {0}
        first, last = self.window
        return {0, *range(-((departure - first) // slot), (last - departure) // slot + 1)[:MAX_DEPARTURES]}


def claimed(actor: User, auction: Auction, flight: Flight) -> Way:
    """What other auctions hold is left to `Traffic`, which is never out of date."""
    return Way(flight, flights.claim(actor, auction, flight, sky_of(auction).unsold()))


def is_exact(actor: User, auction: Auction, way: Way) -> bool:
    """Whether cells that were found by shifting another flight's are those that this one's geometry gives."""
    with suppress(Refusal):
        return claimed(actor, auction, way.flight) == way
    return False


def of_flight(actor: User, auction: Auction, flight: Flight) -> Ways:
    assert actor.company_id
    if flight.departure <= timezone.now():
        raise _time_has_passed()
    way = claimed(actor, auction, flight)
    # A booking has one price whatever its size, so it could otherwise take all that is free.
    if blocks_in(auction.grid, flight) > most_quote_blocks(auction.grid):
        message = _("This flight covers too much airspace for a booking. Make it smaller or shorter.")
        raise Refusal("too_large_to_book", message)
    return Ways(auction, actor.company_id, [way])


def of_wish(actor: User, auction: Auction, wish: Wish) -> Ways:
    assert actor.company_id
    first, last = _window(auction, wish.departure, wish.latest_departure)
    wish = replace(wish, departure=first, latest_departure=last, value=MAX_YEN, delay_cost=0)
    sky = sky_of(auction).unsold()
    offers = wishes.plan(actor, auction, wish, sky)
    if last > first and not auction.pad_columns:  # there a window's flights are many times but few routes
        with suppress(Refusal):
            offers += wishes.plan(actor, auction, replace(wish, latest_departure=None), sky)
    patterns = {offer.flight.delayed(first - offer.flight.departure): offer.flight for offer in offers[::-1]}
    ways = [claimed(actor, auction, flight) for flight in patterns.values()]
    return Ways(auction, actor.company_id, ways, (first, last))


def of_new_time(
    actor: User, auction: Auction, flight: Flight, first: datetime, last: datetime | None
) -> Ways:
    """The same route, leaving as early as it can between two times."""
    assert actor.company_id
    first, last = _window(auction, first, last)
    first = max(first, auction.starts_at + timedelta(seconds=auction.buffer_seconds))
    slot = timedelta(seconds=auction.slot_seconds)
    refusals = []
    for steps in range(max(0, (last - first) // slot) + 1)[:MAX_DEPARTURES]:
        try:
            way = claimed(actor, auction, flight.delayed(first + steps * slot - flight.departure))
            return Ways(auction, actor.company_id, [way], (first, last))
        except Refusal as refusal:
            refusals.append(refusal)
    raise refusals[0]


def of_bids(auction: Auction, company_id: int, bids: Iterable[Bid], window: Span | None = None) -> Ways:
    ways = [Way(bid.flight, Claim(frozenset(bid.cells), tuple(bid.pads))) for bid in bids]
    return Ways(auction, company_id, ways, window)


def _window(auction: Auction, first: datetime, last: datetime | None) -> Span:
    """A time in the minute that has just begun means “now”."""
    wishes.check_times(auction, first, last)
    now, last = timezone.now(), last or first
    soonest = (now + SOONEST).replace(microsecond=0)
    if last < now - THIS_MINUTE or soonest >= auction.ends_at:
        raise _time_has_passed()
    return max(first, soonest), min(max(last, soonest), auction.ends_at)


def _time_has_passed() -> Conflict:
    return Conflict("departed", _("That departure time has passed. Choose a later one."), field="departure")
