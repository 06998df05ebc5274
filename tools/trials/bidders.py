"""Operators that bid over HTTP, as programs would."""

import http.client
import json
import threading
import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from random import Random
from typing import Any

from django.conf import settings
from django.test import Client

from auction.accounts import keys
from auction.accounts.models import User
from auction.config.launcher import LOOPBACK
from auction.market.models import Auction
from auction.market.selectors import access
from auction.market.skies import sky_of
from scenarios import generator, sendai
from scenarios.simulation import NEW_MISSION_SHARE, RAISE_YEN

NETWORK_ERRORS = (OSError, http.client.HTTPException)


class Caller:
    """One user's key and session. Each thread keeps its connections open."""

    def __init__(self, user: User) -> None:
        self.user = user
        user.api_keys.all().delete()
        _key, self.secret = keys.create_key(user, "trial", keys.scopes_open_to(user))
        browser = Client()
        browser.force_login(user)
        self.session = browser.cookies[settings.SESSION_COOKIE_NAME].value
        self._local = threading.local()

    def call(self, port: int, path: str, body: Any = None, key: str = "") -> tuple[int, bytes]:
        headers = {"Authorization": f"Bearer {self.secret}", "Content-Type": "application/json"}
        if not path.startswith("/api/"):
            headers = {"Cookie": f"{settings.SESSION_COOKIE_NAME}={self.session}", "Accept-Encoding": "gzip"}
        if key:
            headers["Idempotency-Key"] = key
        connection = vars(self._local).setdefault(
            str(port), http.client.HTTPConnection(LOOPBACK, port, timeout=60)
        )
        reused = connection.sock is not None
        try:
            connection.request("GET" if body is None else "POST", path, body and json.dumps(body), headers)
            response = connection.getresponse()
            return response.status, response.read()
        except NETWORK_ERRORS as error:
            connection.close()
            if reused and isinstance(error, ConnectionError):  # the server had closed it for being idle
                return self.call(port, path, body, key)
            raise


@dataclass(frozen=True)
class Move:
    caller: Caller
    route: str
    body: dict[str, Any]
    key: str

    def send(self, port: int, auction: Auction) -> tuple[int, Any]:
        status, reply = self.caller.call(
            port, f"/api/v1/auctions/{auction.pk}/{self.route}", self.body, self.key
        )
        return status, json.loads(reply) if status < 500 else None


def moves(auction: Auction, callers: list[Caller], seed: int, *, quotes: bool = False) -> Iterator[Move]:
    """The demo's mix of new missions and raises, or quotes. No mission is raised again before all others were."""
    rng, sky = Random(seed), sky_of(auction)
    by_company = {caller.user.company_id: caller for caller in callers}
    hubs = [hub for caller in callers for hub in access.hubs(caller.user, auction)]
    missions = [list(row) for row in auction.missions.values_list("pk", "company", "value")]
    rng.shuffle(missions)
    turns = count()
    while True:
        if not quotes and rng.random() >= NEW_MISSION_SHARE:
            mission = missions[next(turns) % len(missions)]
            mission[2] += rng.randint(*RAISE_YEN)
            body: dict[str, Any] = {"missions": [{"id": mission[0], "value": mission[2]}]}
            yield Move(by_company[mission[1]], "raises", body, uuid.uuid4().hex)
            continue
        hub = rng.choice(hubs)
        site = sendai.Hub(hub.name, str(hub.company_id), hub.position, hub.radius_m, daily_missions=0)
        new = generator.random_mission(sky, site, rng)
        bids = [
            {
                "value": value,
                "flight": {
                    "departure": flight.departure.isoformat(),
                    "points": [p._asdict() for p in flight.points],
                },
            }
            for flight, _claim, value in new.alternatives
        ]
        if quotes:
            yield Move(by_company[hub.company_id], "quotes", {"paths": [{"flight": bids[0]["flight"]}]}, "")
        else:
            body = {"missions": [{"name": new.name, "hub": hub.pk, "bids": bids}]}
            yield Move(by_company[hub.company_id], "missions", body, uuid.uuid4().hex)
