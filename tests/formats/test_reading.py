import json
import pickle
import random
import re
from contextlib import suppress

import pytest
from shapely import box

from auction.airspace.errors import AirspaceError
from auction.airspace.formats import Reference, Unit, limits, looks_swapped, read_route, read_zones
from tests.formats import files
from tests.formats.files import EAST, EVERY_FILE, HILLY, HOME, NORTH, ROUTES, flight_of, refusal


@pytest.mark.parametrize("name", ROUTES)
def test_each_format_is_told_by_its_content(name):
    assert [point.position for point in read_route(ROUTES[name]).points] == [HOME, NORTH, EAST]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp932", "euc_jp"])
def test_the_encoding_and_line_ends_make_no_difference(encoding):
    for name, data in EVERY_FILE.items():
        if not name.endswith("kmz"):
            saved = data.decode().replace("\n", "\r\n").encode(encoding)
            assert read_route(saved) == read_route(data), name


def named_line(name, encoding):
    line = {"type": "LineString", "coordinates": [HOME, NORTH]}
    feature = {"type": "Feature", "properties": {"name": name}, "geometry": line}
    return json.dumps(feature, ensure_ascii=False).encode(encoding)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp932", ["仙台駅", "北", "薬の配送", "ｾﾝﾀﾞｲ", "髙橋", "Ａ棟"]),
        ("euc_jp", ["薬の配送", "ルート1", "仙台駅", "北", "東北福祉大前", "陸上自衛隊 霞目 第二倉庫"]),
        (
            "gbk",
            [
                "从仓库到医院的药品配送航线，必须在上午十点以前起飞",
                "禁飞区：机场附近必 须避让，未经批准不得进入该区域",
            ],
        ),
        ("cp1251", ["Доставка лекарств со склада в городскую больницу"]),
        ("cp1252", ["Müller’s", "Inspeção", "Þýðing", "À l’été – créée", "Größe 5 m² «Öl»"]),
    ],
)
def test_a_name_in_a_known_code_page_is_read(encoding, names):
    assert [read_route(named_line(name, encoding)).lines[0].name for name in names] == names


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", ["仓库", "药品配送", "航线 1", "日期：", "不，返回", "安装成功！"]),
        ("cp949", ["창고", "의약품 배송", "경로 1"]),
        ("cp1251", ["Склад", "склад", "Доставка лекарств", "Маршрут 1"]),
    ],
)
def test_a_word_or_two_in_another_code_page_is_refused_and_not_garbled(encoding, names):
    for name in names:
        assert "Save it as UTF-8" in str(refusal(read_route, named_line(name, encoding))), name


def test_a_table_with_semicolons_and_decimal_commas_is_the_same_route():
    saved = b"Flight 1\n\n" + files.litchi().replace(b",", b";").replace(b".", b",")
    assert read_route(saved) == read_route(files.litchi())


@pytest.mark.parametrize("name", EVERY_FILE)
def test_what_is_read_can_be_stored_and_holds_no_personal_field(name):
    route = read_route(EVERY_FILE[name])
    stored = pickle.dumps(route)
    assert pickle.loads(stored) == route
    assert b"SECRET" not in stored


def test_heights_keep_their_reference_and_unit():
    assert read_route(files.litchi("altitude(ft)")).points[0].height == (60, Reference.TAKEOFF, Unit.FEET)
    assert read_route(files.kml(files.kml_line("absolute"))).altitude_reference == "amsl"
    assert read_route(files.kml(files.kml_line("clampToGround"))).altitude_reference == "none"
    assert read_route(files.wpml(mode="WGS84")).altitude_reference == "wgs84_ellipsoid"
    assert read_route(files.gpx()).altitude_reference == "unspecified"


def test_a_corridor_scan_counts_its_stored_items():
    stored = json.loads(files.plan(*files.OUTBOUND))["mission"]["items"]
    scan = {
        "type": "ComplexItem",
        "complexItemType": "CorridorScan",
        "TransectStyleComplexItem": {"Items": stored},
    }
    assert read_route(files.plan(scan)) == read_route(files.plan(*files.OUTBOUND))


def test_swapped_coordinates_get_a_hint():
    assert refusal(read_route, files.geojson(coordinates=[[38.26, 140.88]] * 2)).code == "swapped_position"
    bern = box(7.4, 46.9, 7.5, 47.0)
    assert looks_swapped(read_route(files.geojson(coordinates=[[46.95, 7.45], [46.96, 7.46]])), bern)
    assert not looks_swapped(read_route(files.geojson(coordinates=[[7.45, 46.95], [7.46, 46.96]])), bern)
    assert not looks_swapped(read_route(files.geojson()), bern)


def test_xml_never_reads_an_entity(tmp_path):
    (tmp_path / "point").write_text("140.88,38.26 140.88,38.27")
    doctype = f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{(tmp_path / "point").as_uri()}">]>'
    body = "<kml><Placemark><LineString><coordinates>&e;</coordinates></LineString></Placemark></kml>"
    assert refusal(read_route, (doctype + body).encode()).code == "xml_entities"


REFUSED = {
    "empty_file": lambda: b" \n",
    "file_too_large": lambda: b"x" * (limits.MAX_FILE_BYTES + 1),
    "archive_too_large": lambda: files.zipped({"doc.kml": b" " * (limits.MAX_UNPACKED_BYTES + 1)}),
    "bad_archive": lambda: ROUTES["route.kmz"][:-30],
    "nested_too_deep": lambda: b"[" * 100_000,
    "too_many_elements": lambda: b"[" + b"[]," * limits.MAX_ELEMENTS + b"[]]",
    "too_many_points": lambda: files.geojson(coordinates=[[1, 2]] * (limits.MAX_POINTS + 1)),
    "bad_json": lambda: ROUTES["route.plan"][:-5],
    "bad_xml": lambda: ROUTES["route.kml"][:-5],
    "bad_row": lambda: ROUTES["route.waypoints"][:-9],
    "not_text": lambda: b"\x89PNG\r\n\x1a\n\0\0\0\0\x81",
    "unknown_format": lambda: b"<html></html>",
    "nothing_found": lambda: files.geojson("Point", HOME),
    "not_a_number": lambda: files.geojson(coordinates=[[float("nan"), 1], [1, 1]]),
    "position_out_of_range": lambda: files.geojson(coordinates=[[4000, -190000], [1, 1]]),
    "unknown_crs": lambda: b'{"type": "FeatureCollection", "crs": {"properties": {"name": "EPSG:6678"}}}',
    "not_f3548": lambda: files.f3548("SFC"),
    "missing_field": lambda: b'{"fileType": "Plan"}',
    "unknown_frame": lambda: files.plan(files.item(16, HOME, 5, frame=1)),
}


@pytest.mark.parametrize("code", REFUSED)
def test_a_bad_file_is_refused_with_its_cause(code):
    assert refusal(read_route, REFUSED[code]()).code == code


@pytest.mark.parametrize("data", [b"<kml>" * 65, b"[" * 65 + b"]" * 65])
def test_nesting_is_limited(data):
    assert refusal(read_route, data).code == "nested_too_deep"


@pytest.mark.parametrize("name", [name for name in EVERY_FILE if not name.endswith("kmz")])
def test_a_mangled_file_is_read_or_refused_but_never_crashes(name, rounds=60):
    rng = random.Random(name)
    text = EVERY_FILE[name].decode()
    tokens = list(re.finditer(r'"[^"]*"|-?[\d.]+|\[[^][]*\]|\{[^{}]*\}|<([\w:]+)>[^<]*</\1>', text))
    junk = ["", "null", "[]", "{}", '"x"', "-1", "0", "1e308", "NaN", "true", "[[]]", "20", "177", "9" * 400]
    refused = rounds * 2
    for _ in range(rounds):
        token = rng.choice(tokens)
        data = (text[: token.start()] + rng.choice(junk) + text[token.end() :]).encode()
        with suppress(AirspaceError):
            flight_of(data, HILLY, takeoff=HOME, takeoff_elevation_m=40, height_reference=Reference.GROUND)
            refused -= 1
        with suppress(AirspaceError):
            read_zones(data, HILLY)
            refused -= 1
    assert 0 < refused < rounds * 2


def test_a_wait_that_may_have_grouped_thousands_is_refused_by_row_and_column():
    error = refusal(read_route, files.litchi().replace(b"1500", b"1.500"))
    assert error.blanks == {"row": 2, "text": "1.500", "column": "actionparam1"}


def test_damaged_utf8_is_not_garbled_into_another_encoding():
    data = files.geojson(name="Gaë Dälô?").replace(b"?", b"\xe9")
    assert refusal(read_route, data).code == "not_text"


def test_jumps_cannot_multiply_across_an_archive():
    looping = files.plan(*files.OUTBOUND, files.item(206), files.item(177, params=(4, 4000)))
    assert (
        refusal(read_route, files.zipped({f"{n}.plan": looping for n in range(50)})).code == "too_many_stops"
    )
