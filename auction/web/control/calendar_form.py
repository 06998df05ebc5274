"""The form that sets a calendar up: an auction's form, with hours in place of its times."""

import re
from dataclasses import fields
from datetime import date
from typing import Any

from django import forms
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from auction.market.planning.typed_text import plain
from auction.market.schedules import calendars
from auction.web.control.setup_form import SECTIONS, AuctionForm
from auction.web.forms import WholeField

DATE = re.compile(r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)日?")
HOURS = [
    *("first_day last_day", "day_starts day_ends", "weekdays", "closed_dates"),
    *("opens_hours_before closes_minutes_before", "auction_minutes overrun_minutes", "time_zone"),
]


class DatesField(forms.CharField):
    widget = forms.Textarea(attrs={"rows": 2})

    def prepare_value(self, value: Any) -> Any:
        return value if value is None or isinstance(value, str) else ", ".join(map(str, value))

    def clean(self, value: Any) -> list[date]:
        return [_date(word) for word in re.findall(r"[^\s,;、]+", plain(super().clean(value)))]


def _date(word: str) -> date:
    parts = DATE.fullmatch(word)
    try:
        return date(*map(int, parts.groups() if parts else (0, 0, 0)))
    except ValueError:
        message = gettext("“%(text)s” is not a date. Write it like 2027-01-01.")
        raise forms.ValidationError(message % {"text": word[:40]}) from None


def _day(label: Any, **options: Any) -> forms.DateField:
    return forms.DateField(label=label, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"), **options)


def _clock(label: Any, **options: Any) -> forms.TimeField:
    return forms.TimeField(label=label, widget=forms.TimeInput({"type": "time"}, "%H:%M"), **options)


class CalendarForm(AuctionForm):
    settings = calendars.SETTINGS
    layout = [(_("Days and hours"), True, HOURS), *(each for each in SECTIONS if "time_zone" not in each[2])]

    first_day = _day(_("First day"))
    last_day = _day(_("Last day"), required=False, help_text=_("Blank for no end."))
    day_starts = _clock(_("Departures from"))
    day_ends = _clock(_("Departures until"), help_text=_("An earlier time means the next day."))
    weekdays = forms.TypedMultipleChoiceField(
        label=_("Days of the week"),
        choices=[(index + 1, name) for index, name in WEEKDAYS_ABBR.items()],
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    closed_dates = DatesField(
        label=_("Closed dates"),
        required=False,
        max_length=20_000,
        help_text=_("Such as 2027-01-01, 2027-01-02."),
    )
    opens_hours_before = WholeField(
        label=_("Bidding opens (hours before)"), help_text=_("Before each auction's first departure.")
    )
    closes_minutes_before = WholeField(label=_("Bidding closes (minutes before)"))
    auction_minutes = WholeField(label=_("Minutes of departures in each auction"))

    def split(self) -> tuple[calendars.Hours, dict[str, Any]]:
        settings = dict(self.cleaned_data)
        return calendars.Hours(
            **{each.name: settings.pop(each.name) for each in fields(calendars.Hours)}
        ), settings
