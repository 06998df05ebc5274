"""What the route page shows of a flight's heights."""

from typing import Any

import numpy as np
import shapely
from django.utils.translation import gettext as _

from auction.airspace import Flight, Trajectory
from auction.airspace.formats import Answers, Reference, asking
from auction.airspace.formats.model import Line
from auction.airspace.side_view import side_view
from auction.market.models import Auction
from auction.market.terrain import ground_of

DISAGREEING_M = 10


def height_notes(auction: Auction, line: Line, answers: Answers) -> list[str]:
    """What the heights were read as."""
    references, ground = asking.references_of(line, answers), ground_of(auction)
    if Reference.GROUND in references and references != {Reference.GROUND} and line.stops:
        aloft = (stop.height for stop in line.stops if stop.height and stop.height.value)
        if all(height.reference != Reference.GROUND for height in aloft):  # it only lands on it
            references.remove(Reference.GROUND)
    sentences = {
        Reference.GROUND: _("Heights are read as above the ground below the aircraft."),
        Reference.TAKEOFF: _("Heights are read as above the take-off point."),
        Reference.SEA: _("Heights are read as above sea level."),
        Reference.ELLIPSOID: _(
            "Heights are read as above the WGS84 ellipsoid, with sea level at %(metres)s m."
        )
        % {"metres": f"{ground.geoid_offset_m:g}"},
    }
    notes = [sentence for reference, sentence in sentences.items() if reference in references]
    if len(notes) > 1:
        notes.insert(0, _("The file mixes references, and each height is read by its own."))
    located = line.home or line.starts_at_first_point or answers.takeoff
    if Reference.TAKEOFF in references and ground.terrain and located:
        under, stated = ground.at(asking.home_of(line, answers)), line.home_elevation_m
        if not under.relief_m:
            metres = under.lowest_m + answers.roof_m
            notes.append(_("That point is %(metres)s m above sea level.") % {"metres": round(metres)})
            if stated and not answers.takeoff and abs(stated - metres) > DISAGREEING_M:
                message = _("The file puts it at %(metres)s m. If it is on a roof, give the roof's height.")
                notes.append(message % {"metres": round(stated)})
    return notes


def side_view_json(auction: Auction, flight: Flight) -> dict[str, Any] | None:
    """Each point is metres along the way, the ground, and the flight's least and greatest height above it."""
    grid, ground, model = auction.grid, ground_of(auction), auction.elevation_model
    if isinstance(flight, Trajectory):
        shapes = shapely.points([point[:2] for point in flight.points])
    else:
        shapes = np.array([volume.outline for volume in flight.volumes])
    if not shapely.intersects(grid.outline(), shapes).all():
        return None
    view = side_view(flight, grid)
    heights = ground.terrain.heights(view.lons, view.lats) if ground.terrain else np.zeros(len(view.metres))
    points = np.column_stack([view.metres, ground.bounds(heights)[0], view.low_m, view.high_m])
    if model is None:
        caption = _("Metres above the ground. This auction has no terrain, so the ground is drawn level.")
    else:
        caption = _("Metres above sea level. Buildings and trees are not shown.")
        if np.isnan(heights).any():
            caption += " " + _("Where the terrain has a hole, the lowest ground is drawn.")
    return {
        "points": points.round(1).tolist(),
        "layers": grid.layers,
        "layer_m": grid.layer_m,
        "caption": f"{caption} {model.credit if model else ''}".strip(),
    }
