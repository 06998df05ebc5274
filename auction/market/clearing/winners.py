"""Clearing the newest revision and publishing its winners."""

from typing import Any

from auction import mechanism
from auction.core.prepared import update_each
from auction.market import push
from auction.market.clearing.replica import Replica, newest, replica_of
from auction.market.locking import locked_auction
from auction.market.models import Auction, Mission, Participant, Result
from auction.mechanism import Allocation, Bid, Book

_STANDING = ("standing", "loss_reason", "winning_bid")
Standing = tuple[str, str, int | None]


def is_behind(auction: Auction) -> bool:
    return auction.state in Auction.RUNNING and (
        auction.result is None or auction.result.revision < auction.revision
    )


def clear(auction_id: int, time_limit: float) -> Auction | None:
    """Solve the newest revision, or go on with its proof. A burst of bids is one solve.

    Returns the auction if a new result was published. The checker has passed it, in `mechanism.winners`.
    """
    auction = newest(auction_id)
    unproven = auction.state in Auction.RUNNING and auction.result and auction.result.gap
    if not (is_behind(auction) or unproven):
        return None
    replica = replica_of(auction)
    book, standing = replica.book_at(auction.revision), replica.winners_of(auction.result_id)
    allocation = mechanism.winners(book, standing=standing, memory=replica.memory, time_limit=time_limit)
    return _publish(auction, replica, book, allocation, standing) if _improves(auction, allocation) else None


def _improves(auction: Auction, allocation: Allocation) -> bool:
    stored = auction.result
    if stored is None or stored.revision < auction.revision:
        return True
    return allocation.value >= stored.value and allocation.bound - allocation.value < stored.gap


def _publish(
    solved: Auction, replica: Replica, book: Book, allocation: Allocation, before: frozenset[str]
) -> Auction | None:
    won = [replica.replayed.bids[bid_id] for bid_id in allocation.winners]
    changes = _changed_standings(solved, book, allocation, won)
    companies = dict(solved.participants.values_list("pk", "company"))
    cap_ids = replica.replayed.cap_ids
    winnings = {pk: [_winnings(book, cap_ids, str(company), won)] for pk, company in companies.items()}
    with locked_auction(solved.pk) as auction:
        # A result stored meanwhile has other standing winners, which a tie must not disturb.
        overtaken = auction.result_id != solved.result_id or solved.revision < auction.oldest_safe_revision
        if overtaken or auction.state not in Auction.RUNNING:
            return None
        auction.result = Result.objects.create(
            auction=auction,
            revision=solved.revision,
            value=allocation.value,
            bound=allocation.bound,
            gained=sorted(allocation.winners - before),
            lost=sorted(before - allocation.winners),
            solver=allocation.solver,
            seconds=allocation.seconds,
        )
        stamped = {pk: (*standing, auction.stamp + 1) for pk, standing in changes.items()}
        update_each(Mission, [*_STANDING, "stamp"], stamped)
        update_each(Participant, ["winnings"], winnings)
        push.update(auction)
    return auction


def _changed_standings(
    auction: Auction, book: Book, allocation: Allocation, won: list[Bid]
) -> dict[int, Standing]:
    reasons = mechanism.loss_reasons(book, allocation)
    wanted: dict[int, Standing] = {
        int(mission): ("losing", why, None) for (_, mission), why in reasons.items()
    }
    wanted |= {int(bid.mission): ("winning", "", int(bid.id)) for bid in won}
    stored = {row[0]: row[1:] for row in auction.missions.order_by().values_list("pk", *_STANDING)}
    return {pk: standing for pk, standing in wanted.items() if standing != stored[pk]}


def _winnings(book: Book, cap_ids: list[str], bidder: str, won: list[Bid]) -> dict[str, Any]:
    own = [bid for bid in won if bid.bidder == bidder]
    return {
        "missions": len(own),
        "value": sum(bid.value for bid in own),
        "cells": sum(len(bid.cells) for bid in own),
        "caps": [
            {"id": int(cap_id), "kind": cap.kind}
            | {"used": sum(cap.use(bid.cells) for bid in own), "limit": cap.allowance(book.cells_total)}
            for cap_id, cap in zip(cap_ids, book.caps, strict=True)
            if cap.applies_to(bidder)
        ],
    }
