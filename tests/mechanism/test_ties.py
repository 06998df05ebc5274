from auction.mechanism import Book, Cap, winners

from .books import bid

TWINS = tuple(bid(f"{who}{cell}", who, 10, [cell]) for cell in range(6) for who in "AB")
STANDING = frozenset({"A0", "B1", "A2", "B3", "B4", "A5"})


def test_standing_winners_stay_on_a_tie():
    assert winners(Book(TWINS), standing=STANDING).winners == STANDING


def test_a_better_bid_disturbs_only_the_winner_in_its_way():
    book = Book((*TWINS, bid("better", "C", 11, [3])))
    assert winners(book, standing=STANDING).winners == STANDING - {"B3"} | {"better"}


def test_standing_may_name_bids_that_are_gone_or_closed_out():
    book = Book(TWINS[2:], closed=frozenset({1}))
    assert winners(book, standing=STANDING).winners == STANDING - {"A0", "B1"}


def test_a_standing_winner_gives_way_when_a_cap_needs_the_room():
    book = Book((*TWINS, bid("far", "A", 50, [99])), (Cap("missions", limit=3, bidder="A"),))
    allocation = winners(book, standing=STANDING)
    assert allocation.value == 110
    assert len(STANDING - allocation.winners) == 1
