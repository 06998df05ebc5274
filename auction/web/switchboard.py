"""One channel for a whole web process, whose messages are handed to its sockets in memory.

With a channel for each socket, every push would cost each of them a turn through the channel layer.
"""

import asyncio
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, Protocol

from channels.layers import get_channel_layer

BROKER_SECONDS = 10
REJOIN_SECONDS = 3


class Line(Protocol):
    async def hear(self, event: dict[str, Any]) -> None: ...

    async def cut_off(self, error: Exception) -> None: ...


class Switchboard:
    def __init__(self) -> None:
        self._lines: defaultdict[str, set[Line]] = defaultdict(set)
        self._channel = ""
        self._running: asyncio.Task[None] | None = None

    @property
    def _layer(self) -> Any:
        return get_channel_layer()

    async def connect(self, line: Line, groups: Iterable[str]) -> None:
        """Once this returns, the line hears all that is sent to these groups."""
        self._channel = self._channel or await self._layer.new_channel()
        for group in groups:
            self._lines[group].add(line)
        await self._join(groups)
        if self._running is None or self._running.done():
            self._running = asyncio.create_task(self._run())

    def disconnect(self, line: Line, groups: Iterable[str]) -> None:
        for group in groups:
            self._lines[group].discard(line)

    async def _run(self) -> None:
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._deliver())
                tasks.create_task(self._keep_groups())
        except ExceptionGroup as errors:  # a socket that can hear nothing must not stay open
            self._running = None
            for line in set().union(*self._lines.values()):
                await line.cut_off(errors.exceptions[0])

    async def _deliver(self) -> None:
        while True:
            event = await self._layer.receive(self._channel)
            for part in event.get("parts", [event]):
                await self._hand_out(part)

    async def _hand_out(self, event: dict[str, Any]) -> None:
        for line in list(self._lines.get(event["group"], ())):
            try:
                await line.hear(event)
            except Exception as error:  # one socket's trouble is not the others'
                await line.cut_off(error)

    async def _keep_groups(self) -> None:
        """A broker that restarts or is flushed forgets its groups."""
        while True:
            await asyncio.sleep(REJOIN_SECONDS)
            # The broker drops these by itself in time. Leaving them now could undo a join that is under way.
            for group in [group for group, lines in self._lines.items() if not lines]:
                del self._lines[group]
            await self._join(list(self._lines))

    async def _join(self, groups: Iterable[str]) -> None:
        async with asyncio.timeout(BROKER_SECONDS):
            for group in groups:
                await self._layer.group_add(group, self._channel)


switchboard = Switchboard()
