"""Books whose answers were computed elsewhere."""

import json
from pathlib import Path

import pytest

from auction.mechanism import Book, Memory, SolverError, heatmap, payments, quote, winners
from auction.mechanism.io.files import read_book_file
from tests.reference import field_sample, reference_file

SHIPPED = Path(__file__).parents[1] / "books"
SMALL = ["worked-example", "one-large-bid", *(f"small-{number}" for number in range(1, 9))]
LARGE = [
    *(f"model{model}-1h-150m{cap}" for model in (1, 2) for cap in ("", "-capped")),
    *("model1-timed", "model2-flexible", "dense-capped", "many-bidders"),
]


def assert_known_answers(path, solver):
    file, memory = read_book_file(path), Memory(solver)
    book, known = file.book, json.loads(path.with_suffix(".answers.json").read_text())
    allocation = winners(book, memory=memory)
    assert (allocation.value, allocation.status) == (known["value"], "optimal")
    paid = payments(book, allocation, memory=memory)
    assert {bidder: p.value_without for bidder, p in paid.items() if p.proven} == known["value_without"]
    quotes = {key: quote(book, allocation, path, memory=memory) for key, path in file.quotes.items()}
    assert {key: quoted.price for key, quoted in quotes.items() if quoted.proven} == known["quotes"]
    prices = {int(cell): price for cell, price in known["cell_prices"].items()}
    bounds = heatmap(book, allocation, prices, memory=memory)
    assert all(0 < bound <= prices[cell] for cell, bound in bounds.items())
    return sum(bounds.values()), sum(prices.values())


@pytest.mark.parametrize("name", SMALL)
def test_a_small_book_clears_to_its_known_answers(name, solver):
    assert_known_answers(SHIPPED / f"{name}.json", solver)


@pytest.mark.parametrize("name", LARGE)
def test_a_large_book_clears_to_its_known_answers(name):
    bounds, prices = assert_known_answers(reference_file(f"books/{name}.json"), "highs")
    if "capped" not in name:
        assert bounds >= 0.9 * prices


def test_a_book_past_the_trial_licence_is_refused_by_gurobi_and_cleared_by_default():
    if pytest.importorskip("auction.mechanism.solvers.gurobi").has_full_licence():
        pytest.skip("Gurobi has a full licence here")
    book = read_book_file(reference_file("books/many-bidders.json")).book
    with pytest.raises(SolverError, match="use the solver highs"):
        winners(book, solver="gurobi")
    assert winners(book).solver == "highs"


def test_a_proof_on_values_near_the_limit_is_right_to_the_yen(solver):
    book = Book.from_dict(json.loads(field_sample("large-values-book.json")))
    allocation = winners(book, solver=solver)
    assert (allocation.value, allocation.status) == (63_999_999_971, "optimal")
