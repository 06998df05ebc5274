import os
import time
from pathlib import Path
from typing import Any

from celery import Celery, bootsteps, signals
from django.db import connection

from auction.config import heartbeat

HEARTBEAT_SECONDS = 5

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "auction.config.settings")

app = Celery("auction")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()


@signals.setup_logging.connect
def keep_djangos_logging(**_: Any) -> None:
    """Celery sets up its own unless this signal has a listener."""


@signals.before_task_publish.connect
def note_time_queued(headers: dict[str, Any], **_: Any) -> None:
    headers["queued_at"] = time.time()


@signals.task_prerun.connect
def drop_dead_connection(**_: Any) -> None:
    """A worker keeps its connection between tasks, and the database may have restarted since."""
    if connection.connection is not None and not connection.is_usable():
        connection.close()


def keep_heartbeat(file: Path) -> None:
    """Renew the file from the loop that fetches tasks, which runs only while it has the broker."""

    class HeartbeatFile(bootsteps.StartStopStep):
        requires = ("celery.worker.consumer.tasks:Tasks",)
        renewal: Any = None

        def start(self, parent: Any) -> None:
            heartbeat.renew(file)
            self.renewal = parent.timer.call_repeatedly(HEARTBEAT_SECONDS, heartbeat.renew, (file,))

        def stop(self, parent: Any) -> None:
            if self.renewal:
                self.renewal.cancel()

    app.steps["consumer"].add(HeartbeatFile)
