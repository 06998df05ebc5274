"""Daphne, made to refuse a large body as it arrives. By itself it stores any body before the application sees it."""

import asyncio
import json
from typing import Any

from daphne.http_protocol import WebRequest
from daphne.server import Server
from django.conf import settings

MAX_SOCKET_FRAME_BYTES = 4096  # inbound, where there are only pings
MAX_SOCKET_MESSAGE_BYTES = 2_000_000  # this one binds pushes too
DISCARD_SECONDS = 10


class BoundedRequest(WebRequest):
    received = 0
    refused = False

    def gotLength(self, length: int | None) -> None:  # noqa: N802
        super().gotLength(length)
        if length and length > settings.MAX_BODY_BYTES:
            self.requestHeaders.removeHeader(b"Expect")  # or Twisted would invite the body
            self._refuse()

    def handleContentChunk(self, data: bytes) -> None:  # noqa: N802
        self.received += len(data)
        if self.received > settings.MAX_BODY_BYTES and not self.refused:
            self._refuse()
        if not self.refused:
            super().handleContentChunk(data)

    def requestReceived(self, *request_line: bytes) -> None:  # noqa: N802
        if self.refused:
            self.channel.transport.loseConnection()
        else:
            super().requestReceived(*request_line)

    def _refuse(self) -> None:
        """Answer now but close later: a browser shows no answer if its upload is cut short."""
        self.refused = True
        message = f"That is more than the {settings.MAX_BODY_BYTES // 10**6} MB that can be sent at once."
        body = json.dumps({"error": {"code": "too_large", "message": message, "field": None}}).encode()
        self.channel.transport.write(
            b"HTTP/1.1 413 Content Too Large\r\nConnection: close\r\nContent-Type: application/json\r\n"
            b"Content-Length: %d\r\n\r\n%s" % (len(body), body)
        )
        asyncio.get_running_loop().call_later(DISCARD_SECONDS, self.channel.transport.abortConnection)


class BoundedServer(Server):
    listen_failure = ""

    def __init__(self, application: Any, endpoints: list[str]) -> None:
        super().__init__(
            application,
            endpoints,
            ready_callable=self._bound_requests,
            websocket_max_message_size=MAX_SOCKET_MESSAGE_BYTES,
            websocket_max_frame_size=MAX_SOCKET_FRAME_BYTES,
        )

    def _bound_requests(self) -> None:
        build = self.http_factory.buildProtocol

        def build_bounded(address: Any) -> Any:
            protocol = build(address)
            protocol.requestFactory = BoundedRequest
            return protocol

        self.http_factory.buildProtocol = build_bounded

    def listen_error(self, failure: Any) -> None:
        self.listen_failure = failure.getErrorMessage()
        self.stop()
