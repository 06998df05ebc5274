import numpy as np
import pytest
import shapely

from auction.airspace import AirspaceError, Position
from auction.airspace.formats.geotiff import read_terrain
from auction.airspace.terrain import simplified
from scenarios import sendai
from tests.formats.hills import CASTLE, STATION, slope_file

HOLE = Position(140.939, 38.24)


@pytest.mark.parametrize(
    ("place", "metres"),
    [(STATION, 35.1), ((140.837, 38.255), 157.3), (CASTLE, 116.5), ((140.925, 38.262), 6.2)],
)
def test_sendai_has_its_known_heights(place, metres):
    ground = sendai.ground().at(Position(*place))
    assert ground.lowest_m == ground.highest_m == pytest.approx(metres, abs=1)  # those of the nearest pixel


@pytest.mark.parametrize("place", [HOLE, Position(8.5, 47.4), Position(-39, -90)])
def test_the_stated_range_applies_where_the_model_has_no_height(place):
    ground = sendai.ground()
    for found in (ground.at(place), ground.under(shapely.Point(place).buffer(0.0001))):
        assert (found.lowest_m, found.highest_m) == (0, 220)
    _, lowest, highest = ground.along(STATION, place._replace(lat=38.24))
    assert (lowest[0], lowest[-1], highest[-1]) == (highest[0], 0, 220)


def test_ranges_and_profiles_miss_no_peak_and_no_hollow():
    ground, random = sendai.ground(), np.random.default_rng(1)
    terrain = ground.terrain
    for _ in range(20):
        corners = np.array(CASTLE) + random.uniform(-0.003, 0.003, (3, 2))
        weights = np.vstack([random.dirichlet([0.3] * 3, 50_000), np.eye(3)])
        heights = terrain.heights(*(weights @ corners).T)
        found = ground.under(shapely.Polygon(corners))
        assert -0.05 < heights.min() - found.lowest_m < 1.5 and -0.05 < found.highest_m - heights.max() < 1.5

        shares, profile = terrain.profile(Position(*corners[0]), Position(*corners[1]))
        kept, dense = simplified(shares, profile, 0.1), np.linspace(0, 1, 2000)
        truth = terrain.heights(*(corners[0] + dense[:, None] * (corners[1] - corners[0])).T)
        assert np.abs(np.interp(dense, shares[kept], profile[kept]) - truth).max() < 0.2


@pytest.mark.parametrize(
    "saved",
    [
        {},
        {"crs": "EPSG:6668", "pixel": 0.0003, "dtype": "float64", "compress": "lzw", "predictor": 3},
        {"crs": "EPSG:6678", "dtype": "int16", "scale": 0.01, "tiled": True, "bigtiff": "yes"},
        {"crs": "+proj=tmerc +lon_0=141 +lat_0=38 +ellps=GRS80", "compress": "zstd", "endianness": "big"},
        {"scale": 0.3048, "unit": "ft"},
        {"crs": "EPSG:32654+6360", "scale": 1200 / 3937},
        {"pixel": 1, "side": 500},
    ],
)
def test_a_model_reads_the_same_however_it_was_saved(saved):
    terrain = read_terrain(slope_file(**saved))
    heights = terrain.heights([STATION.lon, STATION.lon + 0.002, STATION.lon + 1], [STATION.lat] * 3)
    assert heights == pytest.approx([100, 117.5, np.nan], abs=0.02, nan_ok=True)


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (b"", "not_geotiff"),
        (
            b'<VRTDataset rasterXSize="1" rasterYSize="1"><VRTRasterBand band="1"/></VRTDataset>',
            "not_geotiff",
        ),
        (slope_file(compress="deflate")[:900], "not_geotiff"),
        (slope_file(bands=3), "not_heights"),
        (slope_file(dtype="uint8"), "not_heights"),
        (slope_file(unit="degC"), "not_heights"),
        (slope_file(scale=-0.001), "not_heights"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_elevation_model_is_refused(data, code):
    with pytest.raises(AirspaceError) as refusal:
        read_terrain(data)
    assert refusal.value.code == code


def test_very_many_large_outlines_are_each_given_the_range_of_their_box():
    terrain, hills = sendai.ground().terrain, shapely.box(140.83, 38.24, 140.9, 38.28)
    exact, rough = (terrain.survey(np.array([hills] * count)) for count in (1, 500))
    assert len(rough.heights) < len(exact.heights) and set(rough.owners) == set(range(500))
    assert (
        0 <= exact.heights.min() - rough.heights.min() < 10
        and 0 <= rough.heights.max() - exact.heights.max() < 10
    )
