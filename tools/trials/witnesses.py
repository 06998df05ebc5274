"""Those who live through a fault: a steady bidder that keeps its receipts, and clients that follow the auction."""

import json
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Any

from websockets.exceptions import WebSocketException
from websockets.sync.client import connect

from auction.config.launcher import LOOPBACK
from auction.market.models import Auction
from tools.trials.bidders import NETWORK_ERRORS, Caller, Move, moves

PAUSE_SECONDS = 0.1
MAX_MOVES = 5000
PATIENCE_SECONDS = 120


class DrillFailed(Exception):
    pass


def expect(holds: object, claim: str) -> None:
    if not holds:
        raise DrillFailed(f"not so: {claim}")


def wait_until(condition: Callable[[], object], claim: str, pause: float = 0.05) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        expect(time.monotonic() < deadline, f"{claim}, within {PATIENCE_SECONDS} s")
        time.sleep(pause)


class SteadyBidder:
    """Bids until the auction closes. A request with no clear answer is sent again, under the same key."""

    def __init__(self, auction: Auction, ports: list[int], callers: list[Caller]) -> None:
        self.auction, self.ports = auction, list(ports)
        self.receipts: list[dict[str, Any]] = []
        self.refusals: list[str] = []
        self.retries = self.unavailable = self.crashes = 0
        self.slowest = 0.0  # seconds to any reply
        self.stopped = False
        self._moves, self._lock, self._turns = (
            moves(auction, callers, seed=auction.pk),
            threading.Lock(),
            count(),
        )
        next(self._moves)  # reads the database now, so that the threads never have to
        self._threads: list[threading.Thread] = []

    def start(self, threads: int = 1, pause: float = PAUSE_SECONDS) -> None:
        for _ in range(threads):
            self._threads.append(threading.Thread(target=self._bid, args=(pause,), daemon=True))
            self._threads[-1].start()

    def wait_for_more(self, bids: int) -> None:
        wanted = len(self.receipts) + bids
        wait_until(lambda: len(self.receipts) >= wanted, f"{bids} more bids are accepted")

    def wait_for_503(self) -> None:
        wait_until(lambda: self.unavailable, "a bid is told to try again")

    def join(self) -> None:
        wait_until(lambda: not any(thread.is_alive() for thread in self._threads), "every bid gets an answer")

    def _bid(self, pause: float) -> None:
        for _ in range(MAX_MOVES):
            with self._lock:
                move = next(self._moves)
            reply = self._insist(move)
            if "error" in reply:
                self.refusals.append(reply["error"]["code"])
                return
            self.receipts.append(reply)
            time.sleep(pause)

    def _insist(self, move: Move) -> dict[str, Any]:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline and not self.stopped:
            with suppress(*NETWORK_ERRORS):
                ports, sent = self.ports, time.monotonic()
                status, reply = move.send(ports[next(self._turns) % len(ports)])
                self.slowest = max(self.slowest, time.monotonic() - sent)
                self.unavailable += status == 503
                self.crashes += status == 500
                if status < 500 and status != 429:
                    return reply
            self.retries += 1
            time.sleep(0.2)
        return {"error": {"code": "no answer"}}


class Follower:
    """Follows the socket by the rules in docs/api.md. It never polls: it fetches only on connecting and on a gap."""

    def __init__(self, auction: Auction, port: int, caller: Caller) -> None:
        self.auction, self.port, self.caller = auction, port, caller
        self.missions: dict[int, tuple[str, int, int | None]] = {}
        self.account: dict[str, Any] = {}
        self.state, self.stamp = "", 0
        self.reading, self.stopped = threading.Event(), False
        self.reading.set()
        threading.Thread(target=self._follow, daemon=True).start()

    def _follow(self) -> None:
        address = f"ws://{LOOPBACK}:{self.port}/ws/auctions/{self.auction.pk}/"
        headers = {"Authorization": f"Bearer {self.caller.secret}"}
        while not self.stopped:
            with (
                suppress(WebSocketException, *NETWORK_ERRORS),
                connect(
                    address, additional_headers=headers, proxy=None, max_queue=1, ping_interval=None
                ) as socket,
            ):
                self._fetch()
                while not self.stopped:
                    self.reading.wait()
                    with suppress(TimeoutError):
                        self._apply(json.loads(socket.recv(timeout=1)))
            time.sleep(0.5)

    def _fetch(self) -> None:
        status, content = self.caller.call(
            self.port, f"/api/v1/auctions/{self.auction.pk}/feed?since={self.stamp}"
        )
        if status != 200:
            raise ConnectionError(status)
        self._apply(json.loads(content))

    def _apply(self, message: dict[str, Any]) -> None:
        if message["type"] != "update" or message["stamp"] < self.stamp:
            return
        if message["since"] > self.stamp:
            self._fetch()
            return
        self.missions |= {
            row["id"]: (row["standing"], row["value"], row["winning_bid"]) for row in message["missions"]
        }
        self.stamp, self.account, self.state = (
            message["stamp"],
            message["account"],
            message["auction"]["state"],
        )
