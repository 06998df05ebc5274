"""The search that an unproven auction settles on, in turns that any process can take.

There is one search for the winners (named None) and one without each bidder. In a round each has one turn, and
every bidder's turn has the same effort. What a bidder's search finds is offered to the winners, so that a bill
keeps only the gains that need the bidder's absence.
"""

import zlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from .arrays import Mask
from .book import Book
from .checker import check, proven_bound
from .clearing import Bills
from .engine.crossover import crossover
from .engine.deadline import Deadline
from .engine.memory import Engine, Memory, engine_for
from .engine.packing import Solution
from .results import Allocation, DualPrices, Payment

_MOVES_PER_ROUND = 4_000_000
_FULL_SECONDS = 60  # a shorter search has shorter rounds
_MIN_MOVES = 20_000
_WINNERS_SHARE = 0.3
_SMALL_SHARE = 0.05  # of the winning bids


@dataclass(frozen=True)
class Progress:
    """Where one search stands: its best allocation, and the prices of its best bound."""

    winners: frozenset[str] = frozenset()
    prices: DualPrices = field(default_factory=DualPrices)
    turns: int = 0


@dataclass(frozen=True)
class Outcome:
    """`evidence` has the allocation behind each value, and the prices behind each bound."""

    allocation: Allocation
    payments: dict[str, Payment]
    evidence: dict[str | None, Progress]


Searches = Mapping[str | None, Progress]


def take_turn(
    book: Book,
    standing: Collection[str],
    searches: Searches,
    without: str | None,
    seconds: float,
    memory: Memory,
) -> Progress:
    """One turn of one of the searches. `seconds` is the length of them all, and sets only the effort."""
    moves = _MOVES_PER_ROUND * min(1, seconds / _FULL_SECONDS)
    bidders = sorted(bidder for bidder in searches if bidder is not None)
    each = Deadline(None, max(_MIN_MOVES, int(moves * (1 - _WINNERS_SHARE) / max(1, len(bidders)))))
    limit = each if without is not None else Deadline(None, max(_MIN_MOVES, int(moves * _WINNERS_SHARE)))
    last = searches[without]
    with engine_for(memory, book) as engine:
        packing, anytime = engine.packing, engine.anytime
        anytime.rng = np.random.default_rng([engine.seed, zlib.crc32(f"{without}".encode()), last.turns])
        won = _best_winners(engine, standing, searches)
        for bidder in bidders if without is None else ():
            # A small bidder's search looks hard at a small place. The winners get as hard a look at it.
            own = _footprint(engine, won, bidder)
            if own.sum() < _SMALL_SHARE * won.sum():
                won = anytime.improved(packing.limits, packing.values, won, own, each)
        values = packing.values_without(without)
        start = crossover(packing, packing.limits, values, won, engine.feasible_part(last.winners))
        anytime.resume(without, packing.resources.duals_of(last.prices), last.turns, limit.effort or 0)
        around = None if without is None else _footprint(engine, won, without)
        found = anytime.best(without, Solution(start, int(values @ start), int(values.sum())), limit, around)
        prices = packing.resources.prices_of(anytime.duals(without))
        return Progress(packing.ids(found.incumbent), prices, last.turns + 1)


def _footprint(engine: Engine, won: Mask, bidder: str) -> Mask:
    own = engine.packing.owned_by(bidder)
    return own & won if (own & won).any() else own


def conclude(book: Book, standing: Collection[str], searches: Searches, memory: Memory) -> Outcome:
    """Winners and payments from what the searches have found, with bounds that their prices prove."""
    with engine_for(memory, book) as engine:
        packing = engine.packing
        before, won = engine.feasible_part(standing), _best_winners(engine, standing, searches)
        absent = {bidder: engine.feasible_part(searches[bidder].winners) for bidder in searches if bidder}
        while True:
            won = crossover(packing, packing.limits, packing.values, before, won)
            settled = won
            for bidder, found in sorted(absent.items()):
                absent[bidder] = crossover(
                    packing, packing.limits, packing.values_without(bidder), won, found
                )
                won = crossover(packing, packing.limits, packing.values, won, absent[bidder])
            if np.array_equal(won, settled):
                break

        evidence: dict[str | None, Progress] = {None: Progress(packing.ids(won), searches[None].prices)}
        check(book, evidence[None].winners)
        bound = proven_bound(book, searches[None].prices)
        allocation = Allocation(evidence[None].winners, int(packing.values @ won), bound, engine.solver.name)
        bills, payments = Bills(engine, allocation), {}
        for bidder, found in absent.items():
            check(book, packing.ids(found))
            own_bound = proven_bound(book, searches[bidder].prices, without=bidder)
            shared_bound = proven_bound(book, searches[None].prices, without=bidder)
            prices = searches[bidder if own_bound <= shared_bound else None].prices
            evidence[bidder] = Progress(packing.ids(found), prices)
            payments[bidder] = bills.payment(
                bidder, int(packing.values @ found), min(own_bound, shared_bound)
            )
        return Outcome(allocation, payments, evidence)


def gain_for_winners(book: Book, winners: Collection[str], other: Collection[str], memory: Memory) -> int:
    """What the winners would gain by taking bids from another allocation. After `conclude` it is 0."""
    with engine_for(memory, book) as engine:
        packing, won = engine.packing, engine.feasible_part(winners)
        better = crossover(packing, packing.limits, packing.values, won, engine.feasible_part(other))
        return int(packing.values @ better) - int(packing.values @ won)


def _best_winners(engine: Engine, standing: Collection[str], searches: Searches) -> Mask:
    packing, won = engine.packing, engine.feasible_part(standing)
    for without in sorted(searches, key=lambda bidder: bidder or ""):
        found = engine.feasible_part(searches[without].winners)
        won = crossover(packing, packing.limits, packing.values, won, found)
    return won
