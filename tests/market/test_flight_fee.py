"""The flight fee: the rule against brute force, and then every figure that a person sees."""

from dataclasses import replace
from datetime import timedelta
from random import Random

import pytest

from auction import mechanism
from auction.market.events.replay import BookReplay
from auction.market.models import Bill, Result
from auction.market.planning import remedies, wishes
from auction.market.services import raising
from tests.api.program import Program
from tests.cast import MIDDLE, NORTH, SOUTH
from tests.control.helpers import refused
from tests.market.test_quoting import quote
from tests.mechanism.books import BIDDERS, brute_force, random_book, without
from tests.oversight.conftest import declare_zone, opened
from tests.oversight.forging import Forgery
from tests.spoilers.stories import bid_under_quotes, checked, rival_flies

FEE = 100


def run(book, fee):
    """The winners and bills that the log of these bids leads to. Those not over the fee are refused."""
    replayed = BookReplay()
    caps = {str(place): cap.to_dict() for place, cap in enumerate(book.caps)}
    rules = {"cells_total": book.cells_total, "pad_movements": book.pad_movements, "caps": caps}
    replayed.apply("auction.opened", rules | {"settings": {"flight_fee": fee}})
    replayed.apply("cells.closed", rules | {"cells": book.closed})
    for bid in book.bids:
        if bid.value > fee:
            replayed.apply("bid.placed", {"bidder": bid.bidder, "bids": [vars(bid)]})
    found = mechanism.winners(replayed.book)

    def bill(bidder):
        payment = mechanism.payment(replayed.book, found, bidder)
        return Bill.of(Result(), 1, payment, replayed.fees(found.winners, bidder)).amount

    return found.winners, bill


@pytest.mark.parametrize("seed", range(12))
def test_bills_match_brute_force_and_no_lie_beats_the_truth(seed):
    rng = Random(seed)
    book, fee = random_book(rng), rng.randint(5, 50)
    book = replace(book, bids=tuple(replace(bid, value=rng.randint(1, 100)) for bid in book.bids))
    net = replace(book, bids=tuple(replace(bid, value=bid.value - fee) for bid in book.bids))
    winners, bill = run(book, fee)
    assert sum(bid.value for bid in net.bids if bid.id in winners) == brute_force(net)

    for bidder in BIDDERS:
        own = [bid for bid in book.bids if bid.bidder == bidder]
        flights = sum(bid.id in winners for bid in own)
        others = sum(bid.value for bid in without(net, bidder).bids if bid.id in winners)
        assert bill(bidder) == brute_force(without(net, bidder)) - others + fee * flights
        honest = sum(bid.value for bid in own if bid.id in winners) - bill(bidder)
        assert honest >= 0
        for _lie in range(6):
            told = [
                replace(bid, value=rng.choice([0, fee + 1, bid.value - fee, bid.value + fee, 300]))
                for bid in own
            ]
            won, billed = run(replace(book, bids=(*without(book, bidder).bids, *told)), fee)
            assert sum(bid.value for bid in own if bid.id in won) - billed(bidder) <= honest


def test_a_bid_and_each_alternative_of_a_wish_must_exceed_the_fee(cast):
    auction = cast.open(flight_fee=FEE)
    with refused("bad_value"):
        cast.bid(cast.operator, FEE)
    hub, starts = cast.operator.company.hubs.get(), auction.starts_at
    wish = wishes.Wish(hub, MIDDLE, starts, 160, starts + timedelta(minutes=30), delay_cost=10)
    assert {offer.value for offer in wishes.plan(cast.operator, auction, wish)} == {160, 130}
    mission = cast.bid(cast.operator, 160)
    mission.delay_cost = 10
    later = remedies.later_departures(cast.operator, auction, mission, timedelta(minutes=30))
    assert [offer.value for offer in later] == [130]
    assert "flight fee of ¥100" in cast.client(cast.operator).get(cast.path()).text


def test_a_quote_includes_the_fee_and_foretells_the_bill(cast):
    cast.open(flight_fee=FEE)
    cast.bid(cast.rival, 150)
    free = quote(cast, cast.operator, cast.flight(cast.operator, NORTH, 20))
    assert (free.price, free.bill) == (101, 100)
    cast.bid(cast.operator, free.price, NORTH, 20)

    priced = quote(cast, cast.operator, cast.flight(cast.operator))
    assert (priced.price, priced.bill) == (151, 250)
    mission = cast.bid(cast.operator, 150)
    assert not cast.catch_up().missions.get(pk=mission.pk).winning_bid
    raising.raise_missions(cast.operator, cast.auction_id, {mission.pk: 151})
    cast.catch_up()
    assert cast.bill(cast.operator) == 250


def test_every_figure_adds_up_and_the_record_checks_the_fee(cast, tmp_path):
    cast.open(flight_fee=FEE)
    middle = cast.bid(cast.operator, 500)
    cast.bid(cast.rival, 700)
    cast.bid(cast.operator, 300, NORTH, minute=20)
    cast.bid(cast.rival, 200, SOUTH, minute=20)
    raising.raise_missions(cast.operator, cast.auction_id, {middle.pk: 900})
    cast.settle()

    own = Program(cast, cast.operator).read("status")["account"]
    assert (own["value_won"], own["bill"]["amount"], own["bill"]["fees"]) == (1200, 800, 200)
    regulator = Program(cast, cast.regulator)
    assert regulator.read("status")["account"]["value"] == 1400
    for paid in regulator.read("payments")["items"]:
        assert paid["amount"] == paid["value_without"] - paid["others_value"] + paid["fees"]
    page = opened(
        cast.client(cast.regulator), cast.path(f"oversight/payments/{cast.operator.company_id}/")
    ).text
    for step in ("¥1,100: ¥1,000 to this company and ¥100", "bids: ¥600", "fees add ¥200, which makes ¥800"):
        assert step in page
    assert "do not add up" not in page

    declare_zone(cast, NORTH)
    record = Forgery(cast, tmp_path)
    assert record.verify() == []
    assert "3 winners worth ¥1,400, payments of ¥900" in record.output
    assert record.data("flights.revoked")["flights"][0]["credit"] == FEE + 600 * 200 // 1000
    record.data("auction.settled")["payments"][str(cast.rival.company_id)]["amount"] = 0
    [unpaid] = record.verify(rechain=True)
    assert "is charged ¥0" in unpaid and unpaid.endswith("flight fees give ¥100.")
    record.data("bid.placed")["bids"][0]["value"] = FEE
    assert record.verify(rechain=True)[0].endswith("at ¥100, which is not over the flight fee.")


def test_a_spoiler_is_shown_with_its_bids_as_they_were_made(cast):
    cast.open(flight_fee=10)
    rival_flies(cast)
    bid_under_quotes(cast)
    (company,) = checked(cast).flagged
    assert {(each["values"][0], each["price"], each["quote"]["price"]) for each in company["suspects"]} == {
        (150, 151, 151)
    }
    (bill,) = company["bills"]
    assert (bill["amount"], bill["without"]) == (cast.bill(cast.rival), 40)
