"""The checker, caps and pads, the reasons for losing, and first come, first served."""

from dataclasses import replace

import pytest

from auction.mechanism import (
    Allocation,
    Book,
    Cap,
    InvalidAllocation,
    Path,
    check,
    first_come_first_served,
    heatmap,
    loss_reasons,
    payments,
    quote,
    winners,
)

from .books import bid

PAIR = (bid("a", "A", 5, [1, 2], pads=[9]), bid("b", "A", 4, [3], pads=[9]))


@pytest.mark.parametrize(
    ("book", "complaint"),
    [
        (Book(PAIR[:1]), "b is not in the book"),
        (Book((PAIR[0], bid("b", "B", 4, [2]))), "Cell 2 is sold twice"),
        (Book((PAIR[0], bid("b", "A", 4, [3], mission="a"))), "Mission a of A wins twice"),
        (Book(PAIR, closed=frozenset({3})), "b uses a closed cell"),
        (Book(PAIR, closed=frozenset({9})), "a uses a closed cell"),
        (Book(PAIR, pad_movements=1), "2 movements on pad 9"),
        (Book(PAIR, (Cap("missions", limit=1),)), "missions cap"),
        (Book(PAIR, (Cap("area_cells", limit=1, cells=frozenset({2, 3}), bidder="A"),)), "area_cells cap"),
        (
            Book(PAIR, (Cap.from_dict({"kind": "cell_share", "percent": 29}),), cells_total=10),
            "cell_share cap",
        ),
    ],
)
def test_the_checker_names_the_broken_rule(book, complaint):
    with pytest.raises(InvalidAllocation, match=complaint):
        check(book, ["a", "b"])


def test_limits_that_are_just_met_or_are_anothers_let_everything_win():
    caps = (Cap("missions", limit=0, bidder="B"), Cap.from_dict({"kind": "cell_share", "percent": 30}))
    assert winners(Book(PAIR, caps, cells_total=10, pad_movements=2)).winners == {"a", "b"}


def test_no_allocation_is_returned_unless_the_checker_passes_it(monkeypatch):
    monkeypatch.setattr("auction.mechanism.engine.packing.SetPacking.ids", lambda *_: frozenset("ab"))
    with pytest.raises(InvalidAllocation):
        winners(Book(PAIR, pad_movements=1))


def test_a_share_is_exact_where_floats_are_not():
    assert int(100_000 * 0.29 / 100) == 289
    assert Cap.from_dict({"kind": "cell_share", "percent": 0.29}).allowance(100_000) == 290


def test_a_mission_name_is_local_to_its_bidder():
    book = Book((bid("a", "A", 1, [1], mission="m"), bid("b", "B", 1, [2], mission="m")))
    assert winners(book).winners == {"a", "b"}


def test_a_quote_counts_movements_on_the_bidders_pad():
    book = Book(PAIR, pad_movements=2)
    allocation = winners(book)
    paths = (Path(frozenset(), "A", pads=(9,) * movements) for movements in (1, 2, 3))
    assert [quote(book, allocation, path).price for path in paths] == [5, 10, None]


@pytest.mark.parametrize("book", [Book(()), Book(PAIR, closed=frozenset({9}))])
def test_a_book_in_which_nothing_can_win_clears_to_nothing(book, solver):
    allocation = winners(book, solver=solver, standing=["a"])
    assert (allocation.winners, allocation.value, allocation.status) == (frozenset(), 0, "optimal")
    assert all(paid.proven and not paid.amount for paid in payments(book, allocation).values())
    assert quote(book, allocation, Path(frozenset({1}), "A")).price == 1
    assert heatmap(book, allocation) == {}


def test_a_heatmap_covers_only_the_cells_asked_for():
    book = Book(PAIR)
    assert heatmap(book, winners(book), range(2, 4)) == {2: 5, 3: 4}
    assert heatmap(book, winners(book), range(50, 60)) == {}


def test_each_losing_mission_is_explained_by_its_least_obstructed_bid():
    bids = (
        bid("mine", "A", 9, [1], pads=[9]),
        bid("mine too", "A", 1, [7], mission="mine"),
        bid("theirs", "B", 9, [2]),
        bid("cap", "A", 1, [3]),
        bid("cap or outbid", "A", 1, [2], mission="cap"),
        bid("pad", "A", 1, [4], pads=[9]),
        bid("own_flight", "A", 1, [1, 5]),
        bid("outbid", "A", 1, [1, 2]),
        bid("outbid or zone", "A", 1, [8], mission="outbid"),
        bid("zone", "A", 1, [8]),
    )
    book = Book(bids, (Cap("missions", limit=1),), frozenset({8}), pad_movements=1)
    reasons = loss_reasons(book, Allocation(frozenset({"mine", "theirs"}), 18, 18))
    assert reasons == {("A", reason): reason for reason in ("cap", "pad", "own_flight", "outbid", "zone")}


def test_first_come_first_served_gives_each_mission_its_best_bid_that_fits():
    bids = (
        bid("early, cheap", "A", 1, [1], mission="early"),
        bid("late, blocked", "B", 99, [2], mission="late"),
        bid("early, dear", "A", 2, [2], mission="early"),
        bid("late, free", "B", 3, [3], mission="late"),
        bid("last", "B", 50, [4]),
    )
    assert first_come_first_served(Book(bids)) == {"early, dear", "late, free", "last"}
    capped = replace(Book(bids), caps=(Cap("missions", limit=1),))
    assert first_come_first_served(capped) == {"early, dear", "late, free"}
