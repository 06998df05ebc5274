from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from auction.api.schemas.common import WHOLE, Id, Input, Many, Name, Output, Page, Time, Yen
from auction.api.schemas.geometry import Flight, Position
from auction.market.models.auctions import MAX_YEN
from auction.market.planning import wishes
from auction.market.services.bidding import MAX_BIDS_PER_MISSION
from auction.market.services.quoting import MAX_PATHS

MAX_BATCH_ITEMS = 1000
MAX_WISHES = 50

Standing = Literal["pending", "winning", "losing", "void", "revoked", "handed_back"]


def _each_once(items: list[Any]) -> list[Any]:
    first_at: dict[int, int] = {}
    for index, item in enumerate(items):
        if first_at.setdefault(item.id, index) != index:
            raise ValueError(f"Items {first_at[item.id]} and {index} have the same id")
    return items


BATCH = Field(min_length=1, max_length=MAX_BATCH_ITEMS)
EACH_ONCE = AfterValidator(_each_once)


class Wish(Input):
    """A delivery for the server to plan: up to 12 flights round the no-fly zones, as one mission's bids."""

    hub: Id
    destination: Position
    departure: Time
    value: Yen = Field(description="What the flight is worth, in yen, if it leaves at `departure`.")
    latest_departure: Time | None = None
    delay_cost: Annotated[int, Field(ge=0, le=MAX_YEN, description="Yen less a minute late."), WHOLE] = 0
    speed_mps: float = Field(
        wishes.Wish.speed_mps, ge=1, le=60, description="If left out, that of your described aircraft."
    )
    on_site_seconds: float = Field(wishes.Wish.on_site_seconds, ge=0, le=7200)
    round_trip: bool = True
    via: Many[Position] = Field([], max_length=100, description="Turning points, in place of the planner's.")


class Offer(Input):
    flight: Flight
    value: Yen


class Plan(Output):
    bids: list[Offer]


class Alternatives(Input):
    bids: Many[Offer] | None = Field(None, min_length=1, max_length=MAX_BIDS_PER_MISSION)
    wish: Wish | None = None

    @model_validator(mode="after")
    def _bids_or_wish(self) -> Self:
        self.require_one_of("bids", "wish")
        return self


class NewMission(Alternatives):
    """Either bids or a wish. At most one bid of a mission wins."""

    name: Name
    hub: Id | None = Field(None, description="The hub to list the mission under; by default the wish's.")


class NewMissions(Input):
    missions: Annotated[Many[NewMission], BATCH]


class Addition(Alternatives):
    """Either bids or a wish, as further alternatives of a mission."""

    id: Id


class Additions(Input):
    missions: Annotated[Many[Addition], BATCH, EACH_ONCE]


class Raise(Input):
    id: Id
    value: Yen = Field(description="The new value, not the step.")


class Raises(Input):
    """Either missions, whose bids all rise by as much as the highest does, or single bids."""

    missions: Annotated[Many[Raise], BATCH, EACH_ONCE] | None = None
    bids: Annotated[Many[Raise], BATCH, EACH_ONCE] | None = None

    @model_validator(mode="after")
    def _missions_or_bids(self) -> Self:
        self.require_one_of("missions", "bids")
        return self


class AcceptedBid(Output):
    id: int
    value: int
    departure: datetime
    arrival: datetime


class AcceptedMission(Output):
    id: int
    name: str
    value: int = Field(description="Of its highest bid.")
    bids: list[AcceptedBid] = Field(description="Those that this request placed or raised.")


class Receipt(Output):
    revision: int = Field(description="A result of this revision or a later one includes the change.")
    receipt: str = Field(description="The event log's hash at this change. Keep it.")
    missions: list[AcceptedMission] = Field(description="By id; for new missions that is the order sent.")


class Mission(Output):
    id: int
    name: str
    company: int
    hub: int | None
    standing: Standing
    loss_reason: str = Field(
        description="`outbid`, `own_flight`, `cap`, `pad`, `zone` or `sold` (in another auction); empty unless losing."
    )
    value: int = Field(description="Of its highest bid.")
    revision: int = Field(description="Of its last bid or raise.")
    stamp: int
    winning_bid: int | None
    winning_value: int | None
    depends_on: int | None = Field(
        description="An earlier auction that may yet sell airspace that this win needs."
    )
    departure: datetime = Field(description="Of the winning flight, or else the first.")
    arrival: datetime
    track: list[list[float]] = Field(description="`[lon, lat]` along that flight, thinned for drawing.")
    booking: Literal["booked", "priority"] | None = Field(description="Null for a mission that was bid for.")
    free_departure: datetime | None = Field(
        description="Of a free way, offered to a lost or revoked mission."
    )
    booked_as: int | None = Field(description="The booking that flies this lost or revoked mission.")


class MissionPage(Page):
    items: list[Mission]


class Bid(AcceptedBid):
    mission: int
    flight: Flight
    void_reason: str = Field(description="Empty unless the authority voided the bid.")
    receipt: str = Field(description="The event log's hash at its placing or last raise.")


class BidPage(Page):
    items: list[Bid]


class Path(Input):
    flight: Flight
    mission: Id | None = Field(None, description="Price it as an alternative of this mission of yours.")


class Paths(Input):
    paths: Many[Path] = Field(min_length=1, max_length=MAX_PATHS)


class Price(Output):
    price: int | None = Field(description="The least value that wins; null if none can.")
    bill: int | None = Field(description="What the company's whole bill would become.")
    proven: bool = Field(description="If false, both are estimates.")


class Quote(Price):
    revision: int


class Quotes(Output):
    quotes: list[Quote] = Field(description="In the order asked. Each takes its path alone.")
