"""Areas as files state them, checked and turned into volumes above the ground."""

import re

import shapely
from shapely import Polygon

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import geometry, limits, values
from auction.airspace.formats.heights import Ground, Height, Reference
from auction.airspace.formats.model import Area
from auction.airspace.formats.readers.geozones import not_an_area
from auction.airspace.formats.reading import read_route
from auction.airspace.shapes import Volume, Zone


def read_zones(data: bytes, ground: Ground) -> list[Zone]:
    """No-fly zones that cover at least what the file closes. An unnamed zone is named by its number."""
    found = read_route(data)
    if found.refusal:
        raise found.refusal.error()
    for number, line in enumerate(found.lines, 1):
        if not line.volumes:  # dropping it in silence could leave open what the admin meant to close
            raise not_an_area(line.name or str(number))
    areas = [area for area in found.outlines if area.restricts]
    if not areas:
        raise AirspaceError("no_zones", N_("No zone in the file restricts flight."))
    if sum(len(area.periods) for area in areas) > limits.MAX_ZONES:
        raise AirspaceError(
            "too_many_zones", N_("The file has more than %(limit)s zones."), limit=limits.MAX_ZONES
        )
    named = [(area.name or str(number), area) for number, area in enumerate(areas, 1)]
    return [Zone(name, volume) for name, area in named for volume in volumes_of(area, name, ground)]


def volumes_of(area: Area, name: str, ground: Ground) -> list[Volume]:
    """One volume for each period, enclosing the area wherever the ground lies in its range."""
    outline = _outline(area, name)
    floor = max(_above_ground(area.floor, name, ground)[0], 0) if area.floor and area.floor.value else 0
    top = area.ceiling or area.drawn_top
    ceiling = _above_ground(top, name, ground)[1] if top else None
    if ceiling is not None and ceiling <= 0:
        raise AirspaceError(
            "under_ground",
            N_(
                "The top of “%(name)s” is not above this auction's lowest ground. Check its height reference."
            ),
            name=name,
        )
    # The ground's range can pull limits apart that the file states upside down.
    inverted = area.floor and top and area.floor[1:] == top[1:] and area.floor.value > top.value
    if inverted or (ceiling is not None and ceiling <= floor):
        raise AirspaceError("bad_heights", N_("The top of “%(name)s” is not above its floor."), name=name)
    volumes = []
    for period in area.periods:
        starts, ends = (values.moment(time) if time else None for time in period)
        if starts and ends and ends <= starts:
            raise AirspaceError("bad_period", N_("“%(name)s” does not end after it starts."), name=name)
        volumes.append(Volume(outline, floor, ceiling, starts, ends))
    return volumes


def _above_ground(height: Height, name: str, ground: Ground) -> tuple[float, float]:
    if height.unit is None or height.reference == Reference.UNSPECIFIED:
        raise AirspaceError(
            "unknown_height", N_("A height of “%(name)s” has no known unit or reference."), name=name
        )
    return ground.above_ground(height.value * height.unit.metres, height.reference)


def _outline(area: Area, name: str) -> Polygon:
    if area.radius_m is not None:
        if not 0 < area.radius_m <= limits.MAX_RADIUS_M:
            raise AirspaceError(
                "bad_radius",
                N_("The radius of “%(name)s” must be above 0 and at most %(limit)s m."),
                name=name,
                limit=limits.MAX_RADIUS_M,
            )
        return Polygon(geometry.around(area.rings[0][0], area.radius_m))
    if any(len(set(ring)) < 3 for ring in area.rings):
        raise AirspaceError("too_few_corners", N_("“%(name)s” has fewer than three corners."), name=name)
    outline = shapely.remove_repeated_points(Polygon(area.rings[0], area.rings[1:]))
    if outline.is_valid:
        return outline
    reason = shapely.is_valid_reason(outline)
    place = re.search(r"\[(\S+) ([^\s\]]+)", reason)
    lon, lat = (round(float(degrees), 6) for degrees in place.groups()) if place else area.rings[0][0]
    if "intersection" in reason:
        raise AirspaceError(
            "self_crossing",
            N_("The outline of “%(name)s” crosses itself at latitude %(lat)s, longitude %(lon)s."),
            name=name,
            lat=lat,
            lon=lon,
        )
    raise AirspaceError(
        "bad_hole",
        N_("A hole does not fit inside “%(name)s” at latitude %(lat)s, longitude %(lon)s."),
        name=name,
        lat=lat,
        lon=lon,
    )
