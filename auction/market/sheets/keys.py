"""Mission keys for a sheet's rows, such that no row is bid twice however the sheet is saved or mended."""

import hashlib
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime

from auction.airspace.shapes import Position
from auction.market.planning.typed_text import plain

PREFIX = "sheet:"


def name_key(name: str) -> str:
    """A name without what spreadsheets add and drop: the mark that guards a formula, and leading zeros."""
    return re.sub(r"^0+(?=\d+$)", "", plain(name).lstrip("'").casefold())


class RowKeys:
    """A key holds a row's trip, its name, its terms, and how many such rows stand above it."""

    def __init__(self) -> None:
        self._seen: Counter[str] = Counter()

    def next(
        self, name: str, hub_id: int, destination: Position, departure: datetime, terms: Sequence[object]
    ) -> str:
        # Saving a CSV file again drops seconds and the last decimals.
        place = [round(degrees, 5) for degrees in destination]
        trip = _digest([hub_id, *place, minute_of(departure)])
        stem = f"{PREFIX}{trip}:{_digest([name_key(name)])}:{_digest(terms)}"
        self._seen[stem] += 1
        return f"{stem}:{self._seen[stem]}"


def minute_of(moment: datetime) -> int:
    return int(moment.timestamp() // 60)


def bid_before(keys: Sequence[str], sent: Iterable[str]) -> dict[str, str]:
    """For each row that was bid already, the key that it was bid under: its own, or one with other terms."""
    sent = set(sent)
    found = {key: key for key in keys if key in sent}
    unmatched = defaultdict(list)
    for key in sorted(sent - set(keys)):
        unmatched[_named_trip(key)].append(key)
    for key in keys:
        if key not in found and unmatched[_named_trip(key)]:
            found[key] = unmatched[_named_trip(key)].pop()
    return found


def trip_of(key: str) -> str:
    """The same for rows that leave one hub for one destination in the same minute."""
    return key.removeprefix(PREFIX).partition(":")[0]


def _named_trip(key: str) -> str:
    return key.rsplit(":", 2)[0]


def _digest(values: Sequence[object]) -> str:
    return hashlib.sha256(repr(list(values)).encode()).hexdigest()[:24]
