"""What checking a record found."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Kind = Literal["chain", "receipt", "rule", "cells", "winners", "optimum", "payment", "credit"]


class Fault(NamedTuple):
    kind: Kind
    sentence: str


@dataclass
class Findings:
    faults: list[Fault] = field(default_factory=list)
    undecided: list[str] = field(default_factory=list)  # solves that ran out of time
    notes: list[str] = field(default_factory=list)

    def fault(self, kind: Kind, sentence: str) -> None:
        self.faults.append(Fault(kind, sentence))
