import re
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser

from auction.market.record import files
from auction.market.record.verifying import SECONDS_PER_SOLVE, verify
from auction.mechanism import SolverError

UNDECIDED_STATUS = 3


class Command(BaseCommand):
    help = (
        "Check an auction's record: its chain, its rules, the winners and every payment. Needs no database."
    )
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--receipt",
            action="extend",
            nargs="+",
            default=[],
            metavar="HASH",
            help="a hash kept from before, which must lie on the record's chain",
        )
        parser.add_argument(
            "--time-limit", type=float, default=SECONDS_PER_SOLVE, help="seconds for each solve"
        )

    def handle(self, *args: Any, file: Path, receipt: list[str], time_limit: float, **options: Any) -> None:
        receipts = [_checked_receipt(text) for text in receipt]
        if not 0 < time_limit < float("inf"):
            raise CommandError("The time limit must be a number of seconds above 0.")
        try:
            record = files.read(file)
            findings = verify(record, receipts, solver=settings.SOLVER, time_limit=time_limit)
        except (files.RecordError, SolverError) as error:
            raise CommandError(str(error)) from error
        for line in (
            *findings.notes,
            *(f"UNDECIDED: {sentence}" for sentence in findings.undecided),
            *(f"FAULT {kind}: {sentence}" for kind, sentence in findings.faults),
        ):
            self.stdout.write(line)
        if findings.faults:
            raise CommandError(f"The record is not sound (faults found: {len(findings.faults):,}).")
        if findings.undecided:
            message = "No fault was found, but a proof ran out of time; give a longer --time-limit."
            raise CommandError(message, returncode=UNDECIDED_STATUS)
        if not receipts:
            self.stdout.write("No receipt was given, so a log rewritten from start to end would pass too.")
        self.stdout.write(f"The record is sound. Its last hash is {record.last_hash}.")


def _checked_receipt(text: str) -> str:
    receipt = "".join(text.split()).lower()
    if not re.fullmatch("[0-9a-f]{64}", receipt):
        raise CommandError(f"A receipt is 64 hexadecimal digits, which {text!r:.80} is not.")
    return receipt
