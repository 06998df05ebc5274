"""What one worker process remembers about an auction, kept up to date from the log."""

import json
import time
from typing import Any
from uuid import UUID

from django.conf import settings
from django.db.models import QuerySet

from auction.core.prepared import columns, instance, prepared
from auction.market.clearing.standings import Standings
from auction.market.events.replay import BookReplay
from auction.market.models import Auction, Event, Participant, Result
from auction.mechanism import Allocation, Book, Memory

# A day's auctions can be open at once, and reading a busy one again takes seconds.
AUCTIONS_REMEMBERED = 16
FORGOTTEN_AFTER_SECONDS = 1800
EVENTS_PER_QUERY = 200


class Replica:
    """Reads only what is new since it was last asked. Asked for the past, it starts again from nothing."""

    def __init__(self, auction_id: int) -> None:
        self.auction_id = auction_id
        self.memory = Memory(solver=settings.SOLVER)
        self.replayed, self.revision, self._event_number = BookReplay(), 0, 0
        self._winners: set[str] = set()
        self._result_id = 0
        self.standings = Standings()
        self.quoting_on: tuple[int, Auction] | None = None  # for the enquiries up to that id

    def book_at(self, revision: int) -> Book:
        if revision < self.revision:
            self.replayed, self.revision, self._event_number = BookReplay(), 0, 0
        more = revision > self.revision
        while more:
            events = _events(self.auction_id, self._event_number, revision)
            for number, reached, action, body in events:
                self.replayed.apply(action, json.loads(body)["data"])
                self.revision, self._event_number = reached, number
            more = len(events) == EVENTS_PER_QUERY
        return self.replayed.book

    def winners_of(self, result_id: int | None) -> frozenset[str]:
        result_id = result_id or 0
        if result_id < self._result_id:
            self._winners, self._result_id = set(), 0
        if result_id > self._result_id:
            for pk, gained, lost in _results(self.auction_id, self._result_id, result_id):
                self._winners.difference_update(lost)
                self._winners.update(gained)
                self._result_id = pk
        return frozenset(self._winners)

    def state_of(self, result: Result) -> tuple[Book, Allocation]:
        """A stored result with the book that it was worked out from."""
        allocation = Allocation(self.winners_of(result.pk), result.value, result.bound, result.solver)
        return self.book_at(result.revision), allocation


@prepared
def _events(auction_id: int, after: int, revision: int) -> QuerySet[Any, Any]:
    unseen = Event.objects.filter(auction=auction_id, number__gt=after, revision__lte=revision)
    return unseen.values_list("number", "revision", "action", "body")[:EVENTS_PER_QUERY]


@prepared
def _results(auction_id: int, after: int, last: int) -> QuerySet[Any, Any]:
    unseen = Result.objects.filter(auction=auction_id, pk__gt=after, pk__lte=last)
    return unseen.values_list("pk", "gained", "lost")


remembered: dict[UUID, tuple[Replica, float]] = {}


def replica_of(auction: Auction) -> Replica:
    """The process's own replica. Not for threads: a web request makes a `Replica` for itself."""
    now = time.monotonic()
    replica = remembered.pop(auction.uid)[0] if auction.uid in remembered else Replica(auction.pk)
    for uid, (_, used) in list(remembered.items()):  # the longest unused first
        if now - used > FORGOTTEN_AFTER_SECONDS or len(remembered) >= AUCTIONS_REMEMBERED:
            del remembered[uid]
    remembered[auction.uid] = replica, now
    return replica


@prepared
def participants(auction_id: int) -> QuerySet[Any, Any]:
    """Each one's id, and its company's."""
    return Participant.objects.filter(auction=auction_id).values_list("pk", "company")


def newest(auction_id: int) -> Auction:
    """The auction with its result."""
    found = _with_result(auction_id)
    if not found:
        raise Auction.DoesNotExist
    values = iter(found[0])
    auction, result = instance(Auction, values), instance(Result, values)
    auction.result = result if auction.result_id else None
    return auction


@prepared
def _with_result(auction_id: int) -> QuerySet[Any, Any]:
    rows = Auction.objects.filter(pk=auction_id).order_by()
    return rows.values_list(*columns(Auction), *columns(Result, "result__"))
