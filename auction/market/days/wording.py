"""Why a departure can be neither bid for nor booked just now."""

from datetime import datetime

from django.utils import timezone
from django.utils.translation import gettext as _

from auction.market.schedules.serving import Serving, Way


def why_not(departure: datetime, found: Serving | None) -> str:
    """Empty if it can be. Times are written on the departure's own clock."""
    now = timezone.now()
    if found is None and departure < now:
        return _("That departure time has passed. Choose a later one.")
    if found is None:
        return _("No auction that is open to your company covers that time and place.")
    if found.opens_at and found.opens_at > now:
        opens = f"{found.opens_at.astimezone(departure.tzinfo):%Y-%m-%d %H:%M %Z}"
        return _("Bidding for that time opens at %(opens)s.") % {"opens": opens}
    return {
        Way.OPENS: _("Bidding for that time is due to open, but has not yet."),
        Way.PAUSED: _("Bidding for that time is paused. Try again when it resumes."),
        Way.SETTLING: _("Bidding for that time has closed. You can book once its result is final."),
    }.get(found.way, "")
