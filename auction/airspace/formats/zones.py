"""A file's no-fly zones, the faults of those that cannot be used, and what was left out."""

from dataclasses import dataclass
from typing import NamedTuple

from auction.airspace.checks import check_volume
from auction.airspace.errors import N_, AirspaceError, together
from auction.airspace.formats import limits
from auction.airspace.formats.areas import volumes_of
from auction.airspace.formats.heights import Ground
from auction.airspace.formats.model import Area, Ring, RouteFile
from auction.airspace.formats.readers.drawings import fault_of
from auction.airspace.formats.reading import nothing_found, read_features
from auction.airspace.formats.unused import Unused
from auction.airspace.shapes import Zone


class ZoneFault(NamedTuple):
    error: AirspaceError
    rings: tuple[Ring, ...] = ()  # of the outline, where it could be read


@dataclass(frozen=True)
class ZoneFile:
    zones: list[Zone]  # those without a fault
    faults: list[ZoneFault]
    unused: list[Unused]

    def refusal(self) -> AirspaceError:
        return together(fault.error for fault in self.faults)


def read_zones(data: bytes, ground: Ground) -> list[Zone]:
    """No-fly zones that cover at least what the file closes: all of them, or a refusal with every fault."""
    found = review_zones(data, ground)
    if found.faults:
        raise found.refusal()
    return found.zones


def review_zones(data: bytes, ground: Ground) -> ZoneFile:
    """An unnamed zone is named by its number."""
    file = read_features(data)
    found = ZoneFile([], [ZoneFault(error) for error in _faults_beside_areas(file)], list(file.unused))
    areas = [area for area in file.outlines if area.restricts]
    if not areas and not found.faults:
        raise (
            AirspaceError("no_zones", N_("No zone in the file restricts flight."))
            if file.outlines
            else nothing_found()
        )
    if sum(len(area.periods) for area in areas) > limits.MAX_ZONES:
        raise AirspaceError(
            "too_many_zones", N_("The file has more than %(limit)s zones."), limit=limits.MAX_ZONES
        )
    found.unused.extend(
        Unused("no_restriction", N_("Zones that do not restrict flight"), area.name or area.feature)
        for area in file.outlines
        if not area.restricts
    )
    for number, area in enumerate(areas, 1):
        _add(found, area, area.name or str(number), ground)
    return found


def _faults_beside_areas(file: RouteFile) -> list[AirspaceError]:
    # Dropping a line in silence could leave open what the admin meant to close.
    sentence = N_("“%(name)s” is not an area. Draw it as a polygon, or remove it.")
    lines = [
        AirspaceError("not_an_area", sentence, name=line.name or str(number))
        for number, line in enumerate(file.lines, 1)
        if not line.volumes
    ]
    return [*([file.refusal.error()] if file.refusal else []), *file.faults, *lines]


def _add(found: ZoneFile, area: Area, name: str, ground: Ground) -> None:
    feature = area.name or area.feature or name
    try:
        volumes = volumes_of(area, feature, ground)
        for volume in volumes:
            check_volume(volume)
    except AirspaceError as error:
        found.faults.extend(ZoneFault(fault_of(feature, fault), area.rings) for fault in error.faults)
    else:
        found.zones.extend(Zone(name, volume) for volume in volumes)
