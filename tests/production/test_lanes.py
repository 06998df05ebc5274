import asyncio
import json
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from asgiref.testing import ApplicationCommunicator
from django.http import HttpResponse
from django.urls import path
from django.utils import translation

from auction.web.guards.lanes import Lane
from tests.cast import eventually

pytestmark = pytest.mark.django_db  # each request begins by tidying the connections


def answer(request, name):
    request.scope["answered"].append(name)
    request.scope["gate"].wait(30)
    language = translation.get_language()
    translation.activate("ja")
    return HttpResponse(f"{name} {language} {request.body.decode()}".strip())


urlpatterns = [path("<name>", answer)]


class Crowd:
    """Clients of a lane that serves each auction one request at a time, and answers nobody until the gate opens."""

    def __init__(self, threads=1):
        self.lane, self.gate, self.answered = Lane("", 1, threads), threading.Event(), []

    async def ask(self, name, more_body=False, auction="1"):
        shared = {"gate": self.gate, "answered": self.answered}
        client = ApplicationCommunicator(
            partial(self.lane.serve, auction), {"method": "POST", "path": f"/{name}", **shared}
        )
        await client.send_input({"type": "http.request", "more_body": more_body})
        assert await client.receive_nothing(0.01) or self.gate.is_set()
        return client


async def reply(client):
    await client.receive_output(30)
    return (await client.receive_output(30))["body"].decode()


def run(story):
    with ThreadPoolExecutor(1) as thread:  # Playwright may have a loop in this one
        return thread.submit(asyncio.run, story()).result()


@pytest.fixture
def crowd(settings):
    settings.ROOT_URLCONF, settings.MIDDLEWARE = __name__, []
    return Crowd()


def test_a_client_that_hangs_up_gives_up_its_turn_and_no_language_is_inherited(crowd):
    async def story():
        first, gone, last = [await crowd.ask(name) for name in ("first", "gone", "last")]
        await gone.send_input({"type": "http.disconnect"})
        await gone.wait(30)
        crowd.gate.set()
        return await reply(first), await reply(last)

    assert run(story) == ("first en", "last en")
    assert crowd.answered == ["first", "last"]


def test_a_slow_sender_holds_up_nobody(crowd):
    async def story():
        crowd.gate.set()
        slow = await crowd.ask("slow", more_body=True)
        quick = await reply(await crowd.ask("quick"))
        await slow.send_input({"type": "http.request", "body": b"at last"})
        return quick, await reply(slow)

    assert run(story) == ("quick en", "slow en at last")


def test_a_turn_that_does_not_come_is_a_503_but_one_that_has_begun_is_finished(crowd, monkeypatch):
    async def story():
        first = await crowd.ask("first")
        await asyncio.to_thread(eventually, lambda: crowd.answered)
        late = await reply(await crowd.ask("late"))
        crowd.gate.set()
        return await reply(first), json.loads(late)["error"]["code"]

    monkeypatch.setattr("auction.web.guards.lanes.TURN_WAIT_SECONDS", 0.5)
    assert run(story) == ("first en", "unavailable")
    assert crowd.answered == ["first"]


def test_an_auction_that_is_stuck_leaves_the_others_a_thread(crowd):
    crowd = Crowd(threads=2)

    async def story():
        clients = [await crowd.ask(name, auction=name[0]) for name in ("1-stuck", "1-behind", "2-other")]
        await asyncio.to_thread(eventually, lambda: len(crowd.answered) == 2)
        begun = sorted(crowd.answered)
        crowd.gate.set()
        return begun, [await reply(client) for client in clients]

    assert run(story) == (["1-stuck", "2-other"], ["1-stuck en", "1-behind en", "2-other en"])
