"""A program with a key, and the bodies that it sends."""

import json
from datetime import timedelta

from django.test import Client
from websockets.sync.client import connect

from auction.accounts import keys
from auction.api.schemas.geometry import flight_json
from tests.cast import MIDDLE, NORTH


class Program:
    """Paths that do not start with a slash are under the cast's auction."""

    def __init__(self, cast, user, scopes=None, **key_options):
        self.cast, self.user = cast, user
        self.key, self.secret = keys.create_key(
            user, "Test", scopes or keys.scopes_open_to(user), **key_options
        )
        self.headers = {"Authorization": f"Bearer {self.secret}"}

    def path(self, path):
        return "/api/v1" + (path if path.startswith("/") else self.cast.path(path).rstrip("/"))

    def get(self, path, **query):
        return Client(headers=self.headers).get(self.path(path), query)

    def read(self, path, **query):
        reply = self.get(path, **query)
        assert reply.status_code == 200, reply.content
        return reply.json()

    def send(self, path, body=None, *, key=None, method="POST"):
        data = body if isinstance(body, bytes) else b"" if body is None else json.dumps(body, default=str)
        headers = self.headers | ({"Idempotency-Key": key} if key else {})
        client = Client(enforce_csrf_checks=True)
        return client.generic(method, self.path(path), data, "application/json", headers=headers)

    def write(self, path, body=None, **options):
        reply = self.send(path, body, **options)
        assert reply.status_code in (200, 201), reply.content
        return reply.json()

    def flight(self, to=MIDDLE, minute=0):
        return flight_json(self.cast.flight(self.user, to, minute), self.cast.auction)

    def mission(self, value=500, to=MIDDLE, minute=0, name="Parcel"):
        return {"name": name, "bids": [{"flight": self.flight(to, minute), "value": value}]}

    def wish(self, to=MIDDLE, **more):
        hub = self.user.company.hubs.get().pk
        return {
            "hub": hub,
            "destination": to._asdict(),
            "departure": self.cast.auction.starts_at,
            "value": 900,
        } | more

    def socket(self, url=None):
        return open_socket(self.cast, url, additional_headers=self.headers)


def open_socket(cast, url=None, query="", **options):
    address = (url or cast.url).replace("http", "ws")
    return connect(f"{address}/ws{cast.path()}{query}", proxy=None, open_timeout=30, **options)


def refusal(reply):
    error = reply.json()["error"]
    assert error["message"]
    return reply.status_code, error["code"], error["field"]


def square(centre, half=0.0005):
    ring = [
        [centre.lon + half * x, centre.lat + half * y]
        for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))
    ]
    return {"outline": {"type": "Polygon", "coordinates": [ring]}}


def volume(cast, lower=41.8, upper=120):
    def time(minute):
        return {"value": cast.auction.starts_at + timedelta(minutes=minute), "format": "RFC3339"}

    circle = {"center": {"lat": NORTH.lat, "lng": NORTH.lon}, "radius": {"value": 100, "units": "M"}}
    heights = {
        name: {"value": value, "reference": "W84", "units": "M"}
        for name, value in (("altitude_lower", lower), ("altitude_upper", upper))
    }
    return {"volume": {"outline_circle": circle, **heights}, "time_start": time(1), "time_end": time(5)}
