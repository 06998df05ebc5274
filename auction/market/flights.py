"""From a flight's geometry to what the market stores about it."""

from collections.abc import Iterable

from django.utils.translation import gettext as _
from shapely import LineString, Point, shortest_line

from auction.accounts.models import User
from auction.airspace import Claim, Flight, Position, Sky, Trajectory
from auction.airspace.flyable import check_flyable, check_quotable
from auction.core.errors import Refusal
from auction.market.errors import as_refusals
from auction.market.models import Auction
from auction.market.skies import sky_of

MAX_TRACK_POINTS = 100


def claim(actor: User, auction: Auction, flight: Flight, sky: Sky | None = None) -> Claim:
    """The cells that a flight needs. They always come from its geometry, never from the client."""
    with as_refusals():
        sky = sky or sky_of(auction)
        claimed = sky.claim(flight, str(actor.company_id))
        check_flyable(sky.grid, flight)
    if flight.departure >= auction.ends_at:
        message = _("Departures end at %(time)s. Leave earlier, or bid in the next auction.")
        raise Refusal(
            "departs_too_late", message % {"time": f"{auction.ends_at.astimezone(auction.zone):%H:%M}"}
        )
    return claimed


def track(flight: Flight) -> list[list[float]]:
    """A light line to draw: the way out alone if the way back is the same."""
    if isinstance(flight, Trajectory):
        points = [(point.lon, point.lat) for point in flight.points]
    else:
        points = [volume.outline.centroid.coords[0][:2] for volume in flight.volumes]  # type: ignore[misc]
    points = [point for index, point in enumerate(points) if index == 0 or point != points[index - 1]]
    if points == points[::-1]:
        points = points[: len(points) // 2 + 1]
    tolerance = 1e-5
    while len(points) > MAX_TRACK_POINTS:
        points = [
            (lon, lat) for lon, lat in LineString(points).simplify(tolerance, preserve_topology=False).coords
        ]
        tolerance *= 2
    return [[round(lon, 6), round(lat, 6)] for lon, lat in points]


def starts_near(auction: Auction, flight: Flight, hub: Position) -> bool:
    """Whether a flight takes off within a cell's width of a hub."""
    if isinstance(flight, Trajectory):
        start = Position(*flight.points[0][:2])
    else:
        first = next(volume for volume in flight.volumes if volume.starts == flight.departure)
        nearest = shortest_line(first.outline, Point(hub)).coords[0]
        start = Position(nearest[0], nearest[1])
    return auction.grid.distance_m(start, hub) <= auction.cell_m


def require_quotable(auction: Auction, hubs: Iterable[Position], flight: Flight) -> None:
    """Raises `Refusal` for a flight from none of these hubs, and `AirspaceError` for one too large to quote."""
    if not any(starts_near(auction, flight, hub) for hub in hubs):
        raise Refusal("not_from_hub", _("Quotes are only for flights that take off from one of your hubs."))
    check_quotable(auction.grid, flight)
