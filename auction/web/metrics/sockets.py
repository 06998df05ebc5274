"""Each web process tells the broker how many sockets it holds. A process that dies soon drops out."""

import os
import socket
import threading
import time
from contextlib import suppress
from functools import cache
from typing import Any

from django.conf import settings
from redis import Redis, RedisError

from auction.config.proxies import Application, Scope

REPORT_SECONDS = 2
KEY_PREFIX = "sockets:"


@cache
def broker_client() -> Redis:
    return Redis.from_url(settings.BROKER_URL, **settings.BROKER_TIMEOUTS)


def counting_sockets(application: Application) -> Application:
    held: set[int] = set()

    async def count(scope: Scope, receive: Any, send: Any) -> None:
        held.add(id(scope))
        try:
            await application(scope, receive, send)
        finally:
            held.discard(id(scope))

    def report() -> None:
        key = f"{KEY_PREFIX}{socket.gethostname()}:{os.getpid()}"
        while True:
            with suppress(RedisError):
                broker_client().set(key, len(held), ex=5 * REPORT_SECONDS)
            time.sleep(REPORT_SECONDS)

    if settings.BROKER_URL and settings.METRICS_TOKEN:
        threading.Thread(target=report, name="socket-count", daemon=True).start()
    return count


def sockets_by_process() -> list[int]:
    keys = set(broker_client().scan_iter(f"{KEY_PREFIX}*", count=1000))
    return [int(count) for count in broker_client().mget(keys) if count is not None] if keys else []
