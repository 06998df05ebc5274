"""A notice's facts as sentences in the active language: the same on the page and in the mail."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from auction.market.models import Announcement
from auction.market.models.notices import Notice


@dataclass
class Paragraph:
    sentence: str
    items: list[str] = field(default_factory=list)


@dataclass
class NoticeText:
    title: str
    paragraphs: list[Paragraph]
    action: str
    page: str = "auction"  # the name of a URL that takes the auction's id
    urgent: bool = False


def worded(notice: Notice) -> NoticeText:
    match notice.kind:
        case Notice.Kind.DIGEST:
            return _digest(notice.facts)
        case Notice.Kind.CLOSING:
            title = _("Bidding closes at %(time)s") % {"time": _clock(notice, notice.facts["closes_at"])}
            return NoticeText(title, _standings(notice.facts), _("Open the desk"))
        case Notice.Kind.RESULT:
            return _result(notice.facts)
    return _announcement(notice)


def _digest(facts: dict[str, Any]) -> NoticeText:
    lost, won_back = facts["lost"]["count"], facts["won_back"]["count"]
    if lost and won_back:
        title = _("Missions now losing: %(lost)s; winning again: %(won_back)s")
    elif lost:
        title = ngettext("%(lost)s mission is now losing", "%(lost)s missions are now losing", lost)
    else:
        title = ngettext(
            "%(won_back)s mission is winning again", "%(won_back)s missions are winning again", won_back
        )
    return NoticeText(
        title % {"lost": f"{lost:,}", "won_back": f"{won_back:,}"}, _standings(facts), _("Open the desk")
    )


def _standings(facts: dict[str, Any]) -> list[Paragraph]:
    paragraphs = [
        Paragraph(heading, _shortened(facts[change]["names"], facts[change]["count"]))
        for change, heading in (("lost", _("Now losing:")), ("won_back", _("Winning again:")))
        if facts[change]["count"]
    ]
    if facts["winning"] or facts["losing"]:
        figures = {standing: f"{facts[standing]:,}" for standing in ("winning", "losing")}
        paragraphs.append(Paragraph(_("In all: %(winning)s winning, %(losing)s losing.") % figures))
    else:
        paragraphs.append(Paragraph(_("You have no missions winning in this auction.")))
    if facts["losing"]:
        paragraphs.append(Paragraph(_("On the desk you can raise a losing mission or add later departures.")))
    return paragraphs


def _result(facts: dict[str, Any]) -> NoticeText:
    figures = {name: f"{figure:,}" for name, figure in facts.items()}
    title = ngettext(
        "Final result: you won %(won)s of %(missions)s mission",
        "Final result: you won %(won)s of %(missions)s missions",
        facts["missions"],
    )
    paragraphs = [Paragraph(_("Your bill is ¥%(bill)s. Fly only what is on your schedule.") % figures)]
    return NoticeText(title % figures, paragraphs, _("Open the flight schedule"), "flight-schedule")


def _announcement(notice: Notice) -> NoticeText:
    facts = notice.facts
    kind = Announcement.Kind(facts["kind"])
    paragraphs = [Paragraph(_("Reason: %(reason)s") % facts)] if facts["reason"] else []
    if missions := facts.get("missions"):
        names = _shortened(missions["names"], missions["count"])
        paragraphs.insert(0, Paragraph(_("Missions with a voided bid:"), names))
    if kind != Announcement.Kind.REVOKED:
        return NoticeText(
            str(kind.label), paragraphs, _("Open the desk"), urgent=kind == Announcement.Kind.ZONE
        )
    if facts["count"]:
        flights = [f"{_clock(notice, departure)} {name}" for name, departure in facts["flights"]]
        paragraphs.insert(0, Paragraph(_("Do not fly these:"), _shortened(flights, facts["count"])))
    return NoticeText(
        str(kind.label), paragraphs, _("Open the flight schedule"), "flight-schedule", urgent=True
    )


def _shortened(items: list[str], count: int) -> list[str]:
    more = count - len(items)
    return [*items, _("and %(count)s more") % {"count": f"{more:,}"}] if more else items


def _clock(notice: Notice, moment: str) -> str:
    return f"{datetime.fromisoformat(moment).astimezone(notice.auction.zone):%H:%M %Z}"
