"""The city preset, from a wish to the checked record."""

from datetime import timedelta

import pytest
from django.core.management import call_command

from auction.core.errors import Refusal
from auction.market.models import Hub
from auction.market.planning import remedies, wishes
from auction.market.presets import CITY
from auction.market.selectors import maps
from auction.market.services import bidding
from tests.cast import MIDDLE, NORTH, WEST_HUB

WINDOW = timedelta(minutes=10)


@pytest.fixture
def sharing(cast):
    Hub.objects.update(lon=WEST_HUB.lon, lat=WEST_HUB.lat)
    cast.open(**CITY | {"final_search_seconds": 1})
    return cast


def plan(cast, user, to, window=WINDOW, **pace):
    starts = cast.auction.starts_at
    wish = wishes.Wish(user.company.hubs.get(), to, starts, 500, starts + window, **pace)
    return wishes.plan(user, cast.auction, wish)


def test_rivals_on_one_square_both_fly_and_the_record_bears_it_out(sharing, tmp_path):
    for user in (sharing.operator, sharing.rival):
        missions = [bidding.NewMission("Parcel", plan(sharing, user, to)) for to in (MIDDLE, NORTH)]
        bidding.place_missions(user, sharing.auction_id, missions)
    auction = sharing.settle()
    assert auction.missions.exclude(winning_bid=None).count() == 4
    call_command("export_record", auction.pk, tmp_path / "record")
    call_command("verify_record", tmp_path / "record")


def test_each_company_is_told_its_own_turns_and_no_names(sharing):
    turns = [
        maps.setting(user, sharing.auction)["pads"][0]["turns"] for user in (sharing.operator, sharing.rival)
    ]
    assert sorted(turn["first_slot"] for turn in turns) == [0, 4]
    assert {(turn["slots"], turn["every"]) for turn in turns} == {(4, 8)}
    assert maps.setting(sharing.outsider, sharing.auction)["pads"][0]["turns"] is None


def test_any_round_trip_with_a_window_finds_its_turn_if_need_be_by_staying_longer(sharing):
    for stay in range(0, 240, 30):
        assert plan(sharing, sharing.rival, NORTH, on_site_seconds=stay)


def test_one_departure_out_of_turn_is_refused_with_what_to_change(sharing):
    [late] = [
        user
        for user in (sharing.operator, sharing.rival)
        if maps.setting(user, sharing.auction)["pads"][0]["turns"]["first_slot"]
    ]
    with pytest.raises(Refusal) as refused:
        plan(sharing, late, NORTH, window=timedelta(0))
    assert (refused.value.code, refused.value.field) == ("out_of_turn", "latest_departure")


def test_later_departures_reach_as_far_as_was_asked(cast):
    auction = cast.open(**CITY)
    mission = cast.bid(cast.operator, 500, minute=1)
    offers = remedies.later_departures(cast.operator, auction, mission, timedelta(minutes=15))
    assert max(offer.flight.departure for offer in offers) == auction.starts_at + timedelta(minutes=16)
