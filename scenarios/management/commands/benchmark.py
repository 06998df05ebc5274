import json
import os
from argparse import ArgumentParser
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from tqdm import tqdm

from auction.mechanism import BookError
from scenarios.benchmark import SECTIONS, Bench, Row
from scenarios.benchmark.report import Results, plot, table

_BESIDE_THE_CHECKOUT = Path(__file__).parents[4] / "shared"


class Command(BaseCommand):
    help = "Time the mechanism against its baselines and check it against known answers."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)} (default: all)")
        parser.add_argument(
            "--output",
            type=Path,
            default=Path("benchmark-results"),
            help="the folder for each section's JSON and the plot (default: %(default)s)",
        )
        parser.add_argument(
            "--reference",
            type=Path,
            default=Path(os.environ.get("AUCTION_REFERENCE_DIR", _BESIDE_THE_CHECKOUT)),
            help="the folder that holds books/, busy/ and cats/",
        )
        parser.add_argument("--seed", type=int, default=Bench.seed)
        parser.add_argument("--repeats", type=int, default=Bench.repeats, help="runs of each cold timing")
        parser.add_argument(
            "--samples", type=int, default=Bench.samples, help="changes or quotes for each book"
        )
        parser.add_argument(
            "--time-limit", type=float, default=Bench.time_limit, help="seconds for one answer"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        for section in options["sections"]:
            if section not in SECTIONS:
                raise CommandError(f"There is no section {section!r}; choose from {', '.join(SECTIONS)}.")
        for option in ("repeats", "samples", "time_limit"):
            if not options[option] > 0:
                raise CommandError(f"--{option.replace('_', '-')} must be more than 0.")
        bench = Bench(
            **{key: options[key] for key in ("reference", "seed", "repeats", "samples", "time_limit")}
        )
        try:
            wrong = self._run(bench, options["sections"] or list(SECTIONS), options["output"])
        except (OSError, BookError, json.JSONDecodeError) as error:
            raise CommandError(f"The benchmark could not read or write a file: {error}") from error
        if bench.skipped:
            self.stderr.write(
                f"Skipped {len(set(bench.skipped))} reference files that are not in {bench.reference}; "
                "name their folder with --reference."
            )
        if wrong:
            raise CommandError(f"The mechanism gave a wrong answer on {', '.join(wrong)}.")

    def _run(self, bench: Bench, sections: list[str], output: Path) -> list[str]:
        output.mkdir(parents=True, exist_ok=True)
        wrong = []
        for section in sections:
            if rows := list(tqdm(SECTIONS[section](bench), desc=section, unit=" rows", leave=False)):
                self.stdout.write(f"\n## {section}\n\n{table(rows)}")
                saved = json.dumps([asdict(row) for row in rows], indent=1)
                (output / f"{section}.json").write_text(saved, encoding="utf-8")
                wrong += [row.subject for row in rows if row.wrong]
        if plot(_saved(output), output / "benchmark.png"):
            self.stdout.write(f"\nThe plot is {output / 'benchmark.png'}.")
        return wrong


def _saved(output: Path) -> Results:
    """Earlier runs' sections too, so that the plot can be built up a section at a time."""
    paths = (path for section in SECTIONS if (path := output / f"{section}.json").exists())
    return {path.stem: [Row(**row) for row in json.loads(path.read_bytes())] for path in paths}
