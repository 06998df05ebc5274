import pytest

from auction.market.bookings.services import hand_back
from auction.market.services import bidding
from auction.market.services.bidding import NewMission, Offer
from tests.bookings.helpers import BLOOD, book, clear, move
from tests.cast import NORTH, SOUTH
from tests.oversight.conftest import declare_zone

# The operator's: bill = 700 - 50 displaced + 3 fees; credit = 50 + 650 * 250 // (850 + 250 + 350).
OWN = {"won": 3, "booked": 2, "handed_back": 1, "revoked": 1, "flights": 3}
OWN |= {"bill": 800, "booking_fees": 50, "credits": 162, "to_pay": 688}
RIVALS = {"won": 1, "booked": 0, "handed_back": 0, "revoked": 0, "flights": 1}
RIVALS |= {"bill": 50, "booking_fees": 0, "credits": 0, "to_pay": 50}
ALL = {name: OWN[name] + RIVALS[name] for name in OWN}


@pytest.fixture
def day(cast):
    """With a fee of ¥50: a settlement, then a booking, a priority flight, a move, a hand-back and a revocation."""
    cast.open(flight_fee=50, name="=Noon")
    middle = cast.bid(cast.operator, 900, name="Middle")
    cast.bid(cast.rival, 700, name="Outbid")
    cast.bid(cast.operator, 300, NORTH, minute=20, name="North")
    unwanted = cast.bid(cast.operator, 400, minute=30, name="Unwanted")
    ways = [Offer(cast.flight(cast.rival, SOUTH, minute), 200 + minute) for minute in (10, 20)]
    bidding.place_missions(
        cast.rival, cast.auction_id, [NewMission("South", ways, cast.rival.company.hubs.get().pk)]
    )
    cast.settle()
    clear(cast, cast.operator)
    book(cast, cast.operator, minute=40)
    book(cast, cast.operator, minute=50, reason=BLOOD, name="Blood")
    move(cast, cast.operator, middle, 10)
    hand_back(cast.operator, cast.auction_id, unwanted.pk)
    declare_zone(cast, NORTH)
    cast.month = f"{cast.auction.starts_at.astimezone(cast.auction.zone):%Y-%m}"
    return cast
