import signal
import threading
from typing import Any

from django.core.management.base import BaseCommand

from auction.market.sweep import sweep

PAUSE_SECONDS = 1


class Command(BaseCommand):
    help = "Keep closing auctions that are due and queueing work that is behind. Any number may run."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        stopping = threading.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: stopping.set())
        while not stopping.wait(PAUSE_SECONDS):
            sweep()
