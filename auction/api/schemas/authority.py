from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field

from auction.api.schemas.auctions import Auction, NewCap, ResultState, Zone
from auction.api.schemas.bidding import BATCH
from auction.api.schemas.common import WHOLE, Id, Input, Many, Output, Page, Time
from auction.market.services.caps import MAX_CAPS
from auction.market.zones.services import MAX_STOP_MINUTES


class Company(Output):
    id: int
    name: str


class CompanyPage(Page):
    items: list[Company]


class AuctionAdmitting(Auction):
    left_out: list[Company] = Field(description="The companies that are not admitted.")
    hubs_left_out: list[int] = Field(description="Admitted companies' approved hubs that take no part.")


class Admission(Input):
    companies: Many[Id] = Field(min_length=1, max_length=1000)


class Me(Output):
    user: str
    role: Literal["operator", "admin", "regulator"]
    company: Company | None
    scopes: list[str]
    expires_at: datetime | None = Field(description="When this key stops working.")


class Result(ResultState):
    """An allocation, as its difference from the one before."""

    id: int
    gap: int = Field(description="Yen by which a better allocation might exist.")
    gap_percent: int = Field(description="Of the best possible, rounded up.")
    value: int = Field(description="Of the winning bids, less `fees`.")
    bound: int
    fees: int = Field(description="The flight fees of the winning bids.")
    gained: list[int] = Field(description="Bids that now win.")
    lost: list[int] = Field(description="Bids that no longer win.")
    solver: str
    seconds: float
    created_at: datetime


class ResultPage(Page):
    items: list[Result]


class Payment(Output):
    company: int
    revision: int
    amount: int = Field(description="`value_without` less `others_value`, plus `fees`.")
    fees: int = Field(description="The company's flight fees. The four values below are net of all fees.")
    value: int = Field(description="The optimum with the company.")
    value_without: int = Field(description="The optimum without it.")
    bound_without: int = Field(description="The proven upper limit of `value_without`.")
    others_value: int = Field(description="The value of the other companies' winning bids.")
    proven: bool


class PaymentPage(Page):
    gap: int | None = Field(description="What settling now would leave unproven; null unless it can be done.")
    items: list[Payment]


class Event(Output):
    number: int
    revision: int
    action: str
    at: datetime
    body: str = Field(description="The event as JSON text, exactly as hashed.")
    hash: str = Field(description="SHA-256 of the hash before (at first 64 zeros) followed by `body`.")


class EventPage(Page):
    items: list[Event]


class Reason(Input):
    reason: str = Field(min_length=1, max_length=500, description="Goes on the record.")


class Resumption(Reason):
    closes_at: Time | None = Field(None, description="Needed if the closing time has passed.")


class Voiding(Reason):
    bids: Annotated[Many[Id], BATCH]


class GapAcceptance(Reason):
    gap: Annotated[int, Field(ge=0, description="As the payments gave it. A wider one is refused."), WHOLE]


class NewCaps(Input):
    caps: Many[NewCap] = Field(max_length=MAX_CAPS)
    reason: str = Field("", max_length=500, description="Needed once the auction is open.")


class ZoneList(Input):
    zones: Annotated[Many[Zone], BATCH]


class NewZones(ZoneList, Reason):
    emergency: bool = False


class WeatherStop(Reason):
    minutes: int = Field(60, ge=1, le=MAX_STOP_MINUTES)


class AuctionHit(Output):
    name: str
    state: str
    flights: int


class FlightHit(Output):
    name: str
    departure: datetime
    in_the_air: bool


class CompanyToCall(Output):
    company: str
    phone: str
    emails: list[str] = Field(description="Of its owners.")
    count: int
    flights: list[FlightHit] = Field(description="The first 20 to leave.")


class ZoneEffects(Output):
    effects: list[AuctionHit]
    calls: list[CompanyToCall] = Field(description="The most urgent first.")


class CityZone(Zone):
    id: int
    reason: str
    emergency: bool
    weather: bool
    created_at: datetime
    lifted_at: datetime | None


class CityZones(Output):
    zones: list[CityZone]
    unused: list[str] = Field([], description="Members of the outlines that were not read.")


class CityZonePage(Page):
    items: list[CityZone]
