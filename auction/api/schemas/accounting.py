from datetime import date, datetime
from typing import Annotated, Self

from pydantic import BaseModel, Field, model_validator

from auction.api.schemas.authority import Company
from auction.api.schemas.common import Id, Input, Output, Page
from auction.api.schemas.tallies import Tally

Day = Annotated[date, Field(ge=date(2000, 1, 1), le=date(2200, 12, 31))]


class Month(BaseModel):
    month: str = Field(pattern=r"^2[01][0-9]{2}-(0[1-9]|1[0-2])$", examples=["2027-04"])
    company: int | None = Field(None, description="Only this company's.")


class InvoiceLine(Output):
    auction: int
    name: str
    starts_at: datetime
    tally: Tally


class Invoice(Output):
    number: str
    company: Company
    month: str
    final: bool = Field(description="False while an auction, a booking or a credit can still be added.")
    lines: list[InvoiceLine]
    total: Tally = Field(description="The sum of the lines. `to_pay` is the amount due.")


class Invoices(Output):
    items: list[Invoice]


class Dates(BaseModel):
    first: Day
    last: Day = Field(description="Included.")


class Period(Output):
    name: str = Field(description="A local time of first departure, a day, a month or a year.")
    auctions: int
    cells_on_sale: int
    cells_held: int
    tally: Tally


class CompanyTally(Company):
    tally: Tally


class Statistics(Output):
    total: Period
    periods: list[Period]
    companies: list[CompanyTally]


class Archiving(Input):
    auction: Id | None = None
    through: Day | None = Field(None, description="Every auction up to this local date that is old enough.")

    @model_validator(mode="after")
    def one_choice(self) -> Self:
        self.require_one_of("auction", "through")
        return self


class Archivings(Output):
    auctions: list[int]


class Archive(Output):
    auction: int = Field(validation_alias="auction_id")
    by: str
    at: datetime
    finished: bool
    problem: str = Field(description="If not empty, the log is damaged and nothing was deleted.")


class ArchivePage(Page):
    items: list[Archive]


class Link(Output):
    hash: str
    body: str


class Record(Output):
    format: str
    version: int
    last_hash: str
    events: list[Link]
