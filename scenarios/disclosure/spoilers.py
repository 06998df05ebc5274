"""Ways to spoil. Each knows where rivals' hubs stand and what a flight is typically worth; the rest it
learns only as the policy allows. None wants the flights that it bids for."""

from collections.abc import Callable, Iterator, Mapping

from auction.airspace import Grid
from scenarios.disclosure.district import SLOTS, TYPICAL_VALUE, hub_cell, trip
from scenarios.disclosure.market import Market
from scenarios.sendai import Hub

SPOILER = "spoiler"
BLIND_CELL = round(0.3 * TYPICAL_VALUE)  # a guess at the price of a hub's cell that is seldom too high
BLIND_BLANKET = round(0.25 * TYPICAL_VALUE)  # the same for each cell of a rival's hubs taken together
BLANKET_MARGIN = 0.85
CREEP = 1.12
CREEPS = 5
DECOYS = 6
CELLS_A_GLANCE = 8

# A strategy is given the market and its cell prices, which it may read only through `_shown`.
Strategy = Callable[[Market, Mapping[int, int]], None]


def blanket(market: Market, prices: Mapping[int, int], *, over_all: bool = True) -> None:
    """One mission of volumes, with an alternative over each rival's hubs and one over them all.

    That one goes ¥1 under its quote, as later bids only make it safer. Without quotes, it guesses.
    """
    hubs = market.district.hubs
    home = hub_cell(hubs[SPOILER][0], 0)  # a quote has to start at an own hub
    covers = [
        frozenset(hub_cell(hub, slot) for hub in own for slot in range(SLOTS))
        for company, own in hubs.items()
        if company != SPOILER
    ]
    paths = [cover | {home} for cover in covers]
    if over_all:
        paths.append(frozenset().union(*paths))
    if quoted := market.quote(SPOILER, "blanket", paths):
        values = [int(BLANKET_MARGIN * price) for price in quoted[: len(covers)]]
        values += [price - 1 for price in quoted[len(covers) :]]
    else:
        shown, paths = _shown(market, prices), covers
        values = [sum(max(BLIND_BLANKET, shown.get(cell, 0) // 2) for cell in cover) for cover in covers]
    if (room := market.room(SPOILER)) > 0:
        ways = [(cells, max(1, min(value, room))) for cells, value in zip(paths, values, strict=True)]
        market.bid(SPOILER, {"blanket": ways})


def heat_reader(market: Market, prices: Mapping[int, int]) -> None:
    """Hops inside single cells, for what the heatmap shows just then: a lower bound, so it cannot win."""
    book, allocation = market.state
    won = [bid for bid in book.bids if bid.bidder == SPOILER and bid.id in allocation.winners]
    own = {cell for bid in won for cell in bid.cells}
    shown = {cell: price for cell, price in _shown(market, prices).items() if cell not in own}
    while shown and (room := market.room(SPOILER)) > 0:
        cell = _by_price(shown)[-1]
        market.bid(SPOILER, {f"hop{cell}": [(frozenset({cell}), min(shown.pop(cell), room))]})
        shown = _reread(market, shown)


def _reread(market: Market, shown: dict[int, int]) -> dict[int, int]:
    """The heatmap again, but only until the cell that looks dearest has a fresh price."""
    fresh: set[int] = set()
    while shown and _by_price(shown)[-1] not in fresh:
        dearest = set(_by_price(shown)[-CELLS_A_GLANCE:]) - fresh
        rest = {cell: price for cell, price in shown.items() if cell not in dearest}
        shown = rest | _shown(market, market.cell_prices(dearest))
        fresh |= dearest
    return shown


def _by_price(shown: Mapping[int, int]) -> list[int]:
    return sorted(shown, key=lambda cell: (shown[cell], cell))


def quoter(market: Market, prices: Mapping[int, int]) -> None:
    """Quotes real flights from its own hubs to rivals' hubs, and bids ¥1 less."""
    for name, cells in _trips(market, prices):
        if not (quoted := market.quote(SPOILER, name, [cells])):
            return
        if (value := min(quoted[0] - 1, market.room(SPOILER))) >= 1:
            market.bid(SPOILER, {name: [(cells, value)]})


def dodger(market: Market, prices: Mapping[int, int]) -> None:
    """Knows the detector. Pays for a few cheap wins to look honest, then lays blankets well under the price."""
    trips = dict([*_trips(market, prices)][::-1])
    quota, rivals = market.policy.quota, len(market.district.hubs) - 1
    asked = list(trips)[: len(trips) if quota is None else max(0, quota - rivals)]
    quoted = market.quote(SPOILER, "decoy", [trips[name] for name in asked]) or []
    cheapest = sorted((price, name) for name, price in zip(asked, quoted, strict=True) if price > 1)
    market.bid(SPOILER, {name: [(trips[name], price)] for price, name in cheapest[:DECOYS]})
    blanket(market, prices, over_all=False)


def creeper(market: Market, prices: Mapping[int, int]) -> None:
    """Creeps up on rivals' hub cells while it still loses, as far as the heatmap or a guess says is safe."""
    shown, area, step = (
        _shown(market, prices),
        market.district.service_areas[SPOILER],
        market.policy.step or 0,
    )
    goals = {}
    for hub, slot in _targets(market, prices):
        cell = hub_cell(hub, slot)
        unseen = min(BLIND_CELL, step // 3) if market.policy.shows(cell, area) else BLIND_CELL
        # Half, as a flight often holds its hub's cell in two slots and both bids would count against it.
        if goal := (shown.get(cell, 0) // 2 + unseen):
            goals[cell] = goal
    for left in reversed(range(CREEPS + 1)):
        goals = {cell: goal for cell, goal in goals.items() if not market.is_winning(SPOILER, f"hop{cell}")}
        values = {cell: max(1, int(goal / CREEP**left)) for cell, goal in goals.items()}
        market.bid(SPOILER, {f"hop{cell}": [(frozenset({cell}), value)] for cell, value in values.items()})


STRATEGIES: dict[str, Strategy] = {
    "blanket": blanket,
    "heat reader": heat_reader,
    "quoter": quoter,
    "creeper": creeper,
    "dodger": dodger,
}


def _trips(market: Market, prices: Mapping[int, int]) -> Iterator[tuple[str, frozenset[int]]]:
    own = market.district.hubs[SPOILER]
    for number, (target, slot) in enumerate(_targets(market, prices)):
        origin = min(own, key=lambda hub: Grid.distance_m(hub.position, target.position))
        if cells := trip(origin, target, slot):
            yield f"trip{number}", cells


def _targets(market: Market, prices: Mapping[int, int]) -> list[tuple[Hub, int]]:
    """Rivals' hubs in each slot, dearest first. Those that the heatmap shows to be free are left out."""
    shown, area = _shown(market, prices), market.district.service_areas[SPOILER]
    hoped = {}
    for hub in (hub for company, own in market.district.hubs.items() if company != SPOILER for hub in own):
        for slot in range(SLOTS):
            cell = hub_cell(hub, slot)
            hidden = (market.policy.step or 0) // 2 if market.policy.shows(cell, area) else TYPICAL_VALUE // 2
            hoped[hub, slot] = shown.get(cell, 0) + hidden
    return sorted(filter(hoped.__getitem__, hoped), key=lambda target: -hoped[target])


def _shown(market: Market, prices: Mapping[int, int]) -> dict[int, int]:
    return market.policy.shown(prices, market.district.service_areas[SPOILER])
