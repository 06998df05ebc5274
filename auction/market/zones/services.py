"""No-fly zones. A new one binds every auction at once, with no need of a solver or the broker."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from uuid import UUID, uuid4

from django.utils import timezone
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import require_admin
from auction.airspace import Zone
from auction.airspace.checks import check_volume
from auction.airspace.formats.limits import MAX_ZONES
from auction.core.errors import Conflict, Refusal
from auction.market import broker, push
from auction.market.checks import checked_reason, checked_text
from auction.market.clearing import tasks
from auction.market.errors import as_refusals
from auction.market.events import log
from auction.market.locking import locked_auction, locked_city
from auction.market.models import Airspace, Announcement, Auction, Mission, NoFlyZone
from auction.market.models.city import Lifting
from auction.market.selectors import access
from auction.market.services.announcing import announce_to_owners
from auction.market.services.revoking import revoke
from auction.market.skies import sky_of
from auction.market.zones.selectors import auctions_in_force, cells_closed, flights_hit


def add_zones(actor: User, zones: Sequence[Zone], *, reason: str, emergency: bool) -> list[NoFlyZone]:
    """Put zones in force, all or none. One that is in force already is returned as it stands.

    Bidders in each auction that a new zone reaches are told the reason.
    """
    require_admin(actor)
    reason = checked_reason(reason)
    rows = [
        NoFlyZone(name=zone.name, volume=zone.volume.to_dict(), reason=reason, emergency=emergency)
        for zone in checked_zones(zones)
    ]
    act = uuid4()
    with locked_city():
        known = {_identity(zone): zone for zone in NoFlyZone.objects.filter(lifted_at=None)}
        rows = [known.setdefault(_identity(row), row) for row in rows]
        new = NoFlyZone.objects.bulk_create([zone for zone in known.values() if zone.pk is None])
        for auction_id in [auction.pk for auction in auctions_in_force()]:
            with locked_auction(auction_id) as auction:
                if auction.state != Auction.State.CANCELLED:
                    _bind(actor, auction, new, reason, act)
    return rows


def _identity(zone: NoFlyZone) -> tuple[object, ...]:
    return zone.name, zone.as_zone().volume


def checked_zones(zones: Sequence[Zone]) -> list[Zone]:
    if not 1 <= len(zones) <= MAX_ZONES:
        message = _("Give from 1 to %(most)s zones at once.") % {"most": MAX_ZONES}
        raise Refusal("zone_count", message)
    with as_refusals():
        for zone in zones:
            check_volume(zone.volume)
    return [replace(zone, name=checked_text(zone.name, field="name", longest=200)) for zone in zones]


def lift_zone(actor: User, zone_id: int, *, reason: str) -> NoFlyZone:
    """Auctions that open from now on sell the zone's cells. Those already opened keep them closed."""
    require_admin(actor)
    reason = checked_reason(reason)
    with locked_city():
        zone = access.one(NoFlyZone.objects.all(), zone_id)
        if zone.lifted_at:
            raise Conflict("lifted", _("That zone has been lifted already."))
        zone.lifted_at = timezone.now()
        zone.save(update_fields=["lifted_at"])
        Lifting.objects.create(zone=zone, by=actor.username, reason=reason)
    return zone


def _bind(actor: User, auction: Auction, zones: Sequence[NoFlyZone], reason: str, act: UUID) -> None:
    closed = cells_closed(auction, {zone: zone.as_zone().volume for zone in zones})
    if not closed:
        return
    before = auction.airspace
    assert before is not None
    added = [{"name": zone.name, "volume": zone.volume} for zone in closed]
    auction.airspace = Airspace.objects.create(zones=before.zones + added, pads=before.pads, sold=before.sold)
    facts: dict[str, Any] = {"zones": added, "reason": reason, "emergency": zones[0].emergency}
    hit = flights_hit(auction, closed)
    auction.announcements.create(
        kind=Announcement.Kind.ZONE, reason=reason, zones=[zone.pk for zone in closed], act=act
    )
    if auction.state == Auction.State.SETTLED:
        # The book stays as it was settled, so the revision does too.
        log.record(auction, "zone.added", actor, **facts)
        revoke(actor, auction, hit, reason=reason, zones=hit, act=act)
    else:
        auction.revision += 1
        auction.oldest_safe_revision = auction.revision
        # The book needs only the cells that its bids hold: the new airspace refuses any later bid on the rest.
        cells = sorted(set().union(*closed.values()))
        log.record(
            auction, "cells.closed", actor, cells=cells, cells_total=sky_of(auction).cells_on_sale, **facts
        )
        for mission in hit:
            mission.standing, mission.loss_reason, mission.winning_bid = Mission.Standing.LOSING, "zone", None
            mission.stamp = auction.stamp + 1
            mission.save(update_fields=["standing", "loss_reason", "winning_bid", "stamp"])
        announce_to_owners(auction, Announcement.Kind.BLOCKED, hit, reason=reason, act=act)
        broker.wake(tasks.clear, auction.pk)
    push.update(auction)
