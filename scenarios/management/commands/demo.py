import signal
import time
from argparse import ArgumentParser
from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError

from auction.config import launcher
from auction.config.storage import prepare_storage
from auction.core.errors import Refusal
from auction.market.clearing.tasks import load_search
from auction.market.models import Auction
from scenarios import busy_hour, demo

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class Command(BaseCommand):
    help = "Run the whole service on this machine, with a live auction over Sendai."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument(
            "--minutes", type=int, default=60, help="how long a new auction takes bids (default 60)"
        )
        parser.add_argument(
            "--scenario",
            choices=busy_hour.SCENARIOS,
            metavar="NAME",
            help=f"for a new auction: {', '.join(busy_hour.SCENARIOS)} (default: the first)",
        )
        parser.add_argument("--no-simulation", action="store_true", help="no simulated operators")
        parser.add_argument(
            "--no-missions", action="store_true", help="open a new auction with no bids in it"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if not 1 <= options["minutes"] <= 10_000:
            raise CommandError("--minutes must be from 1 to 10000.")
        for number in STOP_SIGNALS:
            signal.signal(number, _stop_once)
        try:
            with suppress(KeyboardInterrupt):
                port = launcher.free_port(options["port"])
                settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
                with launcher.sole_use_of(settings.DATA_DIR):
                    self._run(port, options)
        except (launcher.LaunchError, Refusal) as error:
            raise CommandError(str(error)) from error
        except PermissionError as error:
            raise CommandError(
                f"Cannot write {error.filename}; set AUCTION_DATA_DIR to a folder of yours."
            ) from error

    def _run(self, port: int, options: dict[str, Any]) -> None:
        self._say("Preparing the auction…")
        prepare_storage()
        passwords = demo.sign_ins()
        url, simulated = f"http://{launcher.LOOPBACK}:{port}", not options["no_simulation"]
        earlier = set(Auction.objects.values_list("pk", flat=True))
        auction = demo.open_auction(
            timedelta(minutes=options["minutes"]),
            with_missions=not options["no_missions"],
            scenario=options["scenario"] or busy_hour.NAME,
        )
        if options["scenario"] and auction.pk in earlier:
            self._say(
                f"--scenario is not used, as “{auction.name}” is still open. Close it to start another."
            )
        load_search()  # once, or on a first start each worker would compile it
        self._say("Starting the web server and the workers…")
        with (
            launcher.private_broker() as broker_url,
            launcher.Supervisor({"AUCTION_BROKER_URL": broker_url, "AUCTION_SITE_URL": url}) as supervisor,
        ):
            supervisor.start(*launcher.service_programs(port))
            supervisor.wait_until_healthy(url)
            self._say(demo.welcome(url, auction, passwords, simulated=simulated))
            is_new_day = auction.pad_columns and auction.pk not in earlier and not options["no_missions"]
            if is_new_day:
                demo.surround(auction)
            if simulated:
                simulation = launcher.manage("simulate", "--one-busy-hour", *demo.SIMULATED)
                supervisor.start(launcher.Program("simulation", simulation, 6))
            if is_new_day:
                demo.bid_busy_hour(auction, simulated=simulated)
            while True:
                time.sleep(2)
                for program in supervisor.restart_ended():
                    self._say(f"The {program.name} process ended, and was started again.")

    def _say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()


def _stop_once(*_: object) -> None:
    """A second Ctrl-C must not interrupt the clearing up."""
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt
