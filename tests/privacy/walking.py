"""Making one request as one caller, noting what it showed and changed, and undoing it."""

import io
import json
import re
import zipfile
from dataclasses import dataclass
from functools import cache
from http.cookies import SimpleCookie

from django.conf import settings
from django.db import connection, transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse
from PIL import Image

from auction.accounts.models import User

CSRF_TOKEN = "a" * 32
WRITE = re.compile(r'(?:INSERT (?:OR \w+ )?INTO|UPDATE|DELETE FROM) "(\w+)"')


def routes(patterns=None, namespace="", blanks=()):
    """Each route of the service, by name, with the blanks in its address."""
    for each in get_resolver().url_patterns if patterns is None else patterns:
        own = (*blanks, *each.pattern.regex.groupindex)
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, f"{each.namespace}:" if each.namespace else namespace, own)
        else:
            yield f"{namespace}{each.name or each.pattern}", own


@cache
def blanks_of(route):
    return dict(routes())[route]


def found_in(text, secrets):
    """Amounts count with or without commas, but not as part of a longer number or a hash."""

    def shows(secret):
        if isinstance(secret, str):
            return secret in text
        spellings = [spelling for spelling in (str(secret), f"{secret:,}") if spelling in text]
        return any(re.search(rf"(?<![\w.]){spelling}(?!\w)", text) for spelling in spellings)

    return set(filter(shows, secrets))


@dataclass(frozen=True)
class Caller:
    role: str
    user: User | None = None
    session: str | None = None
    bearer: str | None = None

    def __str__(self):
        return f"{self.role} by {'key' if self.bearer else 'cookie'}"

    def role_at(self, route):
        """The API takes only keys, and pages only cookies."""
        is_understood = route.startswith("api:") == bool(self.bearer)
        return self.role if is_understood or self.user is None else "stranger"


def callers_of(world):
    cast = world.cast
    callers = [Caller("stranger"), Caller("monitor", bearer=settings.METRICS_TOKEN)]
    for role in ("operator", "rival", "outsider", "admin", "regulator"):
        user = getattr(cast, role)
        callers += [Caller(role, user, session_of(cast, user)), Caller(role, user, bearer=world.keys[user])]
    return callers


def session_of(cast, user):
    return cast.client(user).cookies[settings.SESSION_COOKIE_NAME].value


@dataclass(frozen=True)
class Answer:
    status: int
    headers: dict
    text: str  # all that the caller received
    changed: frozenset  # tables

    @property
    def is_refusal(self):
        sent_to_sign_in = self.headers.get("Location", "").startswith(f"{reverse('sign-in')}?next=")
        return sent_to_sign_in or self.status in (401, 403, 404)


class Walker:
    def __init__(self):
        self.client = Client(enforce_csrf_checks=True)

    def request(self, caller, use, things, *, more=None, csrf=True):
        path, fields = address_of(use.route, things), (more or {}) | fields_of(use, things)
        headers = {"Authorization": f"Bearer {caller.bearer}"} if caller.bearer else {}
        cookies = {settings.CSRF_COOKIE_NAME: CSRF_TOKEN, settings.SESSION_COOKIE_NAME: caller.session}
        self.client.cookies = SimpleCookie({name: value for name, value in cookies.items() if value})
        if csrf:
            headers["X-CSRFToken"] = CSRF_TOKEN
        written = set()

        def note_writes(execute, sql, *rest):
            written.update(WRITE.findall(sql))
            return execute(sql, *rest)

        with transaction.atomic():
            with connection.execute_wrapper(note_writes):
                response = self._send(use, path, fields, more, headers)
                chain = [response]
                # A page is where its redirects end, unless they end at the door.
                while use.method == "GET" and response.status_code == 302 and "?next=" not in response.url:
                    chain.append(response := self.client.get(response.url, headers=headers))
            after = {table: _rows(table) for table in written}
            transaction.set_rollback(True)
        changed = frozenset(table for table in written if _rows(table) != after[table])
        text = "\n".join(_readable(each, path) for each in chain)
        return Answer(response.status_code, dict(response.headers), text, changed)

    def _send(self, use, path, fields, query, headers):
        if use.method == "GET":
            return self.client.get(path, fields, headers=headers)
        if use.route.startswith("api:") or use.method != "POST":
            body = {name: value for name, value in fields.items() if name not in (query or {})}
            body = json.dumps(body, default=str)
            return self.client.generic(
                use.method, path, body, "application/json", headers=headers, query_params=query
            )
        return self.client.post(path, fields, headers=headers, query_params=query)


def address_of(route, things):
    names = {"token": "invitation_token"} if route == "invitation" else {}
    names |= {"mission_id": "lost_id"} if route in ("desk-book-again", "api:book-mission") else {}
    names |= {"sheet_id": "day_sheet_id"} if route.startswith("day-") else {}
    return reverse(route, kwargs={blank: things[names.get(blank, blank)] for blank in blanks_of(route)})


def fields_of(use, things):
    return use.sends(things) if callable(use.sends) else use.sends or {}


def _rows(table):
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT * FROM {connection.ops.quote_name(table)} ORDER BY 1")
        return cursor.fetchall()


def _readable(response, path):
    """The headers, cookies and body as text: archives unpacked, and a tile put into words."""
    body = response.getvalue()
    if body.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(body))
        body = b"\n".join(name.encode() + archive.read(name) for name in archive.namelist())
    elif body.startswith(b"\x89PNG"):
        is_priced = Image.open(io.BytesIO(body)).convert("RGBA").getbbox()
        tile = "/".join(path.removesuffix(".png").split("/")[-2:])
        body = f"prices on tile {tile}".encode() if is_priced else b"a blank tile"
    headers = "\n".join(f"{name}: {value}" for name, value in response.headers.items())
    flashed = " ".join(map(str, getattr(response.wsgi_request, "_messages", ())))
    return "\n".join([headers, flashed, body.decode(errors="replace")])
