"""How many seconds the service waits for its broker and its database. docs/deployment.md says what follows each."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import redis

BROKER = 1
BROKER_PAUSE = 3
SQLITE_LOCK = 20  # longer than PostgreSQL's, as every write in every auction waits for it

# PostgreSQL's. Each of the first three gives the one before it time to name the cause.
LOCK = 10
STATEMENT = 20
DATABASE_REPLY = 25
IDLE_TRANSACTION = 30
PING = 3

_broker_paused_until = 0.0


class BrokerSilent(redis.TimeoutError):
    """The broker was not asked, as it has just failed to answer."""


@contextmanager
def asking_broker() -> Iterator[None]:
    """A bid asks the broker five times and the sweep dozens, so after one timeout the process stops for a while."""
    global _broker_paused_until
    if time.monotonic() < _broker_paused_until:
        raise BrokerSilent
    try:
        yield
    except Exception as error:
        timeouts = (TimeoutError, redis.TimeoutError)
        if isinstance(error, timeouts) or isinstance(error.__cause__, timeouts):  # Celery wraps it
            _broker_paused_until = time.monotonic() + BROKER_PAUSE
        raise
