"""The faults. Each is done to a running auction under steady bidding, and makes sure that it really struck."""

import json
import threading
import time
import uuid
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.db import connection
from django.utils import timezone

from auction.market.models import Auction
from auction.market.models.searches import SearchPart
from auction.market.services import lifecycle
from tools.trials.bidders import Move, bookings
from tools.trials.scene import Scene, sqlite_locked
from tools.trials.witnesses import expect, wait_until

STALLED_UPDATES = 150


def kill_worker_mid_solve(scene: Scene) -> None:
    _kill_holder_of(scene, "clearing", lambda: [f"clear:{scene.auction.pk}"])


def _kill_holder_of(scene: Scene, worker: str, leases: Callable[[], list[str]]) -> None:
    def held() -> bool:
        return any(scene.stack.redis.exists(cache.make_key(f"lease:{name}")) for name in leases())

    for _ in range(10):
        wait_until(held, "a solve starts", pause=0.001)
        scene.restart(scene.stack.others[worker])
        if held():  # it died holding one
            return
    expect(False, "the worker is killed inside a solve")


def kill_worker_in_final_search(scene: Scene) -> None:
    """Its auction is too crowded to prove. The worker dies in a turn, with other turns already stored."""
    parts = SearchPart.objects.filter(search__auction=scene.auction, search__ends_at__isnull=False)
    lifecycle.close_auction(None, scene.auction.pk)
    wait_until(parts.filter(turns__gt=0).exists, "the final search begins")
    turns = parts.values_list("pk", "search__revision", "turns")
    _kill_holder_of(scene, "background", lambda: ["turn:{}:{}:{}".format(*turn) for turn in turns.all()])
    stored = max(parts.values_list("turns", flat=True))
    expect(scene.is_in("closed"), "the search was not over")
    scene.settle()
    taken = set(parts.values_list("turns", flat=True))
    expect(len(taken) == 1 and min(taken) >= stored, "every company had the same effort, and none was lost")
    settled = scene.auction.events.get(action="auction.settled").content["data"]
    expect(
        settled["value"] < settled["bound"] and "evidence" in settled, "it settled unproven, with evidence"
    )


def kill_worker_mid_settlement(scene: Scene) -> None:
    workers = [scene.stack.others[name] for name in ("clearing", "prices", "background")]
    settling = "UPDATE ON market_auction FOR EACH ROW WHEN (NEW.state = 'settled')"
    scene.kill_before_commit(workers, settling, lambda: lifecycle.close_auction(None, scene.auction.pk))
    expect(
        not scene.auction.events.filter(action="auction.settled").exists(),
        "the half settlement left no trace",
    )
    scene.stack.supervisor.start(*workers)


def kill_mid_booking(scene: Scene) -> None:
    scene.settle()
    order = next(bookings(scene.auction, [scene.followers[0].caller], seed=1))
    award = _interrupt(scene, order, "flight.booked")
    booked = scene.auction.missions.exclude(booking=None).values_list("pk", "booking__fee")
    expect(
        list(booked) == [(award["mission"], scene.auction.flight_fee)], "one flight is booked, for one fee"
    )


def kill_mid_move(scene: Scene) -> None:
    scene.settle()
    caller = scene.followers[0].caller
    held = scene.auction.missions.filter(company=caller.user.company_id, standing="winning")
    mission, departure = held.values_list("pk", "winning_bid__departure").earliest("winning_bid__departure")
    window = {"departure": 5, "latest_departure": 15}
    body = {name: (departure + timedelta(minutes=later)).isoformat() for name, later in window.items()}
    order = Move(caller, scene.auction.pk, f"awards/{mission}/move", body, uuid.uuid4().hex)
    award = _interrupt(scene, order, "flight.moved")
    moved = held.filter(pk=mission, winning_bid=award["bid"]["id"], winning_bid__departure__gt=departure)
    expect(moved.exists(), "the flight holds its new way")


def _interrupt(scene: Scene, order: Move, action: str) -> dict[str, Any]:
    """Kill the Daphne that has written all of this order but not committed it, then repeat it on the other."""
    stack, auction = scene.stack, scene.auction
    scene.bidder.join()

    def stored() -> list[object]:
        return [
            *auction.missions.order_by("pk", "bids").values_list("standing", "winning_bid", "bids"),
            auction.events.count(),
        ]

    before, tries = stored(), []
    with ThreadPoolExecutor(1) as thread:
        scene.kill_before_commit(
            stack.webs[:1],
            "INSERT ON accounts_storedreply FOR EACH ROW",
            lambda: tries.append(thread.submit(order.send, stack.ports[0])),
        )
    expect(tries[0].exception() and stored() == before, "the half order had no answer, and left no trace")
    stack.supervisor.start(stack.webs[0])
    status, award = order.send(stack.ports[1])
    expect(status < 300, f"the repeated order is accepted ({award})")
    stack.wait_until_healthy()
    expect(order.send(stack.ports[0]) == (status, award), "a further repeat gets the same reply")
    expect(auction.events.filter(action=action).count() == 1, "the log has the order once")
    scene.late_receipts.append(award["receipt"])
    return award


def kill_daphne(scene: Scene) -> None:
    scene.bidder.start(threads=2, pause=0.02)
    for web in scene.stack.webs:
        scene.bidder.wait_for_more(5)
        scene.restart(web)
        scene.stack.wait_until_healthy()
    expect(scene.bidder.retries, "some bid met a dead server")


def restart_broker(scene: Scene) -> None:
    scene.stack.stop_broker()
    try:
        scene.bidder.wait_for_more(20)
    finally:
        scene.stack.start_broker()
    expect(not scene.bidder.retries, "with the broker down, each bid is accepted at the first try")


def silence_broker(scene: Scene) -> None:
    scene.relays["broker"].go_silent()
    try:
        scene.bidder.wait_for_more(20)
        Auction.objects.filter(pk=scene.auction.pk).update(closes_at=timezone.now())
        wait_until(lambda: scene.is_in("closed"), "the sweep closes the auction")
        expect(not scene.bidder.retries, "with the broker silent, each bid is accepted at the first try")
        expect(not _health(scene)["broker"], "the health check names the broker")
    finally:
        scene.relays["broker"].answer_new_connections()


def _health(scene: Scene) -> dict[str, bool]:
    return json.loads(scene.followers[0].caller.call(scene.stack.ports[0], "/healthz")[1])


def flush_broker(scene: Scene) -> None:
    for _ in range(5):
        scene.bidder.wait_for_more(3)
        scene.stack.redis.flushall()


def restart_database(scene: Scene) -> None:
    """PostgreSQL crashes and recovers. SQLite has no server, so every process that has it open is killed."""
    connection.close()
    if postgres := scene.stack.postgres:
        postgres.crash()
        try:
            wait_until(
                lambda: scene.bidder.retries, "a bid is turned away"
            )  # the pool waits out a short outage
        finally:
            postgres.start()
    else:
        for program in list(scene.stack.supervisor.running):
            scene.stack.supervisor.kill(program)
        scene.stack.start()
    expect(scene.bidder.retries, "some bid met the outage")


def silence_database(scene: Scene) -> None:
    """SQLite has no connection to go silent, so there another program takes its lock and keeps it."""
    scene.bidder.start(threads=3, pause=0.3)
    if not scene.stack.postgres:
        with sqlite_locked():
            scene.bidder.wait_for_503()
        return
    scene.relays["database"].go_silent()
    try:
        scene.bidder.wait_for_503()
        expect(not _health(scene)["database"], "the health check names the database")
    finally:
        scene.relays["database"].answer_new_connections()


def stall_lock_holder(scene: Scene) -> None:
    """A Daphne is frozen again and again, until it is caught with the lock."""
    stack, bidder = scene.stack, scene.bidder
    bidder.ports = stack.ports[:1]
    for _ in range(2000):
        time.sleep(0.02)
        with scene.frozen(stack.webs[0]):
            if scene.lock_is_stuck():
                bidder.ports = stack.ports[1:]
                bidder.start()
                bidder.wait_for_503()
                if stack.postgres:  # which takes the lock away
                    bidder.wait_for_more(5)
                return
    expect(False, "a process is frozen while it holds the lock")


def deliver_tasks_twice(scene: Scene) -> None:
    """Every message put on a queue, up to the settlement, is put there again."""
    redis, copies = scene.stack.redis, []

    def echo() -> None:
        with redis.monitor() as monitor:
            while not scene.bidder.stopped:
                verb, _, rest = (monitor.next_command() or {})["command"].partition(" ")
                queue, _, text = rest.partition(" ")
                if verb == "LPUSH" and queue in settings.QUEUES and "repeat-" not in text:
                    message = json.loads(text)
                    message["properties"]["delivery_tag"] = f"repeat-{uuid.uuid4()}"
                    copies.append(redis.lpush(queue, json.dumps(message)))

    threading.Thread(target=echo, daemon=True).start()
    wait_until(lambda: len(copies) >= 100, "a hundred tasks are delivered twice")


def race_the_close(scene: Scene) -> None:
    scene.bidder.start(threads=6, pause=0.05)
    Auction.objects.filter(pk=scene.auction.pk).update(closes_at=timezone.now() + timedelta(seconds=3))
    scene.bidder.join()
    expect(
        scene.bidder.refusals.count("closed") == 7, "all seven bidders bid until they are told of the close"
    )


def stall_socket(scene: Scene) -> None:
    """First a client stops reading; then its web process is frozen too, so that the broker's buffer overflows."""
    stack, follower = scene.stack, scene.followers[0]
    scene.bidder.ports = [port for port in stack.ports if port != follower.port]
    follower.reading.clear()
    scene.bidder.wait_for_more(3)
    wanted = scene.auction.results.count() + STALLED_UPDATES
    with scene.frozen(stack.webs[stack.ports.index(follower.port)]):
        wait_until(lambda: scene.auction.results.count() >= wanted, f"{STALLED_UPDATES} updates go by")
        scene.settle()
    follower.reading.set()


FAULTS: list[Callable[[Scene], None]] = [
    kill_worker_mid_solve,
    kill_worker_in_final_search,
    kill_worker_mid_settlement,
    kill_daphne,
    kill_mid_booking,
    kill_mid_move,
    restart_broker,
    silence_broker,
    flush_broker,
    restart_database,
    silence_database,
    stall_lock_holder,
    deliver_tasks_twice,
    race_the_close,
    stall_socket,
]
