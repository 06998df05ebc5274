"""Heatmap requests wait their turn, so that a crowd of tiles cannot hold up a bid.

Django gives each request a thread, and they all share one interpreter.
"""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any

Application = Callable[[Any, Any, Any], Awaitable[None]]

AT_ONCE = 2


def queueing_tiles(application: Application) -> Application:
    turns = asyncio.Semaphore(AT_ONCE)

    async def in_turn(scope: Any, receive: Any, send: Any) -> None:
        # Only a GET with no body: a slow sender must not be able to keep a turn.
        has_body = any(name in (b"content-length", b"transfer-encoding") for name, _ in scope["headers"])
        if "/heat/" not in scope["path"] or has_body:
            return await application(scope, receive, send)
        async with turns:
            return await application(scope, receive, send)

    return in_turn
