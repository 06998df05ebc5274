"""Priority flights, and what the authority sees of them."""

from datetime import timedelta

import pytest

from auction.core.errors import Conflict
from auction.market.bookings import services
from auction.market.models import Auction, Cap
from auction.market.models.notices import Notice
from auction.market.notices.wording import worded
from auction.market.services import caps
from tests.api.program import Program, refusal
from tests.bookings.helpers import BLOOD, at, book, clear
from tests.bookings.test_booking import TAKEN, later, minute_of, order, programs
from tests.cast import NORTH
from tests.oversight.forging import Forgery

URGENT = {"priority": True, "reason": BLOOD}


def test_only_a_cleared_company_with_a_reason_flies_free_and_outside_its_cap(cast):
    cast.open(flight_fee=70)
    caps.set_caps(cast.admin, cast.auction_id, [Cap(kind="missions", limit=1)], reason="Room for all")
    cast.settle()
    (west, _east), admin = programs(cast), Program(cast, cast.admin)
    clearance = f"/companies/{cast.operator.company_id}/priority"
    assert refusal(west.send("bookings", order(west, **URGENT)))[:2] == (403, "forbidden")
    admin.write(clearance, {"cleared": True, "reason": "A hospital"}, method="PUT")
    assert refusal(west.send("bookings", order(west, priority=True))) == (422, "reason_needed", "reason")
    awards = [west.write("bookings", order(west, minute=minute, **URGENT)) for minute in (0, 12)]
    assert [(award["priority"], award["fee"]) for award in awards] == [(True, 0)] * 2
    west.write("bookings", order(west, minute=24))
    admin.write(clearance, {"cleared": False, "reason": "Misuse"}, method="PUT")
    assert refusal(west.send("bookings", order(west, minute=36, **URGENT)))[:2] == (403, "forbidden")


def test_the_least_is_displaced_told_first_credited_and_offered_another_way(cast):
    cast.open(flight_fee=70, pad_movements=6)
    cast.bid(cast.rival, 900, name="Dear")
    cheap = cast.bid(cast.rival, 300, minute=3, name="Cheap")
    cast.settle()
    clear(cast, cast.operator)
    west, east = programs(cast)
    wish = west.wish(latest_departure=later(cast, 3))
    award = west.write("bookings", {"name": "Blood", "wish": wish, **URGENT})
    assert minute_of(cast, award) == 3
    held = [(each["name"], each["revoked"], each["credit"]) for each in east.read("awards")["items"]]
    assert held == [("Dear", False, 0), ("Cheap", True, 70)]
    assert [event.action for event in cast.auction.events.all()][-2:] == ["flights.revoked", "flight.booked"]
    _result, stop, offer = map(worded, Notice.objects.filter(company=cast.rival.company).order_by("pk"))
    assert stop.paragraphs[0].sentence == "Do not fly these:" and "Cheap" in stop.paragraphs[0].items[0]
    assert offer.title == "1 mission has a free way to fly"
    seen = f"{stop} {offer} {east.read('feed')}"
    assert "life-saving" in seen and "Blood" not in seen and "Westwind" not in seen
    assert minute_of(cast, east.write(f"missions/{cheap.pk}/book")) == 9

    free = west.write(
        "bookings", {"name": "More", "wish": wish | {"latest_departure": later(cast, 30)}, **URGENT}
    )
    assert minute_of(cast, free) == 12
    services.hand_back(cast.operator, cast.auction_id, free["mission"])
    regulator = Program(cast, cast.regulator)
    uses = regulator.read("/priority-flights")["items"]
    assert [(use["name"], use["reason"], use["displaced"]) for use in uses] == [
        ("Blood", BLOOD, 1),
        ("More", BLOOD, 0),
    ]
    rates = {each["name"]: each["handed_back_percent"] for each in regulator.read("/handing-back")["items"]}
    assert rates == {"Westwind Couriers": 50, "Eastlight Freight": 0, "Elsewhere": 0}


def test_flights_about_to_leave_and_priority_flights_never_give_way(cast):
    cast.bid(cast.rival, 500)
    cast.settle()
    clear(cast, cast.operator)
    clear(cast, cast.rival)
    book(cast, cast.rival, minute=30, reason=BLOOD)
    west, east = programs(cast)
    assert refusal(west.send("bookings", order(west, minute=30, **URGENT))) == TAKEN
    with at(later(cast, -5)), pytest.raises(Conflict, match="cannot give way"):
        book(cast, cast.operator, reason=BLOOD)
    assert not any(award["revoked"] for award in east.read("awards")["items"])


@pytest.mark.parametrize("settled", [False, True])
def test_a_priority_flight_across_the_hour_displaces_in_the_next_auction(cast, tmp_path, settled):
    first = cast.open(overrun_minutes=15)
    cast.settle()
    clear(cast, cast.operator)
    flight = cast.flight(cast.operator, minute=59.5)
    cast.open(starts_at=first.ends_at, ends_at=first.ends_at + timedelta(hours=1))
    hit, spared = cast.bid(cast.rival, 500), cast.bid(cast.operator, 500, NORTH, 20)
    cast.settle() if settled else cast.catch_up()
    ways = services.ways_for(cast.operator, Auction.objects.get(pk=first.pk), flight, urgent=True)
    services.book(cast.operator, ways, name="Blood", priority_reason=BLOOD)
    if not settled:
        cast.settle()
    standings = dict(cast.auction.missions.values_list("pk", "standing"))
    assert standings == {hit.pk: "revoked" if settled else "losing", spared.pk: "winning"}
    record = Forgery(cast, tmp_path)
    assert (record.document["version"], record.verify()) == (2, [])
