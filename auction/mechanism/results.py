"""The mechanism's answers. Each says whether it is proven."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Allocation:
    """A valid set of winning bids, and a proven upper bound on the value of any other."""

    winners: frozenset[str]
    value: int
    bound: int
    solver: str = ""
    seconds: float = 0.0

    @property
    def status(self) -> Literal["optimal", "unproven"]:
        return "optimal" if self.bound <= self.value else "unproven"


@dataclass(frozen=True)
class Payment:
    """A bidder's VCG payment: the optimum without the bidder, less the value of the others' winners."""

    amount: int
    value_without: int
    bound_without: int
    others_value: int
    proven: bool


@dataclass(frozen=True)
class Quote:
    """The least value at which a path strictly wins; None where it never can.

    `others_value` is the value of the other bidders' winners once the path is forced in.
    """

    price: int | None
    proven: bool
    others_value: int
