"""A task may be waiting in the broker during an upgrade, so a worker must still know its name."""

import subprocess
import sys

RELEASED = "bill clear heartbeat heat import_sheet mail preview prove quote spoilers study"
AS_A_WORKER = "from auction.config.celery import app; app.loader.import_default_modules(); print(*app.tasks)"


def test_a_worker_knows_every_released_task():
    known = subprocess.run([sys.executable, "-c", AS_A_WORKER], capture_output=True, text=True, check=True)
    assert {f"market.{name}" for name in RELEASED.split()} <= set(known.stdout.split())
