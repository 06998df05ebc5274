import re
from datetime import timedelta

import pytest
from django.utils import timezone
from django.utils.html import strip_tags
from shapely import Point

from auction.airspace import Position, Volume, VolumeFlight, fly
from auction.market.selectors.papers import papers
from auction.market.services.bidding import NewMission, Offer, place_missions
from tests.cast import MIDDLE, NORTH, SOUTH, WEST_HUB
from tests.people.helpers import close_airspace


@pytest.fixture
def settled(cast):
    cast.bid(cast.operator, 5000, minute=12, name="Soup <hot>")
    cast.bid(cast.operator, 3000, to=NORTH, name="Medicine")
    cast.bid(cast.operator, 10, minute=12, name="Loser")
    cast.bid(cast.rival, 1200, minute=12, name="Secret cargo")
    cast.bid(cast.rival, 70_000, to=SOUTH, minute=30, name="Secret parts")
    cast.settle()
    return cast


def text_of(cast, user, page):
    return " ".join(strip_tags(cast.client(user).get(cast.path(page)).text).split())


def test_the_schedule_lists_won_flights_in_order_on_the_auctions_clock(settled):
    text = text_of(settled, settled.operator, "schedule/")
    hour = f"{timezone.localtime(settled.auction.starts_at, settled.auction.zone):%H}"
    first = text.index(f"{hour}:00:00 Medicine Westgate depot 38.27700, 140.89000 75 m Round trip {hour}:03:")
    assert first < text.index(f"{hour}:12:00 Soup &lt;hot&gt; Westgate depot 38.27100, 140.89850")
    assert "Loser" not in text


def test_the_statement_adds_up_and_carries_receipts(settled):
    text = text_of(settled, settled.operator, "statement/")
    assert re.findall("−?¥[0-9,]+", text) == [
        "¥1,200",
        "¥8,000",
        "−¥6,800",
        "¥1,200",
        "¥1,200",
        "¥3,000",
        "¥5,000",
    ]
    assert settled.auction.missions.get(name="Medicine").winning_bid.receipt in text
    assert settled.auction.events.get(action="auction.settled").hash in text


@pytest.mark.parametrize("page", ["schedule/", "statement/"])
def test_papers_hold_nothing_of_a_rivals_nor_the_optima(settled, page):
    text = text_of(settled, settled.operator, page)
    assert [
        word for word in ("Secret", "Eastlight", "Eastgate", "78,000", "71,200", "70,000") if word in text
    ] == []
    rivals = f"{page}?company={settled.rival.company_id}"
    assert settled.client(settled.operator).get(settled.path(rivals)).status_code == 404
    assert settled.client(settled.outsider).get(settled.path(page)).status_code == 404
    assert "Secret parts" in text_of(settled, settled.regulator, rivals)


def test_there_are_no_papers_before_the_result_is_final(cast):
    cast.bid(cast.operator, 100)
    cast.catch_up()
    assert cast.client(cast.operator).get(cast.path("schedule/")).status_code == 409


def test_a_revoked_flight_leaves_the_flights_to_fly_and_is_credited(settled):
    close_airspace(settled, MIDDLE)
    revoked, flyable = text_of(settled, settled.operator, "schedule/").split("1 flight to fly")
    assert re.search("Revoked: do not fly .* Soup .* Fire scene", revoked)
    assert ("Soup" in flyable, "Medicine" in flyable) == (False, True)
    credit = settled.auction.missions.get(standing="revoked").revocation.credit
    assert credit > 0
    assert f"revoked flights−¥{credit:,} To pay¥{1200 - credit:,}" in text_of(
        settled, settled.operator, "statement/"
    )


def test_one_way_flights_loops_and_volumes_have_a_destination_and_a_height(cast):
    start = cast.auction.starts_at
    times = [start + timedelta(minutes=minute) for minute in (0, 15, 30, 33, 36)]
    flights = [
        fly((WEST_HUB, NORTH), times[0], height_m=40, round_trip=False),
        fly((WEST_HUB, MIDDLE, Position(140.894, 38.273), WEST_HUB), times[1], height_m=60, round_trip=False),
        VolumeFlight(
            tuple(
                Volume(Point(at).buffer(0.003), 0, 90, *times[n : n + 2])
                for n, at in ((2, WEST_HUB), (3, NORTH))
            )
        ),
    ]
    place_missions(
        cast.operator, cast.auction_id, [NewMission("Survey", [Offer(each, 100)]) for each in flights]
    )
    won = papers(cast.operator, cast.settle()).flights
    assert [(each.destination, each.returns, each.height_m) for each in won] == [
        (NORTH, False, 40),
        (MIDDLE, True, 60),
        (NORTH, False, 90),
    ]
    assert "Survey 38.27100, 140.89000 38.27700" in text_of(cast, cast.operator, "schedule/")
