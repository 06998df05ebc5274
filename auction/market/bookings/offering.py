"""Finding lost and revoked missions that now fit, and telling their companies. An offer holds nothing."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import timedelta

from django.db.models import QuerySet
from django.utils import timezone

from auction.airspace import Flight
from auction.market import push
from auction.market.bookings import ways
from auction.market.bookings.caps import Allowance
from auction.market.bookings.traffic import Traffic
from auction.market.locking import locked_auction
from auction.market.models import Auction, Bid, Mission
from auction.market.models.bookings import DISPLACED, FreeWay
from auction.market.models.notices import Notice
from auction.market.notices.facts import FLIGHTS_SHOWN
from auction.market.notices.services import publish
from auction.market.selectors.held import auctions_over

LATER_IF_DISPLACED = timedelta(minutes=30)


def unflown(auction: Auction) -> QuerySet[Mission]:
    lost = (Mission.Standing.LOSING, Mission.Standing.REVOKED)
    return auction.missions.filter(standing__in=lost, replacement=None)


def still_to_leave(auction: Auction) -> QuerySet[Bid]:
    return _ways_asked(auction).filter(departure__gt=timezone.now())


def _ways_asked(auction: Auction) -> QuerySet[Bid]:
    return Bid.objects.filter(mission__in=unflown(auction), void_reason="").defer("track")


def refresh_offers(auction_id: int) -> None:
    """Search with no lock held. What has changed meanwhile is put right by the next search."""
    auction = Auction.objects.get(pk=auction_id)
    if auction.state == Auction.State.SETTLED:
        found = _free_ways(auction, unflown(auction))
        offered = dict(FreeWay.objects.filter(mission__auction=auction).values_list("mission", "geometry"))
        if offered != {pk: flight.to_dict() for pk, flight in found.items()}:
            with locked_auction(auction_id) as auction:
                _offer(auction, auction.missions.all(), found)


def offer_other_ways(displaced: Iterable[Mission], around: Iterable[Auction]) -> None:
    """Under the locks of the auctions that the missions are in."""
    for auction in around:
        if ids := [mission.pk for mission in displaced if mission.auction_id == auction.pk]:
            missions = auction.missions.filter(pk__in=ids)
            _offer(auction, missions, _free_ways(auction, missions))


def _free_ways(auction: Auction, missions: QuerySet[Mission]) -> dict[int, Flight]:
    """By mission, the earliest free of the ways that it asked for. A displaced one may also leave later."""
    soonest = timezone.now() + ways.SOONEST
    displaced = missions.filter(revocation__reason=DISPLACED)
    windows = {
        pk: (max(departure, soonest), departure + LATER_IF_DISPLACED)
        for pk, departure in displaced.values_list("pk", "winning_bid__departure")
    }
    companies, bids = dict(missions.values_list("pk", "company")), defaultdict(list)
    asked = _ways_asked(auction).filter(mission__in=missions)
    for bid in asked.filter(departure__gt=soonest) | asked.filter(mission__in=displaced):
        bids[bid.mission_id].append(bid)
    wanted = {
        pk: ways.of_bids(auction, companies[pk], bids[pk], windows.get(pk)) for pk in companies if bids[pk]
    }
    if not wanted:
        return {}
    firsts, lasts = zip(*(each.span for each in wanted.values()), strict=True)
    traffic = Traffic(auction, auctions_over(auction.grid), (min(firsts), max(lasts)))
    allowances = {company: Allowance(auction, company) for company in set(companies.values())}
    found = {}
    for pk, each in wanted.items():
        for flight, claim in each.open_in(auction):
            if traffic.is_free(claim) and allowances[each.company_id].covers(claim):
                found[pk] = flight
                break
    return found


def _offer(auction: Auction, missions: QuerySet[Mission], found: Mapping[int, Flight]) -> None:
    """Make `found` the offers to these missions. Only a mission that had none is news."""
    offers = FreeWay.objects.filter(mission__in=missions)
    before = set(offers.values_list("mission", flat=True))
    offers.delete()
    fitting = list(unflown(auction).filter(pk__in=found))
    FreeWay.objects.bulk_create(
        FreeWay(mission=each, geometry=found[each.pk].to_dict(), departure=found[each.pk].departure)
        for each in fitting
    )
    auction.missions.filter(pk__in=before | found.keys()).update(stamp=auction.stamp + 1)
    news = defaultdict(list)
    for mission in sorted(fitting, key=lambda each: found[each.pk].departure):
        if mission.pk not in before:
            news[mission.company_id].append([mission.name, found[mission.pk].departure.isoformat()])
    for participant in auction.participants.filter(company__in=news):
        fits = news[participant.company_id]
        publish(participant, Notice.Kind.FREE_WAY, {"count": len(fits), "flights": fits[:FLIGHTS_SHOWN]})
    push.update(auction)
