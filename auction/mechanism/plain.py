"""The compact model, solved whole. To be replaced by the tuned one."""

import math
import time
from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from .book import Bid
from .checker import check
from .ledger import first_come_first_served
from .results import Allocation, Payment, Quote


class Memory:
    def __init__(self, solver="auto"):
        self.solver = solver


def _model(book, bids):
    rows = defaultdict(dict)
    limits = {}
    for j, bid in enumerate(bids):
        for cell in bid.cells:
            rows["cell", cell][j] = 1
        rows["mission", bid.bidder, bid.mission][j] = 1
        if book.pad_movements is not None:
            for pad in bid.pads:
                rows["pad", bid.bidder, pad][j] = bid.pads.count(pad)
                limits["pad", bid.bidder, pad] = book.pad_movements
        for k, cap in enumerate(book.caps):
            if bid.bidder and cap.applies_to(bid.bidder):
                rows["cap", bid.bidder, k][j] = cap.use(bid.cells)
                limits["cap", bid.bidder, k] = cap.allowance(book.cells_total)
    i, j, v = zip(*((i, j, v) for i, row in enumerate(rows.values()) for j, v in row.items()), strict=True)
    return list(rows), sparse.csr_array((v, (i, j))), np.array([limits.get(key, 1) for key in rows])


def _solve(book, bids, time_limit, forced=None, standing=()):
    bids = [bid for bid in bids if book.is_open_to(bid)] + ([forced] if forced else [])
    if not bids:
        return [], 0
    _, matrix, limits = _model(book, bids)
    lower = np.array([bid is forced for bid in bids], float)
    if (matrix @ lower > limits).any():
        return None, 0
    result = milp(
        [-bid.value for bid in bids], integrality=1, bounds=Bounds(lower, 1),
        constraints=LinearConstraint(matrix, ub=limits),
        options={"mip_rel_gap": 0, "time_limit": 1e9 if time_limit is None else time_limit},
    )  # fmt: skip
    if result.x is None:
        ids = set() if forced else first_come_first_served(replace(book, bids=tuple(bids)))
        return [bid for bid in bids if bid.id in ids], _value(bids)
    chosen = [bid for bid, x in zip(bids, result.x, strict=True) if x > 0.5]
    kept = np.array([bid.id in standing for bid in bids])
    if (matrix @ kept <= limits).all() and _value(b for b in bids if b.id in standing) >= _value(chosen):
        chosen = [bid for bid in bids if bid.id in standing]
    bound = min(_value(bids), -result.mip_dual_bound + 1e-3)
    return chosen, _value(chosen) if result.status == 0 else math.floor(bound)


def _value(bids):
    return sum(bid.value for bid in bids)


def winners(book, *, standing=(), solver=None, memory=None, time_limit=None):
    started = time.monotonic()
    chosen, bound = _solve(book, book.bids, time_limit, standing=set(standing))
    ids = frozenset(bid.id for bid in chosen)
    check(book, ids)
    return Allocation(ids, _value(chosen), bound, "highs", time.monotonic() - started)


def payment(book, allocation, bidder, *, memory=None, time_limit=None):
    others = [bid for bid in book.bids if bid.bidder != bidder]
    others_value = _value(bid for bid in others if bid.id in allocation.winners)
    chosen, bound = _solve(book, others, time_limit, standing=allocation.winners)
    value = max(_value(chosen), others_value)
    amount = min(value, allocation.value) - others_value
    return Payment(amount, value, bound, others_value, bound <= value and allocation.status == "optimal")


def payments(book, allocation, *, memory=None, time_limit=None):
    bidders = sorted({bid.bidder for bid in book.bids})
    return {bidder: payment(book, allocation, bidder, time_limit=time_limit) for bidder in bidders}


def quote(book, allocation, path, *, memory=None, time_limit=None):
    forced = Bid("", path.bidder or "", path.mission or "", 0, frozenset(path.cells), path.pads)
    chosen, bound = _solve(book, book.bids, time_limit, forced) if book.is_open_to(path) else (None, 0)
    if chosen is None:
        return Quote(None, True, 0)
    proven = bound <= _value(chosen) and allocation.status == "optimal"
    others = _value(bid for bid in chosen if bid.bidder != path.bidder)
    return Quote(max(0, allocation.value - _value(chosen)) + 1, proven, others)


def heatmap(book, allocation, cells=None, *, rough=False, memory=None, time_limit=None):
    bids = [bid for bid in book.bids if book.is_open_to(bid)]
    if not bids:
        return {}
    keys, matrix, limits = _model(book, bids)
    result = linprog([-bid.value for bid in bids], A_ub=matrix, b_ub=limits)
    bounds = {
        key[1]: allocation.value - math.floor(dual - result.fun + 1e-3)
        for key, dual in zip(keys, result.ineqlin.marginals, strict=True)
        if key[0] == "cell" and (cells is None or key[1] in cells)
    }
    return {cell: bound for cell, bound in bounds.items() if bound > 0}
