from datetime import datetime
from typing import Annotated, Any, Literal
from uuid import UUID

from django.db.models import Field as Column
from pydantic import Field

from auction.api.schemas.bidding import AcceptedBid, Mission
from auction.api.schemas.common import WHOLE, Id, Input, Latitude, Longitude, Name, Output, Page, Time
from auction.api.schemas.geometry import Area, Polygon
from auction.api.schemas.tallies import Tally
from auction.market import models
from auction.market.presets import PRESETS

State = Literal["draft", "open", "paused", "closed", "settled", "cancelled"]
CapKind = Literal["cell_share", "area_cells", "missions"]
Whole = Annotated[int, WHOLE]


def _setting(name: str, description: str) -> Any:
    """A field with the default that the admin's own form has. The service checks its range."""
    column = models.Auction._meta.get_field(name)
    assert isinstance(column, Column)
    return Field(column.get_default(), description=description)


class Rules(Input):
    """An auction's settings, but for its times."""

    name: Name
    time_zone: str = _setting("time_zone", "An IANA name.")
    west: Longitude
    south: Latitude
    east: Longitude
    north: Latitude
    cell_m: Whole = _setting("cell_m", "The side of a cell.")
    layers: Whole = _setting("layers", "Height layers, counted from the ground.")
    layer_m: Whole = _setting("layer_m", "The height of a layer.")
    slot_seconds: Whole = _setting("slot_seconds", "The length of a time slot.")
    buffer_m: Whole = _setting("buffer_m", "Widens every flight.")
    buffer_seconds: Whole = _setting("buffer_seconds", "Added before and after every moment of a flight.")
    lowest_cruise_m: Whole = _setting("lowest_cruise_m", "Flights are lower only to take off and land.")
    ground_lowest_m: float = _setting("ground_lowest_m", "Above sea level, within the region.")
    ground_highest_m: float = _setting("ground_highest_m", "Above sea level, within the region.")
    geoid_offset_m: float = _setting(
        "geoid_offset_m", "Sea level above the WGS84 ellipsoid. An elevation model brings its own."
    )
    terrain: bool = _setting("terrain", "Measures heights from an elevation model, if one covers the region.")
    overrun_minutes: Whole = _setting("overrun_minutes", "Airspace on sale after `ends_at`, to land in.")
    soft_close_seconds: Whole = _setting("soft_close_seconds", "A late bid keeps bidding open this long.")
    final_search_seconds: Whole | None = _setting(
        "final_search_seconds", "Settles by itself this long after the close. Null waits for proof."
    )
    max_gap_percent: float | None = _setting("max_gap_percent", "With a wider gap, an admin must accept.")
    pad_movements: Whole | None = _setting("pad_movements", "Reserves hubs' cells: movements in a slot.")
    pad_columns: bool = _setting("pad_columns", "Reserved pads reach through all layers.")
    flight_fee: Whole = _setting("flight_fee", "Yen for each flight won or booked. A bid must exceed it.")
    quote_quota: Whole = _setting("quote_quota", "Quotes for each company.")
    heat_step: Whole = _setting("heat_step", "Operators see the heatmap rounded down to this many yen.")
    exposure_limit: Whole | None = _setting("exposure_limit", "The most a company's missions may total.")
    admit_new: bool = _setting("admit_new", "Companies and hubs that are approved later join by themselves.")


class Settings(Rules):
    starts_at: Time = Field(description="The first departure.")
    ends_at: Time = Field(description="The end of departures.")
    closes_at: Time = Field(description="When bidding closes.")
    latest_close: Time | None = _setting("latest_close", "The limit of a soft close.")


class NewRules(Rules):
    companies: list[Id] = Field(max_length=1000, description="Those admitted.")
    preset: Literal["city"] | None = Field(
        None, description="Replaces the defaults. Other fields override it."
    )

    def settings(self) -> dict[str, Any]:
        preset = PRESETS[self.preset] if self.preset else {}
        given = {name: value for name, value in self if name in Settings.model_fields}
        return given | {name: value for name, value in preset.items() if name not in self.model_fields_set}


class NewAuction(NewRules, Settings):
    # So that a program can copy an auction's settings by leaving out only its id and state.
    elevation_model: Any = Field(None, description="Ignored.")
    warnings: Any = Field(None, description="Ignored.")


class ElevationModel(Output):
    name: str
    credit: str
    sha256: str = Field(description="Of its GeoTIFF.")


class Auction(Settings):
    id: int
    state: State
    elevation_model: ElevationModel | None = Field(description="Fixed when the auction opens.")
    warnings: list[str] = Field(
        description="Settings that are allowed but probably not meant, and a draft's clashes."
    )


class AuctionPage(Page):
    items: list[Auction]


class Zone(Input):
    name: str = Field(min_length=1, max_length=200)
    area: Area


class BindingZone(Zone):
    emergency: bool
    weather: bool = Field(description="A weather stop, which covers the whole city.")


class Turns(Output):
    first_slot: int
    slots: int = Field(description="The length of a turn.")
    every: int = Field(description="Slots from the start of one of your turns to the next.")


class Pad(Output):
    """A hub's cell that only its company may use."""

    outline: Polygon
    own: bool
    turns: Turns | None = Field(description="When it is yours, if your company shares it with another.")


class Airspace(Output):
    outline: Polygon
    rows: int
    columns: int
    layers: int
    slots: int
    zones: list[BindingZone] = Field(description="The no-fly zones that bind this auction.")
    pads: list[Pad]


class Hub(Output):
    id: int
    name: str
    company: int
    lon: float
    lat: float
    radius_m: int = Field(description="Of the service area, over which the heatmap is shown.")
    status: Literal["proposed", "approved", "rejected"]


class HubPage(Page):
    items: list[Hub]


class NewCap(Input):
    kind: CapKind
    company: Id | None = Field(None, description="Null for each company.")
    percent: float | None = Field(None, ge=0, le=100, description="For `cell_share`.")
    limit: Whole | None = Field(None, description="For `area_cells` and `missions`.")
    area: Area | None = Field(None, description="For `area_cells`.")


class Cap(NewCap):
    id: int


class Caps(Output):
    caps: list[Cap]
    warnings: list[str] = Field(description="For admins: caps that are allowed, but probably not meant.")


class ResultState(Output):
    revision: int
    status: Literal["optimal", "unproven"]
    gap: int = Field(
        description="Yen by which a better allocation might exist. Beside `gap_percent`, rounded up to a power of ten."
    )
    gap_percent: int | None = Field(
        description="Of the best possible, rounded up. Null with no final search."
    )


class Progress(Output):
    state: State
    revision: int = Field(description="Of the bid book. The result is current when its revision is this.")
    result: ResultState | None
    closes_at: datetime
    airspace: UUID | None = Field(
        description="Changes when the zones, the pads or the cells sold elsewhere do."
    )
    waits_for: list[int] = Field(description="Earlier auctions that must settle before this one can.")
    now: datetime = Field(description="The server's clock.")


class Bill(Output):
    amount: int
    fees: int = Field(description="The part of `amount` that is flight fees.")
    revision: int
    proven: bool = Field(description="If false, it rests on a search, and is an estimate until settlement.")


class CapUse(Output):
    id: int | str
    kind: CapKind
    used: int
    limit: int


class Account(Output):
    """An operator's own company."""

    bill: Bill | None
    tally: Tally | None = Field(description="Null until the auction has settled.")
    missions_won: int
    value_won: int
    cells_won: int
    caps: list[CapUse]
    quotes_left: int


class CompanyAccount(Account):
    id: int
    name: str
    value_without: int | None
    others_value: int | None


class AllAccounts(Output):
    """What admins and regulators see."""

    value: int
    tally: Tally | None
    companies: list[CompanyAccount]


class Status(Output):
    auction: Progress
    account: Account | AllAccounts


class Announcement(Output):
    kind: str
    reason: str
    at: datetime
    missions: list[int] = Field(description="Those that it is about, such as the ones with a voided bid.")


class Update(Status):
    """The same message as the websocket's `update`."""

    type: Literal["update"]
    since: int
    stamp: int = Field(description="Send this as `since` next time.")
    missions: list[Mission] = Field(description="Those that changed after `since`.")
    announcements: list[Announcement] = Field(description="The latest ten, newest first.")


class HeatCell(Output):
    row: int
    column: int
    lon: float = Field(description="Of the cell's centre.")
    lat: float
    price: int = Field(description="A flight through the cell must bid more than this to win.")


class Heatmap(Output):
    revision: int | None = Field(description="The bounds hold for this revision only; null before the first.")
    cells: list[HeatCell] = Field(description="Cells at 0, or outside your service area, are left out.")
    estimates: list[HeatCell] = Field(
        description="While the result is unproven, its gap leaves few bounds. These prices promise nothing."
    )


class Award(Output):
    mission: int
    name: str
    company: int
    hub: int | None
    bid: AcceptedBid
    receipt: str
    booked: bool = Field(description="It was booked after settlement, and so has the value 0.")
    priority: bool
    fee: int = Field(description="What a booking cost. The fee of a flight that was won is in the bill.")
    revoked: bool = Field(description="It must not be flown: it was revoked, or handed back.")
    handed_back: bool
    credit: int = Field(description="Yen credited for a revoked flight.")
    operational_intent: dict[str, Any] | None = Field(
        description="ASTM F3548 `OperationalIntentDetails`, with the auction's buffers; null if revoked."
    )


class AwardPage(Page):
    bill: Bill | None = Field(description="Your company's, before credits; null for admins and regulators.")
    items: list[Award]
