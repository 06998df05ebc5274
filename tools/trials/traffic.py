"""The load itself: sockets that listen, bids and quotes at fixed rates, and viewers that fetch tiles."""

import asyncio
import json
import math
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from websockets.asyncio.client import connect
from websockets.exceptions import WebSocketException

from auction.config.launcher import LOOPBACK
from auction.market.models import Auction
from tools.trials.bidders import NETWORK_ERRORS, Caller, Move

VIEWED_SLOT = 10
ZOOM = 12  # the whole city on a laptop's screen
LEGEND_PAUSE_SECONDS = 1.0  # as in static/js/map/heatmap.js
DRAIN_SECONDS = 60

Arrivals = list[tuple[float, int]]  # when, and up to which revision


@dataclass
class Listener:
    caller: Caller
    auction: Auction
    results: Arrivals = field(default_factory=list)
    bills: Arrivals = field(default_factory=list)
    tiles: Arrivals = field(default_factory=list)
    heat_changed: asyncio.Event = field(default_factory=asyncio.Event)


class Traffic:
    def __init__(
        self, auctions: list[Auction], ports: list[int], callers: list[Caller], sockets: int
    ) -> None:
        self.ports = ports
        self.listeners = [
            Listener(callers[index % len(callers)], auctions[index % len(auctions)])
            for index in range(sockets)
        ]
        self.errors: Counter[str] = Counter()
        self.reply_seconds: dict[str, list[float]] = {"bid": [], "quote": [], "booking": [], "tile": []}
        self.update_bytes: list[int] = []
        self.last_revisions: Counter[int] = Counter()
        self.booked = 0
        # A pool for each kind, or a queue of bids would keep the others from being sent.
        self._threads = {kind: ThreadPoolExecutor(200) for kind in self.reply_seconds}

    async def run(self, moves: Mapping[str, Sequence[Move]], viewers: int, seconds: float) -> None:
        opened = [asyncio.Event() for _ in self.listeners]
        background = [
            asyncio.create_task(self._listen(listener, self._port(index), opened[index]))
            for index, listener in enumerate(self.listeners)
        ]
        await asyncio.wait_for(asyncio.gather(*(event.wait() for event in opened)), 120)
        background += [
            asyncio.create_task(self._view(self.listeners[n], self._port(n))) for n in range(viewers)
        ]
        await asyncio.sleep(3)
        await asyncio.gather(*(self._send(each, kind, seconds) for kind, each in moves.items()))
        deadline = time.monotonic() + DRAIN_SECONDS
        while time.monotonic() < deadline and not self._all_heard(viewers):
            await asyncio.sleep(0.2)
        for task in background:
            task.cancel()

    def _port(self, index: int) -> int:
        return self.ports[index % len(self.ports)]

    def _all_heard(self, viewers: int) -> bool:
        return all(
            stream and stream[-1][1] >= self.last_revisions[listener.auction.pk]
            for place, listener in enumerate(self.listeners)
            for stream in (listener.results, listener.bills, listener.tiles)[: 3 if place < viewers else 2]
        )

    async def _send(self, moves: Sequence[Move], kind: str, seconds: float) -> None:
        """On a fixed timetable, whether or not earlier requests have been answered."""
        started, sent = time.monotonic(), []
        for index, move in enumerate(moves):
            await asyncio.sleep(started + index * seconds / len(moves) - time.monotonic())
            sent.append(
                asyncio.wrap_future(
                    self._threads[kind].submit(self._move, move, kind, index, time.monotonic())
                )
            )
        await asyncio.gather(*sent)

    def _move(self, move: Move, kind: str, index: int, due: float) -> None:
        try:
            status, reply = move.send(self._port(index))
        except NETWORK_ERRORS as error:
            self.errors[f"{kind}: {type(error).__name__}"] += 1
            return
        self.reply_seconds[kind].append(time.monotonic() - due)
        code = reply and reply.get("error", {}).get("code")
        if status >= 300 and code != "airspace_taken":  # which is a booking's answer, not a fault
            self.errors[f"{kind}: {status} {code}"] += 1
        elif kind == "booking":
            self.booked += status < 300
        elif kind == "bid":
            self.last_revisions |= Counter({move.auction_id: reply["revision"]})

    async def _listen(self, listener: Listener, port: int, opened: asyncio.Event) -> None:
        address = f"ws://{LOOPBACK}:{port}/ws/auctions/{listener.auction.pk}/"
        headers = {"Authorization": f"Bearer {listener.caller.secret}"}
        try:
            async with connect(address, additional_headers=headers, proxy=None, open_timeout=100) as socket:
                opened.set()
                async for text in socket:
                    self._hear(listener, str(text))
            self.errors["socket: closed"] += 1
        except (OSError, WebSocketException) as error:
            self.errors[f"socket: {type(error).__name__}"] += 1
        opened.set()

    def _hear(self, listener: Listener, text: str) -> None:
        now, message = time.time(), json.loads(text)
        if message["type"] == "update":
            listener.results.append((now, message["auction"]["result"]["revision"]))
            if listener is self.listeners[0]:
                self.update_bytes.append(len(text))
        if bill := message.get("account", {}).get("bill"):
            listener.bills.append((now, bill["revision"]))
        if message["type"] == "heatmap" and message["slot"] == VIEWED_SLOT:
            listener.heat_changed.set()

    async def _view(self, listener: Listener, port: int) -> None:
        """What a browser's map does: fetch the legend on each push, and the tiles when the picture has changed."""
        auction, version = listener.auction, None
        base = f"/auctions/{auction.pk}/heat/{VIEWED_SLOT}/{auction.layers // 2}"
        while True:
            asked = time.monotonic()
            listener.heat_changed.clear()
            if legend := json.loads(await self._fetch(listener, port, f"{base}/legend") or "null"):
                if legend["version"] != version:
                    version = legend["version"]
                    paths = [f"{base}/{tile}.png?v={legend['version']}" for tile in self._tiles(auction)]
                    await asyncio.gather(*(self._fetch(listener, port, path) for path in paths))
                listener.tiles.append((time.time(), legend["revision"] or 0))
            await asyncio.sleep(asked + LEGEND_PAUSE_SECONDS - time.monotonic())
            await asyncio.wait([asyncio.create_task(listener.heat_changed.wait())], timeout=10)

    def _tiles(self, auction: Auction) -> list[str]:
        def tile(lon: float, lat: float) -> tuple[int, int]:
            y = (1 - math.asinh(math.tan(math.radians(lat))) / math.pi) / 2
            return int((lon + 180) / 360 * 2**ZOOM), int(y * 2**ZOOM)

        left, top = tile(auction.west, auction.north)
        right, bottom = tile(auction.east, auction.south)
        return [f"{ZOOM}/{x}/{y}" for x in range(left, right + 1) for y in range(top, bottom + 1)]

    async def _fetch(self, listener: Listener, port: int, path: str) -> bytes | None:
        started = time.monotonic()
        try:
            status, content = await asyncio.wrap_future(
                self._threads["tile"].submit(listener.caller.call, port, path)
            )
        except NETWORK_ERRORS as error:
            self.errors[f"tile: {type(error).__name__}"] += 1
            return None
        self.reply_seconds["tile"].append(time.monotonic() - started)
        if status != 200:
            self.errors[f"tile: {status}"] += 1
        return content if status == 200 else None
