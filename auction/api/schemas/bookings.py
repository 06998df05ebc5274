from datetime import datetime
from typing import Annotated, Self

from pydantic import Field, model_validator

from auction.api.schemas import bidding
from auction.api.schemas.authority import Reason
from auction.api.schemas.common import WHOLE, Id, Input, Name, Output, Page, Time
from auction.api.schemas.geometry import Flight


class BookingWish(bidding.Wish):
    """A delivery for the server to plan. It takes its earliest free way."""

    value: Annotated[int, Field(description="Ignored."), WHOLE] = 0


class NewBooking(Input):
    """Either a wish or a flight."""

    name: Name
    wish: BookingWish | None = None
    flight: Flight | None = None
    hub: Id | None = Field(None, description="The hub to list the flight under; by default the wish's.")
    priority: bool = Field(False, strict=True, description="For a company cleared for life-saving work.")
    reason: str = Field("", max_length=500, description="Why it needs priority. Only the authority reads it.")

    @model_validator(mode="after")
    def _wish_or_flight(self) -> Self:
        self.require_one_of("wish", "flight")
        return self


class Move(Input):
    """A wish, a flight, or a new `departure` for the same route."""

    wish: BookingWish | None = None
    flight: Flight | None = None
    departure: Time | None = None
    latest_departure: Time | None = Field(
        None, description="With `departure`: the earliest free time up to this."
    )

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        self.require_one_of("wish", "flight", "departure")
        if self.latest_departure and not self.departure:
            raise ValueError("Give latest_departure with departure, or inside the wish")
        return self


class NewClearance(Reason):
    cleared: bool = Field(strict=True)


class Clearance(Output):
    id: int
    company: int
    cleared: bool
    reason: str
    by: str
    at: datetime


class ClearancePage(Page):
    items: list[Clearance]


class PriorityFlight(Output):
    auction: int
    mission: int
    company: int
    name: str
    departure: datetime
    standing: bidding.Standing
    reason: str
    displaced: int = Field(description="How many flights were revoked for it.")
    by: str
    at: datetime


class PriorityFlightPage(Page):
    items: list[PriorityFlight]


class Conduct(Output):
    id: int
    name: str
    cleared: bool = Field(description="For priority flights, now.")
    flights: int = Field(description="Won or booked, whatever became of them.")
    booked: int
    priority: int
    moves: int
    handed_back: int
    handed_back_percent: float


class ConductPage(Page):
    items: list[Conduct]
