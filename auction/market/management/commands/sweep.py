import signal
import threading
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from auction.config import heartbeat
from auction.market.sweep import sweep

PAUSE_SECONDS = 1


class Command(BaseCommand):
    help = "Keep closing auctions that are due and queueing work that is behind. Any number may run."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        heartbeat.add_option(parser)

    def handle(self, *args: Any, heartbeat_file: Path | None, **options: Any) -> None:
        heartbeat.require_writable(heartbeat_file)
        stopping = threading.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: stopping.set())
        while not stopping.wait(PAUSE_SECONDS):
            if sweep() and heartbeat_file:
                heartbeat.renew(heartbeat_file)
