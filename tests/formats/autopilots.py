"""Steps through a .plan as ArduCopter and PX4 do, by the rules in docs/aircraft.md. It uses nothing of `auction`.

Parameters start at each firmware's defaults. Only those that the plan names are changed.
"""

import json
import math
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.ndimage import map_coordinates

TICK_S = 0.05
DEFAULTS = {
    "WP_SPD": 10, "WP_SPD_UP": 2.5, "WP_SPD_DN": 1.5, "WP_ACC": 2.5, "WP_ACC_Z": 1, "WP_JERK": 1,
    "LAND_SPD_MS": 0.5, "LAND_ALT_LOW_M": 10, "MIS_OPTIONS": 0, "DISARM_DELAY": 10, "TERRAIN_ENABLE": 0,
    "PLDP_DELAY": 0, "PLDP_SPEED_DN": 0, "WINCH_RATE_MAX": 1,
    "MPC_XY_CRUISE": 5, "MPC_XY_VEL_MAX": 12, "MPC_Z_V_AUTO_UP": 3, "MPC_Z_V_AUTO_DN": 1.5,
    "MPC_Z_VEL_MAX_UP": 3, "MPC_Z_VEL_MAX_DN": 1.5, "MPC_TKO_SPEED": 1.5, "MPC_ACC_HOR": 3, "MPC_JERK_AUTO": 4,
    "MPC_LAND_SPEED": 0.7, "MPC_LAND_ALT1": 10, "MPC_LAND_ALT2": 5, "NAV_ACC_RAD": 10,
}  # fmt: skip


class MissionFailed(Exception):
    pass


@cache
def _sendai():
    image = Image.open(Path(__file__).parents[2] / "scenarios/data/sendai/terrain.tif")
    return np.array(image), image.tag_v2[33550][0], image.tag_v2[33922][3:5]


def sendai_ground(lon, lat):
    heights, pixel, (west, north) = _sendai()
    x, y = 6_378_137 * np.radians(lon), 6_378_137 * np.arcsinh(np.tan(np.radians(lat)))
    places = np.atleast_1d((north - y) / pixel - 0.5), np.atleast_1d((x - west) / pixel - 0.5)
    return map_coordinates(heights, places, order=1).reshape(np.shape(lon))


def level_ground(lon, _lat):
    return np.zeros(np.shape(lon))


def _ramp(speed, acceleration, jerk):
    """The speed at each tick, from rest up to `speed`."""
    push = min(acceleration, math.sqrt(speed * jerk))
    seconds = speed / push + push / jerk
    ticks = np.arange(TICK_S / 2, seconds, TICK_S)
    gained = np.cumsum(np.minimum(np.minimum(ticks, seconds - ticks) * jerk, push))
    return gained * speed / gained[-1]


def _progress(metres, speed, acceleration, jerk):
    """Metres covered at each tick of a move from rest to rest."""
    up = _ramp(speed, acceleration, jerk)
    while 2 * up.sum() * TICK_S > metres and speed > 0.05:
        speed *= 0.99
        up = _ramp(speed, acceleration, jerk)
    steady = np.full(max(round((metres - 2 * up.sum() * TICK_S) / speed / TICK_S), 0), speed)
    covered = np.cumsum([*up, *steady, *up[::-1]])
    return covered * metres / covered[-1]


class _Copter:
    """`track` has a row of longitude, latitude, height above the ground and seconds for each moment.

    Without `inertia` it changes speed at once. It has no range finder, and no terrain data unless told to.
    """

    def __init__(self, plan, ground, inertia, parameters):
        self.set = DEFAULTS | parameters
        self.items = [(item["command"], item["frame"], item["params"]) for item in plan["mission"]["items"]]
        self.ground, self.inertia = ground, inertia
        lat, lon, _ = plan["mission"]["plannedHomePosition"]
        flattened = 1 - 0.006_694_38 * math.sin(math.radians(lat)) ** 2
        east, north = math.cos(math.radians(lat)) / flattened**0.5, 0.993_305_62 / flattened**1.5
        self.scale = np.array([111_319.49 * east, 111_319.49 * north, 1])
        self.follows = any(frame == 10 for _, frame, _ in self.items)
        if self.follows:  # so the ground is as good as level
            self.ground = level_ground
        self.home_m = float(self.ground(lon, lat))
        self.rows = [np.array([[lon, lat, self.home_m, 0]])]
        self.ahead = []  # places that it will pass without stopping, with the speed towards each
        self.landed, self.speed = True, None
        self.delivered = []  # how, each time
        self.run()
        if not self.landed:
            raise MissionFailed("the mission ends in the air")
        self.track = np.vstack(self.rows)
        self.track[:, 2] -= self.ground(*self.track[:, :2].T)

    @property
    def here(self):
        return self.rows[-1][-1, :3]

    @property
    def ground_m(self):
        return float(self.ground(*self.here[:2]))

    def log(self, places, seconds):
        self.rows.append(np.column_stack([places, self.rows[-1][-1, 3] + np.asarray(seconds)]))

    def wait(self, seconds):
        ticks = np.linspace(0, seconds, math.ceil(seconds) + 2)
        self.log(np.tile(self.here, (len(ticks), 1)), ticks)

    def head_for(self, params, speed):
        place = np.array([params[5], params[4], self.home_m + params[6]])
        if self.ahead:
            last = self.ahead[-1][0]
            before = self.ahead[-2][0] if len(self.ahead) > 1 else self.here
            one, other = ((last - before) * self.scale)[:2], ((place - last) * self.scale)[:2]
            if one @ other <= math.cos(math.radians(15)) * np.hypot(*one) * np.hypot(*other):
                self.come_to_rest()  # a sharp corner, within a small radius
        self.ahead.append((place, speed))

    def come_to_rest(self, radius_m=0, rate=None):
        """Returns how long before the stop it came within the radius."""
        if not self.ahead:
            return 0
        places = np.array([self.here, *(place for place, _ in self.ahead)])
        legs = np.diff(places, axis=0) * self.scale
        over = np.hypot(*legs[:, :2].T)
        vertical = over.sum() < 0.01
        lengths = abs(legs[:, 2]) if vertical else over
        rates = rate or np.where(legs[:, 2] > 0, self.climb, self.descent)
        seconds = np.maximum(over / [speed for _, speed in self.ahead], abs(legs[:, 2]) / rates)
        self.ahead, marks = [], np.append(0, np.cumsum(lengths))
        if marks[-1] < 0.01:
            return 0
        if self.inertia:
            speed = min(lengths[seconds > 0] / seconds[seconds > 0])
            covered = _progress(marks[-1], speed, *self.limits(vertical))
            ticks = TICK_S * np.arange(1, len(covered) + 1)
        else:
            ticks = np.linspace(0, seconds.sum(), math.ceil(seconds.sum() / TICK_S) + 1)
            covered = np.interp(ticks, np.append(0, np.cumsum(seconds)), marks)
        self.log(np.column_stack([np.interp(covered, marks, axis) for axis in places.T]), ticks)
        self.landed = False
        return (
            self.inertia * TICK_S * np.sum(covered > marks[-1] - min(radius_m, 0.8 if vertical else math.inf))
        )

    def straight_to(self, altitude_m, rate=None):
        self.ahead.append((np.array([*self.here[:2], altitude_m]), 1))
        self.come_to_rest(rate=rate)

    def sink(self, rate_at):
        """Down to the ground, at a rate that depends on the height above home."""
        altitudes = np.linspace(self.here[2], self.ground_m, 200)
        steps = [(high - low) / rate_at(low + 1e-6 - self.home_m) for high, low in pairwise(altitudes)]
        self.log([[*self.here[:2], altitude] for altitude in altitudes[1:]], np.cumsum(steps))

    def touch_down(self, params, rate_at):
        if np.hypot(*((self.here[:2] - (params[5], params[4])) * self.scale[:2])) > 0.1:
            raise MissionFailed("it lands somewhere else than it is")
        self.sink(rate_at)
        self.wait(1.5 * self.inertia)  # to notice the ground, and to slow the motors
        self.landed = True


class ArduCopter(_Copter):
    def limits(self, vertical):
        return self.set["WP_ACC_Z" if vertical else "WP_ACC"], self.set["WP_JERK"]

    def run(self):
        self.speed, self.climb, self.descent = (
            self.set[name] for name in ("WP_SPD", "WP_SPD_UP", "WP_SPD_DN")
        )
        self.line_m = self.wanted_line_m = 0
        if self.follows and not self.set["TERRAIN_ENABLE"]:
            raise MissionFailed("no terrain data")
        for index, (command, _, params) in enumerate(self.items):
            if command == 178:
                setattr(self, {2: "climb", 3: "descent"}.get(params[0], "speed"), params[1])
                continue
            if command != 16:
                self.come_to_rest()
            if command in (16, 21) and (self.landed or abs(self.line_m) > 0.1):
                raise MissionFailed("it flies on without taking off, or with its line out")
            getattr(self, f"command_{command}")(params, [later[0] for later in self.items[index + 1 :]])

    def command_16(self, params, _later):
        self.head_for(params, self.speed)
        if int(params[0]):
            self.come_to_rest()
            self.wait(int(params[0]))

    def command_22(self, params, _later):
        self.wait(0.5 * self.inertia)  # to spin up
        self.straight_to(self.home_m + params[6], self.set["WP_SPD_UP"])

    def command_21(self, params, later):
        slow = self.set["LAND_ALT_LOW_M"]
        self.touch_down(params, lambda height: self.set["LAND_SPD_MS" if height < slow else "WP_SPD_DN"])
        onward = [command for command in later if command not in (93, 178)]
        if later and not (self.set["MIS_OPTIONS"] & 4 and onward[0] == 22):
            raise MissionFailed("the mission ends at the landing")
        self.delivered += ["land"] * bool(later)

    def command_93(self, params, _later):
        if params[0] <= 0 or (self.landed and 0 < self.set["DISARM_DELAY"] < params[0]):
            raise MissionFailed("it waits for a time of day, or disarms")
        self.wait(params[0])
        most_m = params[0] * self.set["WINCH_RATE_MAX"]
        self.line_m += np.clip(self.wanted_line_m - self.line_m, -most_m, most_m)
        if self.line_m and self.line_m >= self.here[2] - self.ground_m - 0.1:
            self.delivered.append("winch")

    def command_42600(self, params, _later):
        self.wanted_line_m = self.line_m + params[2]

    def command_94(self, params, _later):
        start_m = self.here[2]
        if start_m - self.ground_m > params[0] > 0:
            raise MissionFailed("the load does not reach the ground")
        self.sink(lambda _height: self.set["PLDP_SPEED_DN"] or self.set["LAND_SPD_MS"])
        self.wait(0.5 * self.inertia + self.set["PLDP_DELAY"])
        self.straight_to(start_m, self.set["WP_SPD_UP"])
        self.delivered.append("place")


class PX4(_Copter):
    def limits(self, vertical):
        return 3 if vertical else self.set["MPC_ACC_HOR"], self.set["MPC_JERK_AUTO"]

    def run(self):
        commands = [command for command, _, _ in self.items]
        if self.follows or 94 in commands or commands.count(22) > 1:
            raise MissionFailed("mission rejected")
        self.speed = self.set["MPC_XY_CRUISE"]
        self.climb = min(self.set["MPC_Z_V_AUTO_UP"], self.set["MPC_Z_VEL_MAX_UP"])
        self.descent = min(self.set["MPC_Z_V_AUTO_DN"], self.set["MPC_Z_VEL_MAX_DN"])
        for index, (command, _, params) in enumerate(self.items):
            if command == 178:
                self.speed = params[1]  # whatever its kind
            elif command == 16:
                self.head_for(params, min(self.speed, self.set["MPC_XY_VEL_MAX"]))
                if params[0]:  # timed from when it comes within the radius
                    self.wait(max(params[0] - self.come_to_rest(self.set["NAV_ACC_RAD"]), 0))
            elif command == 22:
                self.straight_to(self.home_m + params[6], min(self.set["MPC_TKO_SPEED"], self.climb))
            elif command == 21:
                self.come_to_rest()
                self.touch_down(params, self.landing_rate)
                self.delivered += ["land"] * (index + 1 < len(commands))
            else:
                self.come_to_rest()
                self.wait({93: params[0]}[command])

    def landing_rate(self, height):
        heights = self.set["MPC_LAND_ALT2"], self.set["MPC_LAND_ALT1"] + 1e-3
        return np.interp(height, heights, (self.set["MPC_LAND_SPEED"], self.descent))


def flown(data, ground=level_ground, *, inertia=True, without=()):
    """`without` names parameters that the pilot did not set."""
    plan = json.loads(data)
    parameters = {name: value for name, value in plan["award"]["parameters"].items() if name not in without}
    return {3: ArduCopter, 12: PX4}[plan["mission"]["firmwareType"]](plan, ground, inertia, parameters)
