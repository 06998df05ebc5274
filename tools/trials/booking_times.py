"""Timing requests, one at a time, on the settled busy hour while the next hour is open and as busy."""

import json
import time
from collections import Counter, defaultdict
from contextlib import closing
from datetime import timedelta
from http.client import HTTPConnection
from random import Random
from statistics import median
from typing import Any

from auction.accounts import keys
from auction.accounts.models import Role
from auction.config.launcher import LOOPBACK
from auction.market.bookings import priority
from auction.market.models import Auction, Hub
from scenarios import busy_hour, loading
from scenarios.benchmark import Row
from scenarios.benchmark.report import table
from tools.trials.settling import close_and_wait
from tools.trials.stack import Stack

OPEN_FOR = timedelta(hours=2)
SEED = 1
TARGET_MS = 1000
PAUSE_SECONDS = 0.25  # keeps a company within its limit on asking


def run(stack: Stack, samples: int) -> str:
    auction = loading.load_busy_hour(SEED, open_for=OPEN_FOR)
    stack.start()
    close_and_wait([auction])
    following = loading.load_busy_hour(SEED + 1, open_for=OPEN_FOR, starts=auction.ends_at)
    while not Auction.objects.filter(pk=following.pk, result__revision=following.revision).exists():
        time.sleep(0.5)
    return table(Trial(stack, auction).rows(samples))


class Trial:
    def __init__(self, stack: Stack, auction: Auction) -> None:
        self.stack, self.auction, self.rng = stack, auction, Random(SEED)
        self.times: dict[str, list[float]] = defaultdict(list)
        self.work: dict[str, list[float]] = defaultdict(list)
        self.served: Counter[str] = Counter()
        self.secrets = {}
        admin = loading.ensure_user("admin", Role.ADMIN)
        for user in loading.study_operators().values():
            assert user.company_id
            priority.set_clearance(admin, user.company_id, cleared=True, reason="A trial")
            self.secrets[user.company_id] = keys.create_key(user, "Trial", keys.scopes_open_to(user))[1]

    def rows(self, samples: int) -> list[Row]:
        hubs = {hub.name: hub for hub in self.auction.hubs.all()}
        orders = [each for each in busy_hour.missions(SEED + 2) if each.hub.name in hubs]
        held = list(self.auction.missions.filter(standing="winning").select_related("winning_bid"))
        for order, mission in zip(
            self.rng.sample(orders, samples), self.rng.sample(held, samples), strict=True
        ):
            hub = hubs[order.hub.name]
            self._book("Book, 10 minutes' window", hub, order, busy_hour.WINDOW)
            self._book("Priority, one departure", hub, order, timedelta(0), priority=True, reason="A trial")
            assert mission.winning_bid
            first = mission.winning_bid.departure + timedelta(seconds=self.rng.randrange(-300, 300))
            first = min(max(first, self.auction.starts_at), self.auction.ends_at - timedelta(minutes=1))
            times = {"departure": first, "latest_departure": first + busy_hour.WINDOW}
            self._time("Move, 10 minutes' window", mission.company_id, f"awards/{mission.pk}/move", times)
            self._time("Hand back", mission.company_id, f"awards/{mission.pk}/hand-back", {})
        return [
            Row(
                kind,
                {
                    "asked": len(times),
                    "served": self.served[kind],
                    "median ms": median(times),
                    "most ms": max(times),
                    "median CPU ms": median(self.work[kind]),
                    "most CPU ms": max(self.work[kind]),
                },
                f"under {TARGET_MS:,} ms",
                max(times) < TARGET_MS,
            )
            for kind, times in self.times.items()
        ]

    def _book(self, kind: str, hub: Hub, order: busy_hour.Mission, window: timedelta, **more: Any) -> None:
        wish = order.wish(hub, self.auction, window)
        times = {"departure": wish.departure, "latest_departure": wish.latest_departure}
        body = {
            "name": order.name,
            "wish": {"hub": hub.pk, "destination": wish.destination._asdict(), **times},
        }
        self._time(kind, hub.company_id, "bookings", body | more)

    def _time(self, kind: str, company_id: int, path: str, body: dict[str, Any]) -> None:
        url, text = f"/api/v1/auctions/{self.auction.pk}/{path}", json.dumps(body, default=str)
        headers = {"Authorization": f"Bearer {self.secrets[company_id]}", "Content-Type": "application/json"}
        time.sleep(PAUSE_SECONDS)
        used, started = self._web_seconds(), time.perf_counter()
        with closing(HTTPConnection(LOOPBACK, self.stack.ports[0], timeout=60)) as connection:
            connection.request("POST", url, text, headers)
            reply = connection.getresponse()
            answer = reply.read()
        self.times[kind].append(1000 * (time.perf_counter() - started))
        self.work[kind].append(1000 * (self._web_seconds() - used))
        if reply.status not in (200, 201, 409, 422):
            raise SystemExit(f"{kind} was answered with {reply.status}: {answer[:200]!r}")
        self.served[kind] += reply.status < 400

    def _web_seconds(self) -> float:
        return self.stack.usage()[self.stack.webs[0].name][0]
