"""The one notice that a company gets when zones are added or lifted, however many auctions they touch."""

from collections import defaultdict
from contextlib import suppress
from typing import Any
from uuid import UUID

from django.db import IntegrityError, transaction

from auction.market.models import Announcement, Auction, Mission, NoFlyZone, Participant
from auction.market.models.notices import Notice
from auction.market.notices.facts import flights, mission_names, named
from auction.market.notices.services import publish
from auction.market.selectors.access import addressed_to

Kind = Announcement.Kind


def tell_once(company_id: int, act: UUID) -> None:
    """An act is one transaction, so whichever auction's briefing comes first sees all its announcements."""
    if Notice.objects.filter(company=company_id, act=act).exists():
        return
    announcements = list(
        Announcement.objects.filter(
            addressed_to(company_id), act=act, auction__participants__company=company_id
        )
        .select_related("auction")
        .order_by("auction__starts_at", "pk")
    )
    by_kind: dict[str, list[int]] = defaultdict(list)
    for announcement in announcements:
        by_kind[announcement.kind] += announcement.missions
    zones = list(NoFlyZone.objects.filter(pk__in={pk for each in announcements for pk in each.zones}))
    facts: dict[str, Any] = {
        "reason": announcements[0].reason,
        "zones": named([zone.name for zone in zones]),
        "weather": any(zone.weather for zone in zones),
    }
    if Kind.LIFTED in by_kind:
        kind, facts = Notice.Kind.LIFTING, facts | _freed(by_kind[Kind.FREED])
    else:
        kind = Notice.Kind.ZONE
        facts["until"] = zones[0].volume.get("ends") if len(zones) == 1 else None
        facts["revoked"] = flights(by_kind[Kind.REVOKED])
        facts["blocked"] = mission_names(Mission.objects.filter(pk__in=by_kind[Kind.BLOCKED]))
    touched = [each.auction for each in announcements if each.missions] or [announcements[0].auction]
    facts["auctions"] = [[each.pk, each.name, each.state] for each in dict.fromkeys(touched)]
    participant = Participant.objects.get(auction=touched[0], company=company_id)
    always_mail = bool(by_kind[Kind.REVOKED]) or facts["weather"]
    with suppress(IntegrityError), transaction.atomic():  # another sweep may be telling it too
        publish(participant, kind, facts, always_mail=always_mail, act=act)


def _freed(mission_ids: list[int]) -> dict[str, Any]:
    missions = Mission.objects.filter(pk__in=mission_ids)
    settled = missions.filter(auction__state=Auction.State.SETTLED)
    revoked = settled.filter(standing=Mission.Standing.REVOKED)
    return {
        "revoked": flights(list(revoked.values_list("pk", flat=True))),
        "lost": mission_names(settled.exclude(standing=Mission.Standing.REVOKED)),
        "bidding": mission_names(missions.exclude(auction__state=Auction.State.SETTLED)),
    }
