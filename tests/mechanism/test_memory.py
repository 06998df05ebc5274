"""What is remembered changes the time taken and never a value."""

import gc
import tracemalloc
from dataclasses import replace
from random import Random

import pytest

from auction.mechanism import Book, Memory, heatmap, payments, quote, winners
from auction.mechanism.engine.relaxation import Relaxation

from .books import (
    PADS,
    bid,
    capped_book,
    closing,
    is_valid,
    random_bid,
    random_book,
    random_caps,
    random_path,
    textbook_optimum,
    value_of,
    with_bid,
)


def changed(book, rng, name, standing):
    bids, roll = list(book.bids), rng.random()
    place = rng.choice([p for p, b in enumerate(bids) if b.id in standing or rng.random() < 0.2] or [0])
    if roll < 0.4:
        bids.append(random_bid(rng, name, book.cells_total, 20, (1, 12), book.pad_movements is not None))
    elif roll < 0.75:
        bids[place] = replace(bids[place], value=bids[place].value + rng.randint(1, 5))
    elif roll < 0.92:
        del bids[place]
    elif roll < 0.97:
        return replace(book, caps=random_caps(rng, book.cells_total))
    else:
        return closing(book, rng.randrange(book.cells_total))
    return replace(book, bids=tuple(bids))


@pytest.mark.parametrize("seed", range(4))
def test_each_answer_in_a_run_of_changes_equals_a_cold_one(seed, solver):
    rng = Random(seed)
    book = random_book(rng, bids=45, cells=30)
    book = replace(book, bids=tuple(replace(b, value=rng.randint(1, 12)) for b in book.bids))
    # As in the live service: one process may ask everything, another only ever one thing.
    clearer, biller, quoter = (Memory(solver) for _ in range(3))
    if seed % 2:
        biller = quoter = clearer
    standing = frozenset()
    for step in range(25):
        for change in range(rng.choice([1, 1, 4])):
            book = changed(book, rng, f"new {step} {change}", standing)
        warm = winners(book, standing=standing, memory=clearer)
        assert (warm.value, warm.status) == (winners(book, solver="highs").value, "optimal")
        still_there = standing & {b.id for b in book.bids}
        if is_valid(book, still_there) and value_of(book, still_there) == warm.value:
            assert warm.winners == still_there
        standing = warm.winners
        assert payments(book, warm, memory=biller) == payments(book, warm)
        path = random_path(rng, book)
        assert quote(book, warm, path, memory=quoter).price == quote(book, warm, path).price
        for cell, bound in heatmap(book, warm, range(step, step + 2), memory=quoter).items():
            assert bound <= warm.value - winners(closing(book, cell)).value


@pytest.mark.parametrize("seed", range(3))
def test_a_run_of_changes_under_a_binding_cap_agrees_with_the_textbook_model(seed, solver):
    rng, memory = Random(seed), Memory(solver)
    book = capped_book(rng)
    for step in range(4):
        warm = winners(book, memory=memory)
        assert (warm.value, warm.status) == (textbook_optimum(book), "optimal")
        path = random_path(rng, book)
        offered = with_bid(book, path, quote(book, warm, path, memory=memory).price, f"new {step}")
        assert textbook_optimum(offered) == warm.value + 1
        place = rng.randrange(len(book.bids))
        book = replace(offered, bids=offered.bids[:place] + offered.bids[place + step % 2 :])


@pytest.mark.parametrize("seed", range(6))
def test_a_memory_follows_cells_that_close_and_reopen(seed):
    rng, memory = Random(seed), Memory("highs")
    book = random_book(rng, bids=45, cells=30)
    book = replace(book, bids=tuple(replace(b, value=rng.randint(1, 99)) for b in book.bids))
    for step in range(12):
        book = changed(book, rng, f"new {step}", ())
        book = replace(book, closed=frozenset(rng.sample([*range(30), *PADS], rng.randint(0, 3))))
        warm = winners(book, memory=memory)
        assert (warm.value, warm.status) == (textbook_optimum(book), "optimal")


def test_a_memory_follows_a_book_backwards_and_to_another_auction():
    memory, rng = Memory(), Random(1)
    books = [replace(random_book(rng), caps=(), closed=frozenset(), pad_movements=None) for _ in range(8)]
    for book in books + books[::-1]:
        assert winners(book, memory=memory).value == winners(book).value


def test_an_interrupted_call_leaves_the_memory_fit_for_use(monkeypatch):
    memory, book = Memory(), Book((bid("a", "A", 5, [1]), bid("b", "B", 4, [1])))
    winners(book, memory=memory)
    book = replace(book, bids=(*book.bids, bid("c", "C", 9, [1])))

    def interrupt(relaxation, *_):
        relaxation.limits = relaxation.limits * 0
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Relaxation, "solve", interrupt)
        winners(book, memory=memory)
    assert winners(book, memory=memory).winners == {"c"}


def test_what_is_kept_does_not_grow_with_the_number_of_revisions():
    def kept_after(revisions):
        memory, rng = Memory("highs"), Random(0)
        bids = []
        tracemalloc.start()
        for revision in range(revisions):
            fresh = [random_bid(rng, f"{revision} {n}", 1000, 10**6, (1, 99), False) for n in range(50)]
            bids = [*bids[-50:], *fresh]
            winners(Book(tuple(bids)), memory=memory)
        gc.collect()
        kept = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        return kept

    assert kept_after(80) < 3 * kept_after(8)
