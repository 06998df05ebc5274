"""The worked examples of docs/disclosure.md."""

from auction import mechanism
from auction.mechanism import Bid, Book


def winners_pay(*bids):
    book = Book(tuple(Bid(name, name, "m", value, frozenset(cells)) for name, value, cells in bids))
    allocation = mechanism.winners(book)
    payments = mechanism.payments(book, allocation)
    return {name: payments[name].amount for name in allocation.winners}


def test_a_losing_bid_raises_the_winner_s_bill_and_costs_its_maker_nothing():
    assert winners_pay(("A", 100, {1})) == {"A": 0}
    assert winners_pay(("A", 100, {1}), ("B", 99, {1})) == {"A": 99}


def test_a_cartel_pays_less_when_its_weaker_member_stays_out():
    assert winners_pay(("A", 100, {1}), ("B", 80, {1})) == {"A": 80}
    assert winners_pay(("A", 100, {1})) == {"A": 0}


def test_two_losers_who_overbid_together_win_for_nothing():
    assert winners_pay(("A", 100, {1, 2}), ("B", 30, {1}), ("C", 30, {2})) == {"A": 60}
    assert winners_pay(("A", 100, {1, 2}), ("B", 100, {1}), ("C", 100, {2})) == {"B": 0, "C": 0}


def test_one_company_under_two_names_gets_the_same_cells_for_nothing():
    assert winners_pay(("A", 100, {1, 2}), ("B", 200, {1, 2})) == {"B": 100}
    assert winners_pay(("A", 100, {1, 2}), ("B1", 100, {1}), ("B2", 100, {2})) == {"B1": 0, "B2": 0}
