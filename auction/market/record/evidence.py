"""Checking an unproven settlement by arithmetic: each value against its allocation, each bound against its prices."""

from auction import mechanism
from auction.market.record import schema
from auction.market.record.findings import Findings, Kind
from auction.mechanism import Book
from auction.mechanism.checker import proven_bound
from auction.mechanism.results import DualPrices


def check_bound(
    book: Book, prices: schema.Prices, without: str | None, bound: int, what: str, findings: Findings
) -> None:
    proven = proven_bound(book, DualPrices.from_dict(prices.model_dump()), without=without)
    if proven != bound:
        kind: Kind = "optimum" if without is None else "payment"
        findings.fault(kind, f"{what} is recorded as at most ¥{bound:,}; its prices prove ¥{proven:,}.")


def check_allocation(
    book: Book, winners: list[str], without: str, value: int, what: str, findings: Findings
) -> bool:
    """Whether it is valid, and so can be compared with others."""
    ids = set(winners)
    bids = [bid for bid in book.bids if bid.id in ids]
    try:
        mechanism.check(book, ids)
    except mechanism.InvalidAllocation as error:
        findings.fault("payment", f"{what} rests on an allocation that is not valid. {error}")
        return False
    if any(bid.bidder == without for bid in bids):
        findings.fault("payment", f"{what} rests on an allocation that includes the company.")
    if (total := sum(bid.value for bid in bids)) != value:
        findings.fault("payment", f"{what} is recorded as ¥{value:,}; its allocation adds up to ¥{total:,}.")
    return True
