import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from auction.mechanism import BookError, SolverError
from auction.mechanism.io.files import read_book_file
from auction.mechanism.io.report import clear_file


class Command(BaseCommand):
    help = "Print the winners, payments and quotes of a bid book or a CATS file, as JSON."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a bid book in JSON, or a CATS, short CATS or plain file")
        parser.add_argument("--heatmap", action="store_true", help="add a lower bound on each cell's price")
        parser.add_argument("--solver", default="auto", metavar="auto|highs|gurobi")
        parser.add_argument("--time-limit", metavar="SECONDS", help="stop then, and say what is unproven")

    def handle(self, *args: Any, **options: Any) -> None:
        time_limit = _seconds(options["time_limit"])
        try:
            file = read_book_file(options["file"])
            report = clear_file(
                file, with_heatmap=options["heatmap"], solver=options["solver"], time_limit=time_limit
            )
        except (BookError, SolverError) as error:
            raise CommandError(error) from error
        self.stdout.write(json.dumps(report))


def _seconds(text: str | None) -> float | None:
    try:
        if text is None or float(text) >= 0:
            return None if text is None else float(text)
    except ValueError:
        pass
    raise CommandError(f"--time-limit must be a number of seconds, 0 or more, not {text!r}.")
