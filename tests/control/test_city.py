"""An admin gives the service another city's ground, map and places."""

import hashlib
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from auction.airspace import AirspaceError, Position
from auction.airspace.formats.places import read_places
from auction.core.errors import Refusal
from auction.market.models.maps import ElevationModel
from auction.market.planning import gazetteer
from auction.market.services import lifecycle
from auction.market.terrain import ground_of, warnings_of
from scenarios import sendai
from tests.formats.hills import STATION, slope_file

ZURICH = {"west": 8.535, "south": 47.374, "east": 8.545, "north": 47.38}
MAIN_STATION = Position(8.54, 47.377)
TILES = "https://{s}.tiles.example.org:8443/{z}/{x}/{-y}.png?key=a;b"
PLACES = "name,latitude,longitude\nZürich HB,47.377,8.54\nBellevue,47.367,8.545\n"


def upload(cast, what, content, **fields):
    return cast.client(cast.admin).post(
        f"/city/{what}", {"file": SimpleUploadedFile("f", content), **fields}, follow=True
    )


def import_model(cast, name, content):
    assert upload(cast, "terrain", content, name=name, geoid_offset_m="47.3").status_code == 200
    return ElevationModel.objects.get(name=name)


def test_only_an_auction_that_asks_has_terrain_and_its_record_names_the_model(cast, tmp_path, capsys):
    assert ground_of(cast.auction).terrain is None
    assert ground_of(cast.open(terrain=True)).at(STATION).highest_m == pytest.approx(35.1, abs=1)
    cast.bid(cast.operator, 100)
    call_command("export_record", cast.settle().pk, tmp_path / "record.json")
    call_command("verify_record", tmp_path / "record.json")
    printed = capsys.readouterr().out
    assert hashlib.sha256((sendai.DATA_DIR / "terrain.tif").read_bytes()).hexdigest() in printed
    assert "The record is sound" in printed


def test_an_auction_takes_the_best_model_when_it_opens_and_keeps_it(cast):
    early, draft = cast.open(terrain=True), cast.draft(terrain=True)
    newer = import_model(cast, "Newer", slope_file(pixel=250))
    import_model(cast, "One district", slope_file())
    later = lifecycle.open_auction(cast.admin, draft.pk)
    cast.client(cast.admin).post(f"/city/terrain/{newer.pk}/withdraw")
    found = []
    for auction in (early, later, cast.open(terrain=True)):
        auction.refresh_from_db()
        ground = ground_of(auction)
        found.append(
            (auction.elevation_model.name, round(ground.at(STATION).lowest_m), ground.geoid_offset_m)
        )
    assert found == [("Sendai", 35, 41.8), ("Newer", 100, 47.3), ("Sendai", 35, 41.8)]


def test_sendai_s_ground_and_geoid_are_remarked_on_elsewhere_until_they_are_replaced(cast):
    assert warnings_of(cast.auction) == []
    assert (
        warnings_of(cast.draft(**ZURICH, ground_lowest_m=400, ground_highest_m=450, geoid_offset_m=47)) == []
    )
    draft = cast.draft(**ZURICH, terrain=True)
    page = cast.client(cast.admin).get(f"/auctions/{draft.pk}/control/").text
    assert all(words in page for words in ("No elevation model covers", "0 to 220 m", "41.8 m, but"))

    import_model(cast, "Zürich", slope_file("EPSG:2056", at=MAIN_STATION))
    draft.refresh_from_db()
    assert warnings_of(draft) == []
    assert (draft.ground_lowest_m, draft.ground_highest_m) == pytest.approx((45, 155), abs=5)
    assert draft.geoid_offset_m == 47.3


def test_a_zone_above_sea_level_follows_the_terrain_or_is_remarked_on(cast):
    def preview(at):
        properties = {"radius_m": 20, "max_altitude": {"meters": 300, "datum": "amsl"}}
        zone = {"type": "Feature", "properties": properties, "geometry": {"type": "Point", "coordinates": at}}
        fields = {"ground_lowest_m": 0, "ground_highest_m": 220, "geoid_offset_m": 41.8}
        file = SimpleUploadedFile("f", json.dumps(zone).encode())
        reply = cast.client(cast.admin).post("/zones/preview", {"file": file, **fields}).json()
        return round(reply["zones"][0]["volume"]["ceiling_m"], -1), len(reply["warnings"])

    cast.open(terrain=True)
    assert [preview([140.837, 38.255]), preview(MAIN_STATION)] == [(140, 0), (300, 2)]


def test_a_refused_model_is_not_stored(cast):
    assert "not a GeoTIFF" in upload(cast, "terrain", b"II*\0", name="A", geoid_offset_m=1).text
    assert upload(cast, "terrain", slope_file(), name="A", geoid_offset_m=500).status_code == 422
    assert upload(cast, "terrain", slope_file(), name="A").status_code == 422
    assert not ElevationModel.objects.exists()


def test_only_pages_with_a_map_may_load_the_tiles(cast):
    def policy(path):
        return cast.client(cast.operator).get(path)["Content-Security-Policy"]

    cast.client(cast.admin).post("/city/tiles", {"tile_url": TILES})
    assert " https://*.tiles.example.org:8443; connect-src" in policy(cast.path())
    assert "example.org" not in policy("/auctions/")
    cast.client(cast.admin).post("/city/tiles", {"tile_url": ""})
    assert "example.org" not in policy(cast.path())


@pytest.mark.parametrize(
    "url",
    [
        "https://example.org/{z}/{x}.png",
        "https://example.org/{z}/{x}/{y}.png?key={key}",
        "https://example.org;script-src/{z}/{x}/{y}",
        "https://*/{z}/{x}/{y}",
        "https://me:secret@example.org/{z}/{x}/{y}",
        "javascript:/{z}/{x}/{y}",
    ],
)
def test_an_address_that_is_no_tile_pattern_is_refused(cast, url):
    assert cast.client(cast.admin).post("/city/tiles", {"tile_url": url}).status_code == 422


def test_another_city_s_places_replace_sendai_s_and_local_ones_add_to_them(cast):
    page = upload(cast, "places", f"{PLACES},47,8\n".encode("cp1252")).text
    assert "Places in the list: 2" in page and "lack a name or are not a point: #4" in page
    assert gazetteer.locate("zürich hb") == MAIN_STATION
    assert gazetteer.describe("47.378, 8.54", Position(8.54, 47.378)) == "Near Zürich HB"
    with pytest.raises(Refusal):
        gazetteer.locate("Sendai Station")

    upload(cast, "places", "名称,緯度,経度\n本社,38.27,140.9".encode("cp932"))
    assert gazetteer.locate("本社") == (140.9, 38.27) and gazetteer.suggest("Sendai Station")
    cast.client(cast.admin).post("/city/places/clear")
    assert "本社" not in gazetteer.suggest("本社")


def test_places_read_the_same_from_geojson_and_from_an_untidy_table():
    points = [
        {"type": "Feature", "properties": {"Name": name}, "geometry": {"type": "Point", "coordinates": at}}
        for name, _, *at in read_places(PLACES.encode())[0]
    ]
    untidy = "Our places;;\n\nLNG;Lat;NAME\n8,54;47°22'37.2\"N;Zürich HB\n;;\n8,545;47,367;Bellevue"
    for data in (
        json.dumps({"type": "FeatureCollection", "features": points}).encode(),
        untidy.encode("utf-16"),
    ):
        places, unused = read_places(data)
        assert [place.name for place in places] == ["Zürich HB", "Bellevue"] and not unused
        assert places[0][2:] == pytest.approx(MAIN_STATION)


def test_every_bad_place_is_named_at_once():
    with pytest.raises(AirspaceError, match=r"“A”.*“north”.*“C”.*swapped"):
        read_places(b"name,lat,lon\nA,north,8\nB,47,8\nC,140,38")
