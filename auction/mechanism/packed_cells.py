"""A bid's cells in a tenth of a frozenset's memory, for processes that keep many books."""

from array import array
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Set
from typing import Any


class PackedCells(Set[int]):
    """Equal to the frozenset of the same cells, and with its hash."""

    __slots__ = ("_sorted",)

    def __init__(self, cells: Iterable[int]) -> None:
        self._sorted = array("q", sorted(set(cells)))

    def __iter__(self) -> Iterator[int]:
        return iter(self._sorted)

    def __len__(self) -> int:
        return len(self._sorted)

    def __contains__(self, cell: Any) -> bool:
        place = bisect_left(self._sorted, cell)
        return place < len(self._sorted) and self._sorted[place] == cell

    def __eq__(self, other: object) -> bool:
        return self._sorted == other._sorted if isinstance(other, PackedCells) else super().__eq__(other)

    def __hash__(self) -> int:
        return hash(frozenset(self._sorted))

    def __and__(self, other: Set[Any]) -> frozenset[int]:
        """`Set` would walk the other side, which may be all that is sold."""
        return frozenset(filter(other.__contains__, self._sorted))

    __rand__ = __and__

    def __repr__(self) -> str:
        return f"PackedCells({self._sorted.tolist()})"
