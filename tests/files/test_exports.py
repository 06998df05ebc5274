import pytest
from implicitdict import ImplicitDict
from uas_standards.astm.f3548.v21.api import OperationalIntentDetails

from auction.airspace.formats import read_route
from auction.market.models import Mission
from tests.cast import NORTH, SOUTH
from tests.files.operating import clock, send_route, survey

AWKWARD_NAME = '=薬 "../a; b'


@pytest.fixture
def won(cast):
    """The operator wins a waypoint flight and one of volumes, and loses a third to the rival."""
    parcel = cast.bid(cast.operator, 500, NORTH, minute=30, name=AWKWARD_NAME)
    send_route(
        cast,
        "bid",
        survey(),
        departure=clock(cast, 45),
        speed_mps=10,
        return_height_m=30,
        name="Survey",
        value=9,
        key="k",
    )
    cast.bid(cast.operator, 1, name="Lost")
    cast.bid(cast.rival, 900, name="Rival's secret")
    cast.settle()
    return parcel


def get(cast, rest, user=None):
    return cast.client(user or cast.operator).get(cast.path(f"downloads/{rest}"))


def names(reply):
    return [intent["name"] for intent in reply.json()["operational_intents"]]


def test_nothing_can_be_downloaded_before_the_result_is_final(cast):
    mission = cast.bid(cast.operator, 500, SOUTH)
    cast.catch_up()
    assert [get(cast, rest).status_code for rest in ("", "all/kml", f"{mission.pk}/kml")] == [409] * 3


def test_every_format_holds_the_won_flights(cast, won):
    for key in ("geojson", "kml", "csv", "f3548", "plans"):
        assert len(read_route(get(cast, f"all/{key}").content).lines) == 2, key
    for key in ("geojson", "kml", "csv", "f3548", "plan"):
        assert len(read_route(get(cast, f"{won.pk}/{key}").content).lines) == 1, key
    for intent in get(cast, "all/f3548").json()["operational_intents"]:
        volumes = ImplicitDict.parse(intent["details"], OperationalIntentDetails).volumes
        assert min(each.volume.altitude_lower.value for each in volumes) == pytest.approx(41.8, abs=0.011)
    table = get(cast, "all/csv").content
    assert table.startswith(b"\xef\xbb\xbf") and "'=薬".encode() in table


def test_a_missions_name_cannot_shape_the_header(cast, won):
    disposition = get(cast, f"{won.pk}/plan")["Content-Disposition"]
    assert disposition.startswith("attachment; filename*=utf-8''") and disposition.endswith(
        "-%E8%96%AC-a-b.plan"
    )


def test_a_flight_won_as_volumes_offers_no_plan(cast, won):
    survey_id = Mission.objects.get(name="Survey").pk
    page = get(cast, "").text
    assert f"/{won.pk}/plan" in page and f"/{survey_id}/plan" not in page
    assert "won as volumes" in get(cast, f"{survey_id}/plan").text


def test_rivals_lost_and_revoked_flights_are_left_out(cast, won):
    assert names(get(cast, "all/f3548")) == [AWKWARD_NAME, "Survey"]
    assert "secret" not in get(cast, "").text
    assert len(names(get(cast, "all/f3548", cast.regulator))) == 3
    assert get(cast, "all/f3548", cast.outsider).status_code == 404
    Mission.objects.filter(pk=won.pk).update(standing="revoked")
    assert names(get(cast, "all/f3548")) == ["Survey"]
    for mission in Mission.objects.exclude(name="Survey"):
        assert get(cast, f"{mission.pk}/kml").status_code == 404


def test_a_company_that_won_nothing_is_told_so(cast):
    cast.settle()
    assert "no won flights" in get(cast, "").text
    assert [get(cast, f"all/{key}").status_code for key in ("kml", "csv", "plan", "pdf")] == [
        200,
        200,
        422,
        404,
    ]
