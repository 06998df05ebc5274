import re
from datetime import datetime, time, timedelta
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from auction.accounts.models import User
from auction.airspace import Position
from auction.market.aircraft import aircraft_of
from auction.market.models import Auction, Hub, Mission
from auction.market.models.auctions import MAX_YEN
from auction.market.planning import gazetteer
from auction.market.planning.typed_text import parse_position, plain
from auction.market.planning.wishes import Wish, check_times
from auction.market.selectors import access
from auction.web.forms import (
    DayField,
    LocalTimeField,
    NumberField,
    RowsField,
    WholeField,
    YenField,
    cleaned,
    parsed,
)

MAX_TURNS = 100
MAX_CHOSEN = 200


class ClockField(forms.TimeField):
    widget = forms.TimeInput(format="%H:%M", attrs={"type": "time"})

    def to_python(self, value: Any) -> time | None:
        return super().to_python(plain(value) if isinstance(value, str) else value)


class DepartureField(forms.Field):
    """A time of day on the auction's clock, with a date only where the window is longer than a day."""

    auction: Auction

    def use(self, auction: Auction) -> None:
        self.auction = auction
        if auction.ends_at - auction.starts_at > timedelta(days=1):
            self.widget = LocalTimeField().widget
        else:
            self.widget = ClockField().widget

    def to_python(self, value: Any) -> datetime | None:
        clock = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", plain(value or ""))
        if clock is None:
            return LocalTimeField().to_python(value)
        starts = self.auction.starts_at.astimezone(self.auction.zone)
        hour, minute, second = (int(part or 0) for part in clock.groups())
        today = datetime.combine(starts, time(hour, minute, second), self.auction.zone)
        tomorrow = today + timedelta(days=1)
        # Past midnight means the next day; a time just before the window stays today's, and is refused as early.
        return today if today >= starts or starts - today < tomorrow - self.auction.ends_at else tomorrow


class MissionForm(forms.Form):
    destination = forms.CharField(
        label=_("Where to?"),
        max_length=100,
        help_text=_("Click the map, or type a place name or coordinates."),
        widget=forms.TextInput(attrs={"list": "places", "autocomplete": "off"}),
    )
    hub: "forms.ModelChoiceField[Hub]" = forms.ModelChoiceField(
        label=_("From hub"), queryset=None, required=False, empty_label=_("Nearest hub")
    )
    day = DayField(label=_("Date"), required=False)
    departure = DepartureField(label=_("Leave at"))
    latest_departure = DepartureField(label=_("Or as late as"), required=False)
    value = YenField(
        label=_("What is the flight worth to you? (¥)"),
        help_text=_(
            "Give the true value: it decides whether you win, while your rivals' bids set what you pay."
        ),
    )
    name = forms.CharField(label=_("Name"), max_length=100, required=False)
    delay_cost = YenField(label=_("Less for each minute late (¥)"), required=False, max_value=MAX_YEN)
    speed_mps = NumberField(label=_("Speed (m/s)"), min_value=1, max_value=60)
    on_site_seconds = NumberField(
        label=_("Time on site (s)"), initial=Wish.on_site_seconds, min_value=0, max_value=7200
    )
    trip = forms.ChoiceField(
        label=_("Trip"), choices=[("return", _("There and back")), ("one_way", _("One way"))]
    )
    via = forms.CharField(
        label=_("Turning points"),
        required=False,
        max_length=5000,
        help_text=_(
            "Latitude and longitude, one point a line. Leave it empty and routes are planned for you."
        ),
        widget=forms.Textarea(attrs={"rows": 2}),
    )

    def __init__(self, user: User, auction: Auction, data: Any = None) -> None:
        self.aircraft = aircraft_of(user.company_id)
        speed = f"{self.aircraft.speed_mps:g}"
        soonest = max(auction.starts_at, timezone.now() + timedelta(minutes=1)).astimezone(auction.zone)
        super().__init__(data, initial={"day": soonest.date(), "departure": soonest, "speed_mps": speed})
        self.auction, self.hubs = auction, access.hubs(user, auction)
        for field in self.fields.values():
            if isinstance(field, DepartureField):
                field.widget = ClockField().widget
                field.auction = auction
            elif isinstance(field, forms.ModelChoiceField):
                field.queryset = self.hubs

    def clean_departure(self) -> datetime:
        day, departure = self.cleaned_data.get("day"), self.cleaned_data["departure"]
        return datetime.combine(day or departure, departure.timetz())

    def clean_latest_departure(self) -> datetime | None:
        """On the departure's date, or just past its midnight."""
        first, latest = self.cleaned_data.get("departure"), self.cleaned_data["latest_departure"]
        if first and latest and self.cleaned_data.get("day"):
            latest = datetime.combine(first, latest.timetz())
            latest += timedelta(days=first - latest > timedelta(hours=12))
        return latest

    def clean_via(self) -> tuple[Position, ...]:
        lines = [line for line in self.cleaned_data["via"].splitlines() if line.strip()]
        if len(lines) > MAX_TURNS:
            raise forms.ValidationError(
                gettext("Give at most %(most)s turning points.") % {"most": MAX_TURNS}
            )
        return tuple(parsed(parse_position, line) for line in lines)

    def clean_hub(self) -> Any:
        if not self.hubs:
            raise forms.ValidationError(
                gettext("Your company has no hub in this auction. Propose one first.")
            )
        return self.cleaned_data["hub"]

    def wish(self) -> Wish:
        if not self.is_valid() and (departure := self.cleaned_data.get("departure")):
            check_times(self.auction, departure, None)  # first, as another auction may ask for other things
        data = cleaned(self)
        destination = gazetteer.locate(data["destination"])
        grid = self.auction.grid
        return Wish(
            hub=data["hub"] or min(self.hubs, key=lambda hub: grid.distance_m(hub.position, destination)),
            destination=destination,
            departure=data["departure"],
            latest_departure=data["latest_departure"],
            value=data.get("value", 0),
            delay_cost=data.get("delay_cost") or 0,
            speed_mps=data["speed_mps"],
            on_site_seconds=data["on_site_seconds"],
            round_trip=data["trip"] == "return",
            via=data["via"],
        )


class BookingForm(MissionForm):
    """The same form on a settled auction, where a flight has no value."""

    value = delay_cost = None  # type: ignore[assignment]
    priority = forms.BooleanField(label=_("Priority: this flight is to save a life"), required=False)
    reason = forms.CharField(
        label=_("Why does it need priority?"),
        help_text=_("The regulator reads this. The flight is free, and displaces others if no way is clear."),
        max_length=500,
        required=False,
    )
    key = forms.CharField(max_length=100, required=False)


class MoveForm(forms.Form):
    departure = DepartureField(label=_("Leave at"))
    latest_departure = DepartureField(label=_("Or as late as"), required=False)

    def __init__(self, auction: Auction, data: Any = None) -> None:
        super().__init__(data, auto_id="move_%s")
        for field in self.fields.values():
            assert isinstance(field, DepartureField)
            field.use(auction)


class DraftChoice(forms.Form):
    draft = forms.IntegerField(required=False, min_value=1, max_value=access.MAX_ID)


class MissionChoice(forms.Form):
    missions = RowsField(queryset=Mission.objects.none())

    def __init__(self, user: User, auction: Auction, data: Any) -> None:
        super().__init__(data)
        field = self.fields["missions"]
        assert isinstance(field, forms.ModelMultipleChoiceField)
        field.queryset = access.missions(user, auction)

    def clean_missions(self) -> Any:
        missions = list(self.cleaned_data["missions"])
        if len(missions) > MAX_CHOSEN:
            raise forms.ValidationError(
                gettext("Choose at most %(most)s missions at once.") % {"most": MAX_CHOSEN}
            )
        return missions


class LaterForm(MissionChoice):
    minutes = WholeField(min_value=1, max_value=240)
    confirmed = forms.IntegerField(required=False, min_value=0, max_value=2**31 - 1)  # the revision previewed
