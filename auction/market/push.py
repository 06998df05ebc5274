"""Telling open sockets what changed. Each audience gets only what the selectors allow it."""

import json
from collections.abc import Mapping
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction

from auction.market import broker
from auction.market.models import Auction
from auction.market.selectors import feed


def group(auction_id: int, company_id: int | None) -> str:
    """The sockets of one company, or of the admins and regulators."""
    return f"auction.{auction_id}.{company_id or 'authority'}"


def public_group(auction_id: int) -> str:
    return f"auction.{auction_id}.everyone"


def update(auction: Auction) -> None:
    """Under the lock: save the auction and, after the commit, push all that changed since the last update."""
    since = auction.pushed_stamp
    auction.stamp += 1
    auction.pushed_stamp = auction.stamp
    auction.save()

    def send_updates() -> None:
        broker.first_in(1, f"status:{auction.pk}")  # an update says all that a status would
        _send_each(auction.pk, feed.pushes(auction, since))

    transaction.on_commit(send_updates, robust=True)


def status(auction: Auction) -> None:
    """Say that the result is behind. Once a second is enough: the result follows."""

    def send_status() -> None:
        if broker.first_in(1, f"status:{auction.pk}"):
            send(
                public_group(auction.pk),
                {"type": "status", "stamp": auction.stamp, "auction": feed.status(auction)},
            )

    transaction.on_commit(send_status, robust=True)


def account(auction: Auction, company_id: int) -> None:
    def send_accounts() -> None:
        shown, message = feed.accounts(auction), {"type": "account", "stamp": auction.stamp}
        _send_each(auction.pk, {each: message | {"account": shown[each]} for each in (company_id, None)})

    transaction.on_commit(send_accounts, robust=True)


def heatmap(auction_id: int, slot: int, revision: int) -> None:
    send(public_group(auction_id), {"type": "heatmap", "slot": slot, "revision": revision})


def send(group_name: str, message: dict[str, Any]) -> None:
    send_event(group_name, _relayed(message))


def send_event(group_name: str, event: dict[str, Any]) -> None:
    broker.post([event | {"group": group_name}])


def _send_each(auction_id: int, messages: Mapping[int | None, dict[str, Any]]) -> None:
    broker.post(
        [_relayed(message) | {"group": group(auction_id, each)} for each, message in messages.items()]
    )


def _relayed(message: dict[str, Any]) -> dict[str, Any]:
    return {"type": "relay", "text": json.dumps(message, cls=DjangoJSONEncoder, separators=(",", ":"))}
