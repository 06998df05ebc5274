"""Learning who is asking, when a reverse proxy stands between."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from ipaddress import ip_address
from typing import Any

from django.conf import settings

Scope = dict[str, Any]
Application = Callable[[Any, Any, Any], Awaitable[None]]


def behind_proxies(application: Application) -> Application:
    async def forward(scope: Scope, receive: Any, send: Any) -> None:
        await application(as_the_client_sent_it(scope), receive, send)

    return forward


def as_the_client_sent_it(scope: Scope) -> Scope:
    # Daphne takes a root path from any client's header, and it would end up in mailed links.
    scope = scope | {"root_path": ""}
    if not scope.get("client") or not _is_trusted(scope["client"][0]):
        return scope
    if _listed(scope, b"x-forwarded-proto")[-1:] == ["https"]:
        scope["scheme"] = "https" if scope["type"] == "http" else "wss"
    # Each proxy appends the address it saw. Whatever precedes the last stranger is that stranger's own word.
    with suppress(ValueError):
        for address in reversed(_listed(scope, b"x-forwarded-for")):
            scope["client"] = [str(ip_address(address)), 0]
            if not _is_trusted(address):
                break
    return scope


def _is_trusted(address: str) -> bool:
    return any(ip_address(address) in network for network in settings.TRUSTED_PROXIES)


def _listed(scope: Scope, header: bytes) -> list[str]:
    values = (value.decode("latin-1") for name, value in scope["headers"] if name == header)
    return [part.strip() for value in values for part in value.split(",")]
