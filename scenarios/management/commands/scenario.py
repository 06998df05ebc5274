import json
from argparse import ArgumentParser
from datetime import timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from auction.config.storage import prepare_storage
from auction.core.errors import Refusal
from scenarios import generator, loading


class Command(BaseCommand):
    help = (
        "Build a row of the paper's Table 1 from a seed, and write it as a bid book or load it as an auction."
    )
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", help=", ".join(generator.TABLE_1))
        parser.add_argument("--seed", type=int, default=1)
        parser.add_argument("--capped", action="store_true", help="add the paper's 5%% cap")
        target = parser.add_mutually_exclusive_group(required=True)
        target.add_argument("--book", type=Path, metavar="FILE", help="write a bid book")
        target.add_argument("--load", action="store_true", help="open an auction that takes bids for an hour")

    def handle(
        self, *args: Any, name: str, seed: int, capped: bool, book: Path | None, **options: Any
    ) -> None:
        if name not in generator.TABLE_1:
            raise CommandError(f"There is no scenario {name}; choose one of {', '.join(generator.TABLE_1)}.")
        spec = generator.TABLE_1[name]
        try:
            if book:
                scenario = generator.build(spec, seed)
                book.write_text(json.dumps(scenario.book(capped).to_dict()), encoding="utf-8")
                self.stdout.write(f"Wrote {len(scenario.missions):,} missions to {book}.")
            else:
                prepare_storage()
                cap = Decimal(generator.CAP_PERCENT) if capped else None
                auction = loading.load(spec, seed, open_for=timedelta(hours=1), cap_percent=cap)
                self.stdout.write(f"Opened auction {auction.pk} with {auction.missions.count():,} missions.")
        except OSError as error:
            raise CommandError(f"Cannot write {error.filename}: {error.strerror}.") from error
        except Refusal as refusal:
            raise CommandError(refusal.message) from refusal
