from datetime import timedelta

import pytest
from shapely import Point, Polygon

from auction.airspace.formats import read_zones
from auction.airspace.formats.geometry import GEOD
from auction.airspace.shapes import Volume, Zone
from tests.formats import files
from tests.formats.files import HILLY, HOME, NINE, SQUARE, ed269, geojson, refusal


def volume_of(data):
    (zone,) = read_zones(data, HILLY)
    return zone.volume


def kml_polygon(settings="", span=""):
    corners = " ".join(f"{lon},{lat},100" for lon, lat in SQUARE)
    ring = f"<outerBoundaryIs><LinearRing><coordinates>{corners}</coordinates></LinearRing></outerBoundaryIs>"
    return files.kml(f"{span}<Polygon>{settings}{ring}</Polygon>")


def test_a_bare_polygon_is_closed_at_every_height_and_time():
    assert read_zones(geojson("Polygon", [SQUARE], name="Prison"), HILLY) == [
        Zone("Prison", Volume(Polygon(SQUARE)))
    ]


def test_geojson_properties_limit_a_zone():
    data = geojson("Polygon", [SQUARE], floor_m=30, ceiling_m="90", starts=NINE.isoformat())
    assert volume_of(data) == Volume(Polygon(SQUARE), 30, 90, NINE, None)


def test_repeated_vertices_and_an_unclosed_ring_are_accepted():
    assert volume_of(geojson("Polygon", [[SQUARE[0], *SQUARE[:2], *SQUARE[1:4]]])).outline == Polygon(SQUARE)


def test_a_self_crossing_ring_is_refused_showing_where():
    error = refusal(read_zones, geojson("Polygon", [[SQUARE[n] for n in (0, 2, 1, 3, 0)]], name="Bow"), HILLY)
    assert (error.code, error.blanks) == ("self_crossing", {"name": "Bow", "lat": 38.265, "lon": 140.885})


def test_each_part_of_a_multipolygon_is_a_zone_and_holes_stay_open():
    hole = [[140.884, 38.264], [140.886, 38.264], [140.885, 38.266]]
    other = [[lon + 1, lat] for lon, lat in SQUARE]
    zones = read_zones(geojson("MultiPolygon", [[SQUARE, hole], [other]]), HILLY)
    assert [zone.volume.outline for zone in zones] == [Polygon(SQUARE, [hole]), Polygon(other)]


def test_only_an_extruded_kml_polygon_has_a_top():
    absolute = "<altitudeMode>absolute</altitudeMode>"
    assert volume_of(kml_polygon(absolute)).ceiling_m is None
    assert volume_of(kml_polygon(absolute + "<extrude>1</extrude>")).ceiling_m == 90


def test_a_kmz_zone_keeps_its_time_span():
    data = kml_polygon(span="<TimeSpan><end>2027-04-01T00:00:00Z</end></TimeSpan>")
    assert volume_of(files.zipped({"doc.kml": data})).ends == NINE


def test_sea_level_limits_widen_by_the_ground_s_range():
    volume = volume_of(ed269(lowerLimit=100, lowerVerticalReference="AMSL", upperVerticalReference="AMSL"))
    assert (volume.floor_m, volume.ceiling_m) == (100 - 70, 120 - 10)


def test_an_ed318_circle_in_feet_is_enclosed():
    (zone,) = read_zones(files.ed318(), HILLY)
    assert (zone.name, zone.volume.starts, zone.volume.ends) == ("城", NINE, None)
    assert (zone.volume.floor_m, zone.volume.ceiling_m) == pytest.approx((30.48, 121.92))
    for bearing in range(360):
        assert zone.volume.outline.contains(Point(GEOD.fwd(*HOME, bearing, 499.99)[:2]))
        assert not zone.volume.outline.contains(Point(GEOD.fwd(*HOME, bearing, 502)[:2]))


def test_each_period_is_closed_whole_whatever_its_daily_schedule():
    spans = [(NINE + timedelta(days), NINE + timedelta(days + 3)) for days in (0, 10)]
    daily = {"permanent": "NO", "schedule": [{"day": ["MON"], "startTime": "09:00Z", "endTime": "10:00Z"}]}
    periods = [daily | {"startDateTime": a.isoformat(), "endDateTime": b.isoformat()} for a, b in spans]
    zones = read_zones(ed269({"applicability": periods}), HILLY)
    assert [(zone.volume.starts, zone.volume.ends) for zone in zones] == spans


REFUSED = {
    "not_an_area": geojson(),
    "no_zones": ed269({"restriction": "NO_RESTRICTION"}),
    "unknown_height": ed269(upperVerticalReference=None),
    "under_ground": ed269(upperLimit=5, upperVerticalReference="AMSL"),
    "bad_heights": ed269(lowerLimit=150),
    "bad_time": geojson("Polygon", [SQUARE], starts="2027-04-01 09:00"),
    "bad_period": geojson("Polygon", [SQUARE], starts=NINE.isoformat(), ends=NINE.isoformat()),
    "bad_radius": geojson("Point", HOME, radius_m=-5),
    "too_few_corners": geojson("Polygon", [SQUARE[:2]]),
}


@pytest.mark.parametrize("code", REFUSED)
def test_a_doubtful_zone_is_refused(code):
    assert refusal(read_zones, REFUSED[code], HILLY).code == code


@pytest.mark.parametrize(("unit", "metres"), [("M", 500), ("FT", 152.4)])
def test_an_ed269_circle_is_enclosed_closely_in_its_own_unit(unit, metres):
    circle = {"type": "Circle", "center": HOME, "radius": 500}
    outline = volume_of(ed269(uomDimensions=unit, horizontalProjection=circle)).outline
    for bearing in range(0, 360, 7):
        assert outline.contains(Point(GEOD.fwd(*HOME, bearing, metres - 0.01)[:2]))
        assert not outline.contains(Point(GEOD.fwd(*HOME, bearing, metres * 1.01)[:2]))


def test_an_ed269_circle_with_no_size_is_refused():
    circle = {"type": "Circle", "center": HOME, "radius": 0}
    assert refusal(volume_of, ed269(horizontalProjection=circle)).code == "bad_radius"
