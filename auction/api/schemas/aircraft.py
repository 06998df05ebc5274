from typing import Any

from pydantic import Field

from auction.airspace.aircraft import IDEAL, Autopilot, Delivery
from auction.api.schemas.common import Input, Output
from auction.market.models.aircraft import RANGES


def _number(name: str, description: str) -> Any:
    return Field(None, ge=RANGES[name][0], le=RANGES[name][1], description=description)


class Aircraft(Input):
    """A speed or acceleration that is left out becomes the autopilot's factory setting."""

    autopilot: Autopilot
    delivery: Delivery = IDEAL.delivery
    speed_mps: float | None = _number("speed_mps", f"In the cruise; {IDEAL.speed_mps} if left out.")
    climb_mps: float | None = _number("climb_mps", "Straight up.")
    descent_mps: float | None = _number("descent_mps", "Straight down.")
    landing_mps: float | None = _number("landing_mps", "In the last 10 m of a landing.")
    acceleration_mps2: float | None = _number("acceleration_mps2", "Over the ground.")
    return_height_m: float | None = _number(
        "return_height_m", "Of a return to launch, above the take-off point."
    )
    winch_height_m: float | None = _number(
        "winch_height_m", f"Of the hover; {IDEAL.winch_height_m} if left out."
    )
    winch_mps: float | None = _number("winch_mps", f"Of the line; {IDEAL.winch_mps} if left out.")


class Described(Output):
    aircraft: Aircraft | None = Field(description="Null until the company describes one.")
