"""The autopilot's parameters that a plan depends on. docs/aircraft.md gives the sources."""

import math
from dataclasses import dataclass

from auction.airspace.aircraft import SLOW_LANDING_M, Aircraft

_WAYPOINT_RADIUS_M = 2
_CONTINUE_AFTER_LAND = 4  # bit 2
_PX4_HIGHEST_SLOWING_M = 122
# Older ArduPilot firmware has these under other names, most of them in centimetres.
_OLDER = {
    "WP_SPD_UP": ("WPNAV_SPEED_UP", 100),
    "WP_SPD_DN": ("WPNAV_SPEED_DN", 100),
    "WP_ACC": ("WPNAV_ACCEL", 100),
    "WP_ACC_Z": ("WPNAV_ACCEL_Z", 100),
    "WP_JERK": ("WPNAV_JERK", 1),
    "WP_RADIUS_M": ("WPNAV_RADIUS", 100),
    "LAND_SPD_MS": ("LAND_SPEED", 100),
    "LAND_ALT_LOW_M": ("LAND_ALT_LOW", 100),
}


@dataclass
class Needs:
    """What a mission asks of the aircraft."""

    top_speed_mps: float = 0
    slowing_height_m: float = (
        SLOW_LANDING_M  # under which it must land slowly, as the autopilot reckons heights
    )
    lands_on_the_way: bool = False
    follows_own_terrain: bool = False
    winches: bool = False
    placing_s: float | None = None


def for_ardupilot(aircraft: Aircraft, needs: Needs) -> dict[str, float]:
    found = {"WP_SPD_UP": aircraft.climb_mps, "WP_SPD_DN": aircraft.descent_mps}
    found["WP_RADIUS_M"] = _WAYPOINT_RADIUS_M
    if math.isfinite(aircraft.landing_mps):
        found |= {"LAND_SPD_MS": aircraft.landing_mps, "LAND_ALT_LOW_M": math.ceil(needs.slowing_height_m)}
    if math.isfinite(aircraft.acceleration_mps2):
        found |= {"WP_ACC": aircraft.acceleration_mps2, "WP_ACC_Z": aircraft.vertical_acceleration_mps2}
        found["WP_JERK"] = aircraft.jerk_mps3
    if needs.lands_on_the_way:
        found |= {"MIS_OPTIONS": _CONTINUE_AFTER_LAND, "DISARM_DELAY": 0}
    if needs.follows_own_terrain:
        found["TERRAIN_ENABLE"] = 1
    if needs.winches:
        found["WINCH_RATE_MAX"] = aircraft.winch_mps
    if needs.placing_s is not None:
        found |= {"PLDP_SPEED_DN": aircraft.landing_mps, "PLDP_DELAY": needs.placing_s}
    return found


def older_names(parameters: dict[str, float]) -> dict[str, tuple[str, float]]:
    return {
        name: (old, round(parameters[name] * scale))
        for name, (old, scale) in _OLDER.items()
        if name in parameters
    }


def for_px4(aircraft: Aircraft, needs: Needs) -> dict[str, float]:
    found = {
        "MPC_XY_VEL_MAX": max(math.ceil(needs.top_speed_mps), 12),
        **dict.fromkeys(("MPC_TKO_SPEED", "MPC_Z_V_AUTO_UP"), aircraft.climb_mps),
        "MPC_Z_VEL_MAX_UP": max(aircraft.climb_mps, 3),
        "MPC_Z_V_AUTO_DN": aircraft.descent_mps,
        "MPC_Z_VEL_MAX_DN": max(aircraft.descent_mps, 1.5),
        "NAV_ACC_RAD": _WAYPOINT_RADIUS_M,
    }
    if math.isfinite(aircraft.landing_mps):
        slowing_m = min(math.ceil(needs.slowing_height_m), _PX4_HIGHEST_SLOWING_M)
        found |= {
            "MPC_LAND_SPEED": aircraft.landing_mps,
            "MPC_LAND_ALT1": slowing_m,
            "MPC_LAND_ALT2": slowing_m,
        }
    if math.isfinite(aircraft.acceleration_mps2):
        found |= {"MPC_ACC_HOR": aircraft.acceleration_mps2, "MPC_JERK_AUTO": aircraft.jerk_mps3}
    return found
