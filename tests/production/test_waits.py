"""Every wait ends in a named error. The drill shows the whole service living through the same faults."""

import threading
from contextlib import closing, contextmanager
from unittest.mock import patch

import pytest
import redis
from celery import Celery
from django.core.cache import cache
from django.db import OperationalError, connection
from django.utils import timezone
from kombu import Connection

from auction.config import waits
from auction.config.postgresql import base
from auction.core.errors import LockTimeout
from auction.market import broker as hints
from auction.market import locking, sweep
from auction.market.clearing import tasks
from auction.market.models import Auction
from tests.api.program import Program
from tests.cast import eventually
from tools.trials.relay import Relay

on_postgres = pytest.mark.skipif(connection.vendor != "postgresql", reason="needs AUCTION_DATABASE_URL")


@pytest.fixture
def broker_relay(broker, settings, monkeypatch):
    monkeypatch.setattr(waits, "_broker_paused_until", 0)
    with Relay(settings.BROKER_URL) as relay:
        yield relay


def test_a_task_is_not_sent_for_ever_to_a_silent_broker(transactional_db, empty_cache, broker_relay, caplog):
    with Celery(set_as_current=False, fixups=[]) as app, patch.object(hints, "current_app", app):
        app.config_from_object("django.conf:settings", namespace="CELERY")
        app.conf.broker_write_url = broker_relay.url
        hints.wake(tasks.quote, 0)
        assert not caplog.messages
        broker_relay.go_silent()
        hints.wake(tasks.clear, 0)
    assert caplog.messages == ["The broker did not answer: OperationalError"]
    with pytest.raises(waits.BrokerSilent):
        cache.get("anything")


def test_a_worker_can_fetch_again_after_acknowledging_to_a_silent_broker(broker_relay, settings):
    with Connection(broker_relay.url, transport_options=settings.CELERY_BROKER_TRANSPORT_OPTIONS) as link:
        queue = link.SimpleQueue("silence")
        queue.consumer.qos(prefetch_count=1)
        queue.put("task")
        message = queue.get_nowait()
        assert not queue.channel.qos.can_consume()
        broker_relay.go_silent()
        message.ack()
        assert queue.channel.qos.can_consume()


def test_a_silent_broker_is_waited_for_once_and_then_asked_afresh(cast, broker_relay, settings, caplog):
    settings.CACHES = {"default": settings.CACHES["default"] | {"LOCATION": broker_relay.url}}
    program = Program(cast, cast.operator)
    program.write("missions", {"missions": [program.mission()]})
    broker_relay.go_silent()
    with pytest.raises(redis.TimeoutError):
        cache.get("anything")
    waits._broker_paused_until += 600
    program.write("missions", {"missions": [program.mission()]})
    assert not caplog.messages
    broker_relay.answer_new_connections()
    waits._broker_paused_until = 0
    assert hints.first_in(1, "anything")


@pytest.fixture
def impatient(transactional_db, monkeypatch):
    """Each connection from now on waits a fifth of a second for a lock."""
    monkeypatch.setattr(waits, "SQLITE_LOCK", 0.2)
    monkeypatch.setitem(base.SERVER_LIMITS, "lock_timeout", 0.2)
    if connection.vendor == "sqlite":
        monkeypatch.setitem(connection.settings_dict["OPTIONS"], "timeout", 0.2)
    connection.close()
    yield
    connection.close()


@contextmanager
def held_elsewhere(lock):
    taken, done = threading.Event(), threading.Event()

    def hold():
        with closing(connection), lock:
            taken.set()
            done.wait(60)

    (holder := threading.Thread(target=hold)).start()
    try:
        assert taken.wait(60)
        yield
    finally:
        done.set()
        holder.join()


def test_a_bid_that_times_out_on_the_lock_gets_a_503_and_can_be_repeated(impatient, cast):
    program, page = Program(cast, cast.operator), cast.client(cast.admin, raise_request_exception=False)
    body = {"missions": [program.mission()]}
    program.read("status")  # notes the key's use, which is a write too
    with held_elsewhere(locking.locked_auction(cast.auction_id)):
        bid = program.send("missions", body, key="once")
        by_script, by_form = (
            page.post(cast.path("control/pause"), {"reason": "Wind"}, headers={"Accept": kind})
            for kind in ("application/json", "text/html")
        )
    for reply in (bid, by_script, by_form):
        assert (reply.status_code, reply["Retry-After"]) == (503, "2")
        assert "holding this one up" in reply.text
    assert bid.json()["error"]["code"] == by_script.json()["error"]["code"] == "unavailable"
    assert not cast.auction.missions.exists()
    assert program.write("missions", body, key="once") == program.write("missions", body, key="once")
    assert cast.auction.missions.count() == 1


def test_the_citys_lock_times_out_too(impatient):
    with held_elsewhere(locking.locked_city()), pytest.raises(LockTimeout), locking.locked_city():
        pass


@pytest.mark.skipif(connection.vendor != "sqlite", reason="only SQLite's writers queue in the process")
def test_so_does_the_queue_for_sqlite(impatient):
    with locking._sqlite_writer, pytest.raises(LockTimeout), locking.locked_city():
        pass


@on_postgres
def test_a_stalled_auction_keeps_no_other_from_closing(impatient, cast):
    first, stalled, last = cast.auction, cast.open(), cast.open()
    Auction.objects.update(closes_at=timezone.now())
    with held_elsewhere(locking.locked_auction(stalled.pk)):
        assert not sweep.sweep()
    assert set(Auction.objects.filter(state="closed")) == {first, last}


@on_postgres
def test_a_stalled_holder_loses_the_lock(cast, transactional_db, monkeypatch):
    monkeypatch.setitem(base.SERVER_LIMITS, "idle_in_transaction_session_timeout", 0.2)
    with closing(connection.copy()) as stalled, stalled.cursor() as cursor:
        stalled.set_autocommit(False)
        cursor.execute("UPDATE market_auction SET name = 'Half done'")
        cast.bid(cast.operator, 500)
        with pytest.raises(OperationalError):
            stalled.commit()
    assert cast.auction.name == "Morning"


@on_postgres
@pytest.mark.parametrize("pooled", [False, True])
def test_a_silent_database_is_named_and_then_asked_afresh(transactional_db, monkeypatch, pooled):
    with closing(connection.copy(alias="relayed")) as other:
        address = other.settings_dict
        with Relay(f"//{address['HOST']}:{address['PORT'] or 5432}") as relay:
            address |= {"HOST": "127.0.0.1", "PORT": relay.port}
            if pooled:
                address["OPTIONS"]["pool"] = {"connection_class": base.Connection, "min_size": 4}
            other.ensure_connection()
            eventually(lambda: not pooled or other.pool.get_stats()["pool_available"] >= 3)
            other.connection.reply_seconds = 0.2
            relay.go_silent()
            with pytest.raises(OperationalError) as raised:
                other.cursor().execute("SELECT 1")
            assert isinstance(raised.value.__cause__, base.DatabaseSilent)
            relay.answer_new_connections()
            monkeypatch.setattr(waits, "PING", 0.2)
            other.close_if_unusable_or_obsolete()
            assert other.cursor().execute("SELECT 1").fetchone() == (1,)
            other.close()
            other.close_pool()


@on_postgres
def test_only_a_migration_may_take_as_long_as_it_needs(transactional_db):
    with closing(connection.copy()) as other:
        limit = "SHOW statement_timeout"
        assert other.cursor().execute(limit).fetchone() == ("20s",)
        other.prepare_database()
        assert (other.cursor().execute(limit).fetchone(), other.connection.reply_seconds) == (("0",), None)
