"""Lines that carry their own times: KML's gx:Track and GeoJSON's coordTimes."""

import pytest

from auction.airspace.formats import Question, questions, read_route
from tests.formats import files
from tests.formats.files import EAST, FLAT, HOME, NORTH, flight_of

TIMES = ["2020-01-01T00:00:00Z", "2020-01-01T09:02:00+09:00", "2020-01-01T00:05:00Z"]
CORNERS = [(*place, 60) for place in (HOME, NORTH, EAST)]


def track(times=TIMES):
    whens = "".join(f"<when>{time}</when>" for time in times)
    coords = "".join(f"<gx:coord>{lon} {lat} {height}</gx:coord>" for lon, lat, height in CORNERS)
    return f"<gx:Track><altitudeMode>relativeToGround</altitudeMode>{whens}{coords}</gx:Track>"


def kml_track(times=TIMES):
    return files.kml(track(times))


def geojson_track(times=TIMES):
    return files.geojson(coordinates=CORNERS, coordTimes=times)


def leg_seconds(flight):
    first_at = {point[:2]: point.seconds for point in reversed(flight.points) if point.height_m}
    return [first_at[NORTH] - first_at[HOME], first_at[EAST] - first_at[NORTH]]


@pytest.mark.parametrize("make", [kml_track, geojson_track])
def test_a_timed_line_is_flown_at_its_own_pace(make):
    assert Question.SPEED not in questions(read_route(make()), FLAT)
    assert leg_seconds(flight_of(make())) == pytest.approx([120, 180])


@pytest.mark.parametrize("make", [kml_track, geojson_track])
@pytest.mark.parametrize("times", [TIMES[:2], TIMES[::-1], [TIMES[0], "soon", TIMES[2]]])
def test_with_unusable_times_the_speed_is_asked(make, times):
    assert Question.SPEED in questions(read_route(make(times)), FLAT)


def test_the_tracks_of_a_multitrack_stay_separate():
    route = read_route(files.kml(f"<gx:MultiTrack>{track()}{track()}</gx:MultiTrack>"))
    assert [len(line.points) for line in route.lines] == [3, 3]


def test_each_part_of_a_multilinestring_has_its_own_times():
    slower = [TIMES[0], "2020-01-01T00:03:00Z", "2020-01-01T00:07:00Z"]
    data = files.geojson("MultiLineString", [CORNERS, CORNERS], coordTimes=[TIMES, slower])
    assert leg_seconds(flight_of(data, line=0)) == pytest.approx([120, 180])
    assert leg_seconds(flight_of(data, line=1)) == pytest.approx([180, 240])
