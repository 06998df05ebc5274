"""A company's schedule and statement. They hold neither the total value nor the optima behind its bill."""

from dataclasses import dataclass
from functools import partial

from django.utils.translation import gettext as _

from auction.accounts.models import Company, User
from auction.accounts.roles import company_of
from auction.airspace import Grid, Position, Trajectory
from auction.airspace.shapes import heights_of
from auction.core.errors import Conflict
from auction.market.models import Auction, Bid, Mission
from auction.market.selectors import access
from auction.market.selectors.tallies import Tally, tallies

SAME_PLACE_M = 30


@dataclass(frozen=True)
class WonFlight:
    mission: Mission
    bid: Bid
    origin: Position
    destination: Position
    returns: bool
    height_m: float

    @property
    def is_revoked(self) -> bool:
        return self.mission.standing == Mission.Standing.REVOKED

    @property
    def credit(self) -> int:
        return self.mission.revocation.credit if self.is_revoked else 0


@dataclass(frozen=True)
class Papers:
    company: Company
    flights: list[WonFlight]
    tally: Tally
    proven: bool
    settlement_hash: str

    @property
    def flyable(self) -> list[WonFlight]:
        return [flight for flight in self.flights if flight.mission.standing == Mission.Standing.WINNING]

    @property
    def revoked(self) -> list[WonFlight]:
        return [flight for flight in self.flights if flight.is_revoked]

    @property
    def discount(self) -> int:
        return self.tally.value_won - self.tally.bill


def papers(viewer: User, auction: Auction, company_id: int | None = None) -> Papers:
    """An operator gets its own; admins and regulators those of the company that they name, or the first."""
    companies = auction.companies.all()
    if viewer.is_operator:
        companies = companies.filter(pk=company_of(viewer).pk)
    company = access.one(companies, company_id or companies.values_list("pk", flat=True).first() or 0)
    if auction.state != Auction.State.SETTLED:
        raise Conflict("not_settled", _("The schedule and the statement are ready once the result is final."))
    bill = auction.participants.get(company=company).bill
    assert bill is not None
    missions = access.missions(viewer, auction).filter(company=company)
    won = missions.select_related("winning_bid", "hub", "booking", "revocation__zone").defer(
        "winning_bid__cells"
    )
    return Papers(
        company=company,
        flights=[
            _won_flight(mission, mission.winning_bid)
            for mission in won.exclude(winning_bid=None).order_by("winning_bid__departure", "pk")
            if mission.winning_bid
        ],
        tally=tallies(auction, company.pk)[company.pk],
        proven=bill.proven,
        settlement_hash=auction.events.values_list("hash", flat=True).get(action="auction.settled"),
    )


def _won_flight(mission: Mission, bid: Bid) -> WonFlight:
    flight = bid.flight
    if isinstance(flight, Trajectory):
        end = Position(*flight.points[-1][:2])
    else:
        end = Position(*flight.volumes[-1].outline.centroid.coords[0][:2])
    track = [Position(*point) for point in bid.track]
    from_origin = partial(Grid.distance_m, track[0])
    # The stored track of an out-and-back flight ends at its turn. A loop's destination is its farthest point.
    destination = track[-1] if from_origin(track[-1]) > SAME_PLACE_M else max(track, key=from_origin)
    returns = from_origin(end) <= SAME_PLACE_M
    return WonFlight(mission, bid, track[0], destination, returns, heights_of(flight)[1])
