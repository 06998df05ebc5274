"""Appending to an auction's event log."""

import json
import secrets
from datetime import datetime
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.utils import timezone

from auction.accounts.models import User
from auction.market.ledger import FIRST_HASH, chain
from auction.market.models import Auction, Event


def record(
    auction: Auction, action: str, actor: User | None, *, at: datetime | None = None, **data: Any
) -> Event:
    """Append an event. The caller holds the auction's lock, in the transaction that makes the change."""
    number, previous_hash = auction.events.values_list("number", "hash").last() or (0, FIRST_HASH)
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
