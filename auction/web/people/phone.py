"""The number at which the city reaches a company in an emergency."""

from functools import partial
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from auction.accounts.directory import require_manager
from auction.accounts.roles import company_of
from auction.market.planning.typed_text import plain
from auction.web.people.forms import form_page
from auction.web.viewing import Request, for_operators


class PhoneField(forms.RegexField):
    def to_python(self, value: Any) -> str:
        return plain(value or "")


class PhoneForm(forms.Form):
    phone = PhoneField(
        r"^\+?(?:[ ().-]*[0-9]){3,15}$",
        label=_("Phone number"),
        max_length=30,
        required=False,
        widget=forms.TextInput({"type": "tel"}),
        error_messages={"invalid": _("Give one number, such as 022-000-0000.")},
    )


@for_operators
def phone_page(request: Request) -> HttpResponse:
    require_manager(request.user)
    company = company_of(request.user)

    def save(data: dict[str, Any]) -> HttpResponse:
        company.phone = data["phone"]
        company.save(update_fields=["phone"])
        return redirect("account")

    return form_page(request, "people/phone.html", partial(PhoneForm, initial={"phone": company.phone}), save)
