import pytest

from auction.core.errors import NotFound, Refusal, TooMany, Unavailable
from auction.market.clearing import quotes
from auction.market.planning import remedies
from auction.market.services import quoting, raising
from tests.cast import NORTH


def quote(cast, user, flight, mission=None):
    enquiry = quoting.ask(user, cast.auction_id, [(flight, mission and mission.pk)])
    cast.catch_up()
    return quoting.answers_to(enquiry)[0]


def test_bidding_the_quote_wins_at_the_bill_foretold_and_one_yen_less_does_not(cast):
    cast.bid(cast.rival, 150)
    revision = cast.auction.revision

    priced = quote(cast, cast.operator, cast.flight(cast.operator))

    assert (priced.price, priced.bill, priced.proven) == (151, 150, True)
    assert priced.revision == revision == cast.auction.revision
    mission = cast.bid(cast.operator, 150)
    assert not cast.catch_up().missions.get(pk=mission.pk).winning_bid
    raising.raise_missions(cast.operator, cast.auction_id, {mission.pk: 151})
    assert cast.catch_up().missions.get(pk=mission.pk).winning_bid
    assert cast.bill(cast.operator) == 150


def test_waiting_enquiries_share_a_revision_but_none_misses_a_bid_made_before_it(cast):
    def ask():
        return quoting.ask(cast.operator, cast.auction_id, [(cast.flight(cast.operator), None)])

    def price(enquiry):
        quotes.answer(enquiry.pk)
        return quoting.answers_to(enquiry)[0].price

    mission = cast.bid(cast.rival, 150)
    first, second = ask(), ask()
    assert price(first) == 151
    raising.raise_missions(cast.rival, cast.auction_id, {mission.pk: 300})
    third = ask()
    assert (price(second), price(third)) == (151, 301)


def test_an_alternative_has_to_beat_its_own_mission(cast):
    mission = cast.bid(cast.operator, 80)
    later = cast.flight(cast.operator, minute=30)
    assert (quote(cast, cast.operator, later).price, quote(cast, cast.operator, later, mission).price) == (
        1,
        81,
    )


def test_quotes_are_only_for_own_hubs_and_own_missions(cast):
    with pytest.raises(Refusal, match="one of your hubs"):
        quoting.ask(cast.operator, cast.auction_id, [(cast.flight(cast.rival), None)])
    with pytest.raises(NotFound):
        quoting.ask(
            cast.operator, cast.auction_id, [(cast.flight(cast.operator), cast.bid(cast.rival, 5).pk)]
        )


def test_the_quota_counts_each_path_for_the_company(cast):
    cast.open(quote_quota=3)
    two = [(cast.flight(cast.operator), None), (cast.flight(cast.operator, NORTH), None)]
    quoting.ask(cast.operator, cast.auction_id, two)

    with pytest.raises(TooMany):
        quoting.ask(cast.operator, cast.auction_id, two)
    assert quote(cast, cast.operator, cast.flight(cast.operator)).price == 1
    assert quote(cast, cast.rival, cast.flight(cast.rival)).price == 1


def test_a_quote_that_no_worker_answers_costs_nothing(cast, monkeypatch):
    monkeypatch.setattr(quoting, "WAIT_SECONDS", 0)
    with pytest.raises(Unavailable):
        quoting.quote(cast.operator, cast.auction_id, [(cast.flight(cast.operator), None)])
    assert cast.auction.participants.get(company=cast.operator.company).quotes_used == 0


def test_no_missions_need_no_values(cast):
    assert remedies.values_to_win(cast.operator, cast.auction, []) == []
