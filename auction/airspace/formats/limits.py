"""What one file may hold. docs/formats.md states the same figures."""

from auction.airspace import checks
from auction.airspace.errors import N_, AirspaceError

MAX_FILE_BYTES = 10_000_000
MAX_UNPACKED_BYTES = 30_000_000
MAX_ARCHIVE_MEMBERS = 5_000
MAX_NESTING = 64
MAX_ELEMENTS = 500_000  # XML elements, or JSON arrays and objects
MAX_TABLE_LINES = 100_000
MAX_TABLE_COLUMNS = 256
MAX_TABLE_CELLS = 2_000_000
MAX_POINTS = 100_000  # waypoints and vertices in a file
MAX_STOPS = checks.MAX_POINTS  # in one flight, with jumps unrolled
MAX_VOLUMES = checks.MAX_VOLUMES  # in one flight
MAX_ZONES = 5_000
MAX_FLIGHT_HOURS = 24
MAX_RADIUS_M = 100_000
MAX_HEIGHT_M = 100_000
MIN_SPEED_MPS = 0.1
MAX_SPEED_MPS = 100


def check_points(count: int) -> None:
    if count > MAX_POINTS:
        raise AirspaceError(
            "too_many_points", N_("The file has more than %(limit)s points."), limit=MAX_POINTS
        )


def too_many_stops() -> AirspaceError:
    return AirspaceError(
        "too_many_stops", N_("The flight has more than %(limit)s steps, counting repeats."), limit=MAX_STOPS
    )


def bad_speed() -> AirspaceError:
    return AirspaceError(
        "bad_speed",
        N_("A speed must lie between %(least)s and %(most)s m/s."),
        least=MIN_SPEED_MPS,
        most=MAX_SPEED_MPS,
    )


def check_duration(seconds: float) -> None:
    if not 0 <= seconds <= MAX_FLIGHT_HOURS * 3600:
        raise AirspaceError(
            "flight_too_long", N_("The flight must last at most %(limit)s hours."), limit=MAX_FLIGHT_HOURS
        )


def check_height(metres: float) -> None:
    if not metres <= MAX_HEIGHT_M:
        raise AirspaceError("bad_heights", N_("A height is above %(limit)s m."), limit=MAX_HEIGHT_M)
