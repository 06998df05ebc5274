"""Small files of every format, built around three points in Sendai."""

import io
import json
import zipfile
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from auction.airspace.errors import AirspaceError
from auction.airspace.formats import Answers, Ending, Ground, Reference, Unit, build_flight, read_route
from auction.airspace.shapes import Position

TOKYO = ZoneInfo("Asia/Tokyo")
NINE = datetime(2027, 4, 1, 9, tzinfo=TOKYO)
FLAT = Ground(40, 40, 41.8)
HILLY = Ground(10, 70, 41.8)
HOME, NORTH, EAST = Position(140.88, 38.26), Position(140.88, 38.269), Position(140.89, 38.269)
NORTH_M = 999.0  # from HOME
SQUARE = [[140.88, 38.26], [140.89, 38.26], [140.89, 38.27], [140.88, 38.27], [140.88, 38.26]]
ANSWERS = {
    "departure": NINE,
    "speed_mps": 10,
    "height": 60,
    "height_unit": Unit.METRES,
    "height_reference": Reference.GROUND,
    "ending": Ending.LAND,
    "return_height_m": 30,
}


def flight_of(data, ground=FLAT, **answers):
    return build_flight(read_route(data), ground, Answers(**ANSWERS | answers))


def refusal(function, *args, **kwargs):
    with pytest.raises(AirspaceError) as caught:
        function(*args, **kwargs)
    return caught.value


def as_json(document):
    return json.dumps(document, ensure_ascii=False).encode()


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return out.getvalue()


def item(command, place=None, height=0, params=(), frame=3):
    lon, lat = place or (0, 0)
    return command, frame, [*params, *[0] * (4 - len(params)), lat, lon, height]


OUTBOUND = (item(22, HOME, 60), item(16, NORTH, 60), item(16, EAST, 60))


def plan(*items, **mission):
    entries = [
        entry
        if isinstance(entry, dict)
        else {
            "type": "SimpleItem",
            "doJumpId": number,
            "command": entry[0],
            "frame": entry[1],
            "params": entry[2],
        }
        for number, entry in enumerate(items, 1)
    ]
    defaults = {"hoverSpeed": 10, "vehicleType": 2, "plannedHomePosition": [HOME.lat, HOME.lon, 40]}
    return as_json({"fileType": "Plan", "mission": defaults | mission | {"items": entries}})


def waypoint_list(*items):
    rows = [
        "\t".join(map(str, (number, 0, frame, command, *params, 1)))
        for number, (command, frame, params) in enumerate((item(16, HOME, 40, frame=0), *items))
    ]
    return "\n".join(["QGC WPL 110", *rows]).encode()


def kml(*placemarks):
    marks = "".join(
        f"<Placemark><name>配送 {n}</name>{mark}</Placemark>" for n, mark in enumerate(placemarks, 1)
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2">'
        f"<Document><description>Pilot SECRET</description>{marks}</Document></kml>"
    ).encode()


def kml_line(mode="relativeToGround", height=60):
    vertices = " ".join(f"{lon},{lat},{height}" for lon, lat in (HOME, NORTH, EAST))
    return (
        f"<LineString><altitudeMode>{mode}</altitudeMode><coordinates>{vertices}</coordinates></LineString>"
    )


def wpml(config="<w:finishAction>goHome</w:finishAction>", at_north="", mode="relativeToStartPoint"):
    marks = "".join(
        f"<Placemark><Point><coordinates>{lon},{lat}</coordinates></Point><w:index>{n}</w:index>"
        f"<w:executeHeight>60</w:executeHeight><w:waypointSpeed>{(10, 5, 5)[n]}</w:waypointSpeed>"
        f"{at_north if n == 1 else ''}</Placemark>"
        for n, (lon, lat) in enumerate((HOME, NORTH, EAST))
    )
    return (
        '<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:w="http://www.dji.com/wpmz/1.0.2"><Document>'
        f"<w:author>SECRET</w:author><w:missionConfig>{config}"
        "<w:globalTransitionalSpeed>15</w:globalTransitionalSpeed></w:missionConfig>"
        f"<Folder><w:executeHeightMode>{mode}</w:executeHeightMode>{marks}</Folder></Document></kml>"
    ).encode()


def gpx(minutes=(0, 2, 5)):
    marks = "".join(
        f'<trkpt lat="{lat}" lon="{lon}"><ele>60</ele><time>2020-01-01T00:0{minute}:00Z</time></trkpt>'
        for (lon, lat), minute in zip((HOME, NORTH, EAST), minutes, strict=True)
    )
    author = "<metadata><author><name>SECRET</name></author></metadata>"
    return f'<gpx xmlns="http://www.topografix.com/GPX/1/1">{author}<trk><trkseg>{marks}</trkseg></trk></gpx>'.encode()


def litchi(altitude="altitude(m)", curve=0.2):
    rows = [f"{lat},{lon},60,{curve},0,1500,0,10" for lon, lat in (HOME, NORTH, EAST)]
    header = f"latitude,longitude,{altitude},curvesize(m),actiontype1,actionparam1,altitudemode,speed(m/s)"
    return "\n".join([header, *rows]).encode()


def geojson(kind="LineString", coordinates=(HOME, NORTH, EAST), **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    feature = {"type": "Feature", "geometry": geometry, "properties": {"pilot": "SECRET", **properties}}
    return as_json({"type": "FeatureCollection", "features": [feature]})


def f3548(reference="W84"):
    volume = {
        "outline_circle": {
            "center": {"lat": HOME.lat, "lng": HOME.lon},
            "radius": {"value": 200, "units": "M"},
        },
        "altitude_lower": {"value": 131.8, "reference": reference, "units": "M"},
        "altitude_upper": {"value": 161.8, "reference": reference, "units": "M"},
    }
    times = {"time_start": {"value": "2027-04-01T00:00:00Z"}, "time_end": {"value": "2027-04-01T00:05:00Z"}}
    return as_json({"operator_id": "SECRET", "volumes": [{"volume": volume, **times}]})


def ed269(zone=(), **volume):
    limits = {
        "lowerLimit": 0,
        "lowerVerticalReference": "AGL",
        "upperLimit": 120,
        "upperVerticalReference": "AGL",
    }
    outline = {"uomDimensions": "M", "horizontalProjection": {"type": "Polygon", "coordinates": [SQUARE]}}
    about = {"name": "Stadium", "restriction": "PROHIBITED", "zoneAuthority": [{"contactName": "SECRET"}]}
    return as_json({"features": [about | dict(zone) | {"geometry": [limits | outline | volume]}]})


def ed318():
    layer = {"lower": 100, "lowerReference": "AGL", "upper": 400, "upperReference": "AGL", "uom": "ft"}
    geometry = {
        "type": "Point",
        "coordinates": HOME,
        "extent": {"subType": "Circle", "radius": 500},
        "layer": layer,
    }
    properties = {
        "name": [{"text": "城", "lang": "ja"}],
        "limitedApplicability": [{"startDateTime": "2027-04-01T00:00:00Z"}],
    }
    return as_json({"type": "Feature", "geometry": geometry, "properties": properties})


ROUTES = {
    "route.plan": plan(*OUTBOUND),
    "route.waypoints": waypoint_list(*OUTBOUND),
    "route.kml": kml(kml_line()),
    "route.kmz": zipped({"doc.kml": kml(kml_line())}),
    "route.wpml": wpml(),
    "dji.kmz": zipped({"wpmz/template.kml": wpml(), "wpmz/waylines.wpml": wpml()}),
    "route.gpx": gpx(),
    "litchi.csv": litchi(),
    "route.geojson": geojson(),
}
EVERY_FILE = ROUTES | {"f3548.json": f3548(), "ed269.json": ed269(), "ed318.json": ed318()}
