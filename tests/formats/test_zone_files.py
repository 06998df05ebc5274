"""Zone files as map tools write them: what is read, what is listed as left out, and every fault."""

import json
import re
from datetime import UTC, datetime

import pytest
from shapely import Point

from auction.airspace.formats import read_route, read_zones, review_zones
from auction.airspace.formats.geometry import GEOD
from auction.airspace.formats.unused import grouped
from tests.formats import files
from tests.formats.files import HILLY, HOME, NINE, SQUARE, as_json, ed269, geojson, refusal
from tests.formats.test_zones import kml_polygon, volume_of
from tests.reference import field_sample


def left_out(data):
    return {group["code"]: group["names"] for group in grouped(review_zones(data, HILLY).unused)}


def radius_of(volume):
    return round(GEOD.inv(*volume.outline.centroid.coords[0], *volume.outline.exterior.coords[0])[2], -1)


def feature(kind, coordinates, **properties):
    geometry = kind and {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features):
    return as_json({"type": "FeatureCollection", "features": features})


@pytest.mark.parametrize(
    ("name", "names", "radius"),
    [
        ("gsi-circle-and-polygon", ["工事区域", "花火会場"], 300),
        ("point-with-buffer", ["Barracks", "Police station"], 150),
    ],
)
def test_a_circle_beside_a_polygon_is_a_zone(name, names, radius):
    zones = read_zones(field_sample(f"{name}.geojson"), HILLY)
    assert ([zone.name for zone in zones], radius_of(zones[1].volume)) == (names, radius)
    assert zones[1].volume.outline.contains(Point(140.9145, 38.273))


def test_a_radius_in_any_spelling_and_unit():
    spellings = {
        "RADIUS": 1500,
        "半径（ｍ）": "１５００",
        "Radius [km]": "1,5",
        "radius_ft": 4921,
        "buffer": "1,500 m",
    }
    for name, value in spellings.items():
        assert radius_of(volume_of(geojson("Point", HOME, **{name: value}))) == 1500, name
    data = "<ExtendedData><Data name='Radius'><value>0.81 NM</value></Data></ExtendedData>"
    point = "<Point><coordinates>140.88, 38.26, 0</coordinates></Point>"
    assert radius_of(volume_of(files.kml(data + point))) == 1500


@pytest.mark.parametrize(
    "properties",
    [
        {"FLOOR_M": 30, "Ceiling (m)": "90", "Starts": "2027/04/01 09:00:00+09"},
        {"下限高度（対地ｍ）": 30, "上限高度": "100m MSL", "開始日時": "2027-04-01 09:00 JST"},
        {
            "lower": "30 m AGL",
            "upperLimit": 90,
            "uom": "M",
            "upperReference": "agl",
            "validFrom": NINE.isoformat(),
        },
    ],
)
def test_limits_in_any_spelling(properties):
    volume = volume_of(geojson("Polygon", [SQUARE], **properties))
    assert (volume.floor_m, volume.ceiling_m, volume.starts) == (30, 90, NINE)


def test_types_in_any_case():
    assert volume_of(geojson("POLYGON", [SQUARE]).replace(b"Feature", b"feature")).outline.area > 0


def test_a_limit_in_doubt_never_opens_airspace_and_is_listed():
    doubtful = {"CEILING": 400, "floor": "2F", "lowerLimit": "50 m", "upper": "FL95", "end": "2019"}
    data = collection(feature("Polygon", [SQUARE], **doubtful))
    assert volume_of(data) == volume_of(geojson("Polygon", [SQUARE]))
    assert left_out(data) == {"field": list(doubtful)}


def test_ed269_words_in_geojson_are_obeyed():
    data = field_sample("ed269-words-in-geojson.geojson")
    volume = volume_of(data)
    assert (volume.floor_m, volume.ceiling_m) == (121, 500)
    assert (volume.starts, volume.ends) == (
        datetime(2026, 8, 6, tzinfo=UTC),
        datetime(2026, 8, 8, 12, tzinfo=UTC),
    )
    assert left_out(data) == {"field": ["identifier"], "no_restriction": ["Bird notice"]}


@pytest.mark.parametrize("lids", [2, 0])
def test_a_box_with_walls_is_one_zone(lids):
    text = field_sample("airspace-with-walls.kml").decode()
    volume = volume_of((text if lids else re.sub("<Polygon>.*?</Polygon>", "", text, count=2)).encode())
    assert volume.outline.bounds == (140.85, 38.25, 140.852, 38.252)
    assert (volume.floor_m, volume.ceiling_m) == (100 - 70, 400 - 10)


def test_a_wall_that_stands_alone_is_a_fault():
    wall = [[141, 38, 0], [141.1, 38, 0], [141.1, 38, 90], [141, 38, 90]]
    found = review_zones(geojson("MultiPolygon", [[SQUARE], [wall]]), HILLY)
    assert (len(found.zones), found.refusal().code) == (1, "too_few_corners")


def test_all_that_makes_no_zone_is_listed():
    data = collection(
        feature("Polygon", [[[*corner, 50] for corner in SQUARE]], name="Yard", Bufferzone="150 m"),
        feature("Point", HOME, name="Dot", _markerType="CircleMarker", _radius=8),
        feature("Point", HOME, buffer=2),
        feature(None, None, name="Idea"),
    )
    assert left_out(data) == {
        "corner_heights": ["Yard"],
        "field": ["Bufferzone", "_markerType", "_radius", "buffer"],
        "marker": ["Dot", "#3"],
        "empty_feature": ["Idea"],
    }
    kml = kml_polygon().replace(
        b"</Document>", b"<GroundOverlay><name>Chart</name></GroundOverlay></Document>"
    )
    assert left_out(files.zipped({"doc.kml": kml, "more.geojson": data})) == {
        "corner_heights": ["配送 1"],
        "field": ["Document.description"],
        "picture": ["Chart"],
        "other_file": ["more.geojson"],
    }
    daily = ed269({"applicability": [{"schedule": [{"day": ["MON"]}]}]})
    assert left_out(daily) == {"field": ["zoneAuthority", "applicability.schedule"]}


def test_a_route_file_lists_its_markers():
    gpx = files.gpx().replace(b"<trk>", b'<wpt lat="38" lon="140"><name>Clinic</name></wpt><trk>')
    assert [(part.code, part.name) for part in read_route(gpx).unused] == [("marker", "Clinic")]


def test_every_fault_is_named_at_once_with_its_feature():
    data = collection(
        feature("Polygon", [SQUARE], name="Good"),
        feature("Polygon", [[corner[::-1] for corner in SQUARE]], name="Swapped"),
        feature("Polygon", 5),
        feature("LineString", SQUARE, name="Fence"),
        feature("Polygon", [SQUARE[:2]], floor_m=90, ceiling_m=30, ends="soon"),
    )
    assert [(fault.blanks["name"], fault.code) for fault in refusal(read_zones, data, HILLY).faults] == [
        *(("Swapped", "swapped_position"), ("#3", "damaged_file"), ("Fence", "not_an_area")),
        *(("#5", "too_few_corners"), ("#5", "bad_heights"), ("#5", "bad_time")),
    ]
    assert [zone.name for zone in review_zones(data, HILLY).zones] == ["Good"]


def test_a_faulty_ed269_zone_spoils_no_other():
    (good,) = json.loads(ed269())["features"]
    bad = good | {"name": "Port", "geometry": [{"upperLimit": "high"}]}
    found = review_zones(as_json({"features": [bad, good]}), HILLY)
    assert [zone.name for zone in found.zones] == ["Stadium"]
    assert str(found.refusal()) == "“Port”: The file lacks a valid “horizontalProjection”."
