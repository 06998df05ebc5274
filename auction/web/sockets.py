"""The websocket. It only listens: every change goes in by HTTP. Its messages are in docs/api.md."""

import asyncio
import json
import logging
import random
from contextlib import suppress
from enum import IntEnum
from typing import Any

from autobahn.exception import Disconnected
from channels.db import database_sync_to_async
from channels.generic.websocket import AsyncWebsocketConsumer
from channels.routing import URLRouter
from django.core.serializers.json import DjangoJSONEncoder
from django.db import DatabaseError
from django.urls import path, re_path
from redis import RedisError

from auction.accounts.models import User
from auction.core.errors import NotFound
from auction.market import push
from auction.market.models import Auction
from auction.market.selectors import access, feed
from auction.web.socket_passes import Pass, user_group
from auction.web.switchboard import switchboard

logger = logging.getLogger(__name__)

CHECK_SECONDS = 20
MAX_PINGS_BETWEEN_CHECKS = 20
OUTAGES = (RedisError, OSError, DatabaseError)


class Ending(IntEnum):
    UNKNOWN_MESSAGE = 4400
    ACCESS_ENDED = 4401
    TOO_MANY_MESSAGES = 4429
    UNAVAILABLE = 4503


class AuctionConsumer(AsyncWebsocketConsumer):
    viewer: User
    stamp: int  # up to which updates had been sent at the last check

    def __init__(self) -> None:
        super().__init__()
        self.memberships: list[str] = []
        self.keeper: asyncio.Task[None] | None = None
        self.accepted = self.ended = False
        self.check_now = asyncio.Event()
        self.pings = 0
        self.last_update: str | None = None

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        self.shown = Pass.shown_in(scope)
        self.auction_id = scope["url_route"]["kwargs"]["auction_id"]
        try:
            await super().__call__(scope, receive, send)
        except OUTAGES as error:
            await self.cut_off(error)
        finally:
            if self.keeper:
                self.keeper.cancel()
            switchboard.disconnect(self, self.memberships)

    async def dispatch(self, message: dict[str, Any]) -> None:
        """Channels hops to the database's thread before each message; a ping has no need of it."""
        if message["type"] == "websocket.receive":
            await self.receive(message.get("text"))
        else:
            await super().dispatch(message)

    async def connect(self) -> None:
        admitted = await database_sync_to_async(self._admitted)()
        if admitted is None:
            await self._end(Ending.ACCESS_ENDED)
            return
        self.viewer, auction = admitted
        self.stamp = auction.pushed_stamp
        audience = push.group(auction.pk, self.viewer.company_id)
        self.memberships = [user_group(self.viewer.pk), audience, push.public_group(auction.pk)]
        await switchboard.connect(self, self.memberships)
        await self.accept()
        self.accepted = True
        self.keeper = asyncio.create_task(self._keep())

    async def receive(self, text_data: str | None = None, bytes_data: bytes | None = None) -> None:
        self.pings += 1
        if text_data != "ping":
            await self._end(Ending.UNKNOWN_MESSAGE)
        elif self.pings > MAX_PINGS_BETWEEN_CHECKS:
            await self._end(Ending.TOO_MANY_MESSAGES)
        else:
            await self._relay('{"type":"pong"}')

    async def hear(self, event: dict[str, Any]) -> None:
        if event["type"] == "relay":
            await self._relay(event["text"])
        elif event["type"] == "recheck":
            self.check_now.set()
        elif event["session"] and event["session"] == self.shown.session_digest:  # signed out
            await self._end(Ending.ACCESS_ENDED)

    async def _recheck(self) -> None:
        """Ask the database whether the pass still holds, and send any update that the broker lost."""
        admitted = await database_sync_to_async(self._admitted)()
        if admitted is None or _identity(admitted[0]) != _identity(self.viewer):
            await self._end(Ending.ACCESS_ENDED)
            return
        auction = admitted[1]
        if self.last_update:
            self.stamp, self.last_update = max(self.stamp, json.loads(self.last_update)["stamp"]), None
        if auction.pushed_stamp > self.stamp:
            missed = await database_sync_to_async(feed.update)(
                auction, self.viewer.company_id, self.stamp, push=True
            )
            await self._relay(json.dumps(missed, cls=DjangoJSONEncoder, separators=(",", ":")))

    async def _relay(self, text: str) -> None:
        if self.accepted and not self.ended:
            if text.startswith('{"type":"update"'):
                self.last_update = text
            with suppress(Disconnected):  # the client has just left, which Daphne is about to report
                await self.send(text)

    async def _keep(self) -> None:
        """Any push can be lost, the one that ends access too."""
        try:
            while True:
                with suppress(TimeoutError):  # at random, to spread sockets that opened together
                    await asyncio.wait_for(self.check_now.wait(), random.uniform(0.5, 1) * CHECK_SECONDS)
                self.check_now.clear()
                self.pings = 0
                await self._recheck()
        except Exception as error:  # a socket that nothing looks after must not stay open
            await self.cut_off(error)

    def _admitted(self) -> tuple[User, Auction] | None:
        viewer = self.shown.holder()
        try:
            return (viewer, access.auction(viewer, self.auction_id)) if viewer else None
        except NotFound:
            return None

    async def cut_off(self, error: Exception) -> None:
        logger.warning(
            "A socket was closed: %s", type(error).__name__, exc_info=not isinstance(error, OUTAGES)
        )
        if self.shown.secret and not self.accepted and not self.ended:
            await self.accept()  # a refused handshake would tell a program that its key is bad
        await self._end(Ending.UNAVAILABLE)

    async def _end(self, ending: Ending) -> None:
        if not self.ended:
            self.ended = True
            await self.close(ending.value)


def _identity(user: User) -> tuple[object, ...]:
    return user.pk, user.role, user.company_id, user.password


class NoSuchSocket(AsyncWebsocketConsumer):
    async def connect(self) -> None:
        await self.close()


routes: list[Any] = [
    path("ws/auctions/<int:auction_id>/", AuctionConsumer.as_asgi()),  # type: ignore[arg-type]
    re_path("", NoSuchSocket.as_asgi()),  # type: ignore[arg-type]
]
socket_application = URLRouter(routes)
