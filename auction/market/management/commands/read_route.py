import json
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from auction.airspace.errors import AirspaceError
from auction.airspace.formats import MAX_FILE_BYTES, read_route
from auction.airspace.formats.description import describe


class Command(BaseCommand):
    help = "Print, as JSON, what a route, volume or zone file holds."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            with file.open("rb") as stream:
                route = read_route(stream.read(MAX_FILE_BYTES + 1))
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from error
        except AirspaceError as error:
            raise CommandError(str(error)) from error
        self.stdout.write(json.dumps(describe(route)))
