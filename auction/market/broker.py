"""Hints passed through the broker. Each may be lost: the sweep finds the same work in the database."""

import json
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

from celery import Task, current_app, shared_task
from django.conf import settings
from django.core.cache import cache
from django.db import transaction
from kombu.exceptions import OperationalError
from redis import RedisError

from auction.config.waits import BrokerSilent, asking_broker

logger = logging.getLogger(__name__)

QUEUED_SECONDS = 3
TASK_EXPIRY_SECONDS = 120
POSTS_KEY, POSTS_KEPT, POSTS_SECONDS = "posts", 500, 60
_queues: dict[str, str] = {}  # by task name


@contextmanager
def tolerating_outage() -> Iterator[None]:
    try:
        yield
    except BrokerSilent:  # logged when the silence began
        pass
    except (RedisError, OperationalError, OSError) as error:
        logger.warning("The broker did not answer: %s", type(error).__name__)


def first_in(seconds: int, key: str) -> bool:
    """Whether no process has asked about this key in the last `seconds`. False during an outage."""
    with tolerating_outage():
        return cache.add(key, 1, seconds)
    return False


def is_set(key: str) -> bool:
    """Whether `first_in` is still counting down for this key."""
    with tolerating_outage():
        return cache.has_key(key)
    return False


def tally(key: str, amount: int, seconds: int) -> int:
    """Add to a count that all processes share, and that is forgotten after this long."""
    if hasattr(cache, "tally"):
        return cache.tally(key, amount, seconds)
    return amount if cache.add(key, amount, seconds) else cache.incr(key, amount)


def post(events: list[dict[str, Any]]) -> None:
    """For the web processes, each of which hands an event to the sockets in its group."""
    if hasattr(cache, "append"):
        with tolerating_outage():
            cache.append(POSTS_KEY, json.dumps(events), POSTS_KEPT, POSTS_SECONDS)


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


def task(name: str, *, queue: str = "background") -> Callable[[Callable[..., None]], Task]:
    """Declare a Celery task that takes ids. Its name outlives a release, as it may be waiting in the broker."""

    def declare(work: Callable[..., None]) -> Task:
        @wraps(work)
        def run(*ids: int) -> None:
            with tolerating_outage():  # from here on, a change needs a new task
                cache.delete(_queued_key(name, ids))
            work(*ids)

        _queues[name] = queue
        return shared_task(name=name)(run)

    return declare


def wake(task: Task, *ids: int) -> None:
    """Queue a task once the transaction commits, unless the same one is waiting already."""

    def send() -> None:
        if settings.BROKER_URL and first_in(QUEUED_SECONDS, _queued_key(task.name, ids)):
            with tolerating_outage(), asking_broker():
                current_app.send_task(task.name, ids, queue=_queues[task.name], expires=TASK_EXPIRY_SECONDS)

    transaction.on_commit(send)


def _queued_key(name: str, ids: tuple[int, ...]) -> str:
    return ":".join(["queued", name, *map(str, ids)])
