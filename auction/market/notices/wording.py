"""A notice's facts as sentences in the active language: the same on the page and in the mail."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from auction.market.models import Announcement, Auction
from auction.market.models.bookings import DISPLACED
from auction.market.models.notices import Notice


@dataclass
class Paragraph:
    sentence: str
    items: list[str] = field(default_factory=list)


@dataclass
class Link:
    label: str
    page: str
    auction_id: int


@dataclass
class NoticeText:
    title: str
    paragraphs: list[Paragraph]
    action: str
    page: str = "auction"  # the name of a URL that takes the auction's id
    urgent: bool = False
    links: list[Link] = field(default_factory=list)  # in place of the action, if it spans auctions


def links_of(notice: Notice, text: NoticeText) -> list[Link]:
    return text.links or [Link(text.action, text.page, notice.auction_id)]


def worded(notice: Notice) -> NoticeText:
    match notice.kind:
        case Notice.Kind.DIGEST:
            return _digest(notice.facts)
        case Notice.Kind.CLOSING:
            title = _("Bidding closes at %(time)s") % {"time": _clock(notice, notice.facts["closes_at"])}
            return NoticeText(title, _standings(notice.facts), _("Open the desk"))
        case Notice.Kind.RESULT:
            return _result(notice.facts)
        case Notice.Kind.ZONE:
            return _zone(notice)
        case Notice.Kind.LIFTING:
            return _lifting(notice)
        case Notice.Kind.FREE_WAY:
            return _free_way(notice)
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
        Paragraph(heading, _names(facts[change]))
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
    reason = _(DISPLACED) if facts["reason"] == DISPLACED else facts["reason"]
    paragraphs = [Paragraph(_("Reason: %(reason)s") % {"reason": reason})] if reason else []
    if missions := facts.get("missions"):
        paragraphs.insert(0, Paragraph(_("Missions with a voided bid:"), _names(missions)))
    if kind != Announcement.Kind.REVOKED:
        return NoticeText(
            str(kind.label), paragraphs, _("Open the desk"), urgent=kind == Announcement.Kind.ZONE
        )
    if facts["count"]:
        paragraphs.insert(0, Paragraph(_("Do not fly these:"), _flights(notice, facts)))
    return NoticeText(
        str(kind.label), paragraphs, _("Open the flight schedule"), "flight-schedule", urgent=True
    )


def _zone(notice: Notice) -> NoticeText:
    facts = notice.facts
    count, zones = facts["revoked"]["count"], ", ".join(_names(facts["zones"]))
    blanks = {"count": f"{count:,}", "zones": zones, "reason": facts["reason"]}
    blanks["until"] = facts["until"] and _day_and_clock(notice, facts["until"])
    paragraphs = []
    if facts["weather"]:
        title = _("Do not fly: weather stop until %(until)s")
    elif count:
        title = ngettext(
            "Do not fly: %(count)s flight is revoked", "Do not fly: %(count)s flights are revoked", count
        )
    else:
        title = _("New no-fly zone: %(zones)s")
    if count:
        paragraphs.append(Paragraph(_("Do not fly these:"), _flights(notice, facts["revoked"])))
        paragraphs.append(Paragraph(_("If one is in the air, land it as soon as is safe. Each is credited.")))
    if zones and not facts["weather"]:
        sentence = (
            _("No-fly zone until %(until)s: %(zones)s") if facts["until"] else _("No-fly zone: %(zones)s")
        )
        paragraphs.append(Paragraph(sentence % blanks))
    paragraphs.append(Paragraph(_("Reason: %(reason)s") % blanks))
    if facts["blocked"]["count"]:
        sentence = _("These were winning, and have lost their route. Look at them on the desk:")
        paragraphs.append(Paragraph(sentence, _names(facts["blocked"])))
    elif not count:
        paragraphs.append(Paragraph(_("It touches no flight that you hold or are winning.")))
    links = [
        Link(_("Open the flight schedule of %(name)s") % {"name": name}, "flight-schedule", pk)
        if count and state == Auction.State.SETTLED
        else _desk(pk, name)
        for pk, name, state in facts["auctions"]
    ]
    return NoticeText(title % blanks, paragraphs, "", urgent=True, links=links)


def _lifting(notice: Notice) -> NoticeText:
    facts = notice.facts
    lifted = _("No-fly zone lifted: %(zones)s") % {"zones": ", ".join(_names(facts["zones"]))}
    paragraphs = [
        Paragraph(_("These stay revoked. To fly one, book it again:"), _flights(notice, facts["revoked"])),
        Paragraph(_("These lost to it, and can be booked if their way is free:"), _names(facts["lost"])),
        Paragraph(_("These are back in the bidding, and your bids bind you:"), _names(facts["bidding"])),
    ]
    return NoticeText(
        _("The weather stop is lifted") if facts["weather"] else lifted,
        [*(each for each in paragraphs if each.items), Paragraph(_("Reason: %(reason)s") % facts)],
        "",
        links=[_desk(pk, name) for pk, name, _state in facts["auctions"]],
    )


def _free_way(notice: Notice) -> NoticeText:
    count = notice.facts["count"]
    title = ngettext(
        "%(count)s mission has a free way to fly", "%(count)s missions have a free way to fly", count
    )
    paragraphs = [
        Paragraph(_("Free at these times:"), _flights(notice, notice.facts)),
        Paragraph(
            _("Nothing is held for you: free airspace goes to whoever books first. One click books it.")
        ),
    ]
    return NoticeText(title % {"count": f"{count:,}"}, paragraphs, _("Open the desk"))


def _desk(auction_id: int, name: str) -> Link:
    return Link(_("Open the desk of %(name)s") % {"name": name}, "auction", auction_id)


def _names(named: dict[str, Any]) -> list[str]:
    return _shortened(named["names"], named["count"])


def _flights(notice: Notice, listed: dict[str, Any]) -> list[str]:
    flights = [f"{_day_and_clock(notice, departure)} {name}" for name, departure in listed["flights"]]
    return _shortened(flights, listed["count"])


def _day_and_clock(notice: Notice, moment: str) -> str:
    """The day is left out if it is the notice's own."""
    zone = notice.auction.zone
    day, clock = datetime.fromisoformat(moment).astimezone(zone).date(), _clock(notice, moment)
    return clock if day == notice.at.astimezone(zone).date() else f"{day} {clock}"


def _shortened(items: list[str], count: int) -> list[str]:
    more = count - len(items)
    return [*items, _("and %(count)s more") % {"count": f"{more:,}"}] if more else items


def _clock(notice: Notice, moment: str) -> str:
    return f"{datetime.fromisoformat(moment).astimezone(notice.auction.zone):%H:%M %Z}"
