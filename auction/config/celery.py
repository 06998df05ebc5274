import os
import time
from typing import Any

from celery import Celery, signals
from django.db import connection

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "auction.config.settings")

app = Celery("auction")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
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
