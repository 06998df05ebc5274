"""The mechanism's promises, on every solver, judged by brute force."""

from dataclasses import replace
from random import Random

import pytest

from auction.mechanism import Memory, Path, heatmap, payment, payments, quote, winners

from .books import (
    brute_force,
    closing,
    is_valid,
    random_book,
    random_path,
    textbook_optimum,
    value_of,
    with_bid,
    without,
)

BOOKS = 60


@pytest.fixture
def cleared(solver, request):
    """Each test gets its own books."""

    def each():
        for number in range(BOOKS):
            rng, memory = Random(f"{request.function.__name__} {number}"), Memory(solver)
            book = random_book(rng)
            yield rng, book, winners(book, memory=memory), memory

    return each()


def test_winners_are_valid_and_optimal(cleared, solver):
    for _, book, allocation, _ in cleared:
        assert is_valid(book, allocation.winners)
        assert value_of(book, allocation.winners) == allocation.value == brute_force(book)
        assert (allocation.status, allocation.bound, allocation.solver) == (
            "optimal",
            allocation.value,
            solver,
        )


def test_a_payment_is_what_the_others_lose_and_lies_between_nothing_and_the_bid(cleared):
    for _, book, allocation, memory in cleared:
        for bidder, paid in payments(book, allocation, memory=memory).items():
            others = value_of(without(book, bidder), allocation.winners)
            assert paid.proven
            assert paid.amount == brute_force(without(book, bidder)) - others
            assert 0 <= paid.amount <= allocation.value - others


def test_no_bidder_gains_by_misreporting(cleared):
    def profit(truth, told, memory):
        allocation = winners(told, memory=memory)
        won = value_of(truth, allocation.winners) - value_of(without(truth, "A"), allocation.winners)
        return won - payment(told, allocation, "A", memory=memory).amount

    for rng, book, _, memory in cleared:
        honest = profit(book, book, memory)
        for _ in range(3):
            lies = (
                replace(b, value=rng.randint(1, 2 * b.value)) if b.bidder == "A" else b
                for b in book.bids
                if b.bidder != "A" or rng.random() < 0.8
            )
            assert profit(book, replace(book, bids=tuple(lies)), memory) <= honest


def test_bidding_the_quote_wins_and_one_yen_less_does_not(cleared, solver):
    for rng, book, allocation, memory in cleared:
        path = random_path(rng, book)
        quoted = quote(book, allocation, path, memory=memory)
        assert quoted.proven
        if quoted.price is None:
            assert not is_valid(with_bid(book, path, 1), {"offer"})
            continue
        assert brute_force(with_bid(book, path, quoted.price)) == allocation.value + 1
        for value, wins in ((quoted.price, True), (quoted.price - 1, False)):
            after = winners(with_bid(book, path, value), standing=allocation.winners, solver=solver)
            assert ("offer" in after.winners) == wins


def test_an_outsider_is_quoted_the_cost_of_closing_its_cells(cleared):
    for rng, book, allocation, memory in cleared:
        cells = frozenset(rng.sample(sorted(set(range(10)) - book.closed), 3))
        rest = brute_force(replace(book, closed=book.closed | cells))
        quoted = quote(book, allocation, Path(cells), memory=memory)
        assert (quoted.price, quoted.others_value) == (allocation.value - rest + 1, rest)


def test_the_heatmap_is_never_above_a_price_and_is_close_to_most(cleared):
    reached = []
    for _, book, allocation, memory in cleared:
        rough, fine = (heatmap(book, allocation, rough=rough, memory=memory) for rough in (True, False))
        for cell in range(book.cells_total):
            price = allocation.value - brute_force(closing(book, cell))
            assert rough.get(cell, 0) <= fine.get(cell, 0) <= price
            if price:
                reached.append(fine.get(cell, 0) == price)
    assert sum(reached) > 0.8 * len(reached)


def test_books_that_need_cuts_and_branching_agree_with_the_textbook_model(solver):
    for seed in range(8):
        rng, memory = Random(seed), Memory(solver)
        book = random_book(rng, bids=90, cells=40)
        book = replace(book, bids=tuple(replace(b, value=b.value % 1000 + 1) for b in book.bids))
        allocation = winners(book, memory=memory)
        assert (allocation.value, allocation.status) == (textbook_optimum(book), "optimal")
        paid = payment(book, allocation, "A", memory=memory)
        assert (paid.value_without, paid.proven) == (textbook_optimum(without(book, "A")), True)
        for cell, bound in list(heatmap(book, allocation, memory=memory).items())[:3]:
            assert bound <= allocation.value - textbook_optimum(closing(book, cell))
