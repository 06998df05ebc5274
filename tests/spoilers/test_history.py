import pytest

from auction.market.spoilers.detector import detect
from auction.market.spoilers.history import FRESH_SECONDS, History, Move, Quoted
from auction.market.spoilers.solving import Bills
from auction.mechanism import Allocation, Bid, Book

CELL = frozenset({1})


def attempt(value, price, quotes=()):
    """A losing bid made at revision 5, 1,000 s in, against a rival's winner."""
    book = Book((Bid("won", "rival", "m", 500, CELL), Bid("lost", "suspect", "m", value, CELL)))
    history = History(
        book, frozenset({"won"}), [Move("won", 500, 1, 0), Move("lost", value, 5, 1000)], quotes
    )
    (found,) = history.attempts({("won", 1): 1, ("lost", 5): price})
    return found


def test_a_bid_under_its_quote_is_judged_by_the_quote_though_the_price_has_since_risen():
    assert attempt(99, 501, [Quoted("suspect", CELL, 100, 3, 990)]).price == 100


@pytest.mark.parametrize("old_price", [1, 900])
def test_a_quote_far_from_the_true_price_does_not_hide_a_bid_just_under_it(old_price):
    assert attempt(500, 501, [Quoted("suspect", CELL, old_price, 3, 990)]).price == 501


@pytest.mark.parametrize(
    "quoted",
    [
        Quoted("suspect", CELL, 100, 3, 999 - FRESH_SECONDS),
        Quoted("suspect", CELL, 100, 5, 1001),
        Quoted("rival", CELL, 100, 3, 990),
        Quoted("suspect", frozenset({1, 2}), 100, 3, 990),
    ],
    ids=["stale", "after the bid", "another company's", "another path"],
)
def test_a_quote_that_did_not_lead_to_the_bid_is_no_evidence(quoted):
    assert attempt(99, 501, [quoted]).quoted is None


def test_a_mission_presses_only_the_flights_that_one_of_its_alternatives_could_outbid():
    won = [Bid(f"won{n}", "rival", f"m{n}", 100, frozenset({n})) for n in range(12)]
    ways = [Bid(f"way{n}", "suspect", "m", 99, frozenset({n, n // 2})) for n in range(12)]
    moves = [Move(bid.id, bid.value, 1, 0) for bid in won + ways]
    history = History(Book((*won, *ways)), frozenset(bid.id for bid in won), moves, [])

    (found,) = history.attempts({("way0", 1): 101})

    assert (found.crossed, len(found.pressed)) == (2, 1)


@pytest.mark.parametrize(("elsewhere", "on_rivals"), [(1000, 300), (100_000, 0)])
def test_under_a_gap_a_rise_counts_only_if_it_is_beyond_the_search_s_noise(elsewhere, on_rivals):
    won = [Bid(f"won{n}", "rival", f"m{n}", 150, frozenset({n})) for n in range(3)]
    won.append(Bid("far", "third", "m", elsewhere, frozenset({9})))
    lost = [Bid(f"lost{n}", "suspect", f"m{n}", 100, frozenset({n})) for n in range(3)]
    book, winners = Book((*won, *lost)), frozenset(bid.id for bid in won)
    history = History(book, winners, [Move(bid.id, bid.value, 1, 0) for bid in book.bids], [])
    attempts = history.attempts({(bid.id, 1): 151 for bid in lost})
    billed = {"rival": 305, "third": 0, "suspect": 0}
    bills = Bills(book, Allocation(winners, 450 + elsewhere, 2 * elsewhere), "highs", billed, effort=9000)

    assert [(bill.amount, bill.without) for bill in bills.of_rivals(attempts)] == [(305, 5), (0, 0)]
    assert bills.added(attempts).on_rivals == on_rivals


def flagged(extra_bids, extra_prices, extra_winners):
    """Three bids ¥1 under three of a rival's winners, and whatever else the suspect has bid."""
    bids = [Bid(f"won{n}", "rival", f"m{n}", 100, frozenset({n})) for n in range(3)]
    bids += [Bid(f"lost{n}", "suspect", f"m{n}", 100, frozenset({n})) for n in range(3)] + extra_bids
    winners = frozenset({"won0", "won1", "won2", *extra_winners})
    history = History(Book(tuple(bids)), winners, [Move(bid.id, bid.value, 1, 0) for bid in bids], [])
    prices = {(f"lost{n}", 1): 101 for n in range(3)} | {
        (bid, 1): price for bid, price in extra_prices.items()
    }
    value = sum(bid.value for bid in bids if bid.id in winners)
    added = Bills(history.book, Allocation(winners, value, value), "highs").added
    return [finding.bidder for finding in detect(history.attempts(prices), added) if finding.flagged]


def test_winning_narrowly_against_a_rival_counts_in_a_company_s_favour():
    bids = [Bid("win", "suspect", "w", 51, frozenset({9})), Bid("beaten", "rival", "w", 50, frozenset({9}))]
    assert flagged(bids, {"win": 51}, ["win"]) == []


def test_winning_free_airspace_or_against_itself_does_not():
    bids = [Bid(name, "suspect", name, value, frozenset({9})) for name, value in (("free", 1), ("own", 2))]
    assert flagged(bids, {"free": 1, "own": 2}, ["own"]) == ["suspect"]


def test_losing_bids_that_hardly_change_a_bill_are_not_flagged():
    others = [Bid(f"other{n}", "third", f"m{n}", 95, frozenset({n})) for n in range(3)]
    assert flagged(others, {}, []) == []
