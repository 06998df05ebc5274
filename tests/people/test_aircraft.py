import json
from dataclasses import replace
from datetime import timedelta

import pytest

from auction.airspace.aircraft import UNDESCRIBED
from auction.core.errors import Refusal
from auction.market.aircraft import aircraft_of, describe
from auction.market.models import Bid
from auction.market.planning import wishes
from auction.market.presets import CITY
from auction.market.services.bidding import NewMission, place_missions
from tests.cast import NORTH
from tests.files.operating import as_csv, bid_sheet, clock, row, send_route, survey
from tests.formats.autopilots import flown, sendai_ground
from tests.formats.test_plans import share_outside


def wish_of(cast):
    return wishes.Wish(
        cast.operator.company.hubs.get(), NORTH, cast.auction.starts_at + timedelta(minutes=5), 1000
    )


def test_the_page_fills_blanks_from_the_autopilot_and_keeps_a_mistake_beside_its_field(cast):
    client = cast.client(cast.operator)
    wrong = client.post("/aircraft/", {"autopilot": "px4", "delivery": "place"})
    assert "PX4 has no command" in wrong.text and aircraft_of(cast.operator.company_id) == UNDESCRIBED
    client.post("/aircraft/", {"autopilot": "px4", "delivery": "winch", "speed_mps": "１２"})
    stored = aircraft_of(cast.operator.company_id)
    assert (stored.speed_mps, stored.landing_mps, stored.delivery) == (12, 0.7, "winch")
    assert aircraft_of(cast.rival.company_id) == UNDESCRIBED
    assert 'name="speed_mps" value="12"' in client.get(cast.path("")).text


def test_an_undescribed_aircraft_is_allowed_time_for_each_slow_landing(cast):
    flight = wishes.plan(cast.operator, cast.auction, wish_of(cast))[0].flight
    assert flight.points[-1].seconds - flight.points[-2].seconds == pytest.approx(20)


def test_sheets_and_route_files_take_the_described_speed(cast):
    describe(cast.operator, autopilot="ardupilot", speed_mps=8, return_height_m=30)
    bid_sheet(cast, as_csv([row(cast)]))
    slow = wishes.plan(cast.operator, cast.auction, replace(wish_of(cast), speed_mps=8))
    assert Bid.objects.order_by("pk").first().flight == slow[0].flight
    assert send_route(cast, "check", survey(), departure=clock(cast)).json()["flight"]


def test_a_winch_may_not_hang_through_a_layer_that_is_not_claimed(cast):
    cast.open(**CITY)
    describe(cast.operator, autopilot="ardupilot", delivery="winch", winch_height_m=40)
    with pytest.raises(Refusal, match="under 40 m"):
        wishes.plan(cast.operator, cast.auction, wish_of(cast))


@pytest.mark.parametrize(
    ("autopilot", "parameter"), [("ardupilot", "MIS_OPTIONS = 4"), ("px4", "MPC_XY_VEL_MAX = 15")]
)
def test_a_wish_won_in_the_city_is_flown_from_its_download(cast, autopilot, parameter):
    cast.open(**CITY | {"final_search_seconds": None})
    describe(cast.operator, autopilot=autopilot)
    offers = wishes.plan(cast.operator, cast.auction, wish_of(cast))
    [mission] = place_missions(
        cast.operator, cast.auction_id, [NewMission("Parcel", offers, wish_of(cast).hub.pk)]
    )
    auction, client = cast.settle(), cast.client(cast.operator)
    mission.refresh_from_db()
    page = client.get(cast.path("downloads/")).text
    assert parameter in page and "off the award" not in page
    data = client.get(cast.path(f"downloads/{mission.pk}/plan")).content
    assert json.loads(data)["award"]["seconds_off"] == 0
    assert share_outside(flown(data, sendai_ground).track, mission.winning_bid.flight, auction.grid) == 0
