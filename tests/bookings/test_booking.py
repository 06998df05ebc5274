"""Booking, moving and handing back, as a program does them."""

from datetime import datetime, timedelta
from unittest.mock import patch

import pytest

from auction.accounts.throttle import Limit
from auction.market.bookings import services, tasks
from auction.market.models import Cap
from auction.market.models.notices import Notice
from auction.market.notices.wording import worded
from auction.market.services import caps
from auction.market.services.revoking import revoke
from tests.api.program import Program, refusal
from tests.bookings.helpers import at
from tests.cast import MIDDLE, NORTH, SOUTH
from tests.oversight.conftest import declare_zone

TAKEN = (409, "airspace_taken", None)


def programs(cast):
    return Program(cast, cast.operator), Program(cast, cast.rival)


def order(program, to=MIDDLE, minute=0, **more):
    return {"name": "Late order", "flight": program.flight(to, minute), **more}


def minute_of(cast, award):
    return (datetime.fromisoformat(award["bid"]["departure"]) - cast.auction.starts_at) / timedelta(minutes=1)


def later(cast, minutes):
    return cast.auction.starts_at + timedelta(minutes=minutes)


def test_free_airspace_goes_for_the_fee_to_whoever_asks_first(cast):
    cast.open(flight_fee=70)
    west, east = programs(cast)
    assert refusal(west.send("bookings", order(west))) == (409, "not_settled", None)
    cast.settle()
    reply = west.send("bookings", order(west), key="once")
    award = reply.json()
    assert (reply.status_code, award["fee"], award["booked"], award["revoked"]) == (201, 70, True, False)
    assert west.write("bookings", order(west), key="once") == award
    assert west.read("awards")["items"] == [award] and east.read("awards")["items"] == []
    refused = east.send("bookings", order(east))
    assert refusal(refused) == TAKEN and b"West" not in refused.content
    assert cast.auction.missions.count() == 1


def test_a_wish_takes_its_earliest_free_way_and_never_one_in_the_past(cast):
    cast.bid(cast.rival, 500)
    cast.settle()
    west, _east = programs(cast)
    wish = west.wish()
    del wish["value"]
    assert refusal(west.send("bookings", {"name": "Now", "wish": wish})) == TAKEN
    flexible = {"name": "Soon", "wish": wish | {"latest_departure": later(cast, 30)}}
    assert minute_of(cast, west.write("bookings", flexible)) == 3
    with at(later(cast, 20)):
        assert minute_of(cast, west.write("bookings", flexible)) == 20.25
        assert refusal(west.send("bookings", {"name": "Gone", "wish": wish})) == (
            409,
            "departed",
            "departure",
        )
        assert refusal(west.send("bookings", order(west, minute=10))) == (409, "departed", "departure")


def test_handing_back_frees_the_way_for_the_loser_who_is_told_once_and_the_bill_stands(cast):
    won, lost = cast.bid(cast.operator, 900), cast.bid(cast.rival, 500, name="Soup")
    cast.settle()
    west, east = programs(cast)
    tasks.offer(cast.auction_id)
    assert refusal(east.send(f"missions/{lost.pk}/book")) == TAKEN and not Notice.objects.exists()
    with at(later(cast, 0)):
        assert refusal(west.send(f"awards/{won.pk}/hand-back")) == (409, "departed", None)
    back = west.write(f"awards/{won.pk}/hand-back")
    assert (back["handed_back"], back["revoked"], back["credit"]) == (True, True, 0)
    assert back["operational_intent"] is None and west.read("awards")["bill"]["amount"] == 500
    assert refusal(west.send(f"awards/{won.pk}/hand-back")) == (409, "not_held", None)

    tasks.offer(cast.auction_id)
    tasks.offer(cast.auction_id)
    [notice] = Notice.objects.all()
    assert notice.company == cast.rival.company and "Soup" in worded(notice).paragraphs[0].items[0]
    assert datetime.fromisoformat(east.read(f"missions/{lost.pk}")["free_departure"]) == later(cast, 0)
    award = east.write(f"missions/{lost.pk}/book")
    mission = east.read(f"missions/{lost.pk}")
    assert (mission["standing"], mission["booked_as"], mission["free_departure"]) == (
        "losing",
        award["mission"],
        None,
    )
    assert refusal(east.send(f"missions/{lost.pk}/book")) == (409, "not_lost", None)


def test_a_move_is_both_or_neither_and_costs_nothing(cast):
    cast.open(flight_fee=70)
    won = cast.bid(cast.operator, 900)
    cast.bid(cast.rival, 500, minute=30)
    cast.settle()
    west, east = programs(cast)
    before, path = west.read("awards"), f"awards/{won.pk}/move"
    assert refusal(west.send(path, {"flight": west.flight(minute=30)})) == TAKEN
    assert refusal(west.send(path, {"departure": later(cast, 70)})) == (422, "outside_window", "departure")
    assert west.read("awards") == before and refusal(east.send("bookings", order(east))) == TAKEN
    assert minute_of(cast, west.write(path, {"departure": later(cast, 1)})) == 1  # over its own cells
    moved = west.write(path, {"departure": later(cast, 30), "latest_departure": later(cast, 50)})
    assert (minute_of(cast, moved), moved["mission"], moved["fee"], moved["bid"]["value"]) == (
        33,
        won.pk,
        0,
        900,
    )
    assert west.read("awards") == before | {"items": [moved]}
    east.write("bookings", order(east))
    assert [each["moves"] for each in Program(cast, cast.regulator).read("/handing-back")["items"]] == [
        2,
        0,
        0,
    ]


def test_bookings_count_against_caps_and_pads(cast):
    cast.open(pad_movements=2)
    caps.set_caps(cast.admin, cast.auction_id, [Cap(kind="missions", limit=2)], reason="Room for all")
    won = cast.bid(cast.operator, 900, NORTH)
    cast.settle()
    west, _east = programs(cast)
    assert refusal(west.send("bookings", order(west))) == TAKEN  # a third movement on the pad
    west.write("bookings", order(west, minute=12))
    assert refusal(west.send("bookings", order(west, minute=24))) == (409, "cap_reached", None)
    west.write(f"awards/{won.pk}/move", {"departure": later(cast, 42)})
    west.write(f"awards/{won.pk}/hand-back")
    west.write("bookings", order(west, minute=24))


def test_a_zone_revokes_a_booking_and_returns_its_fee(cast):
    cast.open(flight_fee=70)
    cast.settle()
    _west, east = programs(cast)
    east.write("bookings", order(east, SOUTH))
    declare_zone(cast, SOUTH, "Fire")
    [award] = east.read("awards")["items"]
    assert (award["revoked"], award["credit"]) == (True, 70)
    assert refusal(east.send("bookings", order(east, SOUTH, 20)))[1] == "no_fly_zone"


@pytest.mark.parametrize(("seconds_after_departure", "still_held"), [(-60, False), (5, True)])
def test_a_flight_revoked_in_the_air_keeps_its_way(cast, seconds_after_departure, still_held):
    cast.open(slot_seconds=600)
    mission = cast.bid(cast.operator, 500)
    cast.settle()
    with at(cast.auction.starts_at + timedelta(seconds=seconds_after_departure)):
        revoke(cast.admin, cast.auction, [cast.auction.missions.get(pk=mission.pk)], reason="Test")
    _west, east = programs(cast)
    assert east.send("bookings", order(east, minute=1)).status_code == (409 if still_held else 201)


def test_a_booking_across_the_hour_leaves_the_next_auctions_winners_and_closes_what_it_takes(cast):
    first = cast.open(overrun_minutes=15)
    cast.settle()
    west, _east = programs(cast)
    crossing = order(west, minute=59.5)
    second = cast.open(starts_at=first.ends_at, ends_at=first.ends_at + timedelta(hours=1))
    waiting = cast.bid(cast.rival, 500)
    cast.catch_up()
    path = f"/auctions/{first.pk}"
    assert refusal(west.send(f"{path}/bookings", crossing)) == TAKEN
    declare_zone(cast, cast.rival.company.hubs.get().position, "Fire")
    award = west.write(f"{path}/bookings", crossing)
    waiting.refresh_from_db()
    assert not set(cast.auction.airspace.sold).isdisjoint(waiting.bids.get().cells)
    west.write(f"{path}/awards/{award['mission']}/hand-back")
    assert cast.auction.airspace.sold == second.airspace.sold == []


def test_asking_is_limited_even_when_refused(cast):
    cast.bid(cast.rival, 500)
    cast.settle()
    west, _east = programs(cast)
    with patch.object(services, "ASKING", Limit("booking", 2, 1)):
        codes = [refusal(west.send("bookings", order(west)))[1] for _ in range(3)]
    assert codes == ["airspace_taken", "airspace_taken", "rate_limited"]
