"""Finding what a company has not been told. Under its briefing's lock, so each piece of news is told once."""

from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils import timezone

from auction.market.models import Announcement, Auction, Mission, Participant
from auction.market.models.notices import Briefing, Notice
from auction.market.models.schedules import Round
from auction.market.notices import zones
from auction.market.notices.facts import flights, mission_names, named
from auction.market.notices.services import publish
from auction.market.selectors.access import addressed_to
from auction.market.selectors.tallies import tallies

GATHERING = timedelta(minutes=1)
BETWEEN_DIGESTS = timedelta(minutes=15)
CLOSING_SOON = timedelta(minutes=10)
BETWEEN_LAST_DIGESTS = timedelta(minutes=3)
NEWS_FOR = timedelta(days=7)

State, Standing = Auction.State, Mission.Standing
_BY_A_BID = Q(auction__search_stamp=None) | Q(stamp__lt=F("auction__search_stamp"))


def due(now: datetime) -> list[int]:
    """The participants for which `brief` has something to do."""
    announced = Announcement.objects.filter(at__gt=now - NEWS_FOR).values("auction")
    recent = Q(state__in=Auction.RUNNING) | Q(settled_at__gt=now - NEWS_FOR) | Q(pk__in=announced)
    auctions = Auction.objects.filter(recent).exclude(airspace=None)
    changed = Mission.objects.filter(
        auction=OuterRef("auction"), company=OuterRef("company"), stamp__gt=OuterRef("briefing__stamp")
    ).filter(_BY_A_BID)
    untold = Announcement.objects.filter(
        Q(company=None) | Q(company=OuterRef("company")),
        auction=OuterRef("auction"),
        pk__gt=OuterRef("briefing__last_announcement"),
    )
    unwarned = Q(briefing__warned_of_close_at=None) | Q(
        briefing__warned_of_close_at__lt=F("auction__closes_at") - CLOSING_SOON
    )
    while_open = (
        Q(Exists(changed), briefing__digest_due_at=None)
        | Q(briefing__digest_due_at__lte=now)
        | Q(unwarned, auction__closes_at__range=(now, now + CLOSING_SOON))
    )
    participants = Participant.objects.filter(
        Q(briefing=None)
        | Q(Exists(untold))
        | Q(auction__state=State.SETTLED, briefing__told_result=False)
        | Q(while_open, auction__state=State.OPEN),
        auction__in=auctions,
    )
    return list(participants.values_list("pk", flat=True))


def brief(participant_id: int) -> None:
    with transaction.atomic():
        briefing, _created = Briefing.objects.select_for_update().get_or_create(participant_id=participant_id)
        state = briefing.participant.auction.state
        if state == State.OPEN:
            _follow_bidding(briefing, timezone.now())
        elif state == State.SETTLED and not briefing.told_result:
            _tell_result(briefing)
        _relay_announcements(briefing)  # last, so that a revocation follows the result that it overrules
        briefing.save()


def _missions(briefing: Briefing) -> QuerySet[Mission]:
    return Mission.objects.filter(
        auction=briefing.participant.auction_id, company=briefing.participant.company_id
    )


def _relay_announcements(briefing: Briefing) -> None:
    participant = briefing.participant
    untold = participant.auction.announcements.filter(
        addressed_to(participant.company_id), pk__gt=briefing.last_announcement
    )
    for announcement in untold.order_by("pk"):
        if announcement.act:
            zones.tell_once(participant.company_id, announcement.act)
        else:
            _relay(participant, announcement)
        briefing.last_announcement = announcement.pk


def _relay(participant: Participant, announcement: Announcement) -> None:
    facts: dict[str, Any] = {"kind": announcement.kind, "reason": announcement.reason}
    is_revocation = announcement.kind == Announcement.Kind.REVOKED
    if is_revocation:
        facts |= flights(announcement.missions)
    elif announcement.missions:
        facts["missions"] = mission_names(Mission.objects.filter(pk__in=announcement.missions))
    publish(participant, Notice.Kind.ANNOUNCEMENT, facts, always_mail=is_revocation)


def _follow_bidding(briefing: Briefing, now: datetime) -> None:
    closes_at, warned = briefing.participant.auction.closes_at, briefing.warned_of_close_at
    closing_soon = now <= closes_at <= now + CLOSING_SOON
    if closing_soon and (warned is None or warned < closes_at - CLOSING_SOON):
        facts = _changes(briefing) | {"closes_at": closes_at.isoformat()}
        # A calendar closes an auction every hour, which is no news to a company that has not bid in it.
        by_calendar = Round.objects.filter(
            auction=briefing.participant.auction_id, schedule__first_day__isnull=False
        )
        if _missions(briefing).exists() or not by_calendar.exists():
            publish(briefing.participant, Notice.Kind.CLOSING, facts)
        briefing.warned_of_close_at, briefing.last_digest_at = closes_at, now
    elif briefing.digest_due_at is None:
        if _missions(briefing).filter(_BY_A_BID, stamp__gt=briefing.stamp).exists():
            briefing.digest_due_at = now + GATHERING
            if briefing.last_digest_at:
                pause = BETWEEN_LAST_DIGESTS if closing_soon else BETWEEN_DIGESTS
                briefing.digest_due_at = max(briefing.digest_due_at, briefing.last_digest_at + pause)
    elif briefing.digest_due_at <= now:
        facts = _changes(briefing)
        if facts["lost"]["count"] or facts["won_back"]["count"]:
            publish(briefing.participant, Notice.Kind.DIGEST, facts)
            briefing.last_digest_at = now


def _changes(briefing: Briefing) -> dict[str, Any]:
    """Standings now against those last told, which they replace. A new mission is news only if it is losing."""
    missions = list(_missions(briefing).order_by("-value", "pk").values("pk", "name", "standing", "stamp"))
    told = set(briefing.losing)
    winning = [each for each in missions if each["standing"] == Standing.WINNING]
    losing = [each for each in missions if each["standing"] == Standing.LOSING]
    undecided = {each["pk"] for each in missions if each["standing"] == Standing.PENDING}
    briefing.losing = sorted({each["pk"] for each in losing} | (told & undecided))
    briefing.stamp = max((each["stamp"] for each in missions), default=briefing.stamp)
    briefing.digest_due_at = None
    return {
        "lost": named([each["name"] for each in losing if each["pk"] not in told]),
        "won_back": named([each["name"] for each in winning if each["pk"] in told]),
        "winning": len(winning),
        "losing": len(losing),
    }


def _tell_result(briefing: Briefing) -> None:
    participant = briefing.participant
    tally = tallies(participant.auction, participant.company_id)[participant.company_id]
    if tally.missions:
        facts = {"won": tally.won, "missions": tally.missions, "bill": tally.bill}
        publish(participant, Notice.Kind.RESULT, facts)
    briefing.told_result = True
