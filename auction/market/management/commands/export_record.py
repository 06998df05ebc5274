from collections.abc import Iterable
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError

from auction.config.storage import whole_or_not_at_all
from auction.core.errors import NotFound, Refusal
from auction.market.models import Auction
from auction.market.record.selectors import record_file
from auction.market.selectors import access


class Command(BaseCommand):
    help = "Write a settled auction as one file, which verify_record can check anywhere."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("auction_id", type=int)
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, auction_id: int, file: Path, **options: Any) -> None:
        try:
            _write_whole(file, record_file(None, access.one(Auction.objects.all(), auction_id)))
        except NotFound as error:
            raise CommandError(f"There is no auction {auction_id}.") from error
        except Refusal as refusal:
            raise CommandError(refusal.message) from refusal
        except OSError as error:
            raise CommandError(f"Cannot write {file}: {error.strerror}.") from error
        except DatabaseError as error:
            raise CommandError(f"Cannot read the database: {str(error).splitlines()[0]}.") from error
        self.stdout.write(f"Wrote the record of auction {auction_id} to {file}.")


def _write_whole(file: Path, chunks: Iterable[bytes]) -> None:
    """The file appears complete or not at all, and only its owner can read it: it holds every bid."""
    if file.exists() and not file.is_file():
        raise CommandError(f"Cannot write {file}: it is not an ordinary file.")
    with whole_or_not_at_all(file) as partial, partial.open("wb") as stream:
        stream.writelines(chunks)
