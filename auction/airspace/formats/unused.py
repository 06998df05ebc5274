"""What a file holds that its reader did not use. Every preview shows it."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypedDict

MAX_NAMES = 100  # for each reason


class Unused(NamedTuple):
    code: str  # stable, for programs
    reason: str  # marked with N_; it heads a list, as in "Markers, which have no area"
    name: str  # of the feature, row, column, item or field, as the file has it


class UnusedGroup(TypedDict):
    code: str
    reason: str
    count: int
    names: list[str]


def grouped(unused: Iterable[Unused], translate: Callable[[str], str] = str) -> list[UnusedGroup]:
    """One group for each reason, in the file's order. A name that repeats counts once."""
    names: dict[tuple[str, str], list[str]] = defaultdict(list)
    for code, reason, name in dict.fromkeys(unused):
        names[code, reason].append(name)
    return [
        UnusedGroup(code=code, reason=translate(reason), count=len(some), names=some[:MAX_NAMES])
        for (code, reason), some in names.items()
    ]
