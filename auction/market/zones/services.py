"""No-fly zones. A new one binds every auction at once, with no need of a solver or the broker."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any
from uuid import UUID, uuid4

from django.utils import timezone
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import require_admin
from auction.airspace import Reach, Volume, Zone
from auction.airspace.checks import check_volume
from auction.airspace.formats.limits import MAX_ZONES
from auction.core.errors import Conflict, Refusal
from auction.market import broker, push
from auction.market.bookings.tasks import offer_freed
from auction.market.checks import checked_reason, checked_text
from auction.market.clearing import tasks
from auction.market.errors import as_refusals
from auction.market.events import log
from auction.market.locking import locked_auction, locked_city
from auction.market.models import Airspace, Announcement, Auction, Mission, NoFlyZone
from auction.market.models.city import Lifting
from auction.market.selectors import access
from auction.market.selectors.held import held_elsewhere
from auction.market.services.announcing import announce_to_owners
from auction.market.services.closures import update_airspace
from auction.market.services.revoking import revoke
from auction.market.skies import sky_of
from auction.market.zones.selectors import (
    auctions_in_force,
    cells_closed,
    city_outline,
    flights_hit,
    missions_freed,
    weather_stops,
)

MAX_STOP_MINUTES = 24 * 60


def add_zones(
    actor: User, zones: Sequence[Zone], *, reason: str, emergency: bool, weather: bool = False
) -> list[NoFlyZone]:
    """Put zones in force, all or none. One that is in force already is returned as it stands.

    Bidders in each auction that a new zone reaches are told the reason.
    """
    require_admin(actor)
    reason = checked_reason(reason)
    rows = [
        NoFlyZone(
            name=zone.name, volume=zone.volume.to_dict(), reason=reason, emergency=emergency, weather=weather
        )
        for zone in checked_zones(zones)
    ]
    act = uuid4()
    with locked_city():
        known = {_identity(zone): zone for zone in NoFlyZone.objects.filter(lifted_at=None)}
        rows = [known.setdefault(_identity(row), row) for row in rows]
        new = NoFlyZone.objects.bulk_create([zone for zone in known.values() if zone.pk is None])
        for auction in _each_locked():
            _bind(actor, auction, new, reason, act)
    return rows


def stop_for_weather(actor: User, *, minutes: int, reason: str) -> NoFlyZone:
    """An emergency zone over the whole city, from now. It must end, since what it revokes is not given back."""
    require_admin(actor)
    if not 1 <= minutes <= MAX_STOP_MINUTES:
        message = _("Stop flying for 1 to %(most)s minutes.") % {"most": f"{MAX_STOP_MINUTES:,}"}
        raise Refusal("invalid", message, field="minutes")
    starts = timezone.now().replace(microsecond=0)
    ends = (starts + timedelta(minutes=minutes, seconds=59)).replace(second=0)
    with locked_city():
        # Or companies would be told of an end at which they still may not fly.
        if any((stop.as_zone().volume.ends or ends) >= ends for stop in weather_stops()):
            raise Conflict("stopped", _("A weather stop that lasts at least as long is in force already."))
        zone = Zone(_("Weather stop"), Volume(city_outline(), starts=starts, ends=ends))
        return add_zones(actor, [zone], reason=reason, emergency=True, weather=True)[0]


def _each_locked() -> Iterator[Auction]:
    """Under the city's lock, whose transaction keeps each auction's lock until it ends."""
    for auction_id in [auction.pk for auction in auctions_in_force()]:
        with locked_auction(auction_id) as auction:
            in_force = auction.state != Auction.State.CANCELLED
        if in_force:
            yield auction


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
    """Free its cells in every auction. Revoked flights stay revoked, and can be booked again."""
    require_admin(actor)
    reason = checked_reason(reason)
    with locked_city():
        zone = access.one(NoFlyZone.objects.all(), zone_id)
        if zone.lifted_at:
            raise Conflict("lifted", _("That zone has been lifted already."))
        # A weather stop that was extended is several zones.
        zones = list({zone, *weather_stops()}) if zone.weather else [zone]
        for each in zones:
            each.lifted_at = timezone.now()
            each.save(update_fields=["lifted_at"])
            Lifting.objects.create(zone=each, by=actor.username, reason=reason)
        act = uuid4()
        for auction in _each_locked():
            _release(actor, auction, zones, reason, act)
    return zone


def _release(actor: User, auction: Auction, zones: Sequence[NoFlyZone], reason: str, act: UUID) -> None:
    # Flights that the zones revoked in an earlier auction no longer hold cells in this one.
    sold = held_elsewhere(auction) if auction.state in Auction.RUNNING else None
    if not update_airspace(auction, actor, reason=reason, lifted=list(map(_as_row, zones)), sold=sold):
        return
    if ids := [
        zone.pk for zone in zones if Reach(auction.grid, zone.as_zone().volume) and not zone.has_ended
    ]:
        auction.announcements.create(kind=Announcement.Kind.LIFTED, reason=reason, zones=ids, act=act)
        freed = missions_freed(auction, zones)
        announce_to_owners(auction, Announcement.Kind.FREED, freed, reason=reason, act=act)
        push.update(auction)
        offer_freed(auction)


def _as_row(zone: NoFlyZone) -> dict[str, Any]:
    return {"name": zone.name, "volume": zone.volume}


def _bind(actor: User, auction: Auction, zones: Sequence[NoFlyZone], reason: str, act: UUID) -> None:
    closed = cells_closed(auction, {zone: zone.as_zone().volume for zone in zones})
    if not closed:
        return
    before = auction.airspace
    assert before is not None
    added = [_as_row(zone) for zone in closed]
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
        offer_freed(auction)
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
