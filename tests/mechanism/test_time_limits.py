"""A book that cannot be proven in time still gets a valid answer that says so."""

import math
import threading
from dataclasses import replace
from random import Random

import highspy
import pytest

from auction.mechanism import Allocation, Memory, Path, heatmap, payments, quote, winners

from .books import brute_force, closing, hard_book, is_valid, random_book, textbook_optimum, value_of, without

HARD = hard_book(Random(1))


@pytest.mark.parametrize("seconds", [0, 0.5])
def test_an_unproven_allocation_is_valid_and_states_its_gap(seconds, solver):
    allocation = winners(HARD, solver=solver, time_limit=seconds)
    assert allocation.status == "unproven"
    assert is_valid(HARD, allocation.winners)
    assert 0 < value_of(HARD, allocation.winners) == allocation.value < allocation.bound


def test_an_unproven_allocation_is_no_worse_than_the_standing_one():
    book = random_book(Random(4), bids=90, cells=40)
    best = winners(book)
    assert winners(book, time_limit=0).value < best.value
    assert winners(book, standing=best.winners, time_limit=0).winners == best.winners


def test_another_call_goes_on_to_the_proof():
    book, memory = hard_book(Random(2), bids=60, cells=50), Memory()
    first = winners(book, memory=memory, time_limit=0)
    second = winners(book, standing=first.winners, memory=memory)
    assert first.value <= second.value == second.bound == textbook_optimum(book) < first.bound


def test_prices_on_an_unproven_allocation_are_estimates_in_range():
    allocation = winners(HARD, time_limit=0)
    for bidder, paid in payments(HARD, allocation, time_limit=0.2).items():
        assert not paid.proven
        assert 0 <= paid.amount <= allocation.value - value_of(without(HARD, bidder), allocation.winners)
    quoted = quote(HARD, allocation, Path(frozenset({1, 2, 3})), time_limit=0.1)
    assert not quoted.proven
    assert quoted.price >= 1


def test_bounds_hold_with_no_time_at_all_and_on_a_poor_allocation():
    for seed in range(40):
        book = random_book(Random(seed))
        best, hurried = winners(book), winners(book, time_limit=0)
        assert hurried.value <= best.value <= hurried.bound
        for bidder, paid in payments(book, best, time_limit=0).items():
            assert paid.value_without <= brute_force(without(book, bidder)) <= paid.bound_without
        for allocation, seconds in ((best, 0), (hurried, None)):
            for cell, bound in heatmap(book, allocation, time_limit=seconds).items():
                assert bound <= best.value - brute_force(closing(book, cell))


def test_an_allocation_rebuilt_in_another_process_prices_the_same():
    book = random_book(Random(3))
    found = winners(book)
    rebuilt = Allocation(winners=found.winners, value=found.value, bound=found.bound)
    assert payments(book, rebuilt) == payments(book, found)
    assert replace(rebuilt, bound=found.value + 1).status == "unproven"


def test_a_solver_that_overruns_its_limit_is_not_waited_for(monkeypatch):
    released, entered, run = threading.Event(), threading.Event(), highspy.Highs.run

    def stuck(highs):
        if threading.current_thread() is threading.main_thread():
            return run(highs)
        entered.set()
        return released.wait(60)

    monkeypatch.setattr(highspy.Highs, "run", stuck)
    monkeypatch.setattr("auction.mechanism.engine.exact.ExactSearch.tighten", lambda *_: None)
    book = hard_book(Random(2), bids=60, cells=50)
    try:
        allocation = winners(book, solver="highs", time_limit=1)
        assert entered.is_set()
        assert any(thread.name == "highs" for thread in threading.enumerate())
    finally:
        released.set()
    assert allocation.winners
    assert allocation.value < allocation.bound < math.inf
