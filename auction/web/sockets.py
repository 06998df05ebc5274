"""The websocket. It only listens: every change goes in by HTTP."""

import json
from typing import Any

from channels.auth import AuthMiddlewareStack
from channels.db import database_sync_to_async
from channels.generic.websocket import AsyncWebsocketConsumer
from channels.routing import URLRouter
from channels.security.websocket import AllowedHostsOriginValidator
from django.urls import path, re_path

from auction.accounts.models import User
from auction.market import push
from auction.market.selectors import access


class AuctionConsumer(AsyncWebsocketConsumer):
    async def connect(self) -> None:
        viewer = self.scope["user"]
        auction_id = self.scope["url_route"]["kwargs"]["auction_id"]
        if not isinstance(viewer, User) or not await _may_watch(viewer, auction_id):
            await self.close()
            return
        self.groups = [push.group(auction_id, viewer.company_id), push.public_group(auction_id)]
        await self._join()
        await self.accept()

    async def _join(self) -> None:
        for group in self.groups:
            await self.channel_layer.group_add(group, self.channel_name)

    async def receive(self, text_data: str | None = None, bytes_data: bytes | None = None) -> None:
        """A ping joins the groups again, as a broker that restarted has forgotten them."""
        if text_data == "ping":
            await self._join()
            await self.send(json.dumps({"type": "pong"}))

    async def relay(self, event: dict[str, Any]) -> None:
        await self.send(event["text"])


class NoSuchSocket(AsyncWebsocketConsumer):
    async def connect(self) -> None:
        await self.close()


@database_sync_to_async
def _may_watch(viewer: User, auction_id: int) -> bool:
    return auction_id <= access.LARGEST_ID and access.auctions(viewer).filter(pk=auction_id).exists()


routes: list[Any] = [
    path("ws/auctions/<int:auction_id>/", AuctionConsumer.as_asgi()),  # type: ignore[arg-type]
    re_path("", NoSuchSocket.as_asgi()),  # type: ignore[arg-type]
]
socket_application = AllowedHostsOriginValidator(AuthMiddlewareStack(URLRouter(routes)))
