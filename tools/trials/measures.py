"""One run of the load test, and its figures."""

import asyncio
import multiprocessing
import time
from argparse import Namespace
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from itertools import accumulate, cycle, islice
from typing import Any

import numpy as np
from django.apps import apps
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from auction.accounts.models import Role, User
from auction.config import launcher
from auction.market.models import Auction, Bill, Result
from auction.market.services import lifecycle
from scenarios import busy_hour, loading, sendai
from tools.trials import settling
from tools.trials.bidders import Caller, Move, bookings, moves
from tools.trials.stack import Stack
from tools.trials.traffic import Arrivals, Listener, Traffic

WARM_UP_SECONDS = 600


def run(stack: Stack, options: Namespace) -> dict[str, Any]:
    auctions = _load(options, range(not options.bookings, 1 + options.auctions + options.closing))
    settled = auctions.pop(0) if options.bookings else None
    closing = [auctions.pop()] if options.closing else []
    auction = auctions[0]
    Auction.objects.update(quote_quota=1_000_000)
    User.objects.update(email="")
    callers = [Caller(user) for user in loading.study_operators().values()]

    def timetable(rate: float, sources: list[Iterator[Move]]) -> list[Move]:
        return [next(source) for source in islice(cycle(sources), round(rate * options.seconds))]

    sent = {
        "bid": timetable(options.bids, [moves(each, callers, seed=each.pk) for each in auctions]),
        "quote": timetable(options.quotes, [moves(each, callers, seed=-1, quotes=True) for each in auctions]),
        "booking": timetable(options.bookings, [bookings(settled, callers, seed=1)] if settled else []),
    }
    stack.start(*(_second_worker(stack, queue) for queue in options.second_worker))
    if settled:
        settling.close_and_wait([settled])
    _warm_up(stack, auctions + closing, callers)

    before: dict[str, Any] = {
        "pages": _pages(auction, callers[0].user),
        "rows": _rows(),
        "usage": stack.usage(),
    }
    began, started, own_cpu = timezone.now(), time.monotonic(), time.process_time()
    traffic = Traffic(auctions, stack.ports, callers, options.sockets)
    for each in closing:
        lifecycle.close_auction(None, each.pk)
    asyncio.run(traffic.run(sent, options.viewers, options.seconds))
    elapsed, usage, own_cpu = time.monotonic() - started, stack.usage(), time.process_time() - own_cpu

    accepted = {
        each.pk: list(each.events.filter(at__gt=began).values_list("revision", "at")) for each in auctions
    }
    results = list(Result.objects.filter(created_at__gt=began).defer("gained", "lost"))
    bills = Bill.objects.filter(result__created_at__gt=began).values_list("proven", flat=True)

    def delays(listeners: list[Listener], stream: str) -> dict[str, float]:
        return _spread(
            [
                delay
                for each in listeners
                for delay in _delays(accepted[each.auction.pk], getattr(each, stream))
            ]
        )

    cores = {name: (usage[name][0] - before["usage"][name][0]) / elapsed for name in usage}
    figures = {
        "settings": vars(options),
        "missions": sum(each.missions.count() for each in auctions),
        "bids accepted": sum(map(len, accepted.values())),
        "flights booked": traffic.booked,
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
        | {"this test": round(own_cpu / elapsed, 2)},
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
    if closing:
        settling.wait_for(closing)
        figures["settlement beside the bidding"] = settling.settlement(closing[0])
    return figures | (settling.measure(stack, auctions) if options.settle else {})


def _load(options: Namespace, seeds: range) -> list[Auction]:
    terms: dict[str, Any] = {
        "open_for": timedelta(hours=2),
        "cap_percent": options.cap and Decimal(options.cap),
    }
    if options.paper:
        return [loading.load(replace(busy_hour.DEMAND, hours=options.hours), seed, **terms) for seed in seeds]
    auctions = [loading.load_busy_hour(seed, operators=(), **terms) for seed in seeds]
    connection.close()  # or the processes would share it
    with multiprocessing.get_context("fork").Pool(1 if connection.vendor == "sqlite" else None) as pool:
        pool.starmap(_place, zip(auctions, seeds, strict=True), chunksize=1)
        pool.close()  # or leaving it would interrupt its processes
        pool.join()
    return list(Auction.objects.order_by("pk"))


def _place(auction: Auction, seed: int) -> None:
    with transaction.atomic():
        loading.place_busy_hour(auction, seed, sendai.OPERATORS)


def _second_worker(stack: Stack, queue: str) -> launcher.Program:
    for first in stack.others.values():
        if queue in first.arguments:
            return launcher.worker(f"second-{queue}", queue, niceness=first.niceness)
    raise SystemExit(f"There is no queue named {queue}.")


def _warm_up(stack: Stack, auctions: list[Auction], callers: list[Caller]) -> None:
    """Until every worker has read the book once, as in an auction that has been open for a while."""
    deadline = time.monotonic() + WARM_UP_SECONDS
    while any(
        each.participants.filter(bill=None).exists() or not each.heat_slots.filter(rough=False).exists()
        for each in auctions
    ):
        if time.monotonic() > deadline:
            raise SystemExit(
                f"The first clearing did not end in {WARM_UP_SECONDS} s:\n{stack.log.read_text()}"
            )
        time.sleep(0.5)
    for each in auctions:
        next(moves(each, callers, seed=3, quotes=True)).send(stack.ports[0])
    time.sleep(20)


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
