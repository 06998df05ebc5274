"""Everything that the mechanism can say about one file, in the file's own units."""

from typing import Any

from ..cell_prices import heatmap
from ..clearing import payments, quote, winners
from ..engine.deadline import Deadline
from ..engine.memory import Memory
from .files import BookFile


def clear_file(
    file: BookFile, *, with_heatmap: bool = False, solver: str = "auto", time_limit: float | None = None
) -> dict[str, Any]:
    """The time limit is for the whole: winners come first, and each later answer has what is left."""
    book, units = file.book, file.in_own_units
    memory, deadline = Memory(solver), Deadline(time_limit)
    allocation = winners(book, memory=memory, time_limit=deadline.remaining)
    paid = payments(book, allocation, memory=memory, time_limit=deadline.remaining)
    quotes = {
        name: quote(book, allocation, path, memory=memory, time_limit=deadline.remaining)
        for name, path in file.quotes.items()
    }
    report: dict[str, Any] = {
        "status": allocation.status,
        "value": units(allocation.value),
        "bound": units(allocation.bound),
        "winners": [bid.id for bid in book.bids if bid.id in allocation.winners],
        "payments": {bidder: units(payment.amount) for bidder, payment in paid.items()},
        "quotes": {name: found.price and units(found.price) for name, found in quotes.items()},
    }
    if with_heatmap:
        bounds = heatmap(book, allocation, memory=memory, time_limit=deadline.remaining)
        report["heatmap"] = {str(cell): units(bound) for cell, bound in bounds.items()}
    estimates = {
        "payments": [bidder for bidder, payment in paid.items() if not payment.proven],
        "quotes": [name for name, found in quotes.items() if not found.proven],
    }
    return {**report, "estimates": estimates} if any(estimates.values()) else report
