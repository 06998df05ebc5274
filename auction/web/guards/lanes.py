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
from typing import IO, Any
from weakref import WeakValueDictionary

from django.core import signals
from django.core.exceptions import RequestAborted
from django.core.handlers.asgi import ASGIHandler
from django.db import connection
from django.http import HttpResponseBase, JsonResponse

from auction.core.errors import Unavailable

Application = Callable[[Any, Any, Any], Awaitable[None]]

TURN_WAIT_SECONDS = 30
AT_ONCE = {  # for one auction, and for all
    r"GET /auctions/(\d+)/heat/.*": (1, 1),
    r"POST /api/v1/auctions/(\d+)/(?:missions|bids|raises)": (2, 3),
}


class Lane(ASGIHandler):
    """Answers in one of its own threads from start to end, where Django would change threads a dozen times.

    The response is closed before it is sent, so it cannot be a stream.
    """

    def __init__(self, pattern: str, each: int, total: int) -> None:
        self.load_middleware(is_async=False)
        self.pattern, self._each = re.compile(pattern), each
        self._threads = ThreadPoolExecutor(total, "lane", _keep_sqlite_open)
        self._gates: WeakValueDictionary[str, asyncio.Semaphore] = WeakValueDictionary()

    async def serve(self, auction: str, scope: Any, receive: Any, send: Any) -> None:
        try:
            body = await self.read_body(receive)
        except RequestAborted:
            return
        answer = asyncio.ensure_future(self._in_turn(auction, scope, body))
        hang_up = asyncio.ensure_future(receive())
        try:
            await asyncio.wait([answer, hang_up], return_when=asyncio.FIRST_COMPLETED)
            if answer.done():
                await self.send_response(answer.result(), send)
        finally:
            hang_up.cancel()
            answer.cancel()  # a request that is still waiting gives up its turn

    async def _in_turn(self, auction: str, scope: Any, body: IO[bytes]) -> HttpResponseBase:
        """An auction whose lock is stuck keeps only its own share of the threads."""
        gate = self._gates.setdefault(auction.lstrip("0"), asyncio.Semaphore(self._each))
        loop = asyncio.get_running_loop()
        last_call = loop.time() + TURN_WAIT_SECONDS
        try:
            await asyncio.wait_for(gate.acquire(), TURN_WAIT_SECONDS)
        except TimeoutError:
            return _busy()
        # A new context, so that no request inherits the last one's language or time zone.
        turn = self._threads.submit(Context().run, self._answer, scope, body)
        turn.add_done_callback(lambda _: loop.call_soon_threadsafe(gate.release))
        answer = asyncio.wrap_future(turn)
        try:
            done, _ = await asyncio.wait([answer], timeout=last_call - loop.time())
            return _busy() if not done and turn.cancel() else await answer
        finally:
            answer.cancel()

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
    lanes = [Lane(pattern, *widths) for pattern, widths in AT_ONCE.items()]

    async def in_turn(scope: Any, receive: Any, send: Any) -> None:
        for lane in lanes:
            if asked := lane.pattern.fullmatch(f"{scope['method']} {scope['path']}"):
                await lane.serve(asked[1], scope, receive, send)
                return
        await application(scope, receive, send)

    return in_turn
