from collections.abc import Callable
from dataclasses import fields
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from auction.accounts.models import User
from auction.airspace import Position
from auction.airspace.formats import Answers, Ending, Question, Reference, RouteFile, Unit, limits
from auction.airspace.formats.asking import answers_from
from auction.core.errors import Refusal
from auction.market.aircraft import aircraft_of
from auction.market.checks import check_value
from auction.market.models import Auction
from auction.market.planning import gazetteer
from auction.market.selectors import access
from auction.web.desk.forms import DepartureField
from auction.web.forms import NumberField, YenField, cleaned

UNCHOSEN = ("", _("Choose…"))
FIRST_POINT, ELSEWHERE = "first", "elsewhere"
REFERENCES = (
    (Reference.GROUND.value, _("The ground below the aircraft")),
    (Reference.TAKEOFF.value, _("The take-off point")),
)
SPEEDS: dict[str, Any] = {"min_value": limits.MIN_SPEED_MPS, "max_value": limits.MAX_SPEED_MPS}


def _choice(kind: Callable[[Any], Any], *choices: tuple[str, Any]) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(choices=[UNCHOSEN, *choices], coerce=kind, empty_value=None)


class AnswersForm(forms.Form):
    """The fields of `Answers`. None is required here, as it is the file that decides what is asked."""

    line = forms.IntegerField(min_value=0, widget=forms.Select(choices=[UNCHOSEN]))
    departure = DepartureField()
    new_departure = DepartureField(
        label=_("Another departure"), help_text=_("Leave it blank to fly at the file's own times.")
    )
    duration_min = NumberField(min_value=1, max_value=limits.MAX_FLIGHT_HOURS * 60)
    top_m = NumberField(min_value=1)
    takeoff = forms.ChoiceField()
    takeoff_place = forms.CharField(
        label=_("Take-off point"),
        max_length=100,
        help_text=_("Click the map, or type a place name or coordinates."),
    )
    speed_mps = NumberField(**SPEEDS)
    height = NumberField()
    height_unit = _choice(Unit, (Unit.METRES.value, _("Metres")), (Unit.FEET.value, _("Feet")))
    height_reference = _choice(
        Reference,
        *REFERENCES,
        (Reference.SEA.value, _("Sea level")),
        (Reference.ELLIPSOID.value, _("The WGS84 ellipsoid (raw GPS height)")),
    )
    true_reference = _choice(Reference, *REFERENCES)
    winch_mps = NumberField(**SPEEDS)
    delivery_s = NumberField(min_value=0, max_value=limits.MAX_FLIGHT_HOURS * 3600)
    ending = _choice(
        Ending,
        (Ending.LAND.value, _("It lands there")),
        (Ending.RETURN.value, _("It returns to launch, in a straight line")),
        (Ending.RETRACE.value, _("It flies back along the same route")),
    )
    return_height_m = NumberField(min_value=0)
    takeoff_elevation_m = NumberField()
    roof_m = NumberField(
        label=_("Height of the roof (m)"),
        help_text=_("Above the ground. Leave it blank for none."),
        min_value=0,
        max_value=1000,
    )
    ground_lowest_m = NumberField(label=_("Lowest ground (m)"))
    ground_highest_m = NumberField(label=_("Highest ground (m)"))
    vertical_speed_mps = NumberField(
        label=_("Climb and descent (m/s)"), help_text=_("Leave it blank for your aircraft's own."), **SPEEDS
    )
    time_on_site_s = NumberField(
        label=_("Wait at the last point (s)"),
        initial=0,
        min_value=0,
        max_value=limits.MAX_FLIGHT_HOURS * 3600,
    )

    def __init__(self, user: User, auction: Auction, data: Any = None) -> None:
        self.aircraft = aircraft_of(user.company_id)
        super().__init__(
            data, initial={key: f"{value:g}" for key, value in answers_from(self.aircraft).items()}
        )
        self.hubs = {str(hub.pk): hub for hub in access.hubs(user, auction)}
        self.fields["takeoff"] = forms.ChoiceField(
            choices=[
                UNCHOSEN,
                (FIRST_POINT, _("At the route's first point")),
                *((pk, hub.name) for pk, hub in self.hubs.items()),
                (ELSEWHERE, _("Somewhere else")),
            ]
        )
        for question in Question:
            self.fields[question].label = gettext(question.sentence)
        for field in self.fields.values():
            field.required = False
            if isinstance(field, DepartureField):
                field.use(auction)

    @property
    def questions(self) -> list[forms.BoundField]:
        names = [question.value for question in Question]
        names.insert(names.index(Question.TAKEOFF) + 1, "takeoff_place")
        return [self[name] for name in (*names, "new_departure")]

    def answers(self, route: RouteFile) -> Answers:
        """Those that are well formed, so that one mistyped answer does not hide the other questions."""
        self.is_valid()
        given = {field.name: self.cleaned_data.get(field.name) for field in fields(Answers)}
        given |= {"takeoff": self._takeoff(route), "aircraft": self.aircraft}
        return Answers(**{name: answer for name, answer in given.items() if answer is not None})

    def _takeoff(self, route: RouteFile) -> Position | None:
        choice, place = self.cleaned_data.get("takeoff"), self.cleaned_data.get("takeoff_place")
        if choice == ELSEWHERE:
            return place or None
        if choice == FIRST_POINT:
            chosen = route.flights[self.cleaned_data.get("line") or 0 :][:1]
            return next((point.position for line in chosen for point in line.points), None)
        return self.hubs[choice].position if choice else None

    def clean_takeoff_place(self) -> Position | None:
        text = self.cleaned_data["takeoff_place"]
        try:
            return gazetteer.locate(text) if text else None
        except Refusal as refusal:
            raise forms.ValidationError(refusal.message) from refusal


class ValueForm(forms.Form):
    value = YenField(
        label=_("What is the flight worth to you? (¥)"),
        help_text=_(
            "Give the true value: it decides whether you win, while your rivals' bids set what you pay."
        ),
    )
    name = forms.CharField(label=_("Name"), max_length=100)

    def terms(self) -> tuple[str, int]:
        data = cleaned(self)
        check_value(data["value"])
        return data["name"], data["value"]
