"""The most that a spoiler can make of the rules for a flight: thin volumes that join many hubs."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import timedelta
from functools import cache
from itertools import product

from shapely import LineString, Polygon

from auction.airspace import AirspaceError, Grid, Volume, VolumeFlight
from auction.airspace.flyable import check_flyable, check_quotable
from scenarios.disclosure.district import SLOTS, sky
from scenarios.sendai import Hub

THREAD_DEGREES = 1e-7  # a centimetre
Hubs = tuple[Hub, ...]


def quotable_webs(homes: Hubs, targets: Hubs, slots: range = range(SLOTS)) -> Iterator[frozenset[int]]:
    """The cells of as few webs as the limit on a quote allows, which together cover the targets."""
    flight = _web(homes, targets, slots)
    try:
        check_quotable(sky().grid, flight)
    except AirspaceError:
        if len(slots) > 1:
            yield from quotable_webs(homes, targets, slots[:-1])
            yield from quotable_webs(homes, targets, slots[-1:])
        elif len(targets) > 1:
            ordered, half = tuple(sorted(targets, key=lambda hub: hub.position)), len(targets) // 2
            yield from quotable_webs(homes, ordered[:half], slots)
            yield from quotable_webs(homes, ordered[half:], slots)
    else:
        yield _cells(flight)


def unquoted_web(targets: Hubs) -> frozenset[int]:
    """A bid may be of any size, and need not start at an own hub."""
    return _cells(_web(targets[:1], targets[1:], range(SLOTS)))


@cache
def _cells(flight: VolumeFlight) -> frozenset[int]:
    check_flyable(sky().grid, flight)
    return sky().claim(flight, "").cells


def _web(homes: Hubs, targets: Hubs, slots: range) -> VolumeFlight:
    """The shortest tree from the nearest home to every target that can be reached."""
    grid = sky().grid
    starts, ends = (grid.starts + timedelta(seconds=n * grid.slot_seconds) for n in (slots.start, slots.stop))
    joined, rest, threads = [_nearest(homes, targets)[0]], list(targets), []
    while rest:
        origin, target = _nearest(joined, rest)
        rest.remove(target)
        with suppress(AirspaceError):
            threads.append(_thread(origin, target))
            joined.append(target)
    return VolumeFlight(tuple(Volume(thread, 0, grid.ceiling_m, starts, ends) for thread in threads))


def _nearest(origins: Sequence[Hub], targets: Sequence[Hub]) -> tuple[Hub, Hub]:
    return min(product(origins, targets), key=lambda ends: Grid.distance_m(*(hub.position for hub in ends)))


@cache
def _thread(origin: Hub, target: Hub) -> Polygon:
    route = sky().routes(origin.position, target.position, origin.operator, count=1)[0]
    return LineString(route).buffer(THREAD_DEGREES, quad_segs=1)
