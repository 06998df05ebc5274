import logging
import time
from argparse import ArgumentParser
from random import Random
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import DatabaseError

from auction.accounts.models import User
from auction.market.models import Auction
from auction.market.selectors import access
from scenarios import simulation
from scenarios.loading import COMPANY_NAMES

logger = logging.getLogger(__name__)


class Command(BaseCommand):
    help = "Keep bidding and raising for some of the study's operators, in every open auction."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("operators", nargs="+", choices=sorted(COMPANY_NAMES))
        parser.add_argument("--rate", type=float, default=0.5, help="turns a second (default 0.5)")
        parser.add_argument(
            "--one-busy-hour", action="store_true", help="of the auctions with pad columns, only the earliest"
        )

    def handle(self, *args: Any, operators: list[str], rate: float, **options: Any) -> None:
        if not 0 < rate <= 100:
            raise CommandError("--rate must be above 0 and at most 100.")
        rng = Random()
        players = [
            simulation.Operator(user, letter, rng)
            for letter in operators
            for user in User.objects.filter(company__name=COMPANY_NAMES[letter], is_owner=True)[:1]
        ]
        if not players:
            raise CommandError("The study's operators do not exist here; load a scenario first.")
        while True:
            time.sleep(rng.uniform(0.5, 1.5) / rate)
            player = rng.choice(players)
            try:
                running = access.auctions(player.user).filter(state__in=Auction.RUNNING)
                busy = running.filter(pad_columns=True).last()
                for auction in running.filter(state=Auction.State.OPEN):
                    if not (options["one_busy_hour"] and auction.pad_columns) or auction == busy:
                        player.act(auction)
            except DatabaseError as error:
                logger.warning("A simulated operator lost a turn: %s", type(error).__name__)
