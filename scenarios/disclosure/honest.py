"""Honest bidders' habits. None ever bids more than a flight is worth to it."""

from collections.abc import Callable, Sequence
from random import Random

from auction.airspace import Claim
from scenarios.disclosure.district import Need
from scenarios.disclosure.market import Market, Ways, lifted

RAISE_YEN = (10, 125)
RAISES_PER_TURN = 3
WAYS_QUOTED = 2
OPENING_SHARE = (0.5, 0.8)
SHADED_SHARE = (0.7, 0.95)

# A habit takes a turn for a company, given the missions that have come up so far.
Habit = Callable[[Market, str, Sequence[Need]], None]


def truthful(market: Market, company: str, needs: Sequence[Need]) -> None:
    """Bids what each flight is worth, once, and asks for nothing."""
    market.bid(company, {need.name: need.ways for need in _new(market, needs)})


def quote_then_bid(market: Market, company: str, needs: Sequence[Need]) -> None:
    """Bids exactly the quote and raises to win when outbid. Bids its value if that is less, or with no quote."""
    offers = {}
    for need in _losing(market, needs):
        prices = market.quote(company, need.name, _asked(need))
        wanted = need.value
        if prices:
            wanted = min(
                price + need.value - value for price, (_, value) in zip(prices, need.ways, strict=False)
            )
            wanted = max(wanted, market.value_of(company, need.name) + RAISE_YEN[0])  # an estimate can lose
        offers[need.name] = lifted(need.ways, min(wanted, need.value))
    market.bid(company, offers)


def raiser(market: Market, company: str, needs: Sequence[Need]) -> None:
    """Opens low, then raises whatever is losing a little at a time."""
    market.bid(company, {need.name: _share_of(market, need, OPENING_SHARE) for need in _new(market, needs)})
    for _ in range(RAISES_PER_TURN):
        values = {}
        for need in _losing(market, needs):
            if value := market.value_of(company, need.name):
                values[need.name] = min(need.value, value + _dice(market, need, value).randint(*RAISE_YEN))
        market.raise_to(company, values)


def shader(market: Market, company: str, needs: Sequence[Need]) -> None:
    """Is shown quotes, as everyone at the desk is, and bids somewhat under its value whatever they say."""
    new = _new(market, needs)
    for need in new:
        market.quote(company, need.name, _asked(need))
    market.bid(company, {need.name: _share_of(market, need, SHADED_SHARE) for need in new})


HABITS: dict[str, Habit] = {
    "truthful": truthful,
    "quote, then bid": quote_then_bid,
    "small raises": raiser,
    "under its value": shader,
}


def _asked(need: Need) -> list[Claim]:
    return [claim for claim, _value in need.ways[:WAYS_QUOTED]]


def _new(market: Market, needs: Sequence[Need]) -> list[Need]:
    return [need for need in needs if not market.value_of(need.company, need.name)]


def _losing(market: Market, needs: Sequence[Need]) -> list[Need]:
    with_room = (need for need in needs if market.value_of(need.company, need.name) < need.value)
    return [need for need in with_room if not market.is_winning(need.company, need.name)]


def _share_of(market: Market, need: Need, shares: tuple[float, float]) -> Ways:
    return lifted(need.ways, max(1, round(need.value * _dice(market, need, 0).uniform(*shares))))


def _dice(market: Market, need: Need, value: int) -> Random:
    """The same choice in the same position, so that auctions with and without a spoiler differ by it alone."""
    return Random(f"{market.district.seed} {need.name} {value}")
