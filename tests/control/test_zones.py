from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from redis import ConnectionError as BrokerDown

from auction.airspace import Position, Volume, Zone
from auction.market.clearing import winners
from auction.market.clearing.replica import Replica, newest
from auction.market.models import NoFlyZone
from auction.market.models.revocations import Revocation
from auction.market.selectors import feed
from auction.market.zones.selectors import cells_closed
from auction.market.zones.services import add_zones
from tests.cast import MIDDLE, NORTH, SOUTH, WEST_HUB
from tests.control.helpers import CROSSED_RING, at_time, close, post, refused, square, standing, zone_file
from tests.reference import field_sample


def test_a_zone_stops_a_winner_before_any_solve(cast):
    hit, spared = cast.bid(cast.operator, 100, to=NORTH), cast.bid(cast.rival, 50, to=SOUTH)
    before = cast.catch_up()
    close(cast, NORTH)
    hit.refresh_from_db()
    assert (hit.standing, hit.loss_reason, hit.winning_bid) == ("losing", "zone", None)
    assert standing(spared) == "winning"
    told = feed.update(cast.auction, cast.operator.company_id, since=before.stamp)
    assert [row["id"] for row in told["missions"]] == [hit.pk]
    assert told["announcements"][0]["reason"] == "Smoke"
    with refused("no_fly_zone"):
        cast.bid(cast.operator, 500, to=NORTH, minute=30)


def test_a_zone_takes_effect_with_the_broker_down(cast, monkeypatch, django_capture_on_commit_callbacks):
    mission = cast.bid(cast.operator, 100, to=NORTH)
    cast.catch_up()
    attempts = []

    def fail(*args, **kwargs):
        attempts.append(args)
        raise BrokerDown

    monkeypatch.setattr("auction.market.broker.cache.add", fail)
    monkeypatch.setattr("auction.market.broker.cache.append", fail)
    with django_capture_on_commit_callbacks(execute=True):
        close(cast, NORTH)
    assert attempts
    assert standing(mission) == "losing"


def test_clearing_again_gives_the_freed_cells_to_a_rival(cast):
    first, second = cast.bid(cast.operator, 100), cast.bid(cast.rival, 60)
    cells_before = Replica(cast.auction_id).book_at(cast.catch_up().revision).cells_total
    close(cast, WEST_HUB)
    auction = cast.catch_up()
    assert (standing(first), standing(second), auction.result.value) == ("losing", "winning", 60)
    assert Replica(auction.pk).book_at(auction.revision).cells_total < cells_before


def test_a_solve_begun_before_the_zone_is_not_published(cast, monkeypatch):
    mission = cast.bid(cast.operator, 100, to=NORTH)
    solve = winners.winners_by

    def interrupted(*args, **kwargs):
        close(cast, NORTH)
        return solve(*args, **kwargs)

    monkeypatch.setattr(winners, "winners_by", interrupted)
    winners.clear(newest(cast.auction_id), 5)
    assert standing(mission) == "pending"


def test_a_zone_over_a_reserved_pad_stops_its_flights(cast):
    cast.open(pad_movements=4)
    mission = cast.bid(cast.operator, 100, to=NORTH)
    auction = cast.catch_up()
    centre = auction.grid.centre_of(*auction.grid.square_at(WEST_HUB))
    add_zones(cast.admin, [Zone("Pad", Volume(square(centre, 0.0001)))], reason="Fire", emergency=True)
    assert set(auction.events.last().content["data"]["cells"]) == set(mission.bids.get().pads)
    assert cast.catch_up().result.value == 0


def test_closed_cells_agree_with_the_grid(cast):
    cast.open(layers=2)
    bids = [cast.bid(cast.operator, 10, minute=minute).bids.get() for minute in (0, 9, 30)]
    auction = cast.auction
    volume = Volume(square(MIDDLE, 0.003), 0, 100, auction.starts_at + timedelta(minutes=4), None)
    expected = auction.grid.cells_touching(volume) & {cell for bid in bids for cell in bid.cells}
    assert expected
    assert cells_closed(auction, {"zone": volume}) == {"zone": expected}


@pytest.mark.parametrize("at, limits", [(Position(135, 35), {}), (NORTH, {"floor_m": 150})])
def test_a_zone_outside_the_grid_leaves_the_auction_alone(cast, at, limits):
    before = cast.auction
    close(cast, at, **limits)
    assert (cast.auction.revision, cast.auction.announcements.count()) == (before.revision, 0)


def settle_three_flights(cast):
    """The operator wins 100, 200 and 400 and pays 100; the rival wins a flight that meets nobody."""
    flights = [
        cast.bid(cast.operator, value, minute=minute) for value, minute in ((100, 0), (200, 15), (400, 30))
    ]
    cast.bid(cast.rival, 100, minute=15)
    cast.bid(cast.rival, 70, to=SOUTH, minute=45)
    cast.settle()
    assert cast.bill(cast.operator) == 100
    return flights


def test_a_revoked_flight_is_credited_its_share_and_stays_on_record(cast):
    flights = settle_three_flights(cast)
    before = cast.auction
    close(cast, MIDDLE, starts=before.starts_at + timedelta(minutes=27))
    after = cast.auction
    revocation = Revocation.objects.get()
    assert (revocation.mission, revocation.credit) == (flights[2], 100 * 400 // 700)
    assert [standing(flight) for flight in flights] == ["winning", "winning", "revoked"]
    assert revocation.mission.winning_bid == flights[2].bids.get()
    assert (after.result, after.revision, cast.bill(cast.operator)) == (before.result, before.revision, 100)
    assert after.events.get(action="flights.revoked").content["data"]["flights"][0]["credit"] == 57


def test_credits_over_several_zones_come_to_exactly_the_bill(cast):
    settle_three_flights(cast)
    for minute in (27, 12, 0, -3):
        close(cast, MIDDLE, starts=cast.auction.starts_at + timedelta(minutes=minute))
    assert list(Revocation.objects.values_list("credit", flat=True)) == [57, 28, 15]


def test_only_the_company_hears_of_its_revoked_flights(cast):
    settle_three_flights(cast)
    close(cast, MIDDLE)
    own, rivals = (feed.update(cast.auction, user.company_id) for user in (cast.operator, cast.rival))
    assert [news["kind"] for news in own["announcements"]] == ["revoked", "zone"]
    assert [news["kind"] for news in rivals["announcements"]] == ["zone"]


def test_a_flight_that_has_landed_is_not_revoked(cast):
    flights = settle_three_flights(cast)
    with at_time(flights[1].bids.get().arrival - timedelta(seconds=5)):
        close(cast, MIDDLE)
    assert [standing(flight) for flight in flights] == ["winning", "revoked", "revoked"]


def test_one_bad_zone_stores_none(cast):
    zones = [Zone("Good", Volume(square(NORTH))), Zone("Flat", Volume(square(SOUTH), 50, 50))]
    with refused("bad_volume"):
        add_zones(cast.admin, zones, reason="Event", emergency=False)
    assert not NoFlyZone.objects.filter(name="Good").exists()


def upload(cast, path, content, **fields):
    ground = {"ground_lowest_m": 0, "ground_highest_m": 220, "geoid_offset_m": 41.8}
    return post(cast, path, file=SimpleUploadedFile("zones", content), reason="Match day", **ground, **fields)


def test_a_file_is_previewed_and_then_added_once(cast):
    cast.bid(cast.operator, 100, to=NORTH)
    cast.catch_up()
    content = zone_file(list(square(NORTH).exterior.coords), ceiling_m=120)
    seen = upload(cast, "/zones/preview", content).json()
    assert seen["effects"] == [{"name": "Morning", "state": "open", "flights": 1}]
    assert not NoFlyZone.objects.filter(name="Stadium").exists()
    assert upload(cast, "/zones/add", content).json() == upload(cast, "/zones/add", content).json()
    assert NoFlyZone.objects.get(name="Stadium").volume["ceiling_m"] == 120
    assert cast.auction.announcements.filter(kind="zone").count() == 1


def test_a_ring_that_crosses_itself_is_refused_with_the_place(cast):
    fault = upload(cast, "/zones/preview", zone_file(CROSSED_RING)).json()["fault"]
    assert (fault["at"], fault["rings"][0][:4]) == ([140.9, 38.27], CROSSED_RING[:4])
    assert upload(cast, "/zones/add", zone_file(CROSSED_RING)).json()["error"]["code"] == "self_crossing"


def test_the_good_zones_of_a_faulty_file_are_added_only_on_request(cast):
    content = field_sample("two-bad-zones.geojson")
    seen = upload(cast, "/zones/preview", content).json()
    assert [fault["at"] for fault in seen["faults"]] == [[140.861, 38.251], [140.871, 38.251]]
    message = upload(cast, "/zones/add", content).json()["error"]["message"]
    assert ("bad one" in message, "bad two" in message) == (True, True)
    assert not NoFlyZone.objects.filter(name="good").exists()
    added = upload(cast, "/zones/add", content, skip_faults="on").json()["ids"]
    assert [zone.name for zone in NoFlyZone.objects.filter(pk__in=added)] == ["good"]


def test_a_bid_through_a_circle_from_the_gsi_map_is_refused(cast):
    upload(cast, "/zones/add", field_sample("gsi-circle-and-polygon.geojson"))
    with refused("no_fly_zone"):
        cast.bid(cast.operator, 100, to=Position(140.9145, 38.273))


@pytest.mark.parametrize(
    "fields, cause",
    [
        ({"points": "140.9, 38.27"}, "latitude"),
        ({"points": "38.27, 140.9\n38.28, 140.9"}, "one point"),
        ({"radius_m": ""}, "radius"),
        ({"shape": "corners"}, "three corners"),
        ({"ends": "2020-01-01T10:00"}, "has passed"),
        ({"floor_m": "90", "ceiling_m": "50"}, "ceiling"),
        ({"reason": " "}, "reason"),
    ],
)
def test_a_badly_drawn_zone_is_refused_with_its_cause(cast, fields, cause):
    good = {"shape": "circle", "points": "38.27, 140.9", "radius_m": 100, "name": "Fire", "reason": "Smoke"}
    response = post(cast, "/zones/add", **good | fields)
    assert response.status_code == 422
    assert cause in response.json()["error"]["message"]
