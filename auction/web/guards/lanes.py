"""The two kinds of request that come in crowds wait their turn, each in its own lane.

Django gives every request a thread, and all share one interpreter. Unchecked, a crowd of tiles holds up
bids, and a crowd of bids slows the one that has the auction's lock. A body is read before its turn begins,
so a slow sender cannot keep one.
"""

import asyncio
import re
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import Context
from functools import partial
from typing import IO, Any

from django.core import signals
from django.core.exceptions import RequestAborted
from django.core.handlers.asgi import ASGIHandler
from django.db import connection
from django.http import HttpResponseBase, JsonResponse

from auction.core.errors import Unavailable

Application = Callable[[Any, Any, Any], Awaitable[None]]

TURN_WAIT_SECONDS = 30
AT_ONCE = {
    r"GET /auctions/\d+/heat/.*": 1,
    r"POST /api/v1/auctions/\d+/(missions|bids|raises)": 2,
}


class Lane(ASGIHandler):
    """Answers in one of its own threads from start to end, where Django would change threads a dozen times.

    The response is closed before it is sent, so it cannot be a stream.
    """

    def __init__(self, width: int) -> None:
        self.load_middleware(is_async=False)
        self._threads = ThreadPoolExecutor(width, "lane", _keep_sqlite_open)

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        try:
            body = await self.read_body(receive)
        except RequestAborted:
            return
        # A new context, so that no request inherits the last one's language or time zone.
        turn = self._threads.submit(Context().run, self._answer, scope, body)
        answer, hang_up = asyncio.wrap_future(turn), asyncio.ensure_future(receive())
        try:
            either = partial(asyncio.wait, [answer, hang_up], return_when=asyncio.FIRST_COMPLETED)
            if not (await either(timeout=TURN_WAIT_SECONDS))[0] and turn.cancel():
                await self.send_response(_busy(), send)
                return
            await either()
            if answer.done():
                await self.send_response(answer.result(), send)
        finally:
            hang_up.cancel()
            answer.cancel()  # a request that is still waiting gives up its turn

    def _answer(self, scope: Any, body: IO[bytes]) -> HttpResponseBase:
        with body:
            signals.request_started.send(sender=type(self), scope=scope)
            request, refusal = self.create_request(scope, body)
            response = refusal if request is None else self.get_response(request)
            assert response is not None
            response.close()  # which gives back the database's connection
        return response


def _busy() -> JsonResponse:
    """For those who queue behind requests that are waiting for a lock or a silent database."""
    error = {
        "code": "unavailable",
        "message": "The service is busy. Send the same request again.",
        "field": None,
    }
    return JsonResponse({"error": error}, status=503, headers={"Retry-After": str(Unavailable.retry_after)})


def _keep_sqlite_open() -> None:
    """It has no pool, and reads the whole schema on each new connection."""
    if connection.vendor == "sqlite":
        connection.settings_dict = connection.settings_dict | {"CONN_MAX_AGE": None}


def in_lanes(application: Application) -> Application:
    lanes = [(re.compile(pattern), Lane(width)) for pattern, width in AT_ONCE.items()]

    async def in_turn(scope: Any, receive: Any, send: Any) -> None:
        asked = f"{scope['method']} {scope['path']}"
        handler = next((lane for pattern, lane in lanes if pattern.fullmatch(asked)), application)
        await handler(scope, receive, send)

    return in_turn
