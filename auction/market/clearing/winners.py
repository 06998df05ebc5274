"""Clearing the newest revision and publishing its winners."""

from collections.abc import Mapping
from typing import Any

from auction.core.prepared import update_each
from auction.market import push
from auction.market.clearing import quotes, standings
from auction.market.clearing.limits import is_provable, live_deadline
from auction.market.clearing.replica import Replica, participants, replica_of
from auction.market.locking import locked_auction
from auction.market.models import Auction, Bill, Mission, Participant, Result
from auction.mechanism import Allocation, Book, Payment
from auction.mechanism.clearing import holdings, winners_by
from auction.mechanism.holdings import Holdings


def is_behind(auction: Auction) -> bool:
    return auction.state in Auction.RUNNING and (
        auction.result is None or auction.result.revision < auction.revision
    )


def clear(auction: Auction, time_limit: float | None = None) -> Auction | None:
    """Solve the auction as `newest` gave it, or go on with its proof. A burst of bids is one solve.

    Returns the auction if a new result was published. The checker has passed it, in `winners_by`.
    """
    unproven = auction.state in Auction.RUNNING and auction.result and auction.result.gap
    if not (is_behind(auction) or unproven):
        return None
    replica = replica_of(auction)
    book, standing = replica.book_at(auction.revision), replica.winners_of(auction.result_id)
    try_proof = time_limit is not None or is_provable(auction, len(standing))
    deadline, given = live_deadline(auction, time_limit), quotes.estimates_given(auction)
    allocation = winners_by(deadline, book, standing, replica.memory, given, try_proof=try_proof)
    if not improves(auction, allocation):
        return None
    result = NewResult(auction, replica, book, allocation, standing)
    with locked_auction(auction.pk) as now:
        return now if result.publish(now) else None


def improves(auction: Auction, allocation: Allocation) -> bool:
    stored = auction.result
    if stored is None or stored.revision < auction.revision:
        return True
    return allocation.value >= stored.value and allocation.bound - allocation.value < stored.gap


class NewResult:
    """An allocation with all that follows from it, worked out before the lock is taken."""

    def __init__(
        self, solved: Auction, replica: Replica, book: Book, allocation: Allocation, before: frozenset[str]
    ) -> None:
        self.solved, self.allocation, self.before = solved, allocation, before
        replayed, held = replica.replayed, holdings(book, allocation, replica.memory)
        self.changes = replica.standings.changes(solved, replayed, held)
        self.companies = {row[0]: row[1] for row in participants(solved.pk)}
        self.fees = {each: replayed.fee * held.wins[str(each)] for each in self.companies.values()}
        self.winnings = {
            pk: [_winnings(held, replayed.cap_ids, str(each), self.fees[each])]
            for pk, each in self.companies.items()
        }

    def publish(self, auction: Auction, payments: Mapping[str, Payment] | None = None) -> bool:
        """Under the lock: store and push it, with its bills if they are known. False if it is out of date."""
        solved, allocation = self.solved, self.allocation
        # A result stored meanwhile has other standing winners, which a tie must not disturb.
        overtaken = auction.result_id != solved.result_id or solved.revision < auction.oldest_safe_revision
        if overtaken or auction.state not in Auction.RUNNING:
            return False
        by_search_alone = solved.result is not None and solved.result.revision == solved.revision
        auction.search_stamp = (auction.search_stamp or auction.stamp + 1) if by_search_alone else None
        auction.result = Result.objects.create(
            auction=auction,
            revision=solved.revision,
            value=allocation.value,
            bound=allocation.bound,
            fees=sum(self.fees.values()),
            gained=sorted(allocation.winners - self.before),
            lost=sorted(self.before - allocation.winners),
            solver=allocation.solver,
            seconds=allocation.seconds,
        )
        stamped = {pk: (*standing, auction.stamp + 1) for pk, standing in self.changes.items()}
        update_each(Mission, [*standings.FIELDS, "stamp"], stamped)
        update_each(Participant, ["winnings"], self.winnings)
        if payments is not None:
            bills = Bill.objects.bulk_create(
                Bill.of(auction.result, each, payments[str(each)], fees) for each, fees in self.fees.items()
            )
            update_each(
                Participant, ["bill"], {pk: [bill.pk] for pk, bill in zip(self.companies, bills, strict=True)}
            )
        push.update(auction)
        return True


def _winnings(held: Holdings, cap_ids: list[str], bidder: str, fees: int) -> dict[str, Any]:
    return {
        "missions": held.wins[bidder],
        "value": held.value[bidder] + fees,
        "cells": held.cells[bidder],
        "caps": [
            {"id": int(cap_id), "kind": cap.kind}
            | {"used": held.cap_use[bidder, place], "limit": cap.allowance(held.book.cells_total)}
            for place, (cap_id, cap) in enumerate(zip(cap_ids, held.book.caps, strict=True))
            if cap.applies_to(bidder)
        ],
    }
