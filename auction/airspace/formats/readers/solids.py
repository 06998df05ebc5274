"""Airspace drawn for a 3D view, as lids and walls."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import shapely

from auction.airspace.formats.heights import Height, Reference
from auction.airspace.formats.model import Area, Ring
from auction.airspace.shapes import Position

Face = tuple[Area, Sequence[Height]]  # with the heights of its outline's corners


def outlines(faces: Sequence[Face]) -> list[Area]:
    """The ground that one feature's polygons cover. With walls, they reach from the lowest corner to the highest."""
    walls, lids = [], {}
    for area, corner_heights in faces:
        if len(set(corner_heights)) > 1 and _is_upright(area.rings[0]):
            walls.append(area)
        else:
            lids[frozenset(map(_edges, area.rings)), area.drawn_top] = area
    if not walls:
        return list(lids.values())
    areas = list(lids.values()) or _enclosed_by(walls)
    heights = {height for _, some in faces for height in some}
    if {height.reference for height in heights} in ({Reference.GROUND}, {Reference.SEA}):
        floor = (
            None if any(area.drawn_top for area, _ in faces) else min(heights)
        )  # else extruded to the ground
        top, walled = max(heights), {corner for wall in walls for corner in wall.rings[0]}
        areas = [
            replace(area, floor=floor, drawn_top=top) if walled.issuperset(area.rings[0]) else area
            for area in areas
        ]
    corners = {corner for area in areas for ring in area.rings for corner in ring}
    # A wall that stands alone is kept, to be refused by name.
    return [*dict.fromkeys(areas), *(wall for wall in walls if not corners.issuperset(wall.rings[0]))]


def _steps(ring: Ring) -> set[tuple[Position, Position]]:
    return {(start, end) for start, end in pairwise([*ring, *ring[:1]]) if start != end}


def _edges(ring: Ring) -> frozenset[frozenset[Position]]:
    return frozenset(map(frozenset, _steps(ring)))


def _is_upright(ring: Ring) -> bool:
    """Seen from above, it goes back along each of its edges."""
    steps = _steps(ring)
    return bool(steps) and all((end, start) in steps for start, end in steps)


def _enclosed_by(walls: Sequence[Area]) -> list[Area]:
    edges = sorted({tuple(sorted(edge)) for wall in walls for edge in _edges(wall.rings[0])})
    found = shapely.get_parts(shapely.polygonize([shapely.LineString(edge) for edge in edges]))
    return [
        replace(walls[0], rings=(tuple(Position(*corner) for corner in polygon.exterior.coords),))
        for polygon in found
    ]
