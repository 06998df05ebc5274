"""What booking after settlement lets a spoiler learn, and block."""

from collections import Counter
from collections.abc import Collection, Iterable
from itertools import product

from auction.mechanism import Bid
from scenarios.disclosure.district import MINUTES, District, auction
from scenarios.disclosure.rings import squares_around
from scenarios.sendai import Hub


def tries(district: District, hub: Hub) -> list[frozenset[int]]:
    """A booking of the hub's ring for each height and each slot in which a flight may leave."""
    grid, squares = district.sky.grid, squares_around(district.sky, hub)
    times = product(range(MINUTES * 60 // grid.slot_seconds), grid.cruise_layers) if squares else ()
    return [frozenset(grid.cell_id(slot, layer, *square) for square in squares) for slot, layer in times]


def refusals(district: District, hub: Hub, held: Collection[int]) -> int:
    """Each try that is granted is handed back at once."""
    return sum(any(cell in held for cell in cells) for cells in tries(district, hub))


def blockade(district: District, hubs: Iterable[Hub], held: Collection[int]) -> list[frozenset[int]]:
    """The tries that are granted, if each is kept."""
    taken, kept = set(held), []
    for cells in (cells for hub in hubs for cells in tries(district, hub)):
        if taken.isdisjoint(cells):
            taken |= cells
            kept.append(cells)
    return kept


def bookable(
    district: District, won: Iterable[Bid], held: Collection[int], companies: Collection[str]
) -> int:
    """How many of these companies' afterthoughts have a free way, each taken alone."""
    movements = Counter(pad for bid in won for pad in bid.pads)
    full = {pad for pad, count in movements.items() if count == auction().pad_movements}
    return sum(
        any(claim.cells.isdisjoint(held) and full.isdisjoint(claim.pads) for claim, _value in need.ways)
        for need in district.afterthoughts
        if need.company in companies
    )
