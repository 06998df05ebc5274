import gc
import os
import warnings
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from celery.apps import worker
from celery.exceptions import SecurityWarning
from django.conf import settings
from django.core.management.base import BaseCommand, CommandError

from auction.config import heartbeat
from auction.config.celery import app, keep_heartbeat


class Command(BaseCommand):
    help = "Run a Celery worker on some of the queues. Any number may run."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("queues", nargs="+", choices=settings.QUEUES)
        parser.add_argument("--processes", type=int, default=1, help="solves at a time (default 1)")
        heartbeat.add_option(parser)

    def handle(
        self, *args: Any, queues: list[str], processes: int, heartbeat_file: Path | None, **options: Any
    ) -> None:
        if not 1 <= processes <= 256:
            raise CommandError("--processes must be from 1 to 256.")
        if not settings.BROKER_URL:
            raise CommandError("AUCTION_BROKER_URL must be set for a worker to get its tasks.")
        heartbeat.require_writable(heartbeat_file)
        if heartbeat_file:
            keep_heartbeat(heartbeat_file)
        if not settings.PRODUCTION:
            warnings.simplefilter("ignore", SecurityWarning)  # about running as root
        os.environ["CELERY_SKIP_CHECKS"] = "1"  # they would load every page's code
        # Celery writes "Warm shutdown" past the logging, and has no setting against it.
        vars(worker)["safe_say"] = lambda *_: None
        app.loader.import_default_modules()
        gc.freeze()  # full collections then skip the code, and the pool's processes go on sharing its memory
        app.start(
            [
                *("--quiet", "worker", "--without-gossip", "--without-mingle", "--without-heartbeat"),
                f"--queues={','.join(queues)}",
                f"--concurrency={processes}",
                f"--hostname={queues[0]}-{os.getpid()}@%h",
            ]
        )
