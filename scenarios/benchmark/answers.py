"""Every reference book, against answers that were computed elsewhere."""

from collections.abc import Iterator
from decimal import Decimal

from auction.mechanism import quote
from auction.mechanism.io.files import BookFile

from .bench import LARGE_BOOKS, Bench, Row, timed

SMALL_BOOKS = ("worked-example", "one-large-bid", *(f"small-{number}" for number in range(1, 9)))

# Each instance's optimum and, where they are known, the payments above 0. See docs/performance.md for sources.
CATS_ANSWERS: dict[str, tuple[str, dict[str, str] | None]] = {
    "easy0000": ("4514.844", {"1": "798.446", "3": "907.544", "5": "1656.076", "6": "754.196"}),
    "0000": ("1787.8971", {"dummy-36": "1451.5456", "dummy-47": "108.1306"}),
    "paths_40": ("24.870635", None),
    "matching_80": ("508.32553", None),
    "scheduling_40": ("82.60222", None),
    "Decay2000_100": ("86.3721", None),
}


def known_answers(bench: Bench) -> Iterator[Row]:
    for name in (*SMALL_BOOKS, *LARGE_BOOKS):
        if file := bench.file(f"books/{name}.json"):
            yield _row(name, *timed(check_book, bench, name, file))
    for name in CATS_ANSWERS:
        if file := bench.file(f"cats/{name}.txt"):
            yield _row(name, *timed(check_cats, bench, name, file))


def check_book(bench: Bench, name: str, file: BookFile) -> dict[str, bool | None]:
    """For each kind of answer, whether it is right; None where it was not proven in time."""
    known, cleared = bench.answers(name), bench.clear(file.book)
    quotes = {
        key: quote(file.book, cleared.allocation, path, memory=cleared.memory, time_limit=bench.time_limit)
        for key, path in file.quotes.items()
    }
    prices = {key: quoted.price for key, quoted in quotes.items()}
    return {
        "value": cleared.allocation.value == known["value"]
        if cleared.allocation.status == "optimal"
        else None,
        "payments": cleared.values_without == known["value_without"] if cleared.proven else None,
        "quotes": prices == known["quotes"] if all(quoted.proven for quoted in quotes.values()) else None,
    }


def check_cats(bench: Bench, name: str, file: BookFile) -> dict[str, bool | None]:
    value, paid = CATS_ANSWERS[name]
    allocation = bench.cold_winners(file.book)
    is_right = allocation.value == Decimal(value).scaleb(file.decimals)
    checks = {"value": is_right if allocation.status == "optimal" else None}
    if paid is not None:
        cleared = bench.clear(file.book)
        found = {bidder: payment.amount for bidder, payment in cleared.payments.items() if payment.amount}
        known = {bidder: Decimal(amount).scaleb(file.decimals) for bidder, amount in paid.items()}
        checks["payments"] = found == known if cleared.proven else None
    return checks


def _row(name: str, checks: dict[str, bool | None], seconds: float) -> Row:
    words = {True: "right", False: "wrong", None: "unproven"}
    figures: dict[str, float | str] = {kind: words[outcome] for kind, outcome in checks.items()}
    return Row(name, {**figures, "s": seconds}, "all right", all(checks.values()), False in checks.values())
