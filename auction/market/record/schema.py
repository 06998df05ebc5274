"""The parts of each event that checking relies on. A record is untrusted, so nothing is read unchecked."""

from decimal import Decimal
from typing import Annotated, Any

from pydantic import AwareDatetime, BaseModel, Field, StringConstraints

from auction.mechanism import MAX_VALUE

Id = Annotated[str, StringConstraints(pattern=r"^[0-9]{1,19}$")]
Whole = Annotated[int, Field(strict=True, ge=0, le=2**62)]
Value = Annotated[int, Field(strict=True, ge=1, le=MAX_VALUE)]
Reason = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]


class Entry(BaseModel):
    auction: str
    number: Whole
    revision: Whole
    at: AwareDatetime
    action: Annotated[str, StringConstraints(pattern=r"^[a-z_.]{1,32}$")]
    data: dict[str, Any]

    def __str__(self) -> str:
        return f"Event {self.number} ({self.action})"


class Settings(BaseModel):
    name: str
    west: float
    south: float
    east: float
    north: float
    cell_m: Value
    layers: Value
    layer_m: Value
    slot_seconds: Value
    buffer_m: Whole
    buffer_seconds: Whole
    starts_at: AwareDatetime
    ends_at: AwareDatetime
    overrun_minutes: Whole
    closes_at: AwareDatetime
    soft_close_seconds: Whole
    latest_close: AwareDatetime | None
    # Older records lack these.
    lowest_cruise_m: Whole = 0
    pad_columns: bool = False
    final_search_seconds: Value | None = None
    max_gap_percent: Decimal | None = None
    flight_fee: Whole = 0


class NamedVolume(BaseModel):
    name: str
    volume: dict[str, Any]


class ElevationModel(BaseModel):
    name: str
    sha256: Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{64}$")]


class Opened(BaseModel):
    settings: Settings
    elevation_model: ElevationModel | None = None
    bidders: dict[Id, str]
    zones: list[NamedVolume]
    pads: list[tuple[Whole, Whole, Id]]
    sold: list[Whole]
    cells_total: Whole
    pad_movements: Value | None
    caps: dict[str, dict[str, Any]]


class ClaimedFlight(BaseModel):
    id: Id
    mission: Id
    cells: list[Whole]
    pads: list[Whole]
    flight: dict[str, Any]


class PlacedBid(ClaimedFlight):
    value: Value


class Placed(BaseModel):
    bidder: Id
    bids: list[PlacedBid]


class Raised(BaseModel):
    bidder: Id
    values: dict[Id, Value]


class Reasoned(BaseModel):
    reason: Reason


class Voided(Reasoned):
    bids: list[Id]


class CapsChanged(Reasoned):
    caps: dict[str, dict[str, Any]]


class ZoneAdded(Reasoned):
    zones: list[NamedVolume]


class CellsClosed(ZoneAdded):
    cells: list[Whole]
    cells_total: Whole


class RevokedFlight(BaseModel):
    bid: Id
    credit: Whole


class Displacing(BaseModel):
    """A priority flight, in this auction or another, and the cells that it needs of this one."""

    auction: str
    mission: Id
    cells: list[Whole]


class Revoked(Reasoned):
    bidder: Id
    flights: list[RevokedFlight]
    priority: Displacing | None = None


class Closing(BaseModel):
    closes_at: AwareDatetime


class Resumed(Reasoned, Closing):
    pass


class GapAccepted(Reasoned):
    gap: Whole


class StatedPayment(BaseModel):
    amount: Whole
    value_without: Whole
    bound_without: Whole
    others_value: Whole


class Prices(BaseModel):
    cells: list[tuple[Whole, Whole]] = []
    pads: list[tuple[Id, Whole, Whole]] = []
    caps: list[tuple[Id, Whole, Whole]] = []


class Without(BaseModel):
    winners: list[Id]
    prices: Prices


class Evidence(BaseModel):
    prices: Prices
    without: dict[Id, Without]


class Settled(BaseModel):
    winners: list[Id]
    value: Whole
    bound: Whole
    payments: dict[Id, StatedPayment]
    evidence: Evidence | None = None
