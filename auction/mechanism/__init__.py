"""The auction's mechanism: bids in; winners, payments, quotes and the heatmap out."""

from .book import MAX_VALUE, Bid, Book, Path
from .caps import Cap
from .checker import check
from .clearing import payment, payments, quote, winners
from .errors import BookError, InvalidAllocation, SolverError
from .ledger import first_come_first_served, loss_reasons
from .memory import Memory
from .prices import heatmap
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
    "first_come_first_served",
    "heatmap",
    "loss_reasons",
    "payment",
    "payments",
    "quote",
    "winners",
]
