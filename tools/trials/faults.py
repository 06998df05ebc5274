"""The faults. Each is done to a running auction under steady bidding, and makes sure that it really struck."""

import json
import os
import signal
import sqlite3
import threading
import uuid
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.core.cache import cache
from django.db import connection
from django.utils import timezone

from auction.market.models import Auction
from auction.market.services import lifecycle
from tools.trials.stack import Stack
from tools.trials.witnesses import Follower, SteadyBidder, expect, wait_until

STALLED_UPDATES = 150


@dataclass
class Scene:
    stack: Stack
    auction: Auction
    bidder: SteadyBidder
    followers: list[Follower]

    def restart(self, *names: str) -> None:
        programs = [self.stack.others[name] for name in names]
        for program in programs:
            self.stack.supervisor.kill(program)
        self.stack.supervisor.start(*programs)


def kill_worker_mid_solve(scene: Scene) -> None:
    lease = cache.make_key(f"lease:clear:{scene.auction.pk}")
    for _ in range(10):
        wait_until(lambda: scene.stack.redis.exists(lease), "a solve starts", pause=0.001)
        scene.restart("clearing")
        if scene.stack.redis.exists(lease):  # it died holding it
            return
    expect(False, "the worker is killed inside a solve")


def kill_worker_mid_settlement(scene: Scene) -> None:
    """A trigger holds the settling transaction at its last statement, after it has logged the settlement."""
    on_postgres = scene.stack.postgres is not None
    trigger = "CREATE TRIGGER stall AFTER UPDATE ON market_auction FOR EACH ROW WHEN (NEW.state = 'settled')"
    with connection.cursor() as cursor:
        if on_postgres:
            cursor.execute(
                "CREATE FUNCTION stall() RETURNS trigger AS 'BEGIN PERFORM pg_sleep(5); RETURN NULL; END' LANGUAGE plpgsql"
            )
            cursor.execute(f"{trigger} EXECUTE FUNCTION stall()")
        else:
            cursor.execute(
                f"{trigger} BEGIN SELECT count(*) FROM market_bid a, market_bid b, market_bid c, market_bid d; END"
            )
        lifecycle.close_auction(None, scene.auction.pk)

        def stalled() -> bool:
            if not on_postgres:
                return _write_lock_is_stuck()
            cursor.execute("SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'")
            return bool(cursor.fetchone()[0])

        wait_until(stalled, "a worker is inside the settlement")
        workers = [scene.stack.others[name] for name in ("clearing", "prices", "background")]
        for worker in workers:
            scene.stack.supervisor.kill(worker)
        cursor.execute("DROP FUNCTION stall CASCADE" if on_postgres else "DROP TRIGGER stall")
    expect(
        not scene.auction.events.filter(action="auction.settled").exists(),
        "the half settlement left no trace",
    )
    scene.stack.supervisor.start(*workers)


def _write_lock_is_stuck() -> bool:
    with closing(sqlite3.connect(settings.DATABASES["default"]["NAME"], timeout=3)) as database:
        try:
            database.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError:
            return True
    return False


def kill_daphne(scene: Scene) -> None:
    scene.bidder.start(threads=2, pause=0.02)
    for web in scene.stack.webs:
        scene.bidder.wait_for_more(5)
        scene.stack.supervisor.kill(web)
        scene.stack.supervisor.start(web)
        scene.stack.wait_until_healthy()
    expect(scene.bidder.retries, "some bid met a dead server")


def restart_broker(scene: Scene) -> None:
    scene.stack.stop_broker()
    try:
        scene.bidder.wait_for_more(20)
    finally:
        scene.stack.start_broker()
    expect(not scene.bidder.retries, "with the broker down, each bid is accepted at the first try")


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
    frozen = stack.supervisor.running[stack.webs[stack.ports.index(follower.port)]].pid
    scene.bidder.ports = [port for port in stack.ports if port != follower.port]
    follower.reading.clear()
    scene.bidder.wait_for_more(3)
    wanted = scene.auction.results.count() + STALLED_UPDATES
    os.kill(frozen, signal.SIGSTOP)
    try:
        wait_until(lambda: scene.auction.results.count() >= wanted, f"{STALLED_UPDATES} updates go by")
        lifecycle.close_auction(None, scene.auction.pk)
        wait_until(Auction.objects.filter(pk=scene.auction.pk, state="settled").exists, "the auction settles")
    finally:
        os.kill(frozen, signal.SIGCONT)
        follower.reading.set()


FAULTS: list[Callable[[Scene], None]] = [
    kill_worker_mid_solve,
    kill_worker_mid_settlement,
    kill_daphne,
    restart_broker,
    flush_broker,
    restart_database,
    deliver_tasks_twice,
    race_the_close,
    stall_socket,
]
