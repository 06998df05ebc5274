"""The two kinds of request that come in crowds wait their turn, each in its own lane.

Django gives every request a thread, and all share one interpreter. Unchecked, a crowd of tiles holds up
bids, and a crowd of bids slows the one that has the auction's lock. Daphne has read a body before it gets here,
so a slow sender cannot keep a turn.
"""

import asyncio
import re
from collections.abc import Awaitable, Callable
from typing import Any

Application = Callable[[Any, Any, Any], Awaitable[None]]

AT_ONCE = {
    r"GET /auctions/\d+/heat/.*": 1,
    r"POST /api/v1/auctions/\d+/(missions|bids|raises)": 3,
}


def in_lanes(application: Application) -> Application:
    lanes = [(re.compile(pattern), asyncio.Semaphore(width)) for pattern, width in AT_ONCE.items()]

    async def in_turn(scope: Any, receive: Any, send: Any) -> None:
        for pattern, turns in lanes:
            if pattern.fullmatch(f"{scope['method']} {scope['path']}"):
                async with turns:
                    return await application(scope, receive, send)
        return await application(scope, receive, send)

    return in_turn
