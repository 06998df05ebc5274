"""Priority flights: who may fly them, and making room for one."""

from django.utils.translation import gettext as _

from auction.accounts.models import Company, User
from auction.accounts.roles import require_admin
from auction.airspace.overlap import cells_sold_elsewhere
from auction.core.errors import Conflict, Forbidden
from auction.market import push
from auction.market.bookings import ways
from auction.market.bookings.traffic import Holder, Traffic
from auction.market.bookings.ways import Way, Ways
from auction.market.checks import checked_reason
from auction.market.locking import locked_city
from auction.market.models import Auction, Mission
from auction.market.models.bookings import DISPLACED, Clearance
from auction.market.notices import briefing
from auction.market.selectors import access
from auction.market.services.revoking import revoke


def set_clearance(actor: User, company_id: int, *, cleared: bool, reason: str) -> Clearance:
    """Withdrawing a clearance leaves the priority flights that are already booked."""
    require_admin(actor)
    company, reason = access.one(Company.objects.all(), company_id), checked_reason(reason)
    with locked_city():
        return company.clearances.create(cleared=cleared, reason=reason, by=actor.username)


def current_clearance(company_id: int | None) -> Clearance | None:
    newest = Clearance.objects.filter(company=company_id).first()
    return newest if newest and newest.cleared else None


def clearance_of(company_id: int) -> Clearance:
    if clearance := current_clearance(company_id):
        return clearance
    raise Forbidden(_("Only a company that an admin has cleared for life-saving work can fly with priority."))


def make_way(
    actor: User, mission: Mission, wanted: Ways, around: list[Auction], traffic: Traffic
) -> tuple[Way, list[Mission]]:
    """Under the locks of `around`: choose a way, and revoke the flights in it, whose companies are told at once.

    A running auction's winners are not revoked: it clears again once the cells are closed there.
    """
    auction = mission.auction
    way, holders = _least_displacing(actor, auction, wanted, traffic)
    displaced: list[Mission] = []
    for other in around:
        ids = [holder.mission_id for holder in holders if holder.auction_id == other.pk]
        if not ids or other.state != Auction.State.SETTLED:
            continue
        cells = cells_sold_elsewhere(other.grid, auction.grid, [*way.claim.cells, *way.claim.pads])
        cause = {"auction": auction.uid, "mission": str(mission.pk), "cells": sorted(cells)}
        missions = list(other.missions.filter(pk__in=ids))
        # The priority flight's own reason may be a patient's, and is for the authority alone.
        revoke(actor, other, missions, reason=DISPLACED, priority=cause)
        push.update(other)
        for told in other.participants.filter(company__in=[each.company_id for each in missions]):
            briefing.brief(told.pk)
        displaced += missions
    return way, displaced


def _least_displacing(
    actor: User, auction: Auction, wanted: Ways, traffic: Traffic
) -> tuple[Way, set[Holder]]:
    """The fewest flights, then the least value, then the earliest."""
    possible = []
    for way in wanted.open_in(auction):
        holders = traffic.to_displace(way.claim)
        if holders:
            possible.append((way, holders))
        elif holders is not None and ways.is_exact(actor, auction, way):
            return way, holders
    possible.sort(key=lambda found: (len(found[1]), sum(holder.value for holder in found[1])))
    for way, holders in possible:
        if ways.is_exact(actor, auction, way):
            return way, holders
    message = _(
        "That airspace is taken by flights that cannot give way. Allow a later departure, or choose another route."
    )
    raise Conflict("airspace_taken", message)
