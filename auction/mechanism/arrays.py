"""Array types, and the few sparse-matrix steps that several modules share."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Matrix: TypeAlias = "csr_array[Any, tuple[int, int]]"

TOLERANCE = 1e-6
_ENTRIES_PER_RUN = 200


def padded(array: NDArray[Any], length: int, fill: int = 0) -> NDArray[Any]:
    return np.concatenate([array, np.full(length - len(array), fill, array.dtype)])


def offsets(lengths: Sequence[int] | Ints | Mask) -> Ints:
    starts = np.zeros(len(lengths) + 1, np.int32)
    np.cumsum(lengths, out=starts[1:])
    return starts


def matrix(data: NDArray[Any], indices: Ints, starts: Ints, width: int) -> Matrix:
    parts = data, indices.astype(np.int32, copy=False), starts.astype(np.int32, copy=False)
    return csr_array(parts, shape=(len(starts) - 1, width))


def rows_of_ones(members: Sequence[Sequence[int] | Ints], width: int) -> Matrix:
    indices = np.fromiter(chain.from_iterable(members), np.int32)
    return matrix(np.ones(len(indices), np.int64), indices, offsets([len(row) for row in members]), width)


def stacked(*parts: Matrix) -> Matrix:
    """Matrices one above another, as wide as the widest."""
    return matrix(
        np.concatenate([part.data for part in parts]),
        np.concatenate([part.indices for part in parts]),
        offsets(np.concatenate([np.diff(part.indptr) for part in parts])),
        max(part.shape[1] for part in parts),
    )


def extended(source: Matrix, added: Matrix) -> Matrix:
    """`stacked`, in spare room behind `source` where it has some. So each matrix may be extended only once."""
    starts = np.concatenate([source.indptr, source.nnz + added.indptr[1:]])
    data, indices = _appended(source.data, added.data), _appended(source.indices, added.indices)
    return matrix(data, indices, starts, max(source.shape[1], added.shape[1]))


def _appended(array: NDArray[Any], new: NDArray[Any]) -> NDArray[Any]:
    room, length = array.base, len(array) + len(new)
    if not isinstance(room, np.ndarray) or len(room) < length or room.ctypes.data != array.ctypes.data:
        room = np.empty(length + length // 16, array.dtype)
        room[: len(array)] = array
    room[len(array) : length] = new
    return room[:length]


def with_columns(source: Matrix, added: Matrix) -> Matrix:
    """`source` with the rows of `added` as more columns, and as tall as that is wide. Far quicker than a transpose."""
    height, width = added.shape[1], source.shape[1]
    if not width:
        return added.T.tocsr()
    order = np.argsort(added.indices, kind="stable")
    rows, starts = added.indices[order], padded(source.indptr, height + 1, source.nnz)
    ends = starts[rows + 1]
    # Each entry moves the start of every later row on by one.
    shifts = np.repeat(np.arange(len(rows) + 1, dtype=np.int32), np.diff(rows, prepend=-1, append=height))
    return matrix(
        _inserted(source.data, ends, added.data[order]),
        _inserted(source.indices, ends, width + row_numbers(added.indptr)[order]),
        starts + shifts,
        width + added.shape[0],
    )


def _inserted(array: NDArray[Any], places: Ints, new: NDArray[Any]) -> NDArray[Any]:
    """np.insert at sorted places. Where they are few it copies runs, which is several times quicker."""
    if len(places) * _ENTRIES_PER_RUN > len(array):
        return np.insert(array, places, new)
    merged, start = np.empty(len(array) + len(new), array.dtype), 0
    for shift, end in enumerate([*places.tolist(), len(array)]):
        merged[start + shift : end + shift], start = array[start:end], end
    merged[places + np.arange(len(places))] = new
    return merged


def entries(source: Matrix, rows: Ints) -> tuple[Ints, Ints]:
    """Where the entries of these rows are stored, and where each row starts among them."""
    first = source.indptr[rows]
    lengths = source.indptr[rows + 1] - first
    starts = offsets(lengths)
    return np.repeat(first - starts[:-1], lengths) + np.arange(starts[-1]), starts


def some_rows(source: Matrix, rows: Ints) -> Matrix:
    """`source[rows]`, without the checks that are most of its time on a small matrix."""
    places, starts = entries(source, rows)
    return matrix(source.data[places], source.indices[places], starts, source.shape[1])


def row_numbers(starts: Ints) -> Ints:
    return np.repeat(np.arange(len(starts) - 1), starts[1:] - starts[:-1])


def best_in_each_row(indices: Ints, starts: Ints, scores: Ints) -> Ints:
    """For each row, none of them empty, the index that scores highest."""
    if len(starts) == 1:
        return indices
    ranks = scores.astype(np.int64) << 31 | np.arange(len(scores))
    return np.maximum.reduceat(ranks[indices], starts[:-1]) & (2**31 - 1)


def pieces(count: int, nodes: Ints, links: Ints) -> Ints:
    """A label for each of `count` nodes, shared by those that a chain of common links joins."""
    order = np.argsort(links, kind="stable")
    nodes, same = nodes[order], np.flatnonzero(np.diff(links[order]) == 0)
    return components(count, nodes[same], nodes[same + 1])


def components(count: int, first: Ints, second: Ints) -> Ints:
    """A label for each of `count` nodes, shared by those that a chain of these pairs joins."""
    graph = csr_array((np.ones(len(first)), (first, second)), shape=(count, count))
    return connected_components(graph, directed=False)[1]
