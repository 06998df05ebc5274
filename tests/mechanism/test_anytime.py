"""The engine for books that cannot be proven, judged on books that can."""

from dataclasses import replace
from itertools import combinations
from random import Random

import numpy as np
import pytest
from scipy.optimize import linprog

from auction.mechanism import (
    Book,
    Cap,
    Memory,
    Path,
    estimated_heatmap,
    heatmap,
    payments,
    quote,
    winners,
)
from auction.mechanism.checker import proven_bound
from auction.mechanism.engine import memory as engines
from auction.mechanism.engine.crossover import crossover
from auction.mechanism.engine.greedy import feasible_part
from auction.mechanism.engine.packing import SetPacking
from auction.mechanism.final_search import Progress, conclude, take_turn
from auction.mechanism.results import DualPrices

from .books import (
    BIDDERS,
    PADS,
    bid,
    brute_force,
    busy_book,
    is_valid,
    random_book,
    random_path,
    textbook_optimum,
    value_of,
    with_bid,
    without,
)
from .test_memory import changed

EFFORT = 5000
BUSY = busy_book(Random(1))


@pytest.fixture
def no_proofs(monkeypatch):
    """As on a busy hour, the exact search gives up at once."""
    monkeypatch.setattr(engines, "_MAX_FRACTIONAL", -1)
    monkeypatch.setattr(engines, "_SHRUNK", -1)


def greedy_value(book):
    taken = set()
    for b in sorted(book.bids, key=lambda b: -b.value):
        if is_valid(book, taken | {b.id}):
            taken.add(b.id)
    return value_of(book, taken)


def final_search(book, rounds=2, seed=0, standing=()):
    """Each turn is taken by a process that remembers nothing."""
    searches = {name: Progress() for name in [None, *sorted({b.bidder for b in book.bids})]}
    for _ in range(rounds):
        for name in searches:
            searches[name] = take_turn(book, standing, searches, name, 1, Memory("highs", seed=seed))
    return conclude(book, standing, searches, Memory("highs"))


def test_local_search_keeps_every_rule_and_its_bound_is_never_below_the_optimum(no_proofs):
    optimal = 0
    for seed in range(80):
        book = random_book(Random(seed), bids=11)
        found, best = winners(book, effort=EFFORT), brute_force(book)
        assert is_valid(book, found.winners)
        assert greedy_value(book) <= value_of(book, found.winners) == found.value <= best <= found.bound
        optimal += found.value == best
    assert optimal >= 76


@pytest.mark.parametrize("seed", range(4))
def test_through_a_run_of_changes_it_never_falls_below_the_standing_winners(no_proofs, seed):
    rng, memory, standing = Random(seed), Memory("highs"), frozenset()
    book = random_book(rng, bids=45, cells=30)
    book = replace(book, bids=tuple(replace(b, value=rng.randint(1, 12)) for b in book.bids))
    for step in range(15):
        book = changed(book, rng, f"new {step}", standing)
        found = winners(book, standing=standing, memory=memory, effort=EFFORT)
        assert greedy_value(book) <= found.value <= winners(book).value <= found.bound
        still_there = standing & {b.id for b in book.bids}
        if is_valid(book, still_there):
            assert found.value > value_of(book, still_there) or found.winners == still_there
        standing = found.winners


def test_a_busy_book_is_given_up_on_and_more_search_only_narrows_its_gap():
    memory = Memory("highs")
    found = [winners(BUSY, time_limit=0)]
    for _ in range(3):
        found.append(winners(BUSY, standing=found[-1].winners, memory=memory, effort=30_000))
    assert [each.value for each in found] == sorted(each.value for each in found)
    assert [each.bound for each in found] == sorted((each.bound for each in found), reverse=True)
    assert found[-1].value > 1.03 * found[0].value
    assert found[-1].value < found[-1].bound < found[0].bound


@pytest.mark.parametrize("seed", range(3))
def test_the_lagrangian_bound_comes_close_to_that_of_the_linear_program(no_proofs, seed):
    book = replace(
        busy_book(Random(seed), missions=120, cells=200), caps=(Cap("missions", limit=12, bidder="A"),)
    )
    packing = SetPacking(book)
    linear = -linprog(-packing.values, packing.users, packing.limits, bounds=(0, 1)).fun
    assert linear - 1 <= winners(book, effort=3_000_000).bound <= 1.01 * linear


def test_with_no_time_the_winners_are_still_worth_greedy_by_value():
    for seed in range(30):
        book = random_book(Random(seed), bids=30, cells=20)
        assert winners(book, standing={"b0"}, time_limit=0).value >= greedy_value(book)


def test_a_crossover_is_the_best_blend_and_of_those_the_nearest_to_the_standing_winners():
    for seed in range(120):
        rng = Random(seed)
        book = random_book(rng, bids=14, cells=16)
        packing = SetPacking(book)
        problem = packing, packing.limits, packing.values
        orders = (np.array(rng.sample(range(1, 15), 14)) * (packing.values > 0) for _ in range(2))
        standing, found = (feasible_part(packing, packing.limits, order, order > 0) for order in orders)
        child = packing.ids(crossover(*problem, standing, found))
        standing, found = packing.ids(standing), packing.ids(found)
        assert is_valid(book, child)
        assert standing & found <= child <= standing | found
        assert value_of(book, child) >= max(value_of(book, standing), value_of(book, found))
        if not book.caps and book.pad_movements is None and packing.values.max() <= 100:
            both = standing | found
            blends = [set(ids) for size in range(len(both) + 1) for ids in combinations(both, size)]
            merits = [(value_of(book, ids), -len(ids ^ standing)) for ids in blends if is_valid(book, ids)]
            assert (value_of(book, child), -len(child ^ standing)) == max(merits)


def test_any_prices_prove_a_true_bound():
    for seed in range(80):
        rng = Random(seed)
        book = random_book(rng)
        top = 300 * max(b.value for b in book.bids)
        prices = DualPrices(
            {cell: rng.randrange(top) for cell in rng.sample(range(10), 5)},
            {(rng.choice(BIDDERS), pad): rng.randrange(top) for pad in PADS},
            {(rng.choice(BIDDERS), place): rng.randrange(top) for place in range(3)},
        )
        assert DualPrices.from_dict(prices.to_dict()) == prices
        assert proven_bound(book, prices) >= brute_force(book)
        assert proven_bound(book, prices, without="A") >= brute_force(without(book, "A"))


def test_the_final_search_gives_vcg_bills_with_evidence_that_adds_up():
    exact = []
    for seed in range(15):
        book = random_book(Random(seed), bids=24, cells=16)
        if max(b.value for b in book.bids) > 100:
            continue
        outcome, best = final_search(book), winners(book)
        found = outcome.allocation
        assert found.value <= best.value <= found.bound == proven_bound(book, outcome.evidence[None].prices)
        for bidder, paid in outcome.payments.items():
            absent, evidence = without(book, bidder), outcome.evidence[bidder]
            assert is_valid(absent, evidence.winners)
            assert paid.value_without == value_of(absent, evidence.winners) <= found.value
            assert paid.amount == paid.value_without - value_of(absent, found.winners) >= 0
            assert paid.bound_without == proven_bound(book, evidence.prices, without=bidder)
            assert paid.bound_without >= textbook_optimum(absent)
            exact.append(paid.value_without == textbook_optimum(absent))
    assert len(exact) > 10
    assert all(exact)


def test_nobody_pays_for_a_gain_that_does_not_need_its_absence():
    """The lone bid is in nobody's way, but a search without it betters poor winners elsewhere."""
    book = replace(BUSY, bids=(*BUSY.bids, bid("lone", "D", 500, [-1])))
    poor = winners(book, time_limit=0)
    assert payments(book, poor, effort=20_000)["D"].amount == 0
    outcome = final_search(book, rounds=1, standing=poor.winners)
    assert outcome.payments["D"].amount == 0
    assert outcome.allocation.value > poor.value

    spare = Book((bid("a", "A", 5, [1]), bid("better", "B", 9, [1]), bid("lone", "D", 7, [2])))
    unlucky = replace(winners(spare), winners=frozenset({"a", "lone"}), value=12)
    assert payments(spare, unlucky)["D"].amount == 0


@pytest.mark.parametrize("same_process", [True, False])
def test_bidding_an_estimated_quote_wins(same_process):
    rng, quoter, clearer = Random(2), Memory("highs"), Memory("highs", seed=1)
    standing = winners(BUSY, memory=quoter, effort=10_000)
    for _ in range(8):
        path = Path(rng.choice(BUSY.bids).cells, rng.choice(BIDDERS), rng.choice([None, "m3"]), (PADS[0],))
        quoted = quote(BUSY, standing, path, memory=quoter, effort=EFFORT)
        offered = with_bid(BUSY, path, quoted.price)
        backing = standing.winners - quoted.displaced | quoted.admitted | {"offer"}
        assert not quoted.proven
        assert is_valid(offered, backing)
        assert value_of(offered, backing) > standing.value
        told = {"memory": quoter} if same_process else {"memory": clearer, "quotes": {path: quoted}}
        assert "offer" in winners(offered, standing=standing.winners, effort=20_000, **told).winners


def test_an_estimated_quote_is_never_below_what_the_standing_winners_would_lose(no_proofs):
    for seed in range(40):
        rng = Random(seed)
        book = random_book(rng)
        best, path = winners(book), random_path(rng, book)
        exact = quote(book, best, path).price
        estimate = quote(book, replace(best, bound=best.value + 1), path, effort=EFFORT).price
        assert estimate is exact is None or estimate >= exact


def test_estimated_prices_are_what_the_winner_loses_by_stepping_aside():
    book = Book(
        (
            bid("first", "A", 100, [1, 2], "m"),
            bid("later", "A", 90, [2, 3], "m"),
            bid("in the way", "B", 50, [3], "n"),
            bid("aside", "B", 46, [4], "n"),
        )
    )
    assert estimated_heatmap(book, winners(book)) == {1: 14, 2: 100, 3: 4}


def test_under_a_wide_gap_the_heatmap_has_estimates_where_it_has_no_bounds():
    found = winners(BUSY, effort=20_000)
    sold = {cell: b.value for b in BUSY.bids if b.id in found.winners for cell in b.cells}
    estimates = estimated_heatmap(BUSY, found)
    assert heatmap(BUSY, found, time_limit=60) == {}
    assert len(estimates) > len(sold) / 2
    assert all(0 < price <= sold[cell] for cell, price in estimates.items())
    assert estimated_heatmap(BUSY, found, range(50)) == {c: p for c, p in estimates.items() if c < 50}
