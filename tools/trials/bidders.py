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
from auction.airspace import Trajectory
from auction.config.launcher import LOOPBACK
from auction.core.errors import Refusal
from auction.market.models import Auction, Hub
from auction.market.planning import wishes
from auction.market.selectors import access
from auction.market.skies import sky_of
from scenarios import busy_hour, generator, sendai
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
    auction_id: int
    route: str
    body: dict[str, Any]
    key: str

    def send(self, port: int) -> tuple[int, Any]:
        status, reply = self.caller.call(
            port, f"/api/v1/auctions/{self.auction_id}/{self.route}", self.body, self.key
        )
        return status, json.loads(reply) if status < 500 else None


def moves(auction: Auction, callers: list[Caller], seed: int, *, quotes: bool = False) -> Iterator[Move]:
    """A mix of new missions and raises, or quotes. No mission is raised again before all others were."""
    rng = Random(seed)
    by_company = {caller.user.company_id: caller for caller in callers}
    hubs = [hub for caller in callers for hub in access.hubs(caller.user, auction)]
    missions = [list(row) for row in auction.missions.values_list("pk", "company", "value")]
    rng.shuffle(missions)
    arrivals = (_wishes if auction.pad_columns else _own_flights)(auction, hubs, rng)
    scale = busy_hour.MEDIAN_VALUE // generator.FULL_VALUE if auction.pad_columns else 1
    turns = count()
    while True:
        if not quotes and missions and rng.random() >= NEW_MISSION_SHARE:
            mission = missions[next(turns) % len(missions)]
            mission[2] += scale * rng.randint(*RAISE_YEN)
            body: dict[str, Any] = {"missions": [{"id": mission[0], "value": mission[2]}]}
            yield Move(by_company[mission[1]], auction.pk, "raises", body, uuid.uuid4().hex)
            continue
        hub, new, flight = next(arrivals)
        if quotes:
            yield Move(by_company[hub.company_id], auction.pk, "quotes", {"paths": [{"flight": flight}]}, "")
        else:
            yield Move(
                by_company[hub.company_id], auction.pk, "missions", {"missions": [new]}, uuid.uuid4().hex
            )


def bookings(auction: Auction, callers: list[Caller], seed: int) -> Iterator[Move]:
    """Late orders for a settled auction."""
    by_company = {caller.user.company_id: caller for caller in callers}
    hubs = [hub for caller in callers for hub in access.hubs(caller.user, auction)]
    for hub, new, _flight in _wishes(auction, hubs, Random(seed)):
        yield Move(by_company[hub.company_id], auction.pk, "bookings", new, uuid.uuid4().hex)


Arrival = tuple[
    Hub, dict[str, Any], dict[str, Any]
]  # a new mission as the API takes it, and its first flight


def _wishes(auction: Auction, hubs: list[Hub], rng: Random) -> Iterator[Arrival]:
    """More of the busy hour's demand, for the service to plan."""
    sky, by_name = sky_of(auction), {hub.name: hub for hub in hubs}
    while True:
        for mission in rng.sample(demand := busy_hour.missions(rng.randrange(100, 10**6)), len(demand)):
            hub = by_name[mission.hub.name]
            wish = mission.wish(hub, auction)
            try:
                first, *_ = wishes.flights(auction, sky, str(hub.company_id), wish).values()
            except Refusal:
                continue
            body = {"hub": hub.pk, "destination": wish.destination._asdict(), "value": wish.value}
            body |= {"departure": wish.departure.isoformat(), "delay_cost": wish.delay_cost}
            body["latest_departure"] = (wish.departure + busy_hour.WINDOW).isoformat()
            yield hub, {"name": mission.name, "wish": body}, _flight(first)


def _own_flights(auction: Auction, hubs: list[Hub], rng: Random) -> Iterator[Arrival]:
    sky = sky_of(auction)
    while True:
        hub = rng.choice(hubs)
        site = sendai.Hub(hub.name, str(hub.company_id), hub.position, hub.radius_m, daily_missions=0)
        new = generator.random_mission(sky, site, rng)
        bids = [{"value": value, "flight": _flight(flight)} for flight, _claim, value in new.alternatives]
        yield hub, {"name": new.name, "hub": hub.pk, "bids": bids}, _flight(new.alternatives[0].trajectory)


def _flight(flight: Trajectory) -> dict[str, Any]:
    return {"departure": flight.departure.isoformat(), "points": [point._asdict() for point in flight.points]}
