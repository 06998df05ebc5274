from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from auction.mechanism import SolverError
from scenarios.comparison import DEPARTURES, PAD_MOVEMENTS, compare
from scenarios.generator import TABLE_1

LIMITS = {"departures": (1, 10), "pad_movements": (1, 1_000), "time_limit": (0.1, 86_400)}


class Command(BaseCommand):
    help = (
        "Compare missions flown and their value under the paper's rules, departure windows and reserved pads."
    )
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", nargs="?", default="model2-1h-150m", help=", ".join(TABLE_1))
        parser.add_argument("--seed", type=int, default=1)
        parser.add_argument("--departures", type=int, default=DEPARTURES, help="times in a departure window")
        parser.add_argument("--pad-movements", type=int, default=PAD_MOVEMENTS, help="for a pad in one slot")
        parser.add_argument("--time-limit", type=float, default=60, help="seconds for each auction")

    def handle(self, *, name: str, seed: int, **options: Any) -> None:
        if name not in TABLE_1:
            raise CommandError(f"There is no scenario {name!r}; choose one of {', '.join(TABLE_1)}.")
        for option, (low, high) in LIMITS.items():
            if not low <= options[option] <= high:
                raise CommandError(f"--{option.replace('_', '-')} must be between {low} and {high}.")

        self.stdout.write("| Rule | Missions flown | Against the paper | Value | Proof |")
        self.stdout.write("| --- | ---: | ---: | ---: | --- |")
        yardstick = None
        try:
            for outcome in compare(TABLE_1[name], seed, **{option: options[option] for option in LIMITS}):
                yardstick = yardstick or outcome
                ratio = f"{outcome.flown / yardstick.flown:.2f}×" if yardstick.flown else "-"
                flown = f"{outcome.flown:,} of {outcome.missions:,}"
                self.stdout.write(
                    f"| {outcome.rule} | {flown} | {ratio} | ¥{outcome.value:,} | {outcome.proof} |"
                )
                self.stdout.flush()
        except SolverError as error:
            raise CommandError(str(error)) from error
