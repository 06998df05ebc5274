"""The paper's second operation: raise a bid."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import company_of
from auction.core.errors import Conflict, Refusal, about
from auction.core.prepared import prepared, update_each
from auction.market.checks import check_value, require_found
from auction.market.events import log
from auction.market.models import Auction, Bid
from auction.market.selectors import access
from auction.market.services.acceptance import accepting, ids_in, restate


class _Standing(NamedTuple):
    """A stored bid, as far as a raise is concerned."""

    pk: int
    mission: int
    value: int
    void_reason: str


def raise_bids(actor: User, auction_id: int, values: Mapping[int, int]) -> Auction:
    """Set bids, given by id, to higher values: all of them or none."""
    company = company_of(actor)
    with accepting(actor, access.auction(actor, auction_id)) as (auction, now):
        mission_ids = set(Bid.objects.filter(pk__in=ids_in(values)).values_list("mission", flat=True))
        bids = [_Standing(*row) for row in _bids_of(auction.pk, company.pk, list(mission_ids))]
        present = {bid.pk: 0 if bid.void_reason else bid.value for bid in bids}
        _check_raises("bids", values, present)
        _store_raises(actor, auction, now, [bid for bid in bids if not bid.void_reason], values)
    return auction


def raise_missions(actor: User, auction_id: int, values: Mapping[int, int]) -> Auction:
    """Give missions higher values. Every alternative rises by as much, so their order stays."""
    company = company_of(actor)
    with accepting(actor, access.auction(actor, auction_id)) as (auction, now):
        bids = [_Standing(*row) for row in _bids_of(auction.pk, company.pk, ids_in(values))]
        live = [bid for bid in bids if not bid.void_reason]
        highest = _highest(live, {})
        _check_raises("missions", values, {bid.mission: highest.get(bid.mission, 0) for bid in bids})
        raised = {bid.pk: bid.value + values[bid.mission] - highest[bid.mission] for bid in live}
        _store_raises(actor, auction, now, live, raised)
    return auction


@prepared
def _bids_of(auction_id: int, company_id: int, mission_ids: list[int]) -> QuerySet[Any, Any]:
    bids = access.bids_seen_by(auction_id, company_id).filter(mission__pk__in=mission_ids)
    return bids.values_list(*_Standing._fields)


def _highest(live: list[_Standing], raised: Mapping[int, int]) -> dict[int, int]:
    """Each mission's highest value, once these raises are made."""
    highest: dict[int, int] = {}
    for bid in live:
        highest[bid.mission] = max(highest.get(bid.mission, 0), raised.get(bid.pk, bid.value))
    return highest


def _store_raises(
    actor: User, auction: Auction, now: datetime, live: list[_Standing], raised: Mapping[int, int]
) -> None:
    values = {str(bid_id): value for bid_id, value in raised.items()}
    event = log.record(auction, "bid.raised", actor, at=now, bidder=str(actor.company_id), values=values)
    update_each(Bid, ["value", "receipt"], {pk: (value, event.hash) for pk, value in raised.items()})
    restate(auction, _highest(live, raised))


def _check_raises(kind: str, values: Mapping[int, int], present: Mapping[int, int]) -> None:
    require_found(kind, values, present)
    for index, (pk, value) in enumerate(values.items()):
        with about(kind, index):
            _check_raise(present[pk], value)


def _check_raise(present: int, value: int) -> None:
    """`present` is 0 for what was voided."""
    check_value(value)
    if not present:
        raise Conflict("voided", _("This bid was voided, so it cannot be raised. Place a new one."))
    if value <= present:
        message = _("A bid can be raised but never lowered. Give more than its present ¥%(value)s.")
        raise Refusal("not_higher", message % {"value": f"{present:,}"}, field="value")
