"""One run of the load test, and its figures."""

import asyncio
import time
from argparse import Namespace
from bisect import bisect_left
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from itertools import accumulate, islice
from typing import Any

import numpy as np
from django.apps import apps
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from auction.accounts.models import Role, User
from auction.config import launcher
from auction.market.models import Auction
from scenarios import busy_hour, loading
from tools.trials.bidders import Caller, moves
from tools.trials.stack import Stack
from tools.trials.traffic import Arrivals, Listener, Traffic

WARM_UP_SECONDS = 600


def run(stack: Stack, options: Namespace) -> dict[str, Any]:
    spec = replace(busy_hour.DEMAND, hours=options.hours)
    auction = loading.load(
        spec, seed=1, open_for=timedelta(hours=2), cap_percent=options.cap and Decimal(options.cap)
    )
    Auction.objects.update(quote_quota=1_000_000)
    User.objects.update(email="")
    callers = [Caller(user) for user in loading.study_operators().values()]
    bids = list(islice(moves(auction, callers, seed=1), round(options.bids * options.seconds)))
    quotes = list(
        islice(moves(auction, callers, seed=2, quotes=True), round(options.quotes * options.seconds))
    )
    stack.start(*(_second_worker(stack, queue) for queue in options.second_worker))
    _warm_up(stack, auction, callers)

    before: dict[str, Any] = {
        "pages": _pages(auction, callers[0].user),
        "rows": _rows(),
        "usage": stack.usage(),
    }
    first_revision, started, own_cpu = auction.revision, time.monotonic(), time.process_time()
    traffic = Traffic(auction, stack.ports, callers, options.sockets)
    asyncio.run(traffic.run(bids, quotes, options.viewers, options.seconds))
    elapsed, usage = time.monotonic() - started, stack.usage()

    accepted = list(auction.events.filter(revision__gt=first_revision).values_list("revision", "at"))
    results = list(auction.results.filter(revision__gt=first_revision).defer("gained", "lost"))
    bills = (
        auction.results.filter(revision__gt=first_revision)
        .exclude(bills=None)
        .values_list("bills__proven", flat=True)
    )

    def delays(listeners: list[Listener], stream: str) -> dict[str, float]:
        return _spread([delay for each in listeners for delay in _delays(accepted, getattr(each, stream))])

    cores = {name: (usage[name][0] - before["usage"][name][0]) / elapsed for name in usage}
    return {
        "settings": vars(options),
        "missions": auction.missions.count(),
        "bids accepted": len(accepted),
        "errors": dict(traffic.errors),
        "lines logged": stack.log.read_text().splitlines()[:10],
        "bid to result (s)": delays(traffic.listeners, "results"),
        "bid to bill (s)": delays(traffic.listeners, "bills"),
        "bid to viewed tiles (s)": delays(traffic.listeners[: options.viewers], "tiles"),
        **{f"{kind} reply (s)": _spread(seconds) for kind, seconds in traffic.reply_seconds.items()},
        "results": len(results),
        "results unproven": sum(bool(result.gap) for result in results),
        "widest gap (%)": round(max(100 * result.gap / result.bound for result in results), 3),
        "bills, and estimates among them": [len(bills), list(bills).count(False)],
        "solve (s)": _spread([result.seconds for result in results]),
        "update (bytes)": _spread(traffic.update_bytes),
        "cores used": {name: round(share, 2) for name, share in cores.items()}
        | {"this test": round((time.process_time() - own_cpu) / elapsed, 2)},
        "megabytes before, after": {
            name: [round(before["usage"][name][1]), round(usage[name][1])] for name in usage
        },
        "rows added": {
            table: count - before["rows"][table]
            for table, count in _rows().items()
            if count != before["rows"][table]
        },
        "pages before (ms, queries, kB)": before["pages"],
        "pages after (ms, queries, kB)": _pages(auction, callers[0].user),
    }


def _second_worker(stack: Stack, queue: str) -> launcher.Program:
    for first in stack.others.values():
        if queue in first.arguments:
            return launcher.worker(f"second-{queue}", queue, niceness=first.niceness)
    raise SystemExit(f"There is no queue named {queue}.")


def _warm_up(stack: Stack, auction: Auction, callers: list[Caller]) -> None:
    """Until every worker has read the book once, as in an auction that has been open for a while."""
    deadline = time.monotonic() + WARM_UP_SECONDS
    while (
        auction.participants.filter(bill=None).exists() or not auction.heat_slots.filter(rough=False).exists()
    ):
        if time.monotonic() > deadline:
            raise SystemExit(
                f"The first clearing did not end in {WARM_UP_SECONDS} s:\n{stack.log.read_text()}"
            )
        time.sleep(0.5)
    next(moves(auction, callers, seed=3, quotes=True)).send(stack.ports[0], auction)
    time.sleep(10)


def _delays(accepted: list[tuple[int, Any]], arrivals: Arrivals) -> list[float]:
    """For each bid, the time until the first message that includes it. One that never came counts as endless."""
    reached = list(accumulate((revision for _when, revision in arrivals), max))
    firsts = [(bisect_left(reached, revision), at.timestamp()) for revision, at in accepted]
    return [arrivals[first][0] - at if first < len(arrivals) else float("inf") for first, at in firsts]


def _spread(values: list[float] | list[int]) -> dict[str, float]:
    if not values:
        return {}
    median, p95, worst = np.percentile(values, [50, 95, 100], method="inverted_cdf").round(3).tolist()
    return {"median": median, "p95": p95, "worst": worst, "count": len(values)}


def _rows() -> dict[str, int]:
    return {model.__name__: model._default_manager.count() for model in apps.get_models()}


def _pages(auction: Auction, operator: User) -> dict[str, list[int]]:
    """The best of three, in this process, while the service is idle."""
    regulator = loading.ensure_user("regulator", Role.REGULATOR)
    figures = {}
    for user, path in ((operator, ""), (operator, "feed"), (regulator, "oversight/"), (regulator, "feed")):
        client = Client(headers={"Host": launcher.LOOPBACK, "Accept-Encoding": "gzip"})
        client.force_login(user)
        times = []
        for _ in range(3):
            with CaptureQueriesContext(connection) as queries:
                started = time.monotonic()
                response = client.get(f"/auctions/{auction.pk}/{path}")
                times.append(time.monotonic() - started)
        assert response.status_code == 200
        figures[f"{user.role} /{path}"] = [
            round(1000 * min(times)),
            len(queries),
            round(len(response.content) / 1000),
        ]
    return figures
