import json
from argparse import ArgumentParser
from datetime import timedelta
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from auction.config.storage import prepare_storage
from auction.core.errors import Refusal
from scenarios import busy_hour, generator, loading


class Command(BaseCommand):
    help = "Build a scenario from a seed, and write it as a bid book or load it as an auction."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", help=", ".join(busy_hour.SCENARIOS))
        parser.add_argument("--seed", type=int, default=1)
        parser.add_argument("--capped", action="store_true", help="add the paper's 5%% cap")
        target = parser.add_mutually_exclusive_group(required=True)
        target.add_argument("--book", type=Path, metavar="FILE", help="write a bid book")
        target.add_argument("--load", action="store_true", help="open an auction that takes bids for an hour")

    def handle(
        self, *args: Any, name: str, seed: int, capped: bool, book: Path | None, **options: Any
    ) -> None:
        if name not in busy_hour.SCENARIOS:
            raise CommandError(
                f"There is no scenario {name}; choose one of {', '.join(busy_hour.SCENARIOS)}."
            )
        spec = generator.TABLE_1.get(name)
        cap = Decimal(generator.CAP_PERCENT) if capped else None
        try:
            if book:
                bids = (
                    generator.build(spec, seed).book()
                    if spec
                    else busy_hour.plan(busy_hour.missions(seed)).book
                )
                book.write_text(
                    json.dumps((generator.with_cap(bids) if capped else bids).to_dict()), encoding="utf-8"
                )
                self.stdout.write(f"Wrote {len({bid.mission for bid in bids.bids}):,} missions to {book}.")
            else:
                prepare_storage()
                load = partial(loading.load, spec) if spec else loading.load_busy_hour
                auction = load(seed, open_for=timedelta(hours=1), cap_percent=cap)
                self.stdout.write(f"Opened auction {auction.pk} with {auction.missions.count():,} missions.")
        except OSError as error:
            raise CommandError(f"Cannot write {error.filename}: {error.strerror}.") from error
        except Refusal as refusal:
            raise CommandError(refusal.message) from refusal
