"""What lets a websocket in, and what takes that away again."""

import hashlib
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from django.conf import settings
from django.contrib.auth import HASH_SESSION_KEY, SESSION_KEY
from django.db import transaction
from django.http import HttpRequest
from django.http.cookie import parse_cookie
from django.http.request import split_domain_port, validate_host
from django.utils.crypto import constant_time_compare

from auction.accounts import keys
from auction.accounts.models import User
from auction.accounts.models.keys import ApiKey, Scope
from auction.market import push


@dataclass(frozen=True, repr=False)
class Pass:
    """An API key's secret, or else a browser's session."""

    secret: str | None = None
    session_key: str | None = None

    @classmethod
    def shown_in(cls, scope: Any) -> "Pass":
        headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}
        if (secret := keys.bearer_secret(headers.get("authorization", ""))) is not None:
            return cls(secret=secret)
        # A browser sends its cookies to a socket that any site opens, so only our own pages may use them.
        if _is_own_origin(headers, secure=scope.get("scheme") == "wss" or settings.SESSION_COOKIE_SECURE):
            return cls(session_key=parse_cookie(headers.get("cookie", "")).get(settings.SESSION_COOKIE_NAME))
        return cls()

    def holder(self) -> User | None:
        """Who it stands for now, by the database."""
        if self.secret is not None:
            key = keys.recognise(self.secret)
            return key.user if key and Scope.READ in keys.scopes_of(key) else None
        # Not `get_user`, which would flush the session while a change of password is renewing it.
        session = import_module(settings.SESSION_ENGINE).SessionStore(self.session_key)
        user = User.objects.filter(pk=session.get(SESSION_KEY), is_active=True).first()
        if user and constant_time_compare(session.get(HASH_SESSION_KEY, ""), user.get_session_auth_hash()):
            return user
        return None

    @property
    def session_digest(self) -> str | None:
        """Names the session in a push without giving it to whoever can read the broker."""
        return self.session_key and hashlib.sha256(self.session_key.encode()).hexdigest()


def _is_own_origin(headers: dict[str, str], *, secure: bool) -> bool:
    origin, host = headers.get("origin", "").lower(), headers.get("host", "").lower()
    if not validate_host(split_domain_port(host)[0], map(str, settings.ALLOWED_HOSTS)):
        return False
    return origin == f"https://{host}" or (origin == f"http://{host}" and not secure)


def user_group(user_id: int) -> str:
    return f"user.{user_id}"


def _tell_sockets(user_id: int, event: dict[str, Any]) -> None:
    transaction.on_commit(lambda: push.send_event(user_group(user_id), event), robust=True)


def on_sign_out(request: HttpRequest, user: User | None, **_signal: Any) -> None:
    """The session is still stored at this point, so its sockets are told and do not look."""
    if user:
        digest = Pass(session_key=request.session.session_key).session_digest
        _tell_sockets(user.pk, {"type": "signed_out", "session": digest})


def on_user_change(instance: User, created: bool = False, update_fields: Any = None, **_signal: Any) -> None:
    if not created and update_fields != {"last_login"}:
        _tell_sockets(instance.pk, {"type": "recheck"})


def on_key_change(instance: ApiKey, created: bool = False, **_signal: Any) -> None:
    if not created:
        _tell_sockets(instance.user_id, {"type": "recheck"})
