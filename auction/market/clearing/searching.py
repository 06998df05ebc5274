"""Searching on where there is no proof: while bidding rests, and in the final search after the close.

Workers take turns on the parts of a search and store what they find. After a whole round every company has had
the same effort, and the parts can be concluded into a result with its bills.
"""

from datetime import timedelta

from django.utils import timezone

from auction.market import broker
from auction.market.clearing import winners
from auction.market.clearing.replica import newest, replica_of
from auction.market.clearing.settlement import settle_after_search
from auction.market.locking import locked_auction
from auction.market.models import Auction
from auction.market.models.auctions import SETTLING_GRACE
from auction.market.models.searches import Search, SearchPart
from auction.mechanism import final_search
from auction.mechanism.final_search import Progress
from auction.mechanism.results import DualPrices

TURN_LEASE_SECONDS = 15
MAX_EARLY_ROUNDS = 6  # on one revision, before the final search
EARLY_ROUND_SECONDS = 30  # they have the effort of the rounds of a final search this long


def has_work(auction: Auction) -> bool:
    """For an auction whose current result or bills are unproven."""
    search = Search.objects.filter(auction=auction, revision=auction.revision).first()
    if search is None:
        return True
    if auction.needs_final_search:
        return not (_is_over(search) and search.result_id == auction.result_id)
    return search.rounds_concluded < MAX_EARLY_ROUNDS


def step(auction_id: int) -> bool:
    """Take one turn, or conclude a round. True if the next step can follow at once."""
    auction = newest(auction_id)
    if auction.state not in Auction.RUNNING or winners.is_behind(auction) or not has_work(auction):
        return False
    search = _current_search(auction)
    turns = dict(search.parts.values_list("pk", "turns"))
    rounds = min(turns.values())
    wanted = _is_over(search) if search.ends_at else rounds > search.rounds_concluded
    if wanted and rounds and rounds == max(turns.values()):
        with broker.lease(f"conclude:{search.pk}", TURN_LEASE_SECONDS) as held:
            if held:
                _conclude(auction, search, rounds)
        return False
    for part_id in (pk for pk, taken in turns.items() if taken == rounds):
        with broker.lease(f"turn:{part_id}:{search.revision}:{rounds}", TURN_LEASE_SECONDS) as held:
            if held:
                _take_turn(auction, search, part_id, rounds)
                return True
    return False


def _is_over(search: Search) -> bool:
    return search.ends_at is not None and search.ends_at <= timezone.now()


def _current_search(seen: Auction) -> Search:
    """What was found for an older revision stays, as a start. Only the count of turns begins again."""
    search = Search.objects.filter(auction=seen, revision=seen.revision).first()
    if search and bool(search.ends_at) == seen.needs_final_search:
        return search
    with locked_auction(seen.pk) as auction:
        search, _created = Search.objects.get_or_create(auction=auction, defaults={"revision": 0})
        if search.revision != auction.revision:
            search.revision, search.rounds_concluded = auction.revision, 0
            # A final search that is under way keeps its end, or a run of late changes would put it off for good.
            search.ends_at, search.result = None if search.result_id else search.ends_at, None
            search.parts.update(turns=0)
            known = set(search.parts.values_list("without", flat=True))
            everyone = [None, *auction.participants.values_list("company", flat=True)]
            SearchPart.objects.bulk_create(
                SearchPart(search=search, without_id=company) for company in everyone if company not in known
            )
        if auction.needs_final_search and search.ends_at is None:
            # It must end while the auction can still settle.
            length, latest = timedelta(seconds=auction.final_search_seconds or 0), SETTLING_GRACE / 2
            search.ends_at, search.result = min(timezone.now() + length, auction.starts_at + latest), None
        search.save()
    return search


def _name(part: SearchPart) -> str | None:
    return None if part.without_id is None else str(part.without_id)


def _progress(parts: list[SearchPart]) -> dict[str | None, Progress]:
    return {
        _name(part): Progress(frozenset(part.winners), DualPrices.from_dict(part.prices), part.turns)
        for part in parts
    }


def _stored(progress: Progress) -> dict[str, object]:
    return {"winners": sorted(progress.winners), "prices": progress.prices.to_dict()}


def _take_turn(auction: Auction, search: Search, part_id: int, turns: int) -> None:
    parts = list(search.parts.all())
    [part] = (part for part in parts if part.pk == part_id)
    if part.turns != turns or search.revision != auction.revision:
        return
    replica = replica_of(auction)
    book, standing = replica.book_at(auction.revision), replica.winners_of(auction.result_id)
    seconds = auction.final_search_seconds if search.ends_at else None
    found = final_search.take_turn(
        book, standing, _progress(parts), _name(part), seconds or EARLY_ROUND_SECONDS, replica.memory
    )
    with locked_auction(auction.pk) as now:
        current = Search.objects.get(pk=search.pk)
        is_concluded = _is_over(current) and current.result_id == now.result_id
        if now.state not in Auction.RUNNING or current.revision != search.revision or is_concluded:
            return
        if SearchPart.objects.filter(pk=part_id, turns=turns).update(turns=found.turns, **_stored(found)):
            Search.objects.filter(pk=search.pk).update(result=None)


def _conclude(auction: Auction, search: Search, rounds: int) -> None:
    parts, replica, stored = list(search.parts.all()), replica_of(auction), auction.result
    if stored is None or search.revision != auction.revision or any(part.turns != rounds for part in parts):
        return
    book, standing = replica.book_at(auction.revision), replica.winners_of(stored.pk)
    outcome = final_search.conclude(book, standing, _progress(parts), replica.memory)
    concluded = Search.objects.filter(pk=search.pk, revision=search.revision)
    if search.ends_at is None and not winners.improves(auction, outcome.allocation):
        concluded.update(rounds_concluded=rounds)
        return
    result = winners.NewResult(auction, replica, book, outcome.allocation, standing)
    with locked_auction(auction.pk) as now:
        if now.revision != search.revision or not result.publish(now, outcome.payments):
            return
        for part in parts:
            SearchPart.objects.filter(pk=part.pk).update(
                turns=rounds, **_stored(outcome.evidence[_name(part)])
            )
        concluded.update(rounds_concluded=rounds, result=now.result)
        if search.ends_at:
            settle_after_search(now)
