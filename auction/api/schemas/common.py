from datetime import UTC, datetime
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from auction.market.models.auctions import MAX_YEN
from auction.market.selectors.access import MAX_ID


class Input(BaseModel):
    # A misspelt field must not turn into a binding bid on the default.
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    def require_one_of(self, *names: str) -> None:
        if sum(getattr(self, name) is not None for name in names) != 1:
            raise ValueError(f"Give exactly one of: {', '.join(names)}")


class Output(BaseModel):
    model_config = ConfigDict(from_attributes=True)


def _whole(number: Any) -> Any:
    """100.0 is how some JSON writers spell 100, but true is not ¥1."""
    if isinstance(number, bool | str):
        raise ValueError("Give a whole number")
    return number


def _moment(text: Any) -> datetime:
    try:
        moment = text if isinstance(text, datetime) else datetime.fromisoformat(text.upper())
    except (AttributeError, ValueError):
        raise ValueError("Give a time such as 2027-04-01T09:00:00+09:00") from None
    if moment.utcoffset() is None:
        raise ValueError("Add a time zone, such as Z or +09:00")
    if not 2000 <= moment.year <= 2200:
        raise ValueError("Give a year from 2000 to 2200")
    return moment.astimezone(UTC)


WHOLE = BeforeValidator(_whole)
Id = Annotated[int, Field(ge=1, le=MAX_ID), WHOLE]
Yen = Annotated[int, Field(ge=1, le=MAX_YEN), WHOLE]
Time = Annotated[datetime, BeforeValidator(_moment)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Item = TypeVar("Item")
# Collecting a complaint about every item of a long list would take far more memory than the list.
Many = Annotated[list[Item], Field(fail_fast=True)]
Name = Annotated[str, Field(min_length=1, max_length=100)]


class Problem(Output):
    code: str = Field(description="Stable: branch on this.")
    message: str = Field(description="For people. Its wording may change.")
    field: str | None = Field(description="What is at fault, such as `missions[2].bids[0].flight`.")


class Error(Output):
    error: Problem


class Page(Output):
    next: int | None = Field(description="Send this as `after` for the next page; null on the last.")
