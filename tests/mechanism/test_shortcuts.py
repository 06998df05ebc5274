"""Shortcuts that only a large book would call on, forced on books small enough to judge."""

from random import Random

import numpy as np
import pytest

from auction.mechanism import Memory, heatmap, payment, winners
from auction.mechanism.engine import blocks, probing, relaxation
from auction.mechanism.engine.certificate import Certificate
from auction.mechanism.engine.core import solve_core
from auction.mechanism.engine.deadline import Deadline
from auction.mechanism.engine.memory import engine_for
from auction.mechanism.engine.presolve import presolve

from .books import (
    brute_force,
    capped_book,
    closing,
    is_valid,
    random_book,
    textbook_optimum,
    value_of,
    without,
)

NO_HURRY = Deadline(None)


def test_the_core_problem_finds_the_optimum_from_any_prices_and_any_target_below_it(solver):
    reduced = 0
    for seed in range(150):
        rng = Random(seed)
        book = random_book(rng, bids=12, cells=14)
        best = brute_force(book)
        with engine_for(Memory(solver), book) as engine:
            packing = engine.packing
            relaxed = engine.tight_relaxation(packing.chosen([]), NO_HURRY)
            blur = np.array([rng.choice([1, 1, 1, 0.9, 1.1, 0]) for _ in relaxed.duals])
            certificate = Certificate(relaxed.values, relaxed.rows, relaxed.limits, relaxed.duals * blur)
            for target in {best, best - 1, best // 2} - {0, -1}:
                chosen, bound = solve_core(relaxed, certificate, target, None, NO_HURRY)
                assert is_valid(book, packing.ids(chosen))
                assert value_of(book, packing.ids(chosen)) == bound == best
                fixed, free = presolve(relaxed, certificate, target)
                reduced += len(free) < (certificate.bounds_if_fixed() >= target).sum() and len(fixed) > 0
            assert solve_core(relaxed, certificate, best + 1, None, NO_HURRY)[1] == best
    assert reduced > 100


def test_solving_only_the_changed_parts_gives_the_same_answers(solver, monkeypatch):
    answers = []
    monkeypatch.setattr(relaxation, "_MANY_ROWS", 1)
    monkeypatch.setattr(blocks, "_MAX_SHARE", 1)
    monkeypatch.setattr(
        relaxation,
        "resolve_blocks",
        lambda *given: answers.append(blocks.resolve_blocks(*given)) or answers[-1],
    )
    for seed in range(12):
        memory = Memory(solver)
        book = random_book(Random(seed), bids=60, cells=90)
        if max(bid.value for bid in book.bids) > 100:
            continue
        allocation = winners(book, memory=memory)
        assert (allocation.value, allocation.status) == (textbook_optimum(book), "optimal")
        paid = payment(book, allocation, "A", memory=memory)
        assert (paid.value_without, paid.proven) == (textbook_optimum(without(book, "A")), True)
    assert sum(answer is not None for answer in answers) > 20


@pytest.mark.parametrize("seed", range(3))
def test_a_heatmap_with_the_caps_held_at_their_prices_is_never_above_a_price(solver, monkeypatch, seed):
    monkeypatch.setattr(probing, "LARGE_LIMIT", 1)
    book, memory = capped_book(Random(seed)), Memory(solver)
    allocation = winners(book, memory=memory)
    bounds = heatmap(book, allocation, memory=memory)
    assert bounds
    for cell, bound in list(bounds.items())[:6]:
        assert bound <= allocation.value - textbook_optimum(closing(book, cell))
