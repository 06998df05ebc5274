import csv
import io
import json
import zipfile
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import pytest
from implicitdict import ImplicitDict
from shapely import Point, Polygon
from uas_standards.astm.f3548.v21.api import OperationalIntentDetails

from auction.airspace import fly
from auction.airspace.formats import (
    EXPORT_FORMATS,
    Answers,
    ExportSettings,
    WonFlight,
    build_flight,
    operational_intent,
    read_route,
    write_csv,
)
from auction.airspace.formats.geometry import GEOD
from auction.airspace.shapes import Volume, VolumeFlight
from tests.formats.files import EAST, FLAT, HILLY, HOME, NINE, NORTH, SQUARE, TOKYO, refusal

TRIP = fly([HOME, NORTH, EAST], NINE, height_m=75, speed_mps=12, on_site_seconds=45, climb_mps=2)
DECLARED = VolumeFlight((Volume(Polygon(SQUARE), 20, 80, NINE, NINE + timedelta(minutes=5)),))
WON = [WonFlight("薬の配送", TRIP, {"company": "=1+1", "value": 1200}), WonFlight("../<b>\x00", DECLARED)]
SETTINGS = ExportSettings(HILLY, TOKYO)


def export(name, flights=WON, settings=SETTINGS):
    return EXPORT_FORMATS[name].write(flights, settings)


def read_back(data, line=0, ground=HILLY):
    route = read_route(data)
    return build_flight(route, ground, Answers(line=line, departure=route.lines[line].departure or NINE))


def shapes_of(details):
    return [
        Volume(
            Polygon([(at["lng"], at["lat"]) for at in volume["volume"]["outline_polygon"]["vertices"]]),
            *(volume["volume"][key]["value"] for key in ("altitude_lower", "altitude_upper")),
            *(datetime.fromisoformat(volume[key]["value"]) for key in ("time_start", "time_end")),
        )
        for volume in details["volumes"]
    ]


@pytest.mark.parametrize("name", ["geojson", "kml", "csv"])
def test_an_export_reads_back_as_the_same_flights(name):
    trip = read_back(export(name))
    assert trip.departure == NINE
    assert np.array(trip.points) == pytest.approx(np.array(TRIP.points), abs=1e-9)
    assert read_back(export(name), line=1) == DECLARED


@pytest.mark.parametrize(("ground", "frame"), [(FLAT, 3), (HILLY, 10)])
def test_a_plan_flies_the_same_path_at_the_same_pace(ground, frame):
    data = export("plan", WON[:1], ExportSettings(ground, TOKYO))
    moves = [
        (item["command"], item["frame"])
        for item in json.loads(data)["mission"]["items"]
        if "Altitude" in item
    ]
    assert moves == [(command, frame) for command in (22, 16, 16, 21) * 2]
    flown = read_back(data, ground=ground)
    assert [point[:3] for point in flown.points] == [point[:3] for point in TRIP.points]
    assert [point.seconds for point in flown.points] == pytest.approx(
        [p.seconds for p in TRIP.points], abs=0.1
    )


def test_a_plan_holds_one_trajectory():
    assert refusal(export, "plan").code == "one_flight_a_plan"
    assert refusal(export, "plan", WON[1:]).code == "volumes_have_no_plan"


def test_the_zip_holds_every_flight_under_a_safe_name():
    names = zipfile.ZipFile(io.BytesIO(export("plans"))).namelist()
    assert names == ["0001_20270401-090000_薬の配送.plan", "0002_20270401-090000_b.f3548.json"]
    assert len(read_back(export("plans")).points) == len(TRIP.points)
    assert read_back(export("plans"), line=1).arrival == DECLARED.arrival


def test_f3548_details_pass_the_standard_s_types():
    for intent in json.loads(export("f3548"))["operational_intents"]:
        details = ImplicitDict.parse(intent["details"], OperationalIntentDetails)
        assert details.volumes
        for volume, written in zip(details.volumes, intent["details"]["volumes"], strict=True):
            corners = [(vertex.lng, vertex.lat) for vertex in volume.volume.outline_polygon.vertices]
            assert len(set(corners)) == len(corners) >= 3
            assert volume.volume.altitude_lower.value < volume.volume.altitude_upper.value
            assert written["time_start"]["value"][-1] == written["time_end"]["value"][-1] == "Z"


@pytest.mark.parametrize("buffer", [0, 20])
@pytest.mark.parametrize("climb_mps", [2, None])
def test_f3548_volumes_leave_no_gap_and_contain_the_whole_trajectory(buffer, climb_mps):
    trip = fly([HOME, NORTH, EAST], NINE, height_m=75, on_site_seconds=45, climb_mps=climb_mps)
    volumes = shapes_of(operational_intent(trip, replace(SETTINGS, buffer_m=buffer, buffer_s=buffer)))
    assert all(later.starts <= earlier.ends for earlier, later in pairwise(volumes))
    rng = np.random.default_rng(1)
    for start, end in pairwise(np.array(trip.points)):
        for share in np.linspace(0, 1, 25):
            lon, lat, height, seconds = start + (end - start) * share
            place = Point(GEOD.fwd(lon, lat, rng.uniform(0, 360), buffer)[:2])
            time = NINE + timedelta(seconds=seconds + rng.choice([-buffer, buffer]))
            lowest, highest = 10 + max(height - buffer, 0) + 41.8, 70 + height + buffer + 41.8
            assert any(
                volume.starts <= time <= volume.ends
                and volume.floor_m <= lowest
                and highest <= volume.ceiling_m
                and volume.outline.contains(place)
                for volume in volumes
            )


def test_f3548_volumes_are_no_larger_than_they_need_be():
    cruise = shapes_of(operational_intent(TRIP, SETTINGS))[5]
    assert (cruise.floor_m, cruise.ceiling_m) == pytest.approx((10 + 75 + 41.8, 70 + 75 + 41.8), abs=0.52)
    assert GEOD.geometry_area_perimeter(cruise.outline)[0] == pytest.approx(121, rel=0.05)


def test_declared_volumes_are_widened_by_the_buffer():
    (volume,) = shapes_of(operational_intent(DECLARED, replace(SETTINGS, buffer_m=30)))
    assert all(volume.outline.contains(Point(GEOD.fwd(*HOME, bearing, 29.9)[:2])) for bearing in range(360))
    assert not volume.outline.contains(Point(GEOD.fwd(*HOME, 270, 32)[:2]))


def test_f3548_reads_back_over_flat_ground():
    (volume,) = read_back(export("f3548", settings=ExportSettings(FLAT, TOKYO)), 1, FLAT).volumes
    assert volume.outline.equals(Polygon(SQUARE))
    assert (volume.floor_m, volume.ceiling_m) == pytest.approx((20, 80), abs=0.02)


def test_the_csv_opens_in_japanese_excel_with_local_times():
    data = export("csv")
    assert data.startswith(b"\xef\xbb\xbf")
    row = next(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))
    assert (row["name"], row["company"], row["local_time"]) == ("薬の配送", "'=1+1", "2027-04-01 09:00:00")
    assert (row["lowest_amsl_m"], row["highest_amsl_m"]) == ("10.0", "145.0")


def test_csv_text_never_starts_a_formula_but_numbers_stay_numbers():
    data = write_csv([["+1", "-1", " @a", "＝1", "a;=1", -1.5, None]])
    assert data.decode("utf-8-sig") == "'+1,'-1,' @a,'＝1,a;'=1,-1.5,\r\n"


def test_a_name_is_never_markup_in_kml():
    assert read_route(export("kml")).lines[1].name == "../＜b＞"


def test_winning_nothing_exports_an_empty_file():
    assert json.loads(export("geojson", []))["features"] == []
    assert len(export("csv", []).splitlines()) == 1
