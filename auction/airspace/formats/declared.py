"""Flights that a file states as volumes, or files as an area, rather than as a path."""

from dataclasses import replace
from datetime import UTC, timedelta

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import areas, limits
from auction.airspace.formats.asking import Answers
from auction.airspace.formats.draping import draped_volumes
from auction.airspace.formats.faults import Faults
from auction.airspace.formats.heights import Ground, Height, Reference
from auction.airspace.formats.model import Area, Line
from auction.airspace.shapes import Volume, VolumeFlight

_ANY_GROUND = Ground(-500, 9000, 0)  # for the other checks, before the terrain has its say


def declared_flight(line: Line, ground: Ground, answers: Answers) -> VolumeFlight:
    if len(line.volumes) > limits.MAX_VOLUMES:
        raise AirspaceError(
            "too_many_volumes", N_("The flight has more than %(limit)s volumes."), limit=limits.MAX_VOLUMES
        )
    found: list[tuple[Area, Volume]] = []
    rough = _ANY_GROUND if ground.terrain else ground
    faults = Faults()
    for number, area in enumerate(line.volumes, 1):
        with faults:
            stated = _completed(area, answers) if line.is_area else area
            found += (
                (stated, volume) for volume in areas.volumes_of(stated, area.name or str(number), rough)
            )
    faults.check()
    volumes = draped_volumes(found, ground) if ground.terrain else [volume for _, volume in found]
    if any(None in (volume.ceiling_m, volume.starts, volume.ends) for volume in volumes):
        raise AirspaceError("open_volume", N_("Every volume of a flight needs a top, a start and an end."))
    flight = VolumeFlight(tuple(volumes))
    limits.check_duration((flight.arrival - flight.departure).total_seconds())
    return flight.delayed(answers.new_departure - flight.departure) if answers.new_departure else flight


def _completed(area: Area, answers: Answers) -> Area:
    """From the ground up, as the aircraft has to climb to any floor."""
    if not area.has_top:
        limits.check_height(answers.top_m or 0)
        area = replace(area, ceiling=Height(answers.top_m or 0, Reference.GROUND))
    if not area.is_timed:
        assert answers.departure and answers.duration_min is not None
        limits.check_duration(answers.duration_min * 60)
        starts = answers.departure.astimezone(UTC)
        ends = starts + timedelta(minutes=answers.duration_min)
        area = replace(area, periods=((starts.isoformat(), ends.isoformat()),))
    return replace(area, floor=None)
