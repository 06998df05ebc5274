"""Files written by other software, against an independent account of what they hold."""

import json
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from auction.airspace.formats import Ground, read_route, read_zones
from tests.formats.files import flight_of, refusal
from tests.reference import reference_file

COMPARED = (
    "kind",
    "waypoints",
    "first",
    "last",
    "altitude_reference",
    "home",
    "polygons",
    "circles",
    "volumes",
)


def sample(name):
    return reference_file(f"route-samples/{name}").read_bytes()


def printed(path):
    out = StringIO()
    call_command("read_route", str(path), stdout=out)
    return json.loads(out.getvalue())


def test_the_command_agrees_with_every_sample():
    for name, expected in json.loads(sample("expected.json"))["files"].items():
        found = printed(reference_file(f"route-samples/{name}"))
        keys = [key for key in COMPARED if key in expected]
        assert {key: found[key] for key in keys} == {key: expected[key] for key in keys}, name
        assert len(found["points"]) == expected["waypoints"], name
        if "lines" in expected:
            lines = [{key: line[key] for key in ("waypoints", "first", "last")} for line in found["lines"]]
            assert lines == expected["lines"], name


def test_the_command_refuses_in_one_sentence(tmp_path):
    (tmp_path / "notes.txt").write_text("shopping list")
    with pytest.raises(CommandError, match="not a QGroundControl"):
        printed(tmp_path / "notes.txt")
    with pytest.raises(CommandError, match="No such file"):
        printed(tmp_path / "absent.plan")


@pytest.mark.parametrize(
    "name",
    [
        "qgc-plan/mavsdk-simple.plan",
        "qgc-plan/mavsdk-survey.plan",
        "dji-wpml/dji-psdk-waypoints.kmz",
        "dji-wpml/waygen-waylines.wpml",
        "litchi-csv/litchi-wp-survey.csv",
        "litchi-csv/fp2lm-golden.csv",
        "kml/interuss-kentland.kml",
        "gpx/gpxpy-route.gpx",
        "geojson/openutm-edmonton-loop.json",
    ],
)
def test_a_sample_flies_through_all_its_points(name):
    line = read_route(sample(name)).lines[0]
    flight = flight_of(sample(name), line=0, takeoff=line.points[0].position)
    assert {point.position for point in line.points} <= {point[:2] for point in flight.points}
    assert flight.points[0].height_m == flight.points[-1].height_m == 0


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("qgc-wpl/mavproxy-cmac-circuit.txt", "endless_jump"),
        ("qgc-wpl/dronekit-mpmission.txt", "under_ground"),
    ],
)
def test_a_sample_that_cannot_be_flown_says_why(name, code):
    assert refusal(flight_of, sample(name), Ground(580, 590, 19)).code == code


def test_sample_volumes_and_zones_become_shapes():
    assert len(flight_of(sample("f3548/interuss-19-volumes.json"), Ground(540, 560, -32)).volumes) == 19
    counts = {"ed269-luxembourg": 2, "ed269-interuss-zonelist": 1, "ed318-circle": 1}
    for name, count in counts.items():
        assert len(read_zones(sample(f"geozones/{name}.json"), Ground(0, 30, 47))) == count
