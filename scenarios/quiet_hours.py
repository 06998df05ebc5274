"""The demo's day around its busy hour: a small auction before it that has settled, and one after it that is open."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone
from shapely import Polygon

from auction.accounts.models import Role, User
from auction.airspace import Grid, Position, Volume, Zone
from auction.airspace.formats.geometry import around
from auction.core.errors import Refusal
from auction.market.bookings import priority
from auction.market.bookings import services as booking
from auction.market.models import Auction
from auction.market.planning import wishes
from auction.market.planning.wishes import Wish
from auction.market.services import bidding, lifecycle
from auction.market.services.bidding import NewMission
from auction.market.zones import services as zones
from scenarios import loading

FLIGHT_FEE = 100
MINUTE = timedelta(minutes=1)
LONGEST = 135 * MINUTE
PLACE = Position(140.906, 38.275)  # under a minute from a hub of each operator
APART = 8 * MINUTE
# Long enough that two flights to one place at one time cannot both have it.
ON_SITE_SECONDS = 180
# Operator C's missions in order of departure: the value, and a rival's for the same place and time.
ERRANDS = {
    "Pharmacy run": (900, 600),
    "Lunch boxes": (400, 700),
    "Spare parts": (800, 0),
    "Documents": (500, 0),
    "Groceries": (600, 350),
    "Flowers": (450, 0),
}


def open_around(busy: Auction) -> Auction:
    """Returns the earlier auction, closed for the workers to settle. All of it is stored, or none."""
    starts = max(timezone.now().replace(second=0, microsecond=0) + 3 * MINUTE, busy.starts_at - LONGEST)
    after = busy.ends_at
    with transaction.atomic():
        earlier = _open(busy, "Sendai, early flights", starts, busy.starts_at, closes=starts)
        _open(busy, "Sendai, later flights", after, after + 60 * MINUTE, closes=after - 15 * MINUTE)
        return lifecycle.close_auction(None, earlier.pk)


def _open(busy: Auction, name: str, starts: datetime, ends: datetime, *, closes: datetime) -> Auction:
    own = {"starts_at": starts, "ends_at": ends, "closes_at": closes, "flight_fee": FLIGHT_FEE}
    settings = lifecycle.settings_of(busy) | own | {"name": loading.unused_name(name)}
    draft = lifecycle.create_auction(None, companies=busy.companies.all(), **settings)
    draft.hubs.set(busy.hubs.all())
    auction = lifecycle.open_auction(None, draft.pk)
    for number, (errand, (value, rivals)) in enumerate(ERRANDS.items()):
        _bid(auction, "C", errand, value, number)
        if rivals:
            _bid(auction, "AB"[number % 2], f"Parcel {number + 1}", rivals, number)
    return auction


def _bid(auction: Auction, letter: str, name: str, value: int, number: int) -> None:
    user, wish = _wish(auction, letter, number)
    with suppress(Refusal):  # an earlier run's flights or zones may be in the way
        offers = wishes.plan(user, auction, replace(wish, value=value))
        bidding.place_missions(user, auction.pk, [NewMission(name, offers, wish.hub.pk)])


def _wish(auction: Auction, letter: str, number: int) -> tuple[User, Wish]:
    """All fly to one place, towards the end of the auction so that they stay ahead of whoever tries the demo."""
    user = loading.study_operators()[letter]
    hub = min(auction.hubs.filter(company=user.company), key=lambda hub: Grid.distance_m(hub.position, PLACE))
    apart = min(APART, (auction.ends_at - auction.starts_at) / (len(ERRANDS) + 1))
    departure = (auction.ends_at - (len(ERRANDS) - number) * apart).replace(second=0, microsecond=0)
    return user, Wish(hub, PLACE, departure, 0, departure + MINUTE, on_site_seconds=ON_SITE_SECONDS)


def act(auction: Auction) -> None:
    """On the settled auction: a late order that is moved, a hand-back, a priority flight and a lifted zone."""
    admin, starts = loading.ensure_user("admin", Role.ADMIN), auction.starts_at
    with suppress(Refusal):
        user, wish = _wish(auction, "C", -2)
        wish = replace(wish, departure=max(wish.departure, starts), latest_departure=auction.ends_at)
        late = booking.book(
            user, booking.ways_for(user, auction, wish), name="Late order", hub_id=wish.hub.pk
        )
        booking.move(
            user, booking.ways_at(user, auction, late.pk, wish.departure + APART, auction.ends_at), late.pk
        )
    with suppress(Refusal):
        for unwanted in auction.missions.filter(name="Documents"):
            booking.hand_back(user, auction.pk, unwanted.pk)
    with suppress(Refusal):
        user, wish = _wish(auction, "B", list(ERRANDS).index("Groceries"))
        priority.set_clearance(admin, wish.hub.company_id, cleared=True, reason="Flies for the hospital")
        ways = booking.ways_for(user, auction, wish, urgent=True)
        booking.book(user, ways, name="Blood", hub_id=wish.hub.pk, priority_reason="Blood for an operation")
    with suppress(Refusal):
        _user, wish = _wish(auction, "C", list(ERRANDS).index("Spare parts"))
        outline = Polygon(around(PLACE, 100, sides=16))
        fire = Zone(
            "Warehouse fire", Volume(outline, starts=wish.departure, ends=wish.departure + 5 * MINUTE)
        )
        [zone] = zones.add_zones(admin, [fire], reason="A helicopter is on its way", emergency=True)
        zones.lift_zone(admin, zone.pk, reason="The fire is out")
