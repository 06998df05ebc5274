"""The paper's first operation: place a bid.

It takes two steps, so that no geometry is done under the lock: `prepare_…` works out the cells, and
`accept_…` stores the bids and returns the auction at its new revision.
"""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from django.db.models import Count, Max
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import company_of
from auction.airspace import Flight
from auction.core.errors import Conflict, Refusal, about
from auction.core.prepared import update_each
from auction.market.checks import check_value, checked_text, require_found
from auction.market.events import log
from auction.market.flights import claim, track
from auction.market.locking import locked_auction
from auction.market.models import Auction, Bid, Mission
from auction.market.selectors import access
from auction.market.services.acceptance import accepting, ids_in, require_bidding, restate

MAX_BIDS_PER_MISSION = 100
MAX_MISSIONS_PER_BATCH = 5000
ROWS_PER_QUERY = 500

Entries = list[tuple[Mission, list[Bid]]]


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


def place_missions(actor: User, auction_id: int, missions: Sequence[NewMission]) -> list[Mission]:
    """Both steps: bid on all of these missions or on none. One whose key was sent before is returned as it stands."""
    company = company_of(actor)
    seen = access.auction(actor, auction_id)
    if not 1 <= len(missions) <= MAX_MISSIONS_PER_BATCH:
        message = _("Send from 1 to %(most)s missions at once.") % {"most": MAX_MISSIONS_PER_BATCH}
        raise Refusal("too_many_missions", message)
    keys = [_checked_key(new) for new in missions]
    by_key = _sent_before(seen, company.pk, keys)
    fresh = {new.key: new for new in reversed(missions) if new.key not in by_key}
    if fresh:
        entries = prepare_missions(actor, seen, list(reversed(fresh.values())))
        with locked_auction(seen.pk):
            by_key |= _sent_before(seen, company.pk, keys)  # a twin may have won the lock
            if entries := [(mission, bids) for mission, bids in entries if mission.key not in by_key]:
                accept_missions(actor, seen, entries)
                by_key |= {mission.key: mission for mission, _bids in entries}
    return [by_key[new.key] for new in missions]


def _sent_before(auction: Auction, company_id: int, keys: list[str]) -> dict[str, Mission]:
    found = access.missions_seen_by(auction.pk, company_id).filter(key__in=keys)
    return {mission.key: mission for mission in found}


def _checked_key(new: NewMission) -> str:
    if checked_text(new.key, field="key", longest=100) != new.key:
        raise Refusal("bad_text", _("A key cannot start or end with a space."), field="key")
    return new.key


def prepare_missions(actor: User, seen: Auction, missions: Sequence[NewMission]) -> Entries:
    require_bidding(seen)
    hub_ids = {None, *access.hub_reach(actor, seen)}
    entries = []
    for index, new in enumerate(missions):
        with about("missions", index):
            entries.append(_prepare(actor, seen, new, hub_ids))
    return entries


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


def accept_missions(actor: User, seen: Auction, entries: Entries) -> Auction:
    missions = [mission for mission, _bids in entries]
    with accepting(actor, seen, (bid for _mission, bids in entries for bid in bids)) as (auction, now):
        for mission in missions:
            mission.auction, mission.revision, mission.stamp = auction, auction.revision, auction.stamp
        Mission.objects.bulk_create(missions)
        _store_bids(actor, auction, entries, now)
        for mission, bids in entries:
            mission.first_bid = bids[0]
        update_each(Mission, ["first_bid"], {mission.pk: [mission.first_bid_id] for mission in missions})
    return auction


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
    """Both steps, for alternatives to missions that are given by id."""
    seen = access.auction(actor, auction_id)
    accept_bids(actor, seen, prepare_bids(actor, seen, offers), as_of=as_of)


def prepare_bids(actor: User, seen: Auction, offers: Mapping[int, Sequence[Offer]]) -> Entries:
    company_of(actor)
    require_bidding(seen)
    missions = access.missions(actor, seen).filter(pk__in=ids_in(offers)).in_bulk()
    require_found("missions", offers, missions)
    entries = []
    for index, (pk, added) in enumerate(offers.items()):
        with about("missions", index):
            entries.append((missions[pk], _bids_for(actor, seen, added)))
    return entries


def accept_bids(actor: User, seen: Auction, entries: Entries, *, as_of: int | None = None) -> Auction:
    """With `as_of`, only if none of the missions has changed since that revision."""
    ids = [mission.pk for mission, _bids in entries]
    chosen = Mission.objects.filter(pk__in=ids)
    with accepting(actor, seen, (bid for _mission, bids in entries for bid in bids)) as (auction, now):
        if as_of is not None and chosen.filter(revision__gt=as_of).exists():
            raise Conflict(
                "changed", _("These missions have changed meanwhile. Close this and look at them again.")
            )
        _store_bids(actor, auction, entries, now)
        live = Bid.objects.filter(mission__in=ids, void_reason="").order_by().values("mission")
        rows = live.annotate(highest=Max("value"), count=Count("pk"))
        counts = {row["mission"]: row["count"] for row in rows}
        for index, pk in enumerate(ids):
            with about("missions", index):
                _check_bid_count(counts[pk])
        restate(auction, {row["mission"]: row["highest"] for row in rows})
        chosen.filter(standing=Mission.Standing.VOID).update(standing=Mission.Standing.PENDING)
    return auction


def _bids_for(actor: User, auction: Auction, offers: Sequence[Offer]) -> list[Bid]:
    _check_bid_count(len(offers))
    bids = []
    for index, offer in enumerate(offers):
        flight = offer.flight
        with about("bids", index):
            check_value(offer.value, auction.flight_fee)
        with about("bids", index, "flight"):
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
    if not 1 <= count <= MAX_BIDS_PER_MISSION:
        message = _("A mission takes from 1 to %(most)s alternatives.") % {"most": MAX_BIDS_PER_MISSION}
        raise Refusal("bid_count", message)


def _store_bids(actor: User, auction: Auction, entries: Entries, now: datetime) -> None:
    for mission, bids in entries:
        for bid in bids:
            bid.mission = mission
    stored = Bid.objects.bulk_create(
        [bid for _mission, bids in entries for bid in bids], batch_size=ROWS_PER_QUERY
    )
    logged = [
        {"id": str(bid.pk), "mission": str(bid.mission_id), "value": bid.value}
        | {"cells": bid.cells, "pads": bid.pads, "flight": bid.geometry}
        for bid in stored
    ]
    event = log.record(auction, "bid.placed", actor, at=now, bidder=str(actor.company_id), bids=logged)
    update_each(Bid, ["receipt"], {bid.pk: [event.hash] for bid in stored})
