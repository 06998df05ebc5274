"""What other caps would do."""

from pydantic import Field

from auction.api.schemas.auctions import NewCap
from auction.api.schemas.common import Input, Many, Output
from auction.market.services.caps import MAX_CAPS


class NewCapPreview(Input):
    caps: Many[NewCap] = Field([], max_length=MAX_CAPS, description="In place of all those in force.")
    max_share_percent: float | None = Field(
        None, description="Also finds a `missions` cap that keeps each company to this share of the flights."
    )


class PreviewCompany(Output):
    id: int
    flights: int
    share_percent: float = Field(description="Of all flights.")
    win_rate_percent: float = Field(description="Of its own missions.")
    bill: int


class PreviewFigures(Output):
    flights: int
    value: int
    revenue: int
    proven: bool
    companies: list[PreviewCompany] = Field(description="Those that have bid.")


class PreviewNoise(Output):
    """Differences this small may be the search's luck. Both are 0 when all is proven."""

    yen: int
    flights: int


class PreviewFinding(Output):
    code: str
    message: str


class PreviewOutcome(Output):
    limit: int | None = Field(description="Of the `missions` cap found for `max_share_percent`.")
    findings: list[PreviewFinding]
    before: PreviewFigures
    after: PreviewFigures
    noise: PreviewNoise
    lost: list[int] = Field(description="Missions that would stop winning.")
    gained: list[int] = Field(description="Missions that would start winning.")
    rerouted: list[int] = Field(description="Missions that would win by another bid.")


class CapPreview(Output):
    id: int
    revision: int
    finished: bool
    outcome: PreviewOutcome | None = Field(description="Null until it is worked out, and if that failed.")
