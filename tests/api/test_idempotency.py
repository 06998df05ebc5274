import json
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
from django.db import connection
from django.utils import timezone

from auction.accounts import keys
from auction.accounts.models.keys import StoredReply
from auction.airspace import Sky
from auction.api import idempotency
from auction.market.models import Bid, Mission, NoFlyZone
from auction.market.sweep import sweep
from tests.api.program import Program, refusal, square
from tests.cast import NORTH, Cast


@pytest.fixture
def cast(transactional_db, empty_cache):
    """Real commits, since what is committed together is the point."""
    return Cast()


@pytest.fixture
def writes(cast, operator, admin):
    mission = cast.bid(cast.operator, 100).pk
    return [
        (operator, "missions", {"missions": [{"name": "Soup", "wish": operator.wish()}]}),
        (operator, "bids", {"missions": [{"id": mission, "bids": operator.mission(50, minute=9)["bids"]}]}),
        (operator, "raises", {"missions": [{"id": mission, "value": 200}]}),
        (admin, "/zones", {"zones": [{"name": "Crane", "area": square(NORTH)}], "reason": "Works"}),
        (admin, "pause", {"reason": "Storm"}),
    ]


def stored(cast):
    return cast.auction.events.count(), list(Bid.objects.values_list("value")), NoFlyZone.objects.count()


def together(*calls):
    def run(call):
        try:
            return call()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))


@pytest.fixture
def photo_finish(monkeypatch):
    """Holds each of two requests until both have looked for a stored reply and found none."""
    barrier, replay = Barrier(2, timeout=30), idempotency._replay

    def after_the_other(call, key):
        found = replay(call, key)
        if not hasattr(call, "has_waited"):
            call.has_waited = True
            barrier.wait()
        return found

    monkeypatch.setattr(idempotency, "_replay", after_the_other)


def test_concurrent_twins_write_once_and_get_the_same_reply(cast, writes, photo_finish):
    for api, path, body in writes:
        events = cast.auction.events.count()
        replies = together(*[lambda api=api, path=path, body=body: api.send(path, body, key=path)] * 2)
        assert replies[0].status_code == replies[1].status_code < 300
        assert replies[0].content == replies[1].content
        assert sum(reply.has_header("Idempotent-Replayed") for reply in replies) == 1
        assert cast.auction.events.count() == events + 1


def test_of_two_bodies_racing_under_one_key_only_one_is_bid(operator, photo_finish):
    bodies = [{"missions": [operator.mission(value)]} for value in (100, 200)]
    replies = together(*(lambda body=body: operator.send("missions", body, key="k") for body in bodies))
    assert sorted(reply.status_code for reply in replies) == [201, 422]
    assert Mission.objects.count() == 1


def test_a_write_whose_reply_cannot_be_stored_is_not_made(cast, writes, monkeypatch):
    before = stored(cast)
    monkeypatch.setattr(StoredReply, "save", lambda *args, **kwargs: 1 / 0)
    for api, path, body in writes:
        assert refusal(api.send(path, body, key=path))[:2] == (500, "server_error")
    assert stored(cast) == before


def test_a_crash_just_after_the_commit_leaves_the_reply_for_the_retry(cast, writes, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("auction.market.broker._queued_key", lambda *args: 1 / 0)  # runs on commit
        assert [api.send(path, body, key=path).status_code for api, path, body in writes[:4]] == [500] * 4
    cast.settle()
    after = stored(cast)
    for api, path, body in writes[:4]:
        assert api.send(path, body, key=path)["Idempotent-Replayed"] == "true"
    assert stored(cast) == after


def test_no_geometry_is_done_under_the_lock(writes, monkeypatch):
    locked, claim = [], Sky.claim
    monkeypatch.setattr(Sky, "claim", lambda *args: locked.append(connection.in_atomic_block) or claim(*args))
    for api, path, body in writes[:2]:
        api.write(path, body, key=path)
    assert set(locked) == {False}


def test_a_key_belongs_to_one_request_of_one_user(cast, operator, rival):
    body = {"missions": [operator.mission(100)]}
    first = operator.write("missions", body, key="k")
    respaced = json.dumps(body, default=str, indent=2, sort_keys=True).encode()
    assert Program(cast, cast.operator).write("missions", respaced, key="k") == first
    other = operator.send("missions", {"missions": [operator.mission(101)]}, key="k")
    assert refusal(other) == (422, "idempotency_key_reused", "Idempotency-Key")
    assert rival.write("missions", body, key="k") != first
    assert Mission.objects.count() == 2


def test_a_refusal_leaves_the_key_free_and_old_replies_are_forgotten(operator, admin):
    admin.write("pause", {"reason": "Storm"}, key="old")
    body = {"missions": [operator.mission()]}
    assert operator.send("missions", body, key="k").status_code == 409
    admin.write("resume", {"reason": "Calm"})
    StoredReply.objects.update(created_at=timezone.now() - keys.REPLIES_KEPT_FOR - timedelta(minutes=1))
    operator.write("missions", body, key="k")
    sweep()
    assert list(StoredReply.objects.values_list("key", flat=True)) == ["k"]
