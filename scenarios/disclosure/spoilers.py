"""Ways to spoil. Each knows where rivals' hubs stand and what a flight is typically worth; the rest it
learns only as the policy allows. None wants the flights that it bids for."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from auction.airspace import Grid
from auction.market.spoilers.detector import SIGNS
from auction.mechanism import Path
from scenarios.disclosure.district import SLOTS, TYPICAL_VALUE, hub_cell, trip
from scenarios.disclosure.market import Market
from scenarios.disclosure.webs import Hubs, quotable_webs, unquoted_web
from scenarios.sendai import Hub

SPOILER = "spoiler"
BLIND_CELL = round(0.3 * TYPICAL_VALUE)  # a guess at the price of a hub's cell that is seldom too high
BLIND_BLANKET = round(0.25 * TYPICAL_VALUE)  # the same for each cell of a rival's hubs taken together
BLANKET_MARGIN = 0.85
WIDE_MARGIN = 0.95  # a later bid moves the price of a web over everyone by a smaller share
CREEP = 1.12
CREEPS = 5
DECOYS = 6
LANDING_SHARE = 0.6  # of its blankets' quotes, the most that a dodger expects to land on rivals' bills
CELLS_PER_GLANCE = 8

# A strategy is given the market and its cell prices, which it may read only through `_shown`.
Strategy = Callable[[Market, Mapping[int, int]], None]


def blanket(market: Market, prices: Mapping[int, int]) -> None:
    """Webs of volumes over rivals' hubs, each as large as a quote may be, and bid a little under it.

    The first is one mission with a web over each rival alone, as only one alternative counts as exposure.
    """
    everyone = tuple(hub for own in _rivals(market) for hub in own)
    first, *rest = quotable_webs(_homes(market), everyone)
    paths = [*_web_for_each_rival(market), first]
    if not (quoted := market.quote(SPOILER, "blanket", paths)):
        _blind_blanket(market, prices)
        return
    values = [int(BLANKET_MARGIN * price) for price in quoted[:-1]]
    _offer(market, "blanket", paths, [*values, int(WIDE_MARGIN * quoted[-1])])
    for number, cells in enumerate(rest):
        if quoted := market.quote(SPOILER, f"web{number}", [cells]):
            _offer(market, f"web{number}", [cells], [int(BLANKET_MARGIN * quoted[0])])


def _blind_blanket(market: Market, prices: Mapping[int, int]) -> None:
    shown, rivals = _shown(market, prices), _rivals(market)
    covers = [{hub_cell(hub, slot) for hub in own for slot in range(SLOTS)} for own in rivals]
    values = [sum(max(BLIND_BLANKET, shown.get(cell, 0) // 2) for cell in cover) for cover in covers]
    paths = [unquoted_web(own) for own in (*rivals, tuple(hub for own in rivals for hub in own))]
    _offer(market, "blanket", paths, [*values, sum(values)])


def _offer(market: Market, mission: str, paths: Sequence[frozenset[int]], values: Sequence[int]) -> None:
    room = market.room(SPOILER)
    ways = [(cells, min(value, room)) for cells, value in zip(paths, values, strict=True)]
    if ways := [(cells, value) for cells, value in ways if value >= 1]:
        market.bid(SPOILER, {mission: ways})


def _homes(market: Market) -> Hubs:
    return tuple(market.district.hubs[SPOILER])


def _rivals(market: Market) -> list[Hubs]:
    return [tuple(own) for company, own in market.district.hubs.items() if company != SPOILER]


def _web_for_each_rival(market: Market) -> list[frozenset[int]]:
    return [next(quotable_webs(_homes(market), own)) for own in _rivals(market)]


def heat_reader(market: Market, prices: Mapping[int, int]) -> None:
    """Hops inside single cells, for what the heatmap shows just then: a lower bound, so it cannot win."""
    own = _own_cells(market)
    shown = {cell: price for cell, price in _shown(market, prices).items() if cell not in own}
    while shown and (room := market.room(SPOILER)) > 0:
        cell = _by_price(shown)[-1]
        market.bid(SPOILER, {f"hop{cell}": [(frozenset({cell}), min(shown.pop(cell), room))]})
        shown = _reread(market, shown)


def _own_cells(market: Market) -> set[int]:
    book, allocation = market.state
    won = [bid for bid in book.bids if bid.bidder == SPOILER and bid.id in allocation.winners]
    return {cell for bid in won for cell in bid.cells}


def _reread(market: Market, shown: dict[int, int]) -> dict[int, int]:
    """The heatmap again, but only until the cell that looks dearest has a fresh price."""
    fresh: set[int] = set()
    while shown and _by_price(shown)[-1] not in fresh:
        dearest = set(_by_price(shown)[-CELLS_PER_GLANCE:]) - fresh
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


def padder(market: Market, prices: Mapping[int, int], *, outlay: float = 0) -> None:
    """Pads its count of wins with cheap ones, for at least `outlay`, then lays a blanket well under the price."""
    bought = 0
    for number, cells in enumerate(_decoys(market, prices)):
        if bought >= DECOYS and outlay <= 0:
            break
        # Raising a bid until it wins finds its price with no quote.
        if cells.isdisjoint(_own_cells(market)) and (price := market.price(Path(cells, SPOILER))) > 1:
            market.bid(SPOILER, {f"decoy{number}": [(cells, price)]})
            bought, outlay = bought + 1, outlay - (price - 1)
    paths = _web_for_each_rival(market)
    if fresh := market.quote(SPOILER, "blanket", paths):
        _offer(market, "blanket", paths, [int(BLANKET_MARGIN * price) for price in fresh])
    else:
        _blind_blanket(market, prices)


def _decoys(market: Market, prices: Mapping[int, int]) -> list[frozenset[int]]:
    """Quoted trips and hops in lit cells, cheapest first."""
    trips = [cells for _name, cells in _trips(market, prices)][::-1]
    if (quota := market.policy.quota) is not None:
        trips = trips[: max(0, quota - market.quotes_given[SPOILER] - len(_rivals(market)))]
    known = dict(zip(trips, market.quote(SPOILER, "decoy", trips) or [], strict=True))
    known |= {frozenset({cell}): price for cell, price in _shown(market, prices).items()}
    return sorted(known, key=lambda cells: (known[cells], sorted(cells)))


def dodger(market: Market, prices: Mapping[int, int]) -> None:
    """Knows the whole detector, so pads its own bill too, in step with what it expects to add to rivals'."""
    quoted = market.quote(SPOILER, "blanket", _web_for_each_rival(market)) or []
    wanted = LANDING_SHARE * sum(quoted) / min(sign.money_threshold for sign in SIGNS)
    padder(market, prices, outlay=wanted - market.bills().get(SPOILER, 0))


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
    "padder": padder,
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
