"""The paper's first two operations: place a bid, and raise one."""

import uuid
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Count, Max
from django.utils.translation import gettext as _

from auction.accounts.errors import Conflict, NotFound, Refusal
from auction.accounts.models import User
from auction.accounts.roles import company_of
from auction.airspace import Flight
from auction.market import log
from auction.market.flights import claim, track
from auction.market.models import Auction, Bid, Mission
from auction.market.selectors import access
from auction.market.services.acceptance import accepting, require_bidding
from auction.market.services.checks import check_value, checked_text

MOST_BIDS_A_MISSION = 100
MOST_MISSIONS_AT_ONCE = 5000
ROWS_A_QUERY = 500

Prepared = list[tuple[Mission, list[Bid]]]


@dataclass(frozen=True)
class Offer:
    flight: Flight
    value: int


@dataclass(frozen=True)
class NewMission:
    name: str
    offers: Sequence[Offer]
    hub_id: int | None = None
    delay_cost: int = 0
    key: str = field(default_factory=lambda: uuid.uuid4().hex)


class _SentAlready(Exception):
    """Leaves the lock with no new revision and no extension of a soft close."""


def place_missions(actor: User, auction_id: int, missions: Sequence[NewMission]) -> list[Mission]:
    """Bid on all of these missions or on none. One whose key was sent before is returned as it stands."""
    company = company_of(actor)
    seen = access.auction(actor, auction_id)
    if not 1 <= len(missions) <= MOST_MISSIONS_AT_ONCE:
        message = _("Send from 1 to %(most)s missions at once.") % {"most": MOST_MISSIONS_AT_ONCE}
        raise Refusal("too_many_missions", message)
    sent_before = seen.missions.filter(company=company, key__in=[_checked_key(new) for new in missions])
    by_key = {mission.key: mission for mission in sent_before}
    fresh = {new.key: new for new in reversed(missions) if new.key not in by_key}
    if fresh:
        require_bidding(seen)
        hub_ids = {None, *access.hubs(actor, seen).values_list("pk", flat=True)}
        prepared = [_prepare(actor, seen, new, hub_ids) for new in reversed(fresh.values())]
        with suppress(_SentAlready), accepting(actor, seen) as (auction, now):
            by_key |= {mission.key: mission for mission in sent_before.all()}  # a twin may have won the lock
            prepared = [(mission, bids) for mission, bids in prepared if mission.key not in by_key]
            if not prepared:
                raise _SentAlready
            by_key |= {mission.key: mission for mission, _bids in prepared}
            _store_missions(actor, auction, prepared, now)
    return [by_key[new.key] for new in missions]


def _checked_key(new: NewMission) -> str:
    if checked_text(new.key, field="key", longest=100) != new.key:
        raise Refusal("bad_text", _("A key cannot start or end with a space."), field="key")
    return new.key


def _prepare(
    actor: User, auction: Auction, new: NewMission, hub_ids: set[int | None]
) -> tuple[Mission, list[Bid]]:
    if new.hub_id not in hub_ids:
        raise Refusal("unknown_hub", _("Choose one of your hubs in this auction."), field="hub")
    if new.delay_cost:
        check_value(new.delay_cost)
    bids = _bids_for(actor, auction, new.offers)
    mission = Mission(
        company_id=company_of(actor).pk,
        key=new.key,
        name=checked_text(new.name, field="name", longest=100),
        hub_id=new.hub_id,
        delay_cost=new.delay_cost,
        value=max(bid.value for bid in bids),
    )
    return mission, bids


def _store_missions(actor: User, auction: Auction, prepared: Prepared, now: datetime) -> None:
    missions = [mission for mission, _bids in prepared]
    for mission in missions:
        mission.auction, mission.revision, mission.stamp = auction, auction.revision, auction.stamp
    Mission.objects.bulk_create(missions)
    _store_bids(actor, auction, prepared, now)
    for mission, bids in prepared:
        mission.first_bid = bids[0]
    Mission.objects.bulk_update(missions, ["first_bid"], batch_size=200)


def require_as_sent(mission: Mission, new: NewMission) -> None:
    """For a form, which may have been edited since a try that seemed to fail had bid under its key."""
    first = mission.bids.first()
    sent = (" ".join(new.name.split()), max((offer.value for offer in new.offers), default=0))
    if (mission.name, mission.value) != sent or first is None or first.flight != new.offers[0].flight:
        message = _(
            "Your earlier try did go through, as “%(name)s” at ¥%(value)s. Send this again to bid it as well."
        )
        raise Conflict("sent_already", message % {"name": mission.name, "value": f"{mission.value:,}"})


def add_bids(
    actor: User, auction_id: int, offers: Mapping[int, Sequence[Offer]], *, as_of: int | None = None
) -> None:
    """Add alternatives to missions, given by id. With `as_of`, only if none has changed since that revision."""
    company_of(actor)
    seen = access.auction(actor, auction_id)
    require_bidding(seen)
    chosen = access.missions(actor, seen).filter(pk__in=_ids(offers))
    missions = chosen.in_bulk()
    if len(missions) < len(offers):
        raise NotFound
    prepared = [(missions[pk], _bids_for(actor, seen, added)) for pk, added in offers.items()]
    with accepting(actor, seen) as (auction, now):
        if as_of is not None and chosen.filter(revision__gt=as_of).exists():
            raise Conflict(
                "changed", _("These missions have changed meanwhile. Close this and look at them again.")
            )
        _store_bids(actor, auction, prepared, now)
        live = Bid.objects.filter(mission__in=list(offers), void_reason="").order_by().values("mission")
        for row in live.annotate(highest=Max("value"), count=Count("pk")):
            _check_bid_count(row["count"])
            _restate(auction, row["mission"], row["highest"])
        chosen.filter(standing=Mission.Standing.VOID).update(standing=Mission.Standing.PENDING)


class _Standing(NamedTuple):
    """A stored bid, as far as a raise is concerned."""

    pk: int
    mission: int
    value: int
    void_reason: str


def raise_bids(actor: User, auction_id: int, values: Mapping[int, int]) -> None:
    """Set bids, given by id, to higher values: all of them or none."""
    company_of(actor)
    with accepting(actor, access.auction(actor, auction_id)) as (auction, now):
        bids = _own_bids(
            actor, auction, mission__in=Bid.objects.filter(pk__in=_ids(values)).values("mission")
        )
        named = [bid for bid in bids if bid.pk in values]
        if len(named) < len(values):
            raise NotFound
        for bid in named:
            _check_raise(0 if bid.void_reason else bid.value, values[bid.pk])
        _store_raises(actor, auction, now, [bid for bid in bids if not bid.void_reason], values)


def raise_missions(actor: User, auction_id: int, values: Mapping[int, int]) -> None:
    """Give missions higher values. Every alternative rises by as much, so their order stays."""
    company_of(actor)
    with accepting(actor, access.auction(actor, auction_id)) as (auction, now):
        bids = _own_bids(actor, auction, mission__in=_ids(values))
        if len({bid.mission for bid in bids}) < len(values):
            raise NotFound
        live = [bid for bid in bids if not bid.void_reason]
        highest = _highest(live, {})
        for mission_id, value in values.items():
            _check_raise(highest.get(mission_id, 0), value)
        raised = {bid.pk: bid.value + values[bid.mission] - highest[bid.mission] for bid in live}
        _store_raises(actor, auction, now, live, raised)


def _own_bids(actor: User, auction: Auction, **chosen: Any) -> list[_Standing]:
    return [
        _Standing(*row)
        for row in access.bids(actor, auction).filter(**chosen).values_list(*_Standing._fields)
    ]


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
    by_value = defaultdict(list)
    for bid_id, value in raised.items():
        by_value[value].append(bid_id)
    for value, bid_ids in by_value.items():
        Bid.objects.filter(pk__in=bid_ids).update(value=value, receipt=event.hash)
    for mission_id, value in _highest(live, raised).items():
        _restate(auction, mission_id, value)


def _ids(wanted: Mapping[int, object]) -> list[int]:
    if not wanted:
        raise Refusal("nothing_chosen", _("Choose at least one mission."))
    return [pk for pk in wanted if 0 < pk <= access.LARGEST_ID]


def _check_raise(present: int, value: int) -> None:
    """`present` is 0 for what was voided."""
    check_value(value)
    if not present:
        raise Conflict("voided", _("This bid was voided, so it cannot be raised. Place a new one."))
    if value <= present:
        message = _("A bid can be raised but never lowered. Give more than its present ¥%(value)s.")
        raise Refusal("not_higher", message % {"value": f"{present:,}"}, field="value")


def _bids_for(actor: User, auction: Auction, offers: Sequence[Offer]) -> list[Bid]:
    _check_bid_count(len(offers))
    bids = []
    for offer in offers:
        check_value(offer.value)
        flight = offer.flight
        claimed = claim(actor, auction, flight)
        bids.append(
            Bid(
                value=offer.value,
                geometry=flight.to_dict(),
                track=track(flight),
                departure=flight.departure,
                arrival=flight.arrival,
                cells=sorted(claimed.cells),
                pads=list(claimed.pads),
            )
        )
    return bids


def _check_bid_count(count: int) -> None:
    if not 1 <= count <= MOST_BIDS_A_MISSION:
        message = _("A mission takes from 1 to %(most)s alternatives.") % {"most": MOST_BIDS_A_MISSION}
        raise Refusal("bid_count", message)


def _store_bids(actor: User, auction: Auction, prepared: Prepared, now: datetime) -> None:
    for mission, bids in prepared:
        for bid in bids:
            bid.mission = mission
    stored = Bid.objects.bulk_create(
        [bid for _mission, bids in prepared for bid in bids], batch_size=ROWS_A_QUERY
    )
    entries = [
        {"id": str(bid.pk), "mission": str(bid.mission_id), "value": bid.value}
        | {"cells": bid.cells, "pads": bid.pads, "flight": bid.geometry}
        for bid in stored
    ]
    event = log.record(auction, "bid.placed", actor, at=now, bidder=str(actor.company_id), bids=entries)
    for start in range(0, len(stored), ROWS_A_QUERY):
        Bid.objects.filter(pk__in=[bid.pk for bid in stored[start : start + ROWS_A_QUERY]]).update(
            receipt=event.hash
        )


def _restate(auction: Auction, mission_id: int, value: int) -> None:
    Mission.objects.filter(pk=mission_id).update(value=value, revision=auction.revision, stamp=auction.stamp)
