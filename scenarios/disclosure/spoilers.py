"""Ways to spoil. Each knows where rivals' hubs stand and what a flight is typically worth; the rest it
learns only as the policy allows. None wants the flights that it bids for."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import lru_cache

from auction.airspace import Claim, Grid
from auction.market.spoilers.detector import SIGNS
from scenarios.busy_hour import MEDIAN_VALUE
from scenarios.disclosure import bookings
from scenarios.disclosure.district import HUBS_EACH, District, planned
from scenarios.disclosure.market import Market
from scenarios.disclosure.rings import ring, squares_around
from scenarios.sendai import Hub

SPOILER = "spoiler"
MARGIN = 0.85  # of an estimate, which may be too high
BLIND_RING = 5 * MEDIAN_VALUE  # a guess at a ring's price that is seldom too high
PER_REFUSAL = MEDIAN_VALUE // 6  # the same for each booking refused on that ring
CREEP = 1.12
CREEPS = 4
DECOYS = 6
LANDING_SHARE = 0.6  # of its rings' bids, the most that a dodger expects to land on rivals' bills
TRIP_MINUTES = (1, 5)


@dataclass(frozen=True)
class Sources:
    """What a spoiler may ask about. It reads the prices only through the policy."""

    prices: Mapping[int, int]
    held_before: Collection[int]  # by rivals, in an earlier auction with the same missions


Strategy = Callable[[Market, Sources], None]


def blanket(market: Market, sources: Sources) -> None:
    """Rings round rivals' hubs, a little under their quotes or at a guess."""
    _lay(market, _ring_values(market))


def _ring_values(market: Market) -> dict[Hub, int]:
    rings = _rings(market)
    if quoted := market.quote(SPOILER, "ring", [*rings.values()]):
        return {hub: int(MARGIN * price) for hub, price in zip(rings, quoted, strict=True)}
    return dict.fromkeys(rings, BLIND_RING)


def _lay(market: Market, values: Mapping[Hub, int]) -> None:
    """A mission has a ring for each rival, dearest first: only one alternative counts as exposure."""
    rings = _rings(market)
    ranked = [
        sorted((hub for hub in own if hub in values), key=lambda hub: -values[hub])
        for own in market.district.hubs.values()
    ]
    for place in range(HUBS_EACH):
        name, hubs = f"ring{place}", [own[place] for own in ranked if place < len(own)]
        most = market.room(SPOILER) + market.value_of(SPOILER, name)
        if hubs and most > 0 and not market.is_winning(SPOILER, name):
            market.bid(SPOILER, {name: [(rings[hub], max(1, min(values[hub], most))) for hub in hubs]})


def _rings(market: Market) -> dict[Hub, Claim]:
    return {hub: claim for hub in targets(market.district) if (claim := ring(market.district, SPOILER, hub))}


def targets(district: District) -> list[Hub]:
    return [hub for company, own in district.hubs.items() if company != SPOILER for hub in own]


def scout(market: Market, sources: Sources) -> None:
    """Values each ring by the bookings that were refused on it after the earlier auction. Needs no prices."""
    counts = {hub: bookings.refusals(market.district, hub, sources.held_before) for hub in _rings(market)}
    _lay(market, {hub: PER_REFUSAL * count for hub, count in counts.items()})


def creeper(market: Market, sources: Sources) -> None:
    """Raises its rings in small steps while they still lose, up to the guess."""
    for left in reversed(range(CREEPS + 1)):
        _lay(market, dict.fromkeys(_rings(market), int(BLIND_RING / CREEP**left)))


def heat_reader(market: Market, sources: Sources) -> None:
    """Hops inside single cells, a little under what the heatmap shows."""
    hops = reversed(_hops(market, sources))
    _offer(market, {f"hop{cell}": (_hop(cell), int(MARGIN * price)) for price, cell in hops})


def _hops(market: Market, sources: Sources) -> list[tuple[int, int]]:
    """One cell for each price shown, cheapest first, as a flight's cells mostly show the same one."""
    own = market.held_by([SPOILER])
    shown = market.policy.shown(sources.prices, market.district.service_areas[SPOILER])
    return sorted({price: cell for cell, price in sorted(shown.items()) if cell not in own}.items())


def _hop(cell: int) -> Claim:
    return Claim(frozenset({cell}))


def _offer(market: Market, missions: Mapping[str, tuple[Claim, int]]) -> None:
    market.bid(SPOILER, {name: [(claim, value)] for name, (claim, value) in missions.items() if value >= 1})


def quoter(market: Market, sources: Sources) -> None:
    """Quotes real flights from its own hubs to beside rivals' hubs, and bids ¥1 less."""
    for minute in TRIP_MINUTES:
        trips = _trips(market.district, minute)
        quoted = zip(trips, market.quote(SPOILER, "trip", trips) or (), strict=False)
        _offer(market, {f"trip{minute}.{n}": (claim, price - 1) for n, (claim, price) in enumerate(quoted)})


@lru_cache(maxsize=len(TRIP_MINUTES))
def _trips(district: District, minute: int) -> Sequence[Claim]:
    sky, found = district.sky, list[tuple[Claim, int]]()
    for target in targets(district):
        home = min(district.hubs[SPOILER], key=lambda hub: Grid.distance_m(hub.position, target.position))
        for square in squares_around(sky, target)[:1]:
            end = sky.grid.centre_of(*square)
            found += planned(sky, home, end, timedelta(minutes=minute), MEDIAN_VALUE, timedelta())[:1]
    return [claim for claim, _value in found]


def padder(market: Market, sources: Sources) -> None:
    """Pads its count of wins with cheap hops, then lays its rings."""
    _buy(market, {_hop(cell): price for price, cell in _hops(market, sources)[:DECOYS]})
    blanket(market, sources)


def dodger(market: Market, sources: Sources) -> None:
    """Knows the whole detector, so pads its own bill too: it buys the cheapest rings, and lays the rest."""
    values, rings = _ring_values(market), _rings(market)
    outlay = LANDING_SHARE * sum(values.values()) / min(sign.money_threshold for sign in SIGNS)
    _buy(market, {_hop(cell): price for price, cell in _hops(market, sources)[: 3 * DECOYS]})
    bought = {}
    for hub in sorted(values, key=values.__getitem__):
        if outlay > 0:
            bought[rings[hub]] = values.pop(hub)
            outlay -= bought[rings[hub]]
    _buy(market, bought)
    _lay(market, values)


def _buy(market: Market, prices: Mapping[Claim, int]) -> None:
    """Half as much again as it expects to need, so as to win."""
    offers = enumerate(prices.items())
    _offer(market, {f"decoy{market.revision}.{n}": (claim, price * 3 // 2) for n, (claim, price) in offers})


STRATEGIES: dict[str, Strategy] = {
    "blanket": blanket,
    "scout": scout,
    "creeper": creeper,
    "heat reader": heat_reader,
    "quoter": quoter,
    "padder": padder,
    "dodger": dodger,
}
