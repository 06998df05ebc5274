"""Learning who is asking, when a reverse proxy stands between."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, IPv6Network, ip_address
from typing import Any

from django.conf import settings
from django.http import HttpRequest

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


def address_of(request: HttpRequest) -> str:
    """What limits are counted by. One IPv6 subscriber has a whole /64 of addresses."""
    given = request.META.get("REMOTE_ADDR", "")
    try:
        address = _parsed(given)
    except ValueError:
        return given
    return str(address if address.version == 4 else IPv6Network((int(address), 64), strict=False))


def _parsed(text: str) -> IPv4Address | IPv6Address:
    """A socket that listens on IPv6 reports an IPv4 client as ::ffff:a.b.c.d."""
    address = ip_address(text)
    return getattr(address, "ipv4_mapped", None) or address


def _is_trusted(address: str) -> bool:
    spellings = ip_address(address), _parsed(address)
    return any(each in network for each in spellings for network in settings.TRUSTED_PROXIES)


def _listed(scope: Scope, header: bytes) -> list[str]:
    values = (value.decode("latin-1") for name, value in scope["headers"] if name == header)
    return [part.strip() for value in values for part in value.split(",")]
