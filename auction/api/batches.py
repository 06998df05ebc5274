"""From a batch's items to what the services take."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.api.access import FLIGHTS, spend
from auction.api.schemas import bidding as schemas
from auction.core.errors import Refusal, about
from auction.market.aircraft import aircraft_of
from auction.market.models import Auction
from auction.market.planning import wishes as planning
from auction.market.selectors import access
from auction.market.services.acceptance import require_bidding
from auction.market.services.bidding import NewMission, Offer


def planned(user: User, auction: Auction, wish: schemas.Wish) -> list[Offer]:
    return planning.plan(user, auction, wish_of(user, auction, wish))


def wish_of(user: User, auction: Auction, wish: schemas.Wish) -> planning.Wish:
    hub = access.hubs(user, auction).filter(pk=wish.hub).first()
    if hub is None:
        raise Refusal("unknown_hub", _("Choose one of your hubs in this auction."), field="hub")
    places = {
        "hub": hub,
        "destination": wish.destination.shape(),
        "via": tuple(point.shape() for point in wish.via),
    }
    if "speed_mps" not in wish.model_fields_set:
        wish = wish.model_copy(update={"speed_mps": aircraft_of(user.company_id).speed_mps})
    return planning.Wish(**vars(wish) | places)


def offers_of(user: User, auction: Auction, missions: Sequence[schemas.Alternatives]) -> list[list[Offer]]:
    require_bidding(auction)
    wishes = sum(mission.wish is not None for mission in missions)
    if wishes > schemas.MAX_WISHES:
        message = _("Send at most %(most)s wishes at once.") % {"most": schemas.MAX_WISHES}
        raise Refusal("too_many_wishes", message, field="missions")
    spend(FLIGHTS, user, wishes * planning.MAX_OFFERS + sum(len(mission.bids or ()) for mission in missions))
    return [_offers(user, auction, mission, index) for index, mission in enumerate(missions)]


def _offers(user: User, auction: Auction, mission: schemas.Alternatives, place: int) -> list[Offer]:
    if mission.wish:
        with about("missions", place, "wish"):
            return planned(user, auction, mission.wish)
    offers = []
    for index, bid in enumerate(mission.bids or ()):
        with about("missions", place, "bids", index, "flight"):
            offers.append(Offer(bid.flight.shape(auction), bid.value))
    return offers


def missions_of(user: User, auction: Auction, missions: Sequence[schemas.NewMission]) -> list[NewMission]:
    return [
        NewMission(sent.name, offers, sent.hub or sent.wish.hub, sent.wish.delay_cost)
        if sent.wish
        else NewMission(sent.name, offers, sent.hub)
        for sent, offers in zip(missions, offers_of(user, auction, missions), strict=True)
    ]
