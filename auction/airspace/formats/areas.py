"""Areas as files state them, checked and turned into volumes above the ground."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

import shapely
from shapely import Polygon

from auction.airspace.errors import N_, AirspaceError, together
from auction.airspace.formats import geometry, limits, values
from auction.airspace.formats.heights import Ground, Height, Reference
from auction.airspace.formats.model import Area
from auction.airspace.shapes import Volume


def volumes_of(area: Area, name: str, ground: Ground) -> list[Volume]:
    """One volume for each period, enclosing the area wherever the ground lies in its range."""
    faults: list[AirspaceError] = []
    outline = None
    with _noted(faults):
        outline = _outline(area, name)
    with _noted(faults):
        floor, ceiling = limits_above(ground.under(outline) if outline else ground, area, name)
    periods = []
    for period in area.periods:
        with _noted(faults):
            periods.append(_period(period, name))
    if faults or not outline:
        raise together(faults)
    return [Volume(outline, floor, ceiling, starts, ends) for starts, ends in periods]


@contextmanager
def _noted(faults: list[AirspaceError]) -> Iterator[None]:
    try:
        yield
    except AirspaceError as error:
        faults.append(error)


def limits_above(ground: Ground, area: Area, name: str) -> tuple[float, float | None]:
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
    return floor, ceiling


def _period(period: tuple[str | None, str | None], name: str) -> tuple[datetime | None, datetime | None]:
    starts, ends = (values.moment(time) if time else None for time in period)
    if starts and ends and ends <= starts:
        raise AirspaceError("bad_period", N_("“%(name)s” does not end after it starts."), name=name)
    return starts, ends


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
