"""What is kept up from one revision to the next is what a fresh look would give."""

from collections import Counter
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from auction.mechanism import Allocation, Book, InvalidAllocation, Memory, loss_reasons, winners
from auction.mechanism.checker import check_changes
from auction.mechanism.clearing import winners_by
from auction.mechanism.engine.anytime.reduction import Reduction
from auction.mechanism.engine.deadline import Deadline
from auction.mechanism.engine.packing import SetPacking
from auction.mechanism.holdings import Holdings
from auction.mechanism.obstacles import reasons_beside
from auction.mechanism.packed_cells import PackedCells

from .books import bid, busy_book, is_valid, random_book, value_of
from .test_memory import changed

BUSY = busy_book(Random(1))


def keeps_the_rules(book, ids):
    won = [b for b in book.bids if b.id in ids]
    once = Counter(key for b in won for key in (*b.cells, (b.bidder, b.mission)))
    movements = Counter((b.bidder, pad) for b in won for pad in b.pads)
    return (
        len(won) == len(ids)
        and max(once.values(), default=0) <= 1
        and not any(book.closed & {*b.cells, *b.pads} for b in won)
        and max(movements.values(), default=0) <= (book.pad_movements or 99)
        and all(
            sum(cap.use(b.cells) for b in won if b.bidder == bidder) <= cap.allowance(book.cells_total)
            for cap in book.caps
            for bidder in {b.bidder for b in won}
            if cap.applies_to(bidder)
        )
    )


def test_a_checker_that_follows_the_winners_passes_exactly_the_valid_ones():
    verdicts = Counter()
    for seed in range(60):
        rng, held, passed = Random(seed), Holdings(), frozenset()
        book = random_book(rng, bids=30, cells=30)
        for step in range(40):
            book = changed(book, rng, f"new {step}", passed)
            if passed and rng.random() < 0.1:  # the same id for another flight
                name, other = rng.choice(sorted(passed)), rng.choice(book.bids)
                book = replace(
                    book, bids=tuple(replace(b, cells=other.cells) if b.id == name else b for b in book.bids)
                )
            ids = passed ^ {b.id for b in rng.sample(book.bids, rng.randint(0, 2))}
            verdicts[valid := keeps_the_rules(book, ids)] += 1
            if not valid:
                with pytest.raises(InvalidAllocation):
                    check_changes(book, ids, held)
                held, ids = Holdings(), passed if keeps_the_rules(book, passed) else frozenset()
            check_changes(book, ids, held)
            passed = ids
            assert held.value.total() == value_of(book, ids)
            assert reasons_beside(held) == loss_reasons(book, Allocation(ids, 0, 0))
    assert min(verdicts.values()) > 500


@pytest.mark.parametrize("step", [1, 40])
def test_matrices_that_grow_with_the_book_keep_every_conflict(step):
    book = replace(BUSY, bids=BUSY.bids[:-120])
    packing = SetPacking(book)
    reduction = Reduction(packing)
    for end in range(len(book.bids), len(BUSY.bids) + 1, step):
        assert packing.follow(replace(BUSY, bids=BUSY.bids[:end]))
        if end % 3 == 0:
            reduction.update()
    reduction.update()

    assert (packing.users != packing.usage.T).nnz == 0
    assert (reduction.draws != packing.usage[:, packing.limits > 1]).nnz == 0
    assert (reduction.knapsacks != reduction.draws.T).nnz == 0
    assert (packing.usage @ packing.users != (fresh := SetPacking(BUSY)).usage @ fresh.users).nnz == 0
    kept = (reduction.claims @ reduction.claims.T).toarray() > 0
    same_mission = packing.missions[:, None] == packing.missions
    assert np.array_equal(kept | same_mission, packing.conflicts(np.arange(len(packing))).toarray() > 0)


def test_packed_cells_behave_as_the_frozenset_of_the_same_cells():
    rng = Random(0)
    for _ in range(100):
        cells, others = ([rng.choice([*range(8), 2**62]) for _ in range(rng.randrange(6))] for _ in range(2))
        packed, plain, other = PackedCells(cells), frozenset(cells), frozenset(others)
        assert {plain: 1}[packed] == {packed: 1}[plain] == 1
        assert (packed == PackedCells(others)) == (other == packed) == (plain == other)
        assert packed & other == other & packed == plain & other
        assert [cell in packed for cell in range(-1, 10)] == [cell in plain for cell in range(-1, 10)]
        assert list(packed) == sorted(plain)


def live(book, standing, memory, *, thrifty):
    return winners_by(Deadline(None, 20_000, thrifty=thrifty), book, standing, memory, {}, try_proof=False)


@pytest.mark.parametrize("thrifty", [False, True])
def test_raising_a_winning_mission_moves_nobody_and_keeps_the_gap(thrifty):
    memory = Memory("highs")
    before = live(BUSY, (), memory, thrifty=thrifty)
    mission = next(b.mission for b in BUSY.bids if b.id in before.winners)
    raised = tuple(replace(b, value=b.value + 5000) if b.mission == mission else b for b in BUSY.bids)
    after = live(replace(BUSY, bids=raised), before.winners, memory, thrifty=thrifty)
    assert (after.winners, after.value, after.bound) == (
        before.winners,
        before.value + 5000,
        before.bound + 5000,
    )


def test_a_thrifty_search_fits_a_mission_in_and_comes_back_to_it_when_another_does_not_fit():
    book = Book((*BUSY.bids, bid("old", "A", 10, [-1]), bid("other", "A", 10, [-3])), pad_movements=4)
    memory = Memory("highs")
    first = live(book, (), memory, thrifty=True)

    ways = bid("best", "B", 100, [-1], "new"), bid("free", "B", 60, [-2], "new")
    book = replace(book, bids=(*book.bids, *ways))
    fitted = live(book, first.winners, memory, thrifty=True)
    assert fitted.winners == first.winners | {"free"}
    assert fitted.bound == first.bound + 100

    book = replace(book, bids=(*book.bids, bid("outbids", "C", 20, [-3])))
    searched = live(book, fitted.winners, memory, thrifty=True)
    assert searched.winners == first.winners - {"old", "other"} | {"best", "outbids"}


@pytest.mark.parametrize("seed", range(6))
def test_a_thrifty_search_stays_valid_bounded_and_above_the_standing_winners(seed):
    rng, memory, standing = Random(seed), Memory("highs"), frozenset()
    book = random_book(rng, bids=45, cells=30)
    book = replace(book, bids=tuple(replace(b, value=rng.randint(1, 12)) for b in book.bids))
    for step in range(15):
        book = changed(book, rng, f"new {step}", standing)
        found = live(book, standing, memory, thrifty=True)
        assert keeps_the_rules(book, found.winners)
        assert value_of(book, found.winners) == found.value <= winners(book).value <= found.bound
        if is_valid(book, standing):
            assert found.value >= value_of(book, standing)
        standing = found.winners
