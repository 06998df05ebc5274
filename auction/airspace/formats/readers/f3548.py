"""ASTM F3548 volumes, in whichever request or answer they are wrapped."""

from collections.abc import Iterator
from typing import Any

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import values
from auction.airspace.formats.heights import Height, Reference
from auction.airspace.formats.model import Area, Line


def intents(node: Any, name: str = "") -> Iterator[Line]:
    if _is_volume(node):
        yield _intent(name, [node])
    elif isinstance(node, list):
        if any(map(_is_volume, node)):
            yield _intent(name, node)
        else:
            for child in node:
                yield from intents(child)
    elif isinstance(node, dict):
        lists = [node[key] for key in ("volumes", "off_nominal_volumes") if isinstance(node.get(key), list)]
        if any(_is_volume(volume) for volumes in lists for volume in volumes):
            yield _intent(name, [volume for volumes in lists for volume in volumes])
        else:
            for key, child in node.items():
                yield from intents(child, values.label(node.get("name")) if key == "details" else "")


def _is_volume(node: Any) -> bool:
    volume = node.get("volume") if isinstance(node, dict) else None
    return isinstance(volume, dict) and ("outline_polygon" in volume or "outline_circle" in volume)


def _intent(name: str, volumes: list[dict[str, Any]]) -> Line:
    return Line(
        name=name, volumes=tuple(_area(name or str(n), volume) for n, volume in enumerate(volumes, 1))
    )


def _area(name: str, timed: dict[str, Any]) -> Area:
    volume = timed["volume"]
    circle = volume.get("outline_circle")
    if circle and volume.get("outline_polygon"):
        raise ValueError("two outlines")
    vertices = [circle["center"]] if circle else volume["outline_polygon"]["vertices"]
    return Area(
        name,
        (tuple(values.position(vertex["lng"], vertex["lat"]) for vertex in vertices),),
        radius_m=_metres(circle["radius"]) if circle else None,
        floor=_height(volume["altitude_lower"]),
        ceiling=_height(volume["altitude_upper"]),
        periods=((values.label(timed["time_start"]["value"]), values.label(timed["time_end"]["value"])),),
    )


def _height(altitude: dict[str, Any]) -> Height:
    _require(altitude["reference"], "W84")
    return Height(_metres(altitude), Reference.ELLIPSOID)


def _metres(measure: dict[str, Any]) -> float:
    _require(measure["units"], "M")
    return values.number(measure["value"])


def _require(found: object, expected: str) -> None:
    if found != expected:
        raise AirspaceError(
            "not_f3548",
            N_("F3548 requires “%(expected)s” where the file has “%(found)s”."),
            expected=expected,
            found=values.label(found),
        )
