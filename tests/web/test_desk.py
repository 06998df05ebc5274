"""The desk's endpoints, as its script calls them."""

from datetime import timedelta

import pytest
from shapely import LineString

from auction.airspace import Volume, VolumeFlight, fly
from auction.market.clearing import quotes
from auction.market.models import Bid, Enquiry
from auction.market.services import bidding, quoting
from auction.market.services.bidding import NewMission, Offer
from tests.cast import EAST_HUB, IN_A_ZONE, MIDDLE, NORTH, SOUTH, WEST_HUB, make_user


@pytest.fixture(autouse=True)
def quotes_answered_here(monkeypatch):
    wait = quoting.answers_to
    monkeypatch.setattr(quoting, "answers_to", lambda enquiry: quotes.answer(enquiry.pk) or wait(enquiry))


def post(cast, action, user=None, **fields):
    return cast.client(user or cast.operator).post(
        cast.path(f"desk/{action}"), fields, HTTP_ACCEPT="application/json"
    )


def clock(cast, minutes=0):
    return f"{(cast.auction.starts_at + timedelta(minutes=minutes)).astimezone(cast.auction.zone):%H:%M}"


def form(cast, to=MIDDLE, **changes):
    defaults = {"speed_mps": "15", "on_site_seconds": "30", "trip": "return", "value": "200"}
    return {"destination": f"{to.lat}, {to.lon}", "departure": clock(cast), **defaults, **changes}


def bid(cast, **fields):
    tokens = [option["token"] for option in post(cast, "plan", **fields).json()["options"]]
    mission_id = post(cast, "bid", **fields, flights=tokens, key="k").json()["mission"]
    return cast.auction.missions.get(pk=mission_id)


def test_one_wish_becomes_routes_times_and_layers_that_lose_value_with_delay(cast):
    cast.open(layers=2, layer_m=75)
    revision = cast.auction.revision

    options = post(cast, "plan", **form(cast, latest_departure=clock(cast, 6), delay_cost="10")).json()[
        "options"
    ]

    assert sorted({option["value"] for option in options}) == [140, 170, 200]
    assert {option["height_m"] for option in options} == {37.5, 112.5}
    assert {option["quote"]["price"] for option in options} == {1}
    assert (cast.auction.revision, Bid.objects.count()) == (revision, 0)


@pytest.mark.parametrize("typed", ["1200", "¥1,200", "1,200円", "１２００", "￥１，２００"])
def test_money_is_understood_as_people_write_it(cast, typed):
    assert bid(cast, **form(cast, value=typed, speed_mps="１５")).value == 1200


@pytest.mark.parametrize("place", ["Toshogu Station", "東照宮駅", "toshogu  station"])
def test_a_destination_can_be_a_place_name(cast, place):
    lon, lat = post(cast, "plan", **form(cast, destination=place)).json()["destination"]
    assert (round(lon, 2), round(lat, 2)) == (140.89, 38.28)


@pytest.mark.parametrize(
    ("change", "field", "advice"),
    [
        ({"destination": "Toshog"}, "destination", "Did you mean Toshogu Station"),
        ({"destination": "Atlantis"}, "destination", "Click the map"),
        ({"to": IN_A_ZONE}, "destination", "Sendai Station"),
        ({"value": "12.5"}, "value", "yen"),
        ({"value": "0"}, "value", "from ¥1"),
        ({"via": "here"}, "via", "38.26"),
        ({"via": f"{IN_A_ZONE.lat}, {IN_A_ZONE.lon}"}, None, "Go round"),
        ({"speed_mps": "nan"}, "speed_mps", "number"),
    ],
)
def test_a_mistake_is_named_beside_its_field(cast, change, field, advice):
    error = post(cast, "plan", **form(cast, **change)).json()["error"]
    assert error["field"] == field
    assert advice in error["message"]


def test_a_time_outside_the_window_is_answered_with_the_window(cast):
    error = post(cast, "plan", **form(cast, departure=clock(cast, -5))).json()["error"]
    assert f"from {clock(cast)} to {clock(cast, 60)}" in error["message"]


def test_a_time_after_midnight_is_on_the_windows_second_day(cast):
    starts = (
        (cast.auction.starts_at + timedelta(days=2)).astimezone(cast.auction.zone).replace(hour=23, minute=30)
    )
    cast.open(starts_at=starts, ends_at=starts + timedelta(hours=1))
    assert bid(cast, **form(cast, departure="00:06")).first_bid.departure == starts + timedelta(minutes=36)


def test_a_route_drawn_by_hand_is_flown_as_drawn(cast):
    [placed] = bid(cast, **form(cast, via="38.2750, 140.8940\n", trip="one_way")).bids.all()
    assert placed.track[1:] == [[140.894, 38.275], list(MIDDLE)]


def test_flights_signed_for_another_company_are_refused(cast):
    [theirs, *_] = post(cast, "plan", cast.rival, **form(cast)).json()["options"]
    assert (
        post(cast, "bid", **form(cast), flights=[theirs["token"]], key="k").json()["error"]["code"]
        == "stale_plan"
    )


def test_a_value_with_a_digit_too_many_or_too_few_is_caught(cast):
    mission = cast.bid(cast.operator, 100)
    warnings = {
        value: post(cast, "review", **form(cast, value=value)).json()["warning"] for value in (1100, 11, 180)
    }
    assert ("extra digit" in warnings[1100], "missing digit" in warnings[11], warnings[180]) == (
        True,
        True,
        "",
    )

    raising = {"missions": [mission.pk], f"value_{mission.pk}": "1,200円"}
    assert post(cast, "raise", **raising).json()["raised"] == 0
    assert post(cast, "raise", **raising, confirmed="on").json()["raised"] == 1
    assert mission.bids.get().value == 1200


def test_with_no_quotes_left_a_mission_can_still_be_planned_and_bid(cast):
    cast.open(quote_quota=0)
    plan = post(cast, "plan", **form(cast)).json()
    assert "too few quotes" in plan["notice"]
    assert {option["quote"] for option in plan["options"]} == {None}
    assert bid(cast, **form(cast)).value == 200


def test_every_way_to_a_price_is_charged_to_the_company(cast):
    colleague = make_user("colleague", "operator", cast.operator.company)
    mission = cast.bid(cast.operator, 10)
    used = []
    for action, user, fields in (
        ("plan", cast.operator, form(cast)),
        ("cheaper", colleague, form(cast)),
        ("to-win", colleague, {"missions": [mission.pk]}),
    ):
        post(cast, action, user, **fields)
        used.append(cast.auction.participants.get(company=cast.operator.company).quotes_used)
    assert 0 < used[0] < used[1] < used[2] == sum(len(enquiry.paths) for enquiry in Enquiry.objects.all())


def test_a_cheaper_way_avoids_what_the_heatmap_shows_to_be_dear(cast):
    cast.bid(cast.rival, 500)
    cast.catch_up(heat_slots=range(8))
    assert all(
        option["quote"]["price"] == 501 for option in post(cast, "plan", **form(cast)).json()["options"]
    )

    found = post(cast, "cheaper", **form(cast)).json()["options"]

    assert found
    assert {option["quote"]["price"] for option in found} == {1}


def test_raise_to_win_names_the_least_value_that_wins(cast):
    cast.bid(cast.rival, 500)
    mission = bid(cast, **form(cast))
    cast.catch_up()

    [needed] = post(cast, "to-win", missions=[mission.pk]).json()["missions"]
    assert (needed["value"], needed["bill"]) == (501, 500)
    post(cast, "raise", missions=[mission.pk], **{f"value_{mission.pk}": 501})
    assert cast.catch_up().missions.get(pk=mission.pk).standing == "winning"


@pytest.mark.parametrize("code", ["too_large_to_quote", "not_from_hub"])
def test_a_flight_that_cannot_be_quoted_leaves_the_rest_of_a_batch_priced(cast, code):
    starts = cast.auction.starts_at
    patrol = Volume(
        LineString([WEST_HUB, EAST_HUB, SOUTH]).buffer(1e-5), 0, 100, starts, cast.auction.ends_at
    )
    flight = {
        "too_large_to_quote": VolumeFlight((patrol,)),
        "not_from_hub": fly((NORTH, MIDDLE), starts, height_m=75),
    }[code]
    [odd] = bidding.place_missions(cast.operator, cast.auction_id, [NewMission("Odd", [Offer(flight, 9)])])
    cast.bid(cast.rival, 500)
    plain = cast.bid(cast.operator, 200)
    cast.catch_up()

    needs = post(cast, "to-win", missions=[odd.pk, plain.pk]).json()["missions"]

    assert {need["id"]: need.get("value", "none") for need in needs} == {odd.pk: "none", plain.pk: 501}
    assert post(cast, "to-win", missions=[odd.pk]).json()["error"]["code"] == code


def test_later_departures_are_previewed_then_bid_and_let_both_missions_fly(cast):
    cast.bid(cast.operator, 300, NORTH)
    mission = bid(cast, **form(cast, delay_cost="5"))
    count = mission.bids.count()

    assert post(cast, "later", missions=[mission.pk], minutes="9").json()["flights"] >= 3
    assert mission.bids.count() == count
    confirming = {"missions": [mission.pk], "minutes": "9", "confirmed": cast.auction.revision}
    assert [post(cast, "later", **confirming).status_code for _ in range(2)] == [200, 409]

    assert cast.catch_up().missions.filter(standing="winning").count() == 2
    assert {bid.value for bid in mission.bids.all()} == {200, 185, 170, 155}


def test_a_draft_binds_nobody_and_stays_within_the_company(cast):
    [draft] = post(cast, "drafts", name="Half done", value="１２").json()["drafts"]

    assert (draft["fields"]["value"], Bid.objects.count()) == ("１２", 0)
    assert post(cast, "drafts/delete", cast.rival, draft=draft["id"]).json() == {"drafts": []}
    assert len(cast.client(cast.operator).get(cast.path("desk/drafts")).json()["drafts"]) == 1
    bid(cast, **form(cast), draft=draft["id"])
    assert cast.client(cast.operator).get(cast.path("desk/drafts")).json() == {"drafts": []}


def test_a_form_edited_after_a_lost_reply_is_told_what_was_bid(cast):
    first = bid(cast, **form(cast, value="9000", name="Soup"))
    assert bid(cast, **form(cast, value="9000", name="Soup")) == first

    tokens = [option["token"] for option in post(cast, "plan", **form(cast)).json()["options"]]
    error = post(cast, "bid", **form(cast, value="900"), flights=tokens, key="k").json()["error"]

    assert "“Soup” at ¥9,000" in error["message"]
    assert cast.auction.missions.count() == 1


def test_absurd_times_and_ids_are_no_server_error(cast):
    assert post(cast, "cheaper", **form(cast, latest_departure="9999-12-31T23:59")).json()["options"]
    assert post(cast, "to-win", missions=["9" * 25]).status_code == 422
