"""What is known of a multirotor: enough to time its flights. docs/aircraft.md gives the sources."""

import math
from dataclasses import dataclass
from enum import StrEnum

CLIMB_MPS = 3.0
SLOW_LANDING_M = 10.0  # the last part of a landing, flown at `landing_mps`
PX4_SLOWEST_LANDING_MPS = 0.6
MAX_PLACING_S = 120  # ArduPilot waits no longer with a load on the ground


class Autopilot(StrEnum):
    ARDUPILOT = "ardupilot"
    PX4 = "px4"
    OTHER = "other"


class Delivery(StrEnum):
    LAND = "land"
    WINCH = "winch"
    PLACE = "place"  # down until the load touches, without landing


@dataclass(frozen=True, kw_only=True)
class Aircraft:
    """By default an ideal one, which changes speed at once and lands as fast as it descends."""

    autopilot: Autopilot | None = None  # None until its company describes it
    speed_mps: float = 15
    climb_mps: float = CLIMB_MPS
    descent_mps: float = CLIMB_MPS
    landing_mps: float = math.inf
    acceleration_mps2: float = math.inf
    return_height_m: float | None = None
    delivery: Delivery = Delivery.LAND
    winch_height_m: float = 20
    winch_mps: float = 1

    @property
    def vertical_acceleration_mps2(self) -> float:
        return 3 if self.autopilot == Autopilot.PX4 else 1

    @property
    def jerk_mps3(self) -> float:
        return 4 if self.autopilot == Autopilot.PX4 else 1

    def lag_s(self, metres: float, speed_mps: float, *, vertical: bool = False) -> float:
        """How much longer a move from rest to rest takes than it would at full speed throughout."""
        if math.isinf(self.acceleration_mps2) or not metres:
            return 0
        most = self.vertical_acceleration_mps2 if vertical else self.acceleration_mps2
        jerk, knee_mps = self.jerk_mps3, most**2 / self.jerk_mps3  # below the knee, jerk is the only limit
        peak = (math.sqrt(knee_mps**2 + 4 * most * metres) - knee_mps) / 2
        peak = min(peak if peak >= knee_mps else math.cbrt(metres**2 * jerk / 4), speed_mps)
        ramp_s = peak / most + most / jerk if peak >= knee_mps else 2 * math.sqrt(peak / jerk)
        return metres / peak + ramp_s - metres / speed_mps


IDEAL = Aircraft()
UNDESCRIBED = Aircraft(landing_mps=0.5)

# What each firmware is shipped with. Another autopilot starts from ArduPilot's, which are the slower.
FACTORY_SETTINGS = {
    Autopilot.ARDUPILOT: {"climb_mps": 2.5, "descent_mps": 1.5, "landing_mps": 0.5, "acceleration_mps2": 2.5},
    Autopilot.PX4: {"climb_mps": 3.0, "descent_mps": 1.5, "landing_mps": 0.7, "acceleration_mps2": 3.0},
}
FACTORY_SETTINGS[Autopilot.OTHER] = FACTORY_SETTINGS[Autopilot.ARDUPILOT]
