"""The models that the mechanism is measured against, on the same HiGHS with its default settings.

They know cells, missions and the cap on a share of the cells, as the paper does.
"""

from dataclasses import dataclass
from itertools import chain

import highspy
import numpy as np
from scipy import sparse

from auction.mechanism import Book
from auction.mechanism.arrays import Ints, Matrix


@dataclass(frozen=True)
class Baseline:
    value: int
    proven: bool


def paper_model(book: Book, time_limit: float) -> Baseline:
    """As printed: a variable for each bid, and one for each cell of each bid."""
    sizes, bid_of, cell_of = _claims(book)
    bids, claims = len(sizes), np.arange(len(bid_of))
    width = bids + len(claims)
    one_bid_a_cell = _ones(cell_of, bids + claims, width)
    wins_only_with_every_cell = _ones(bid_of, bid_of, width) - _ones(bid_of, bids + claims, width)
    blocks = [(one_bid_a_cell, 1), (wins_only_with_every_cell, 0), (_missions(book, width), 1)]
    blocks += [(_ones(_owners(book)[bid_of], bids + claims, width), limit) for limit in _shares(book)]
    return _solve(book, blocks, time_limit)


def compact_model(book: Book, time_limit: float) -> Baseline:
    """A variable for each bid, and a row for each cell and each mission."""
    sizes, bid_of, cell_of = _claims(book)
    blocks = [(_ones(cell_of, bid_of, len(sizes)), 1), (_missions(book, len(sizes)), 1)]
    blocks += [(_ones(_owners(book)[bid_of], bid_of, len(sizes)), limit) for limit in _shares(book)]
    return _solve(book, blocks, time_limit)


def _claims(book: Book) -> tuple[Ints, Ints, Ints]:
    sizes = np.array([len(bid.cells) for bid in book.bids])
    cells = np.fromiter(chain.from_iterable(bid.cells for bid in book.bids), np.int64)
    return sizes, np.repeat(np.arange(len(sizes)), sizes), np.unique(cells, return_inverse=True)[1]


def _missions(book: Book, width: int) -> Matrix:
    numbers: dict[tuple[str, str], int] = {}
    missions = [numbers.setdefault((bid.bidder, bid.mission), len(numbers)) for bid in book.bids]
    return _ones(np.array(missions), np.arange(len(missions)), width)


def _owners(book: Book) -> Ints:
    return np.unique([bid.bidder for bid in book.bids], return_inverse=True)[1]


def _shares(book: Book) -> list[int]:
    return [cap.allowance(book.cells_total) for cap in book.caps]


def _ones(rows: Ints, columns: Ints, width: int) -> Matrix:
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(int(rows.max()) + 1, width))


def _solve(book: Book, blocks: list[tuple[Matrix, int]], time_limit: float) -> Baseline:
    rows = sparse.vstack([block for block, _ in blocks], format="csr")
    limits = np.concatenate([np.full(block.shape[0], float(limit)) for block, limit in blocks])
    values = np.array([bid.value for bid in book.bids])
    height, width = rows.shape
    columns = np.arange(width, dtype=np.int32)

    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("time_limit", float(time_limit))
    highs.addVars(width, np.zeros(width), np.ones(width))
    highs.changeColsCost(len(values), columns[: len(values)], -values.astype(float))
    highs.changeColsIntegrality(width, columns, np.ones(width, np.uint8))
    highs.addRows(
        height, np.full(height, -np.inf), limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data
    )
    highs.run()
    won = np.array(highs.getSolution().col_value[: len(values)]) > 0.5
    return Baseline(int(values @ won), highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
