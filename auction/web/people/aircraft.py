from dataclasses import asdict, fields
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from auction.airspace.aircraft import IDEAL, Aircraft
from auction.market import aircraft
from auction.market.models.aircraft import RANGES, AircraftDescription
from auction.web.forms import NumberField
from auction.web.people.forms import form_page
from auction.web.viewing import Request, for_operators


class AircraftForm(forms.Form):
    def __init__(self, known: Aircraft, data: Any) -> None:
        first = {
            name: getattr(IDEAL, name) for name in ("speed_mps", "delivery", "winch_height_m", "winch_mps")
        }
        super().__init__(data, initial=asdict(known) if known.autopilot else first)
        self.fields = forms.fields_for_model(
            AircraftDescription,
            [field.name for field in fields(Aircraft)],
            field_classes=dict.fromkeys(RANGES, NumberField),
        )
        for name in RANGES:
            self.fields[name].required = False


@for_operators
def aircraft_page(request: Request) -> HttpResponse:
    def save(data: dict[str, Any]) -> HttpResponse:
        aircraft.describe(request.user, **data)
        messages.info(request, _("Your aircraft is saved. Flights planned from now on are timed for it."))
        return redirect("aircraft")

    form = partial(AircraftForm, aircraft.aircraft_of(request.user.company_id))
    return form_page(request, "people/aircraft.html", form, save)
