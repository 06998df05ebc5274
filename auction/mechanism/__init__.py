"""The auction's mechanism: bids in; winners, payments, quotes and the heatmap out.

Winner determination is weighted set packing with knapsack side constraints. With x[b] = 1 if bid b wins:

    maximise    sum(value[b] * x[b])
    subject to  sum(x[b] for the bids that need a cell)       <= 1              each cell
                sum(x[b] for the bids of a mission)           <= 1              each mission (XOR)
                sum(movements[b] * x[b] for a bidder's bids)  <= pad_movements  each bidder and pad
                sum(use[b] * x[b] for a bidder's bids)        <= allowance      each bidder and cap
                x[b] in {0, 1}, and 0 for a bid on a closed cell

Every other answer is the same program with some x[b] fixed at 0: a bidder's bids for its VCG payment, the
bids in a path's way for a quote, and those on one cell for the heatmap. `clearing` and `cell_prices` ask these
questions, `engine` solves them, and `checker` checks the answers with no code in common.
"""

from .book import MAX_VALUE, Bid, Book, Path
from .caps import Cap
from .cell_prices import estimated_heatmap, heatmap
from .checker import check
from .clearing import payment, payments, quote, winners
from .engine.memory import Memory
from .errors import BookError, InvalidAllocation, SolverError
from .obstacles import first_come_first_served, loss_reasons
from .results import Allocation, Payment, Quote

__all__ = [
    "MAX_VALUE",
    "Allocation",
    "Bid",
    "Book",
    "BookError",
    "Cap",
    "InvalidAllocation",
    "Memory",
    "Path",
    "Payment",
    "Quote",
    "SolverError",
    "check",
    "estimated_heatmap",
    "first_come_first_served",
    "heatmap",
    "loss_reasons",
    "payment",
    "payments",
    "quote",
    "winners",
]
