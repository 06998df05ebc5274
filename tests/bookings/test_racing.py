"""Two real web processes, asked for the same cells at the same moment."""

import json
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from http.client import HTTPConnection
from threading import Barrier

from auction.config import launcher
from auction.market.selectors.held import held_bids, held_elsewhere
from tests.api.program import Program

ROUNDS = 8


def race(urls, requests):
    """The outcomes, sorted, of requests that are sent together to each process in turn."""
    start = Barrier(len(requests))

    def send(index):
        program, path, body = requests[index]
        connection = HTTPConnection(urls[index % 2].removeprefix("http://"), timeout=60)
        connection.connect()
        start.wait()
        headers = program.headers | {"Content-Type": "application/json"}
        connection.request("POST", f"/api/v1{path}", json.dumps(body, default=str), headers)
        reply = connection.getresponse()
        outcome = json.load(reply)["error"]["code"] if reply.status >= 400 else "held"
        connection.close()
        return outcome

    with ThreadPoolExecutor(len(requests)) as pool:
        return sorted(pool.map(send, range(len(requests))))


def test_racing_bookings_and_moves_never_share_a_cell(live):
    west, east = Program(live, live.operator), Program(live, live.rival)
    first = live.open(overrun_minutes=10)
    parked = live.bid(live.operator, 500)
    live.settle()
    here = live.path("bookings")
    rounds = []
    for minute in range(6, 6 * (ROUNDS + 1), 6):
        wests, easts = ({"flight": program.flight(minute=minute)} for program in (west, east))
        move = (west, live.path(f"awards/{parked.pk}/move"), wests)
        rounds.append(
            [move, (east, here, {"name": "Late", **easts}), (east, here, {"name": "Later", **easts})]
        )
    crossing = (west, here, {"name": "Across the hour", "flight": west.flight(minute=59.5)})
    live.open(starts_at=first.ends_at, ends_at=first.ends_at + timedelta(hours=1))
    second = live.settle()
    rounds.append([crossing, (east, live.path("bookings"), {"name": "On the hour", "flight": east.flight()})])

    port = launcher.free_port()
    urls = [live.url, f"http://127.0.0.1:{port}"]
    with launcher.Supervisor({"DJANGO_SETTINGS_MODULE": "tests.settings"}) as supervisor:
        supervisor.start(launcher.web(port))
        supervisor.wait_until_healthy(urls[1])
        for requests in rounds:
            assert race(urls, requests) == ["airspace_taken"] * (len(requests) - 1) + ["held"]
    for auction in (first, second):
        cells = [cell for bid in held_bids(auction) for cell in bid.cells] + list(held_elsewhere(auction))
        assert len(cells) == len(set(cells))
