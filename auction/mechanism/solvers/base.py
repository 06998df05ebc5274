"""The seam between the mechanism and a solver. Every model maximises, over columns between 0 and 1."""

from dataclasses import dataclass
from typing import Protocol

from ..arrays import Floats, Ints, Mask, Matrix


class LinearProgram(Protocol):
    """A linear program that restarts from its last basis after each change."""

    def add_columns(self, values: Ints | Floats, columns: Matrix) -> None:
        """`columns` has a row for each new column, and a column for each row of the program."""

    def add_rows(self, rows: Matrix, limits: Ints) -> None: ...

    def delete_rows(self, places: Ints) -> None: ...

    def set_values(self, places: Ints, values: Ints | Floats) -> None:
        """A column worth 0 or less is also held at 0."""

    def set_limits(self, places: Ints, limits: Ints) -> None: ...

    def start_from(self, columns: Ints, rows: Ints) -> None:
        """Suggest a first basis, in which these columns fill these rows."""

    def solve(self, seconds: float) -> tuple[Floats, Floats] | None:
        """The optimal columns and row duals; None if the time ran out or the solver gave up."""

    def copy(self) -> "LinearProgram": ...


@dataclass(frozen=True)
class IntegerProgram:
    """Choose columns of most value, at least `target`, with `least <= rows @ chosen <= most`."""

    values: Ints
    rows: Matrix
    least: Ints
    most: Ints
    target: int


@dataclass(frozen=True)
class IntegerResult:
    """The best choice found, if any, and a bound on every choice that reaches the target."""

    chosen: Mask | None
    bound: float


class Solver(Protocol):
    name: str

    def linear_program(self) -> LinearProgram: ...

    def solve(self, program: IntegerProgram, seconds: float) -> IntegerResult:
        """Solve with no relative gap, and return within a moment of the time limit."""
