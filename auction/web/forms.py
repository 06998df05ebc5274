"""Form fields that take numbers, money and times as people type them."""

from collections.abc import Callable
from datetime import date, datetime
from typing import Any, TypeVar

from django import forms
from django.forms.renderers import TemplatesSetting
from django.utils.translation import gettext as _

from auction.airspace import AirspaceError
from auction.core.errors import Refusal
from auction.market.errors import sentence
from auction.market.planning.typed_text import parse_number, parse_yen, plain

Parsed = TypeVar("Parsed")


class FormRenderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


def parsed(parse: Callable[[str], Parsed], text: str) -> Parsed:
    try:
        return parse(text)
    except AirspaceError as error:
        raise forms.ValidationError(sentence(error)) from error


class YenField(forms.IntegerField):
    widget = forms.TextInput(attrs={"inputmode": "numeric", "autocomplete": "off"})

    def to_python(self, value: Any) -> int | None:
        return parsed(parse_yen, str(value)) if str(value or "").strip() else None


class NumberField(forms.FloatField):
    widget = forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off"})

    def to_python(self, value: Any) -> Any:
        return parsed(parse_number, str(value)) if str(value or "").strip() else None


class WholeField(forms.IntegerField):
    widget = forms.TextInput(attrs={"inputmode": "numeric", "autocomplete": "off"})

    def to_python(self, value: Any) -> int | None:
        number = NumberField().to_python(value)
        if number is not None and not number.is_integer():
            raise forms.ValidationError(_("Give a whole number."))
        return None if number is None else int(number)


class LocalTimeField(forms.DateTimeField):
    """A date and time on the clock of the current time zone, whatever zone the browser is in."""

    widget = forms.DateTimeInput(format="%Y-%m-%dT%H:%M", attrs={"type": "datetime-local"})

    def to_python(self, value: Any) -> datetime | None:
        return super().to_python(plain(value) if isinstance(value, str) else value)


class DayField(forms.DateField):
    widget = forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"})

    def to_python(self, value: Any) -> date | None:
        day = super().to_python(plain(value) if isinstance(value, str) else value)
        if day and not 2000 <= day.year <= 2200:
            raise forms.ValidationError(_("Give a year from 2000 to 2200."))
        return day


class RowsField(forms.ModelMultipleChoiceField):
    def clean(self, value: Any) -> Any:
        try:
            return super().clean(value)
        except OverflowError:  # SQLite's, for an id of too many digits
            raise forms.ValidationError(self.error_messages["invalid_list"]) from None


def cleaned(form: forms.BaseForm) -> dict[str, Any]:
    """The data of a form that a script posted; its first problem becomes a refusal."""
    if form.is_valid():
        return form.cleaned_data
    field, problems = next(iter(form.errors.items()))
    raise Refusal("invalid", str(next(iter(problems))), field=field if field in form.fields else None)


def show_refusal(form: forms.BaseForm, refusal: Refusal) -> None:
    """Put a service's refusal beside the field that it is about."""
    form.add_error(refusal.field if refusal.field in form.fields else None, refusal.message)
