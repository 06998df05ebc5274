"""The flights that were won, as the exports want them."""

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.airspace.aircraft import UNDESCRIBED
from auction.airspace.formats import ExportSettings, WonFlight
from auction.core.errors import Conflict
from auction.market.models import Auction, Mission
from auction.market.selectors import access
from auction.market.terrain import ground_of


def won_missions(viewer: User, auction: Auction) -> QuerySet[Mission]:
    """The viewer's awards in order of departure. Those revoked or handed back may not be flown, so are left out."""
    if auction.state != Auction.State.SETTLED:
        raise Conflict("not_settled", _("Flights can be downloaded once the result is final."))
    won = access.missions(viewer, auction).filter(standing=Mission.Standing.WINNING)
    return (
        won.select_related("company__aircraft", "hub", "winning_bid")
        .defer("winning_bid__cells")
        .order_by("winning_bid__departure", "pk")
    )


def won_flights(viewer: User, auction: Auction) -> list[tuple[Mission, WonFlight]]:
    return [(mission, won_flight(mission)) for mission in won_missions(viewer, auction)]


def won_flight(mission: Mission) -> WonFlight:
    """It holds no money: these files are passed on to pilots and to traffic management."""
    assert mission.winning_bid is not None
    about = {"company": mission.company.name, "hub": mission.hub.name if mission.hub else None}
    described = getattr(mission.company, "aircraft", None)
    aircraft = described.as_aircraft() if described else UNDESCRIBED
    return WonFlight(mission.name, mission.winning_bid.flight, {"mission": mission.pk, **about}, aircraft)


def export_settings(auction: Auction) -> ExportSettings:
    return ExportSettings(
        ground_of(auction), auction.zone, auction.buffer_m, auction.buffer_seconds, auction.grid
    )
