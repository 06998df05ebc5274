from datetime import datetime

from pydantic import BaseModel, Field

from auction.api.paging import Paging
from auction.api.schemas.accounting import Day
from auction.api.schemas.common import Output, Page, Time
from auction.market.days.selectors import Outcome
from auction.market.schedules.serving import Way


class Departure(BaseModel):
    departure: Time
    hub: int | None = Field(None, description="Only auctions whose region holds this hub of yours.")


class Serving(Output):
    way: Way = Field(description="`settling` turns into `book`, and `paused` and `opens` into `bid`.")
    auction: int | None = Field(description="Null until it opens.")
    starts_at: datetime
    ends_at: datetime
    closes_at: datetime
    opens_at: datetime | None = Field(description="Only while `way` is `opens`.")


class OfDay(Paging):
    day: Day = Field(description="A date in the time zone of your auctions.")


class DayFlight(Output):
    auction: int
    mission: int
    name: str
    hub: int | None
    outcome: Outcome = Field(description="Only `won` and `booked` may be flown.")
    standing: str = Field(description="As in the auction's missions: whether a `pending` one is winning.")
    departure: datetime
    arrival: datetime


class DayFlights(Page):
    items: list[DayFlight]
