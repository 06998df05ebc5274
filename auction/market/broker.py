"""Hints passed through the broker. Each may be lost: the sweep finds the same work in the database."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from celery import current_app
from django.conf import settings
from django.core.cache import cache
from django.db import transaction
from kombu.exceptions import OperationalError
from redis import RedisError

logger = logging.getLogger(__name__)

QUEUES = {
    "clear": "clearing",
    "bill": "prices",
    "quote": "quotes",
    "heat": "heatmap",
    "heartbeat": "clearing",
}
QUEUED_SECONDS = 3
TASK_EXPIRY_SECONDS = 120


@contextmanager
def tolerating_outage() -> Iterator[None]:
    try:
        yield
    except (RedisError, OperationalError, OSError) as error:
        logger.warning("The broker did not answer: %s", type(error).__name__)


def first_in(seconds: int, key: str) -> bool:
    """Whether no process has asked about this key in the last `seconds`. False during an outage."""
    with tolerating_outage():
        return cache.add(key, 1, seconds)
    return False


def tally(key: str, amount: int, seconds: int) -> int:
    """Add to a count that all processes share, and that is forgotten after this long."""
    if hasattr(cache, "tally"):
        return cache.tally(key, amount, seconds)
    return amount if cache.add(key, amount, seconds) else cache.incr(key, amount)


@contextmanager
def lease(key: str, seconds: int) -> Iterator[bool]:
    """Saves two workers from doing the same solve. Nothing depends on it for being right."""
    held = first_in(seconds, f"lease:{key}")
    try:
        yield held
    finally:
        if held:
            with tolerating_outage():
                cache.delete(f"lease:{key}")


def wake(job: str, *ids: int) -> None:
    """Queue a job once the transaction commits, unless the same job is waiting already."""

    def send() -> None:
        if settings.BROKER_URL and first_in(QUEUED_SECONDS, _queued_key(job, ids)):
            with tolerating_outage():
                current_app.send_task(
                    f"market.{job}", ids, queue=QUEUES.get(job, "background"), expires=TASK_EXPIRY_SECONDS
                )

    transaction.on_commit(send)


def started(job: str, *ids: int) -> None:
    """From here on, a change needs a new job."""
    with tolerating_outage():
        cache.delete(_queued_key(job, ids))


def _queued_key(job: str, ids: tuple[int, ...]) -> str:
    return ":".join(["queued", job, *map(str, ids)])
