"""Every check of a record, in order."""

from collections.abc import Iterable

from auction.market.record import chain
from auction.market.record.files import Record
from auction.market.record.findings import Findings
from auction.market.record.outcome import Outcome
from auction.market.record.rules import Replay
from auction.mechanism import Memory

SECONDS_PER_SOLVE = 300


def verify(
    record: Record,
    receipts: Iterable[str] = (),
    *,
    solver: str = "auto",
    time_limit: float = SECONDS_PER_SOLVE,
) -> Findings:
    findings, memory = Findings(), Memory(solver)
    replay = Replay(findings)
    for entry in chain.entries(record, findings):
        replay.apply(entry)
    chain.check_receipts(record, receipts, findings)
    if replay.settlement is None:
        findings.fault("rule", "The log holds no settlement.")
        return findings
    if replay.held:
        replay.held.check_end()
    stated, book = replay.settlement
    Outcome(
        stated, book, replay.opening.bidders, replay.accepted_gap, replay.opening.settings, findings
    ).check(memory, time_limit)
    if model := replay.opening.elevation_model:
        findings.notes.append(
            f"Heights are above the elevation model {model.name!r:.110}, SHA-256 {model.sha256}."
        )
    paid = sum(payment.amount for payment in stated.payments.values())
    worth = stated.value + replay.replayed.fee * len(stated.winners)
    findings.notes.insert(
        0,
        f"{replay.opening.settings.name!r:.110}: {len(record.links):,} events, {len(replay.departures):,} bids, "
        f"{len(stated.winners):,} winners worth ¥{worth:,}, payments of ¥{paid:,}.",
    )
    return findings
