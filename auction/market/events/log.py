"""Appending to an auction's event log."""

import json
import secrets
from datetime import datetime
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import QuerySet
from django.utils import timezone

from auction.accounts.models import User
from auction.core.prepared import prepared
from auction.market.events.replay import FIRST_HASH, chain
from auction.market.models import Auction, Event


def record(
    auction: Auction, action: str, actor: User | None, *, at: datetime | None = None, **data: Any
) -> Event:
    """Append an event. The caller holds the auction's lock, in the transaction that makes the change."""
    number, previous_hash = _last_link(auction.pk)
    now = at or timezone.now()
    content = {
        "auction": auction.uid,
        "number": number + 1,
        "revision": auction.revision,
        "at": now.isoformat(),
        "action": action,
        "actor": actor and actor.username,
        # Without it, a bidder holding the receipts on both sides of a rival's event could guess that event.
        "salt": secrets.token_hex(16),
        "data": data,
    }
    body = json.dumps(content, cls=DjangoJSONEncoder, separators=(",", ":"))
    return Event.objects.create(
        auction=auction,
        number=number + 1,
        revision=auction.revision,
        action=action,
        company_id=actor.company_id if actor else None,
        at=now,
        body=body,
        hash=chain(previous_hash, body),
    )


def _last_link(auction_id: int) -> tuple[int, str]:
    """The number and hash of the newest event."""
    [(number, digest)] = _newest(auction_id) or [(0, FIRST_HASH)]
    return number, digest


@prepared
def _newest(auction_id: int) -> QuerySet[Any, Any]:
    return Event.objects.filter(auction=auction_id).order_by("-number").values_list("number", "hash")[:1]
