"""Any revision of an auction, worked out after the event. What was published then is kept as it was."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any

from auction import mechanism
from auction.airspace import Grid
from auction.market.clearing.limits import THOROUGH_EFFORT
from auction.market.clearing.replica import Replica
from auction.market.models.analyses import Analysis, Counterfactual
from auction.market.models.searches import SearchPart
from auction.mechanism import Allocation, Bid, Book

SOLVE_SECONDS = 60


def analysis(asked: Analysis) -> dict[str, Any]:
    """The fields of a finished analysis."""
    replica = Replica(asked.auction_id)
    book, allocation = replica.state_of(asked.result) if asked.result else _solve(asked, replica)
    won = [bid for bid in book.bids if bid.id in allocation.winners]
    first_come_ids = mechanism.first_come_first_served(book)
    first_come = [bid for bid in book.bids if bid.id in first_come_ids]
    bidders = [str(pk) for pk in asked.auction.participants.values_list("company", flat=True)]
    billed = (
        {str(pk) for pk in asked.result.bills.values_list("company", flat=True)} if asked.result else set()
    )
    unbilled = [bidder for bidder in bidders if bidder not in billed]
    fee = replica.replayed.fee
    companies = {bidder: _tallies(book, bidder, won, first_come, fee) for bidder in bidders}
    for bidder in unbilled:
        payment = mechanism.payment(
            book,
            allocation,
            bidder,
            memory=replica.memory,
            time_limit=SOLVE_SECONDS / len(unbilled),
            effort=THOROUGH_EFFORT,
        )
        amount = payment.amount + replica.replayed.fees(allocation.winners, bidder)
        companies[bidder]["payment"] = asdict(payment) | {"amount": amount}
    return {
        "value": allocation.value,
        "bound": allocation.bound,
        "winners": {bid.id: bid.value + fee for bid in won},
        "companies": companies,
        "figures": {
            "cells_total": book.cells_total,
            "bids": len(book.bids),
            "slots": _by_first_slot(asked.auction.grid, book, won),
        },
    }


def _solve(asked: Analysis, replica: Replica) -> tuple[Book, Allocation]:
    """As clearing would have: the winners published before stay wherever a change gains nothing."""
    before = asked.auction.results.filter(revision__lt=asked.revision).values_list("pk", flat=True).last()
    book, standing = replica.book_at(asked.revision), replica.winners_of(before)
    return book, mechanism.winners(
        book, standing=standing, memory=replica.memory, time_limit=SOLVE_SECONDS, effort=THOROUGH_EFFORT
    )


def _tallies(book: Book, bidder: str, won: list[Bid], first_come: list[Bid], fee: int) -> dict[str, Any]:
    own, own_first_come = ([bid for bid in bids if bid.bidder == bidder] for bids in (won, first_come))
    return {
        "missions": len({bid.mission for bid in book.bids if bid.bidder == bidder}),
        "missions_won": len(own),
        "value_won": sum(bid.value + fee for bid in own),
        "cells_won": sum(len(bid.cells) for bid in own),
        "first_come_missions": len(own_first_come),
        "first_come_value": sum(bid.value + fee for bid in own_first_come),
        "caps": [
            {"number": number, "kind": cap.kind, "limit": cap.allowance(book.cells_total)}
            | {"used": sum(cap.use(bid.cells) for bid in own)}
            for number, cap in enumerate(book.caps, 1)
            if cap.applies_to(bidder)
        ],
    }


def _by_first_slot(grid: Grid, book: Book, won: list[Bid]) -> list[list[int]]:
    """[slot, missions, missions won], each mission counted at the earliest slot that it asked for."""
    first_cell: dict[str, int] = {}
    for bid in book.bids:
        first_cell[bid.mission] = min(first_cell.get(bid.mission, grid.size), *bid.cells, *bid.pads)

    def tally(missions: Iterable[str]) -> Counter[int]:
        return Counter(grid.locate(first_cell[mission])[0] for mission in missions)

    winning = tally(bid.mission for bid in won)
    return [[slot, count, winning[slot]] for slot, count in sorted(tally(first_cell).items())]


def counterfactual(asked: Counterfactual) -> dict[str, Any]:
    """The fields of a finished counterfactual: the second of a payment's two optima, mission by mission."""
    replica = Replica(asked.analysis.auction_id)
    whole = replica.book_at(asked.analysis.revision)
    others = tuple(bid for bid in whole.bids if bid.bidder != str(asked.company_id))
    book = replace(whole, bids=others)
    standing = {bid.id for bid in others if bid.id in asked.analysis.winners}
    evidence = SearchPart.objects.filter(
        search__result=asked.analysis.result_id or 0, without=asked.company_id
    )
    found = evidence.values_list("winners", flat=True).first()  # what the bill rests on
    if found is None:
        found = mechanism.winners(
            book, standing=standing, memory=replica.memory, time_limit=SOLVE_SECONDS, effort=THOROUGH_EFFORT
        ).winners
    without = set(found)
    values: dict[int, list[int]] = defaultdict(lambda: [0, 0])
    for bid in others:
        for side, winners in enumerate((standing, without)):
            if bid.id in winners:
                values[int(bid.mission)][side] = bid.value
    changes = [[mission, before, after] for mission, (before, after) in values.items() if before != after]
    return {
        "value": sum(after for _before, after in values.values()),
        "changes": sorted(changes, key=lambda change: change[1] - change[2]),
    }
