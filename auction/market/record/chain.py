"""Checking that a record's events are one unbroken chain, and that bidders' receipts lie on it."""

from collections.abc import Iterable, Iterator

from pydantic import ValidationError

from auction.market.events.replay import FIRST_HASH, chain
from auction.market.record.files import Record
from auction.market.record.findings import Findings
from auction.market.record.schema import Entry


def entries(record: Record, findings: Findings) -> Iterator[Entry]:
    """Every event that can be read. Each break is named once, and the check goes on from there."""
    previous_hash, due, auction = FIRST_HASH, 1, None
    for link in record.links:
        intact, previous_hash = chain(previous_hash, link.body) == link.hash, link.hash
        try:
            entry = Entry.model_validate_json(link.body)
        except ValidationError:
            findings.fault("chain", f"Event {due} cannot be read as an event.")
            due += 1
            continue
        auction = auction or entry.auction
        if entry.number == due + 1:
            findings.fault("chain", f"Event {due} is missing.")
        elif entry.number > due:
            findings.fault("chain", f"Events {due} to {entry.number - 1} are missing.")
        elif entry.number < due:
            findings.fault("chain", f"{entry} is repeated or out of order.")
        elif not intact:
            findings.fault(
                "chain", f"{entry} does not match its hash: it, or the hash before it, was altered."
            )
        if entry.auction != auction:
            findings.fault("chain", f"{entry} belongs to another auction.")
        due = max(due, entry.number + 1)
        yield entry
    if previous_hash != record.last_hash:
        findings.fault("chain", f"The events end at number {due - 1}, which is not the file's last hash.")


def check_receipts(record: Record, receipts: Iterable[str], findings: Findings) -> None:
    """Hashes are worked out afresh, so a receipt that is found vouches for every event up to its own."""
    numbers, latest = {}, FIRST_HASH
    for number, link in enumerate(record.links, 1):
        latest = chain(latest, link.body)
        numbers[latest] = number
    for receipt in receipts:
        if receipt in numbers:
            findings.notes.append(f"Receipt {receipt} vouches for events 1 to {numbers[receipt]}.")
        else:
            findings.fault(
                "receipt",
                f"Receipt {receipt} is not on this chain: the log was rewritten at or before its event, "
                "or it is another auction's.",
            )
