"""A write with an Idempotency-Key happens once, however often and however concurrently it is sent.

The reply is stored in the write's own transaction, under a unique key. So a twin either is refused by the
service or fails to store its reply, and either way rolls back and finds the first reply.
"""

import hashlib
import json
import re
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from django.core.serializers.json import DjangoJSONEncoder
from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext as _
from pydantic import BaseModel

from auction.accounts.models.keys import StoredReply
from auction.api import bodies
from auction.api.calls import Call
from auction.core.errors import Refusal
from auction.core.prepared import prepared

HEADER = "Idempotency-Key"
KEY_PATTERN = "^[!-~]{1,255}$"
PARAMETER = {
    "in": "header",
    "name": HEADER,
    "required": False,
    "schema": {"type": "string", "pattern": KEY_PATTERN},
    "description": "A new UUID for each write, and the same one for its retries.",
}

View = TypeVar("View", bound=Callable[..., HttpResponse])


def replayed(view: View) -> View:
    """For a route that calls `reply` in its own transaction: a repeated request gets the first reply."""

    @wraps(view)
    def at_most_once(request: Call, *args: Any, **kwargs: Any) -> HttpResponse:
        key = request.headers.get(HEADER)
        if key is None:
            return view(request, *args, **kwargs)
        if not re.fullmatch(KEY_PATTERN, key):
            raise Refusal(
                "invalid", _("Give 1 to 255 visible ASCII characters, such as a UUID."), field=HEADER
            )
        request.fingerprint = _fingerprint(request)
        if first := _replay(request, key):
            return first
        try:
            return view(request, *args, **kwargs)
        except (Refusal, IntegrityError):
            if first := _replay(request, key):
                return first
            raise

    return cast(View, at_most_once)


def reply(call: Call, content: BaseModel, *, status: int = 200) -> HttpResponse:
    """The response to a write, stored for any retry. Call it in the write's transaction."""
    body = json.dumps(content.model_dump(), cls=DjangoJSONEncoder)
    if key := call.headers.get(HEADER):
        StoredReply.objects.create(
            user=call.user, key=key, fingerprint=call.fingerprint, status=status, body=body
        )
    return _response(body, status)


@replayed
def once(call: Call, write: Callable[[], BaseModel], *, status: int = 200) -> HttpResponse:
    """For a write that is quick from start to end: on SQLite all of it holds the database's lock."""
    with transaction.atomic():
        return reply(call, write(), status=status)


def _replay(call: Call, key: str) -> HttpResponse | None:
    found = _stored(call.user.pk, key)
    if not found:
        return None
    [(first_fingerprint, body, status)] = found
    if first_fingerprint != call.fingerprint:
        message = _("This idempotency key was used for a different request. Use a new one.")
        raise Refusal("idempotency_key_reused", message, field=HEADER)
    response = _response(body, status)
    response["Idempotent-Replayed"] = "true"
    return response


@prepared
def _stored(user_id: int, key: str) -> QuerySet[Any, Any]:
    return StoredReply.objects.filter(user=user_id, key=key).values_list("fingerprint", "body", "status")


def _fingerprint(call: Call) -> str:
    """Blind to spacing and the order of names, which a client may not keep between tries."""
    request = [call.user.company_id, call.method, call.path, bodies.document(call) if call.body else None]
    return hashlib.sha256(json.dumps(request, sort_keys=True).encode()).hexdigest()


def _response(body: str, status: int) -> HttpResponse:
    return HttpResponse(body, status=status, content_type="application/json; charset=utf-8")
