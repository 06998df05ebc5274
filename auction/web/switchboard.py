"""A web process reads all pushes from one stream in the broker, and hands them to its sockets in memory.

One reply brings all that is waiting. A channel layer takes several turns through the broker for each message,
and falls seconds behind in a process that is busy with bids.
"""

import asyncio
import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, Protocol

from django.conf import settings
from django.core.cache import cache
from redis.asyncio import Redis

from auction.market.broker import POSTS_KEY

BROKER_SECONDS = 10
WAIT_MILLISECONDS = 3000  # for a push, before the broker must show that it is still there


class Line(Protocol):
    async def hear(self, event: dict[str, Any]) -> None: ...

    async def cut_off(self, error: Exception) -> None: ...


class Switchboard:
    def __init__(self) -> None:
        self._lines: defaultdict[str, set[Line]] = defaultdict(set)
        self._running: asyncio.Task[None] | None = None
        self._listening = asyncio.Event()

    async def connect(self, line: Line, groups: Iterable[str]) -> None:
        """Once this returns, the line hears all that is sent to these groups."""
        if settings.BROKER_URL:
            if self._running is None:
                self._listening = asyncio.Event()
                self._running = asyncio.create_task(self._run())
            running = self._running
            await self._listening.wait()
            if running is not self._running:
                raise ConnectionError("The broker did not answer.")
        for group in groups:
            self._lines[group].add(line)

    def disconnect(self, line: Line, groups: Iterable[str]) -> None:
        for group in groups:
            self._lines[group].discard(line)
            if not self._lines[group]:
                del self._lines[group]

    async def _run(self) -> None:
        try:
            async with Redis.from_url(settings.BROKER_URL, socket_timeout=BROKER_SECONDS) as broker:
                await self._deliver(broker, cache.make_key(POSTS_KEY))
        except Exception as error:  # a socket that can hear nothing must not stay open
            self._running = None
            self._listening.set()
            for line in set().union(*self._lines.values()):
                await line.cut_off(error)

    async def _deliver(self, broker: Any, stream: str) -> None:
        async with asyncio.timeout(BROKER_SECONDS):
            [(last, _fields)] = await broker.xrevrange(stream, count=1) or [("0", None)]
        self._listening.set()
        while True:
            async with asyncio.timeout(BROKER_SECONDS):
                [(_stream, entries)] = await broker.xread({stream: last}, block=WAIT_MILLISECONDS) or [
                    ("", [])
                ]
            for number, fields in entries:
                last = number
                for event in json.loads(fields[b"text"]):
                    await self._hand_out(event)

    async def _hand_out(self, event: dict[str, Any]) -> None:
        for line in list(self._lines.get(event["group"], ())):
            try:
                await line.hear(event)
            except Exception as error:  # one socket's trouble is not the others'
                await line.cut_off(error)


switchboard = Switchboard()
