from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from tqdm import tqdm

from auction.mechanism import SolverError
from scenarios.disclosure import study, tables

SEEDS = 8
MAX_SEEDS = 1000
FIRST_TUNING_SEED = MAX_SEEDS + 1  # so that no seed is both tuned on and reported


class Command(BaseCommand):
    help = "Measure what spoilers can do, and how many are flagged, under several disclosure policies."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--seeds", type=int, default=SEEDS, help="how many districts to simulate")
        parser.add_argument("--tune", action="store_true", help="find the thresholds, on seeds kept for that")

    def handle(self, *, seeds: int, tune: bool, **options: Any) -> None:
        if not 1 <= seeds <= MAX_SEEDS:
            raise CommandError(f"--seeds must be between 1 and {MAX_SEEDS}.")
        first, policies = (FIRST_TUNING_SEED, (study.DEFAULTS,)) if tune else (1, study.POLICIES)
        try:
            runs = [study.run(seed, policies) for seed in tqdm(range(first, first + seeds), disable=None)]
        except SolverError as error:
            raise CommandError(str(error)) from error
        results = {policy: [trials[place] for trials in runs] for place, policy in enumerate(policies)}
        published = (tables.harm, tables.flags, tables.shares)
        for table in (tables.thresholds, tables.harm, tables.flags) if tune else published:
            self.stdout.write(table(results) + "\n")
