"""The paper's first two operations: place a bid, and raise one."""

import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.db.models import Count, Max, Sum
from django.dispatch import Signal
from django.utils import timezone
from django.utils.translation import gettext as _

from auction.accounts.errors import Conflict, NotFound, Refusal
from auction.accounts.models import User
from auction.accounts.roles import company_of
from auction.airspace import Flight
from auction.market import broker, log, push
from auction.market.flights import claim, track
from auction.market.locking import locked_auction
from auction.market.models import Auction, Bid, Mission
from auction.market.selectors import access
from auction.market.services.checks import check_value, checked_text

MOST_BIDS_A_MISSION = 100
MOST_MISSIONS_AT_ONCE = 5000

Prepared = list[tuple[Mission, list[Bid]]]
# Sent last in the transaction of each accepted change, for whoever has to commit with it.
accepted = Signal()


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
        with suppress(_SentAlready), _accepting(actor, seen) as (auction, now):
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


def add_bids(actor: User, auction_id: int, offers: Mapping[int, Sequence[Offer]]) -> list[Mission]:
    """Add alternatives to missions, given by id."""
    company_of(actor)
    seen = access.auction(actor, auction_id)
    require_bidding(seen)
    missions = _own(access.missions(actor, seen).in_bulk(_ids(offers)), offers)
    prepared = [
        (missions[pk], _bids_for(actor, seen, mission_offers)) for pk, mission_offers in offers.items()
    ]
    with _accepting(actor, seen) as (auction, now):
        _store_bids(actor, auction, prepared, now)
        return _touch(auction, list(offers))


def raise_bids(actor: User, auction_id: int, values: Mapping[int, int]) -> list[Mission]:
    """Set bids, given by id, to higher values: all of them or none."""
    company_of(actor)
    seen = access.auction(actor, auction_id)
    with _accepting(actor, seen) as (auction, now):
        bids = _own(
            access.bids(actor, auction).only("value", "void_reason", "mission").in_bulk(_ids(values)), values
        )
        for bid_id, value in values.items():
            _check_raise(bids[bid_id], value)
            bids[bid_id].value = value
        raised = {str(bid_id): value for bid_id, value in values.items()}
        event = log.record(auction, "bid.raised", actor, at=now, bidder=str(actor.company_id), values=raised)
        for bid in bids.values():
            Bid.objects.filter(pk=bid.pk).update(value=bid.value, receipt=event.hash)
        return _touch(auction, [bid.mission_id for bid in bids.values()])


def raise_missions(actor: User, auction_id: int, values: Mapping[int, int]) -> list[Mission]:
    """Give missions higher values. Every alternative rises by as much, so their order stays."""
    company_of(actor)
    seen = access.auction(actor, auction_id)
    missions = _own(access.missions(actor, seen).in_bulk(_ids(values)), values)
    live = list(
        Bid.objects.filter(mission__in=missions, void_reason="").values_list("pk", "mission", "value")
    )
    highest = {mission: value for _pk, mission, value in sorted(live, key=lambda bid: bid[2])}
    if len(highest) < len(missions):
        raise Conflict("voided", _("This bid was voided, so it cannot be raised. Place a new one."))
    for mission_id, value in values.items():
        _check_raise(Bid(value=highest[mission_id]), value)
    return raise_bids(
        actor, auction_id, {pk: value + values[mission] - highest[mission] for pk, mission, value in live}
    )


def _ids(wanted: Mapping[int, object]) -> list[int]:
    if not wanted:
        raise Refusal("nothing_chosen", _("Choose at least one mission."))
    return [pk for pk in wanted if 0 < pk <= access.LARGEST_ID]


def _own(found: dict[int, access.Row], wanted: Mapping[int, object]) -> dict[int, access.Row]:
    if len(found) < len(wanted):
        raise NotFound
    return found


def _check_raise(bid: Bid, value: int) -> None:
    check_value(value)
    if bid.void_reason:
        raise Conflict("voided", _("This bid was voided, so it cannot be raised. Place a new one."))
    if value <= bid.value:
        message = _("A bid can be raised but never lowered. Give more than its present ¥%(value)s.")
        raise Refusal("not_higher", message % {"value": f"{bid.value:,}"}, field="value")


def require_bidding(auction: Auction, now: datetime | None = None) -> None:
    if auction.state == Auction.State.PAUSED:
        raise Conflict("paused", _("Bidding is paused. Your bids stand; try again when it resumes."))
    if auction.state != Auction.State.OPEN or (now or timezone.now()) >= auction.closes_at:
        raise Conflict("closed", _("Bidding has closed. Bid for this flight in the next auction."))


@contextmanager
def _accepting(actor: User, seen: Auction) -> Iterator[tuple[Auction, datetime]]:
    """One accepted change to the book, and its time: the moment, under the lock, that the deadline was checked."""
    with locked_auction(seen.pk) as auction:
        now = timezone.now()
        require_bidding(auction, now)
        if auction.airspace_id != seen.airspace_id:
            raise Conflict(
                "airspace_changed", _("The no-fly zones have just changed. Plan the flight again.")
            )
        auction.revision += 1
        auction.stamp += 1
        yield auction, now
        _check_exposure(actor, auction)
        _extend_soft_close(auction)
        auction.save(update_fields=["revision", "stamp", "closes_at"])
        accepted.send(Auction, auction=auction)
        broker.wake("clear", auction.pk)
        push.status(auction)


def _check_exposure(actor: User, auction: Auction) -> None:
    if auction.exposure_limit is None:
        return
    exposure = access.missions(actor, auction).aggregate(total=Sum("value"))["total"] or 0
    if exposure > auction.exposure_limit:
        message = _("Your missions would total ¥%(total)s, over the limit of ¥%(limit)s. Bid less.")
        amounts = {"total": f"{exposure:,}", "limit": f"{auction.exposure_limit:,}"}
        raise Refusal("exposure_limit", message % amounts, field="value")


def _extend_soft_close(auction: Auction) -> None:
    if auction.soft_close_seconds and auction.latest_close:
        wanted = min(timezone.now() + timedelta(seconds=auction.soft_close_seconds), auction.latest_close)
        if wanted > auction.closes_at:
            auction.closes_at = wanted
            log.record(auction, "auction.extended", None, closes_at=wanted.isoformat())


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
    stored = Bid.objects.bulk_create([bid for _mission, bids in prepared for bid in bids], batch_size=500)
    entries = [
        {"id": str(bid.pk), "mission": str(bid.mission_id), "value": bid.value}
        | {"cells": bid.cells, "pads": bid.pads, "flight": bid.geometry}
        for bid in stored
    ]
    event = log.record(auction, "bid.placed", actor, at=now, bidder=str(actor.company_id), bids=entries)
    just_stored = Bid.objects.filter(pk__gte=stored[0].pk, mission__auction=auction, receipt="")
    just_stored.update(receipt=event.hash)


def _touch(auction: Auction, mission_ids: list[int]) -> list[Mission]:
    live = Bid.objects.filter(mission__in=mission_ids, void_reason="").order_by().values("mission")
    for row in live.annotate(highest=Max("value"), count=Count("pk")):
        _check_bid_count(row["count"])
        changes = {"value": row["highest"], "revision": auction.revision, "stamp": auction.stamp}
        Mission.objects.filter(pk=row["mission"]).update(**changes)
    return list(Mission.objects.filter(pk__in=mission_ids))
