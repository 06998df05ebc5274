"""Seeded books, and judges that share no code with the mechanism's search."""

from collections import defaultdict
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.optimize import LinearConstraint, milp

from auction.mechanism import Bid, Book, Cap, InvalidAllocation, Path, check

BIDDERS = "ABC"
PADS = (900, 901)


def bid(name, bidder, value, cells, mission=None, pads=()):
    return Bid(name, bidder, mission or name, value, frozenset(cells), tuple(pads))


def random_flight(rng, cells, with_pads):
    pads = tuple(rng.choices(PADS, k=rng.randint(0, 2))) if with_pads else ()
    return frozenset(rng.sample(range(cells), rng.randint(0 if pads else 1, 4))), pads


def random_bid(rng, name, cells, missions, values, with_pads):
    mission = f"m{rng.randrange(missions)}"
    return Bid(
        name, rng.choice(BIDDERS), mission, rng.randint(*values), *random_flight(rng, cells, with_pads)
    )


def random_caps(rng, cells):
    caps = [
        {"kind": "cell_share", "percent": rng.choice([12.5, 20, 30])},
        {
            "kind": "area_cells",
            "cells": rng.sample(range(cells), cells // 2),
            "limit": rng.randint(0, cells // 5),
        },
        {"kind": "missions", "limit": rng.randint(1, cells // 5)},
    ]
    chosen = rng.sample(caps, rng.choice([0, 0, 1, 2, 3]))
    return tuple(Cap.from_dict({**cap, "bidder": rng.choice([None, None, "A"])}) for cap in chosen)


def random_book(rng, bids=9, cells=10):
    values = rng.choice([(1, 4), (1, 100), (90, 100), (1, 10**10), (10**10 - 9, 10**10)])
    with_pads = rng.random() < 0.3
    return Book(
        tuple(random_bid(rng, f"b{number}", cells, bids // 3, values, with_pads) for number in range(bids)),
        random_caps(rng, cells),
        frozenset(rng.sample([*range(cells), PADS[0]], rng.randint(0, 1))),
        cells,
        rng.randint(1, 3) if with_pads else None,
    )


def random_path(rng, book):
    cells, pads = random_flight(rng, book.cells_total, book.pad_movements is not None)
    return Path(cells, rng.choice([*BIDDERS, "newcomer"]), rng.choice([None, "m0", "m1"]), pads)


def hard_book(rng, bids=1500, cells=400):
    """A random packing with near-equal values, which no solver proves quickly."""
    flights = (rng.sample(range(cells), 6) for _ in range(bids))
    return Book(tuple(bid(f"b{n}", BIDDERS[n % 3], rng.randint(90, 100), c) for n, c in enumerate(flights)))


def busy_book(rng, missions=900, cells=6000):
    """Like a busy hour: missions with alternatives, most of which fly, and a relaxation that nothing closes."""
    bids = []
    for mission in range(missions):
        bidder, value = BIDDERS[mission % 3], rng.randint(200, 900)
        for way in range(4):
            flight, pads = rng.sample(range(cells), 4), [1000 + rng.randrange(80)]
            bids.append(bid(f"b{mission} {way}", bidder, value - 5 * way, flight, f"m{mission}", pads))
    return Book(tuple(bids), pad_movements=4)


def capped_book(rng, bids=42, cells=60):
    """Valued as in the paper, a yen less for each cell, under a cap that binds: it needs cuts on the wins."""
    flights = [rng.sample(range(cells), rng.randint(2, 5)) for _ in range(bids)]
    offers = tuple(bid(f"b{n}", BIDDERS[n % 3], 100 - len(c), c, f"m{n // 6}") for n, c in enumerate(flights))
    return Book(
        offers, (Cap.from_dict({"kind": "cell_share", "percent": rng.randint(14, 24)}),), cells_total=cells
    )


def with_bid(book, path, value, name="offer"):
    offer = Bid(name, path.bidder, path.mission or name, value, path.cells, path.pads)
    return replace(book, bids=(*book.bids, offer))


def without(book, bidder):
    return replace(book, bids=tuple(b for b in book.bids if b.bidder != bidder))


def closing(book, cell):
    return replace(book, closed=book.closed | {cell})


def is_valid(book, ids):
    try:
        check(book, ids)
    except InvalidAllocation:
        return False
    return True


def value_of(book, ids):
    return sum(b.value for b in book.bids if b.id in ids)


def brute_force(book):
    """The optimum, by growing every valid set. A part of a valid set is valid, so none is missed."""
    valid = [frozenset()]
    for b in book.bids:
        valid += [ids | {b.id} for ids in valid if is_valid(book, ids | {b.id})]
    return max(value_of(book, ids) for ids in valid)


def textbook_optimum(book):
    """The optimum of the plain integer program, for books too large for brute force."""
    bids = [b for b in book.bids if book.closed.isdisjoint({*b.cells, *b.pads})]
    rows, limits = defaultdict(lambda: np.zeros(len(bids))), {}
    for column, b in enumerate(bids):
        for key in (*b.cells, (b.bidder, b.mission)):
            rows[key][column] = 1
        for pad in b.pads:
            rows["pad", b.bidder, pad][column] += 1
            limits["pad", b.bidder, pad] = book.pad_movements
    for cap, (column, b) in product(book.caps, enumerate(bids)):
        if cap.applies_to(b.bidder):
            rows[cap, b.bidder][column] = cap.use(b.cells)
            limits[cap, b.bidder] = cap.allowance(book.cells_total)
    constraint = LinearConstraint(np.array(list(rows.values())), ub=[limits.get(key, 1) for key in rows])
    costs = [-b.value for b in bids]
    result = milp(costs, integrality=1, bounds=(0, 1), constraints=constraint, options={"mip_rel_gap": 0})
    return sum(b.value for b, share in zip(bids, result.x, strict=True) if share > 0.5)
