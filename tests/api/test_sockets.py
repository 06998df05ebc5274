"""Real websockets to a real Daphne."""

import json
import time
from contextlib import ExitStack, suppress
from unittest.mock import patch
from urllib.error import HTTPError, URLError
from urllib.request import Request, urlopen

import pytest
from django.conf import settings
from django.core.cache import cache
from websockets.exceptions import ConnectionClosed, InvalidStatus

from auction.accounts import keys
from auction.accounts.models import User
from auction.config import launcher
from auction.market import push
from auction.market.services import bidding, lifecycle
from auction.market.services.bidding import NewMission, Offer
from tests.api.program import Program, open_socket
from tests.cast import SOUTH, Cast, eventually

pytestmark = pytest.mark.stack
# Shorter than the socket's own timer, so that only a push can have caused what is seen.
PROMPTLY = 4


@pytest.fixture
def cast(live):
    return live


def browser_socket(cast, client, **options):
    cookie = client.cookies[settings.SESSION_COOKIE_NAME]
    headers = {"Cookie": f"{cookie.key}={cookie.value}"}
    return open_socket(cast, additional_headers=headers, **{"origin": cast.url, **options})


def heard_until(socket, wanted):
    heard = [json.loads(socket.recv(60))]
    while not wanted(heard[-1]):
        heard.append(json.loads(socket.recv(60)))
    return heard


def ending(socket, seconds=60):
    with pytest.raises(ConnectionClosed) as closed:
        while True:
            socket.recv(seconds)
    return closed.value.rcvd.code


def answers(socket):
    socket.send("ping")
    return heard_until(socket, lambda message: message["type"] == "pong")


def state_is(state):
    return lambda message: message["type"] == "update" and message["auction"]["state"] == state


def test_a_rivals_socket_gets_nothing_private(cast, operator, rival, regulator):
    with operator.socket() as own, rival.socket() as theirs, regulator.socket() as all_seeing:
        cast.bid(cast.operator, 7_654_321, name="Secret cargo")
        cast.bid(cast.rival, 1_000_000, to=SOUTH, minute=30)
        cast.settle()
        heard = [json.dumps(heard_until(each, state_is("settled"))) for each in (own, theirs, all_seeing)]
    private = ["Secret cargo", "7654321", "Westwind", "8654321", "value_without"]
    assert [[word for word in private if word in text] for text in heard] == [private[:2], [], private]


def test_only_a_reading_key_or_a_cookie_from_our_own_pages_opens_a_socket(cast, operator):
    client = cast.client(cast.operator)
    for attempt in (
        lambda: open_socket(cast, origin=cast.url),
        lambda: open_socket(cast, query=f"?key={operator.secret}"),
        lambda: open_socket(cast, additional_headers={"Authorization": "Bearer sky_wrong"}),
        lambda: Program(cast, cast.operator, ["bid"]).socket(),
        lambda: Program(cast, cast.outsider).socket(),
        lambda: browser_socket(cast, client, origin=None),
        lambda: browser_socket(cast, client, origin="https://elsewhere.test"),
        lambda: browser_socket(cast, client, origin="http://127.0.0.1:1"),
    ):
        with pytest.raises(InvalidStatus, match="403"), attempt():
            pass
    with browser_socket(cast, client) as by_cookie, operator.socket() as by_key:
        assert answers(by_cookie) and answers(by_key)


def test_signing_out_ends_that_sessions_sockets_only(cast, operator):
    desk, phone = cast.client(cast.operator), cast.client(cast.operator)
    with browser_socket(cast, desk) as left, browser_socket(cast, phone) as other, operator.socket() as key:
        desk.post("/sign-out/")
        assert ending(left, PROMPTLY) == 4401
        assert answers(other) and answers(key)


def test_revoking_a_key_ends_its_sockets_only(cast, operator):
    with operator.socket() as revoked, Program(cast, cast.operator).socket() as other:
        keys.revoke_key(cast.operator, operator.key.pk)
        assert ending(revoked, PROMPTLY) == 4401
        assert answers(other)


@pytest.mark.parametrize(
    "change",
    [{"is_active": False}, {"password": "another"}, {"role": "operator", "company_id": "rival"}],
    ids=["removed", "new password", "new role"],
)
def test_a_changed_user_loses_every_socket(cast, regulator, change):
    with browser_socket(cast, cast.client(cast.regulator)) as by_cookie, regulator.socket() as by_key:
        for name, value in change.items():
            setattr(cast.regulator, name, cast.rival.company_id if value == "rival" else value)
        cast.regulator.save()
        assert (ending(by_cookie, PROMPTLY), ending(by_key, PROMPTLY)) == (4401, 4401)


def test_a_socket_takes_only_pings_and_not_a_flood_of_them(operator):
    with operator.socket() as chatty, operator.socket() as flooding:
        chatty.send('{"type": "bid"}')
        with suppress(ConnectionClosed):
            for _ in range(50):
                flooding.send("ping")
        assert (ending(chatty), ending(flooding)) == (4400, 4429)


def test_silent_sockets_recover_from_a_lost_push_and_a_broker_that_forgot_everything(
    cast, broker, operator, rival
):
    cast.until_cleared()
    with operator.socket() as staying, rival.socket() as removed:
        with patch.object(push.broker, "post"):
            lifecycle.pause_auction(cast.admin, cast.auction_id, reason="Said while nobody listened")
        assert broker.delete(cache.make_key(push.broker.POSTS_KEY))
        User.objects.filter(pk=cast.rival.pk).update(is_active=False)  # sends no signal
        assert heard_until(staying, state_is("paused"))
        assert ending(removed) == 4401
        push.heatmap(cast.auction_id, 3, 1)  # which no check would make up for
        assert heard_until(staying, lambda message: message["type"] == "heatmap")


def test_a_broker_outage_closes_sockets_but_bids_are_still_accepted(transactional_db, empty_cache):
    port, broker_port = launcher.free_port(), launcher.free_port()
    cast = Cast(url=f"http://127.0.0.1:{port}")
    api = Program(cast, cast.operator)

    def bid():
        body = json.dumps({"missions": [api.mission()]}, default=str).encode()
        headers = api.headers | {"Idempotency-Key": str(time.monotonic())}
        try:
            with urlopen(Request(cast.url + api.path("missions"), body, headers)) as reply:
                return reply.status
        except HTTPError:
            raise
        except URLError:
            return None

    with ExitStack() as running, ExitStack() as first_broker:
        url = first_broker.enter_context(launcher.private_broker(broker_port, "test"))
        environment = {"DJANGO_SETTINGS_MODULE": "tests.settings", "AUCTION_BROKER_URL": url}
        running.enter_context(launcher.Supervisor(environment)).start(launcher.web(port))
        eventually(bid)
        with api.socket() as first, api.socket() as second:
            first_broker.close()
            assert (ending(first), ending(second)) == (4503, 4503)
        assert bid() == 201
        with api.socket() as during:
            assert ending(during) == 4503
        running.enter_context(launcher.private_broker(broker_port, "test"))
        with api.socket() as after:
            assert bid() == 201
            assert heard_until(after, lambda message: message["type"] == "status")


def test_a_push_of_hundreds_of_missions_arrives_whole(cast, operator):
    missions = [NewMission(f"Order {n}", [Offer(cast.flight(cast.operator), n)]) for n in range(1, 251)]
    with operator.socket() as socket:
        bidding.place_missions(cast.operator, cast.auction_id, missions)
        assert len(heard_until(socket, lambda message: message.get("missions"))[-1]["missions"]) == 250
