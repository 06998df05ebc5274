"""Booking, moving and handing back.

As with a bid, no route is planned under a lock: `ways_for` and its like plan, and `book` and `move` take.
"""

import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from auction.accounts import throttle
from auction.accounts.models import User
from auction.accounts.roles import company_of
from auction.airspace import Flight
from auction.core.errors import Conflict, Refusal, TooMany
from auction.market import flights, push
from auction.market.bookings import offering, priority, tasks, ways
from auction.market.bookings.caps import Allowance
from auction.market.bookings.traffic import Span, Traffic, neighbours
from auction.market.bookings.ways import Way, Ways
from auction.market.checks import checked_reason, checked_text
from auction.market.events import log
from auction.market.locking import locked_auction, locked_city, write_transaction
from auction.market.models import Auction, Bid, Mission
from auction.market.models.bookings import Booking, FreeWay
from auction.market.planning.wishes import Wish
from auction.market.selectors import access
from auction.market.selectors.held import held_elsewhere
from auction.market.services.closures import update_airspace
from auction.market.skies import sky_of

# Counted apart, so that a day's ordinary asking never stands in the way of a life-saving flight.
ASKING = throttle.Limit("booking", tries=120, minutes=1)
ASKING_WITH_PRIORITY = throttle.Limit("priority-booking", tries=30, minutes=1)

Standing = Mission.Standing


def ways_for(actor: User, auction: Auction, wanted: Wish | Flight, *, urgent: bool = False) -> Ways:
    """Call these outside any transaction, so that a refused try is counted too."""
    if urgent:
        priority.clearance_of(company_of(actor).pk)
    _ask(actor, auction, ASKING_WITH_PRIORITY if urgent else ASKING)
    if isinstance(wanted, Wish):
        return ways.of_wish(actor, auction, wanted)
    return ways.of_flight(actor, auction, wanted)


def ways_at(actor: User, auction: Auction, mission_id: int, first: datetime, last: datetime | None) -> Ways:
    """A held flight's own route at other times."""
    _ask(actor, auction, ASKING)
    _mission, bid = _held(actor, auction, mission_id)
    return ways.of_new_time(actor, auction, bid.flight, first, last)


def ways_again(actor: User, auction: Auction, mission_id: int) -> Ways:
    """For a lost or revoked mission: the way that it was offered, or else those that it bid for."""
    _ask(actor, auction, ASKING)
    mission = _unflown(actor, auction, mission_id)
    if offered := FreeWay.objects.filter(mission=mission, departure__gt=timezone.now()).first():
        with suppress(Refusal):
            return Ways(auction, mission.company_id, [ways.claimed(actor, auction, offered.flight)])
    bids = list(offering.still_to_leave(auction).filter(mission=mission))
    if not bids:
        raise Conflict("departed", _("This mission's departure times have passed. Book it as a new flight."))
    return ways.of_bids(auction, mission.company_id, bids)


def _ask(actor: User, auction: Auction, limit: throttle.Limit) -> None:
    company = company_of(actor)
    _require_settled(auction)
    try:
        throttle.spend({limit: company.pk})
    except TooMany as refusal:
        raise TooMany("rate_limited", refusal.message, retry_after=refusal.retry_after) from None


def _require_settled(auction: Auction) -> None:
    if auction.state != Auction.State.SETTLED:
        raise Conflict("not_settled", _("This can be done once the auction's result is final."))


def book(
    actor: User,
    wanted: Ways,
    *,
    name: str,
    hub_id: int | None = None,
    priority_reason: str | None = None,
    key: str | None = None,
    replaces: Mission | None = None,
) -> Mission:
    """Take the earliest free way. A booking whose `key` was sent before is returned as it stands."""
    company = company_of(actor)
    name = checked_text(name, field="name", longest=100)
    key = checked_text(key, field="key", longest=100) if key else uuid.uuid4().hex
    urgent = priority_reason is not None
    reason = "" if priority_reason is None else checked_reason(priority_reason)
    if hub_id is not None and hub_id not in access.hub_reach(actor, wanted.auction):
        raise Refusal("unknown_hub", _("Choose one of your hubs in this auction."), field="hub")
    with _changing(wanted.auction, wanted.span) as (auction, around):
        if sent := access.missions(actor, auction).filter(key=key).first():
            return sent
        mission = auction.missions.create(
            company=company,
            key=key,
            name=name,
            hub_id=hub_id,
            value=0,
            standing=Standing.WINNING,
            revision=auction.revision,
            stamp=auction.stamp + 1,
        )
        traffic, now = Traffic(auction, around, wanted.span), timezone.now()
        facts: dict[str, Any] = {"fee": 0 if urgent else auction.flight_fee}
        displaced: list[Mission] = []
        if urgent:
            clearance = priority.clearance_of(company.pk)
            facts["priority"] = {"reason": reason, "cleared_by": clearance.by, "cleared_at": clearance.at}
            way, displaced = priority.make_way(actor, mission, wanted, around, traffic)
        else:
            way = _earliest_free(actor, auction, wanted, traffic, Allowance(auction, company.pk))
        Booking.objects.create(
            mission=mission,
            fee=facts["fee"],
            priority=urgent,
            reason=reason,
            displaced=len(displaced),
            replaces=replaces,
            by=actor.username,
            at=now,
        )
        if replaces:
            FreeWay.objects.filter(mission=replaces).delete()
            auction.missions.filter(pk=replaces.pk).update(stamp=auction.stamp + 1)
        _hold(actor, mission, way, "flight.booked", now, **facts)
        offering.offer_other_ways(displaced, around)
    return mission


def book_again(actor: User, wanted: Ways, mission_id: int) -> Mission:
    """Fly a lost or revoked mission after all. It keeps its standing, and the booking is a new mission."""
    with write_transaction(), locked_city():
        old = _unflown(actor, wanted.auction, mission_id)
        return book(actor, wanted, name=old.name, hub_id=old.hub_id, replaces=old)


def move(actor: User, wanted: Ways, mission_id: int, *, hub_id: int | None = None) -> Mission:
    """Take the earliest free way and give up the old one, both or neither. Moving displaces nobody."""
    with write_transaction(), locked_city():
        mission, old = _held(actor, wanted.auction, mission_id)
        span = min(wanted.span[0], old.departure), max(wanted.span[1], old.arrival)
        with _changing(wanted.auction, span) as (auction, around):
            mission.auction, mission.hub_id, now = auction, hub_id or mission.hub_id, timezone.now()
            is_capped = not Booking.objects.filter(mission=mission, priority=True).exists()
            allowance = Allowance(auction, mission.company_id, mission.pk) if is_capped else None
            way = _earliest_free(
                actor, auction, wanted, Traffic(auction, around, wanted.span, mission.pk), allowance
            )
            _require_not_left(old, now)
            _hold(actor, mission, way, "flight.moved", now, value=old.value, old=str(old.pk))
            tasks.offer_freed(auction)
    return mission


def hand_back(actor: User, auction_id: int, mission_id: int) -> Mission:
    """Free a flight's cells. What it cost stands, or winning in order to block would cost nothing."""
    company_of(actor)
    seen = access.auction(actor, auction_id)
    _require_settled(seen)
    with write_transaction(), locked_city():
        mission, bid = _held(actor, seen, mission_id)
        with _changing(seen, (bid.departure, bid.arrival)) as (auction, _around):
            now = timezone.now()
            _require_not_left(bid, now)
            mission.standing, mission.stamp = Standing.HANDED_BACK, auction.stamp + 1
            mission.save(update_fields=["standing", "stamp"])
            facts = {"bidder": str(mission.company_id), "mission": str(mission.pk), "bid": str(bid.pk)}
            log.record(auction, "flight.handed_back", actor, at=now, name=mission.name, **facts)
            push.update(auction)
            tasks.offer_freed(auction)
    return mission


@contextmanager
def _changing(seen: Auction, span: Span) -> Iterator[tuple[Auction, list[Auction]]]:
    """The locks for a change to what is held. Afterwards, auctions still taking bids sell what is left."""
    with write_transaction(), locked_city(), ExitStack() as locks:
        around = [locks.enter_context(locked_auction(each.pk)) for each in neighbours(seen, span)]
        around = [each for each in around if each.state != Auction.State.CANCELLED]
        yield next(each for each in around if each.pk == seen.pk), around
        for other in around:
            if other.state in Auction.RUNNING:
                _catch_up(other)


def _catch_up(auction: Auction) -> None:
    update_airspace(auction, None, reason="Flights of another auction changed", sold=held_elsewhere(auction))


def _held(actor: User, auction: Auction, mission_id: int) -> tuple[Mission, Bid]:
    mission = access.one(access.missions(actor, auction), mission_id)
    if mission.standing != Standing.WINNING or mission.winning_bid is None:
        raise Conflict(
            "not_held", _("This mission holds no airspace: it lost, was revoked or was handed back.")
        )
    _require_not_left(mission.winning_bid, timezone.now())
    return mission, mission.winning_bid


def _require_not_left(bid: Bid, now: datetime) -> None:
    if bid.departure <= now:
        raise Conflict("departed", _("This flight's departure time has passed, so it cannot be changed."))


def _unflown(actor: User, auction: Auction, mission_id: int) -> Mission:
    mission = access.one(access.missions(actor, auction), mission_id)
    if not offering.unflown(auction).filter(pk=mission.pk).exists():
        raise Conflict("not_lost", _("Only a lost or revoked mission can be booked this way, and only once."))
    return mission


def _earliest_free(
    actor: User, auction: Auction, wanted: Ways, traffic: Traffic, allowance: Allowance | None
) -> Way:
    capped = False
    for way in wanted.open_in(auction):
        if allowance and not allowance.covers(way.claim):
            capped = True
        elif traffic.is_free(way.claim) and ways.is_exact(actor, auction, way):
            return way
    if capped:
        raise Conflict(
            "cap_reached", _("This flight would take your company over its cap. Hand one back first.")
        )
    message = _("That airspace is taken. Allow a later departure, or choose another time or route.")
    raise Conflict("airspace_taken", message)


def _hold(
    actor: User, mission: Mission, way: Way, action: str, now: datetime, *, value: int = 0, **facts: Any
) -> None:
    auction, (flight, claim) = mission.auction, way
    # The log must show that a neighbour has freed the cells before it shows them taken here.
    if not sky_of(auction).sold.isdisjoint([*claim.cells, *claim.pads]):
        _catch_up(auction)
    bid = mission.bids.create(
        booked=True,
        value=value,
        geometry=flight.to_dict(),
        track=flights.track(flight),
        departure=flight.departure,
        arrival=flight.arrival,
        cells=sorted(claim.cells),
        pads=list(claim.pads),
    )
    logged = {"id": str(bid.pk), "mission": str(mission.pk), "cells": bid.cells, "pads": bid.pads}
    facts |= {
        "bidder": str(mission.company_id),
        "name": mission.name,
        "bid": logged | {"flight": bid.geometry},
    }
    bid.receipt = log.record(auction, action, actor, at=now, **facts).hash
    bid.save(update_fields=["receipt"])
    mission.first_bid_id = mission.first_bid_id or bid.pk
    mission.winning_bid, mission.stamp = bid, auction.stamp + 1
    mission.save()
    push.update(auction)
