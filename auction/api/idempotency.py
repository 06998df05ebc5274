"""A write with an Idempotency-Key happens once, however often and however concurrently it is sent.

The reply is stored in the write's own transaction, under a unique key. So a twin either is refused by the
service or fails to store its reply, and either way rolls back and finds the first reply.
"""

import hashlib
import json
import re
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.dispatch import receiver
from django.http import HttpResponse
from django.utils.translation import gettext as _
from pydantic import BaseModel

from auction.accounts.models.keys import StoredReply
from auction.api import bodies
from auction.api.calls import Call
from auction.api.schemas.bidding import Receipt
from auction.core.errors import Refusal
from auction.core.prepared import prepared
from auction.market.models import Auction
from auction.market.selectors import listings
from auction.market.services import acceptance

HEADER = "Idempotency-Key"
KEY_PATTERN = "^[!-~]{1,255}$"
PARAMETER = {
    "in": "header",
    "name": HEADER,
    "required": False,
    "schema": {"type": "string", "pattern": KEY_PATTERN},
    "description": "A new UUID for each write, and the same one for its retries.",
}

Keep = Callable[[BaseModel], HttpResponse]
_on_acceptance: ContextVar[Callable[[Auction], None] | None] = ContextVar("on_acceptance", default=None)


def once(call: Call, write: Callable[[], BaseModel], *, status: int = 200) -> HttpResponse:
    """For a write that is quick from start to end: on SQLite all of it holds the database's lock."""

    def attempt(keep: Keep) -> HttpResponse:
        with transaction.atomic():
            return keep(write())

    return _at_most_once(call, attempt, status)


def bid_once(call: Call, bid: Callable[[], object], *, status: int = 200) -> HttpResponse:
    """For the bidding services, which do their geometry before they begin their own transaction.

    They end that transaction with a signal, and there the receipt joins it.
    """

    def attempt(keep: Keep) -> HttpResponse:
        replies: list[HttpResponse] = []
        token = _on_acceptance.set(
            lambda auction: replies.append(keep(Receipt(**listings.receipt(call.user, auction))))
        )
        try:
            bid()
        finally:
            _on_acceptance.reset(token)
        [reply] = replies
        return reply

    return _at_most_once(call, attempt, status)


@receiver(acceptance.accepted)
def _join_the_bids_transaction(auction: Auction, **_signal: Any) -> None:
    if accepted := _on_acceptance.get():
        accepted(auction)


def _at_most_once(call: Call, attempt: Callable[[Keep], HttpResponse], status: int) -> HttpResponse:
    key = call.headers.get(HEADER)
    if key is None:
        return attempt(lambda reply: _response(_text(reply), status))
    if not re.fullmatch(KEY_PATTERN, key):
        raise Refusal("invalid", _("Give 1 to 255 visible ASCII characters, such as a UUID."), field=HEADER)
    fingerprint = _fingerprint(call)

    def keep(reply: BaseModel) -> HttpResponse:
        body = _text(reply)
        StoredReply.objects.create(user=call.user, key=key, fingerprint=fingerprint, status=status, body=body)
        return _response(body, status)

    if replayed := _replay(call, key, fingerprint):
        return replayed
    try:
        return attempt(keep)
    except (Refusal, IntegrityError):
        if replayed := _replay(call, key, fingerprint):
            return replayed
        raise


def _replay(call: Call, key: str, fingerprint: str) -> HttpResponse | None:
    found = _stored(call.user.pk, key)
    if not found:
        return None
    [(first_fingerprint, body, status)] = found
    if first_fingerprint != fingerprint:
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


def _text(reply: BaseModel) -> str:
    return json.dumps(reply.model_dump(), cls=DjangoJSONEncoder)


def _response(body: str, status: int) -> HttpResponse:
    return HttpResponse(body, status=status, content_type="application/json; charset=utf-8")
