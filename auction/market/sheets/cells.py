"""Rows and cells, whether of a CSV file or a workbook."""

from collections.abc import Collection, Sequence
from typing import NamedTuple, Self

UNCALCULATED = object()  # a formula saved without its result


class Struck(str):
    """A cell that is struck through."""


class Formatted(float):
    """A number that its format may round or give a unit."""

    shown: str
    unit: str

    def __new__(cls, value: float, shown: str, unit: str) -> Self:
        number = super().__new__(cls, value)
        number.shown, number.unit = shown, unit
        return number


class Row(NamedTuple):
    number: int
    cells: Sequence[object]
    hidden: bool = False
    hidden_columns: Collection[int] = ()
    from_above: Collection[int] = ()  # the columns in which it is merged with the row above


def is_filled(cell: object) -> bool:
    return cell is not None and bool(str(cell).strip())
