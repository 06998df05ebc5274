"""Searching for spoilers: when someone looks, and once more when an auction settles."""

import time
from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.conf import settings
from django.db.models import Exists, OuterRef
from django.utils import timezone

from auction.market import broker
from auction.market.clearing.replica import Replica, newest
from auction.market.clearing.tasks import must_give_way
from auction.market.events.replay import BookReplay
from auction.market.models import Auction, Bill, Enquiry, Event, Result
from auction.market.models.spoilers import SpoilerCheck
from auction.market.spoilers.detector import Finding, detect
from auction.market.spoilers.history import Attempt, History, Move, Prices, Quoted
from auction.market.spoilers.solving import Bills, State, estimates_before, prices_before
from auction.mechanism import Allocation, Book, Quote

TURN_SECONDS = 15
LEASE_SECONDS = 120
SWEEP_SECONDS = 10
CHECKED_AFTER_SETTLING = timedelta(days=1)  # an older one is checked when someone looks
CHECKS_AT_ONCE = 2  # each keeps its auction's book in memory between turns


class _Work:
    """The log as read for the check of one result."""

    def __init__(self, auction: Auction, result: Result) -> None:
        whole = Replica(auction.pk)
        book, self._allocation = whole.state_of(result)
        fee = auction.flight_fee  # the signs are read on net values, and shown as they were bid
        self.history = History(book, self._allocation.winners, _moves(result, fee), _quotes(result, fee))
        self._result, self._replayed, self._past = result, whole.replayed, Replica(auction.pk)

    def prices(self, moves: list[Move]) -> Iterator[tuple[Move, Quote]]:
        if self._result.gap:
            return estimates_before(moves, self.history.book, self._shown_at, self._past.memory)
        return prices_before(moves, self.history.book, self._past.book_at, self._past.memory)

    def _shown_at(self, revision: int) -> State:
        shown = Result.objects.filter(auction=self._result.auction_id, revision__lte=revision).last()
        return self._past.state_of(shown) if shown else (Book(()), Allocation(frozenset(), 0, 0))

    def findings(self, prices: Prices) -> list[dict[str, Any]]:
        stored = Bill.objects.filter(result=self._result)
        billed = {str(bill.company_id): bill.amount - bill.fees for bill in stored}
        bills = Bills(self.history.book, self._allocation, settings.SOLVER, billed)
        return [
            _described(finding, bills, self._replayed, self.history.winners)
            for finding in detect(self.history.attempts(prices), bills.added)
        ]


_in_hand: dict[tuple[UUID, int], _Work] = {}  # by auction and result, the longest unused first


@broker.task("market.spoilers")
def check(auction_id: int) -> None:
    with broker.lease(f"spoilers:{auction_id}", LEASE_SECONDS) as held:
        unfinished = held and not take_turn(auction_id, TURN_SECONDS)
    if unfinished and not must_give_way():
        broker.wake(check, auction_id)


def take_turn(auction_id: int, seconds: float) -> bool:
    """Go on with the check for about this long. True once it is finished."""
    auction = newest(auction_id)
    stored, _created = SpoilerCheck.objects.get_or_create(auction=auction)
    result = stored.under_way or auction.result
    if result is None or result.pk == stored.result_id:
        return True
    work = _in_hand.pop((auction.uid, result.pk), None) or _Work(auction, result)
    wanted = work.history.moves_to_price()
    known = {(bid, revision): (price, proven) for bid, revision, price, proven in stored.prices}
    prices = {key: known[key] for move in wanted if (key := (move.bid, move.revision)) in known}
    unpriced = [move for move in wanted if (move.bid, move.revision) not in prices]
    deadline = time.monotonic() + seconds
    for move, quote in work.prices(unpriced):
        prices[move.bid, move.revision] = (quote.price, quote.proven)
        if time.monotonic() > deadline:
            break
    changes: dict[str, Any] = {"prices": [[*move, *answer] for move, answer in prices.items()]}
    finished = len(prices) == len(wanted)
    if finished:
        changes |= {"result": result, "under_way": None, "percent_done": 0}
        changes["findings"] = work.findings({move: price for move, (price, _proven) in prices.items()})
        changes["proven"] = all(proven for _price, proven in prices.values())
    else:
        changes |= {"under_way": result, "percent_done": 100 * len(prices) // len(wanted)}
        _in_hand[auction.uid, result.pk] = work
        if len(_in_hand) > CHECKS_AT_ONCE:
            del _in_hand[next(iter(_in_hand))]
    # A worker that outstayed its lease must not put older findings over newer ones.
    SpoilerCheck.objects.filter(pk=stored.pk, result=stored.result_id).update(**changes)
    return finished


def _moves(result: Result, fee: int) -> list[Move]:
    events = Event.objects.filter(auction=result.auction_id, revision__lte=result.revision)
    moves = []
    for event in events.filter(action__in=("bid.placed", "bid.raised")).iterator():
        data = event.content["data"]
        values = (
            data["values"]
            if event.action == "bid.raised"
            else {bid["id"]: bid["value"] for bid in data["bids"]}
        )
        moves += [
            Move(bid, value - fee, event.revision, event.at.timestamp()) for bid, value in values.items()
        ]
    return moves


def _quotes(result: Result, fee: int) -> list[Quoted]:
    answered = Enquiry.objects.filter(auction=result.auction_id, revision__lt=result.revision).order_by("pk")
    return [
        Quoted(
            str(row.company_id),
            frozenset(path["cells"]),
            answer["price"] - fee,
            row.revision or 0,
            row.asked_at.timestamp(),
        )
        for row in answered.iterator()
        for path, answer in zip(row.paths, row.answers or [], strict=True)
        if answer["price"] is not None
    ]


def _described(
    finding: Finding, bills: Bills, replayed: BookReplay, winners: frozenset[str]
) -> dict[str, Any]:
    return {
        "company": int(finding.bidder),
        "signs": [
            {"name": reading.sign.name, "raised": reading.raised}
            | {"pressed": reading.pressed, "enough": reading.enough}
            for reading in finding.readings
        ],
        "suspects": [_evidence(attempt, replayed.fee) for attempt in finding.suspects],
        "bills": [
            {
                "company": int(bill.bidder),
                "amount": bill.amount + replayed.fees(winners, bill.bidder),
                "without": bill.without + replayed.fees(winners, bill.bidder),
                "proven": bill.proven,
            }
            for bill in bills.of_rivals(finding.suspects)
        ],
    }


def _evidence(attempt: Attempt, fee: int) -> dict[str, Any]:
    last, quoted = attempt.moves[-1], attempt.quoted
    return {
        "mission": int(attempt.bid.mission),
        "values": [move.value + fee for move in attempt.moves],
        "at": last.at,
        "price": attempt.price + fee,
        "quote": quoted
        and {"price": quoted.price + fee, "seconds_before": max(0, round(last.at - quoted.at))},
        "cells": len(attempt.bid.cells),
        "crossed": attempt.crossed,
    }


def wake_checks() -> None:
    if not broker.first_in(SWEEP_SECONDS, "sweep:spoilers"):
        return
    unfinished = [*SpoilerCheck.objects.exclude(under_way=None).values_list("auction", flat=True)]
    done = SpoilerCheck.objects.filter(auction=OuterRef("pk"), result=OuterRef("result"))
    settled = Auction.objects.filter(~Exists(done), settled_at__gt=timezone.now() - CHECKED_AFTER_SETTLING)
    # In no fixed order, so that a check which cannot start holds up no other.
    waiting = (
        settled.exclude(result=None).exclude(pk__in=unfinished).order_by("?").values_list("pk", flat=True)
    )
    due = [*unfinished, *waiting[: max(0, CHECKS_AT_ONCE - len(unfinished))]]
    for auction_id in due if due and not must_give_way() else ():
        broker.wake(check, auction_id)


CHORES: list[Callable[[], None]] = [wake_checks]
