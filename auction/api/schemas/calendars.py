from datetime import date, datetime, time
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from auction.api.schemas.auctions import NewRules, Rules, State, Whole
from auction.api.schemas.authority import Company
from auction.api.schemas.common import Input, Many, Output, Page
from auction.market.schedules import calendars
from auction.market.schedules.calendars import Hours as Defaults


def _text(value: Any) -> Any:
    if isinstance(value, int | float):
        raise ValueError("Give text, such as 2027-04-01 or 08:00")
    return value


Day = Annotated[date, BeforeValidator(_text)]
Clock = Annotated[time, BeforeValidator(_text)]


class Hours(Input):
    first_day: Day
    last_day: Day | None = Field(None, description="Null for no end.")
    day_starts: Clock = Field(Defaults.day_starts, description="The day's first departure, in `time_zone`.")
    day_ends: Clock = Field(Defaults.day_ends, description="No later than `day_starts` means the next day.")
    weekdays: Many[Annotated[Whole, Field(ge=1, le=7)]] = Field(
        list(Defaults.weekdays), max_length=7, description="Monday is 1."
    )
    closed_dates: Many[Day] = Field([], max_length=calendars.MAX_CLOSED_DATES)
    auction_minutes: Whole = Field(Defaults.auction_minutes, description="Of departures, in each auction.")
    opens_hours_before: Whole = Field(
        Defaults.opens_hours_before, description="Each auction's first departure."
    )
    closes_minutes_before: Whole = Field(Defaults.closes_minutes_before, description="Likewise.")


class NewCalendar(NewRules, Hours):
    preset: Literal["city"] | None = Field("city", description="Null for the paper's rules.")
    admit_new: bool = Field(
        True, description="Companies and hubs that are approved later join by themselves."
    )
    allow_clashes: bool = Field(False, description="Otherwise hours that clash are refused with `clashes`.")

    def hours(self) -> calendars.Hours:
        return calendars.Hours(**{name: getattr(self, name) for name in Hours.model_fields})


class Round(Output):
    opens_at: datetime
    closes_at: datetime
    starts_at: datetime
    ends_at: datetime
    auction: int | None = Field(description="Null until it opens.")
    state: State | None
    left_to: int | None = Field(description="Another auction that has these departures.")


class Calendar(Rules, Hours):
    id: int
    pattern: int = Field(description="The draft that holds its caps and its log.")
    companies: list[int]
    left_out: list[Company] = Field(description="The companies that are not admitted.")
    stopped_at: datetime | None = Field(description="When it ended or was stopped.")
    problem: str = Field(description="Why the next auction could not open.")
    missed: int = Field(description="Auctions that did not open in time.")
    clashes: list[str]
    coming: list[Round] = Field(description="The next 48 whose departures have not ended.")


class CalendarPage(Page):
    items: list[Calendar]
