from collections.abc import Callable
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import password_validation
from django.contrib.auth.forms import UsernameField
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from auction.accounts.invitations import MAX_COMPANY_NAME_LENGTH, MAX_EMAIL_LENGTH
from auction.accounts.models import Company, Role, User
from auction.core.errors import Refusal, TooMany
from auction.market.planning.typed_text import plain
from auction.web.forms import WholeField, show_refusal

MAX_PASSWORD_LENGTH = 1000


def form_page(
    request: HttpRequest,
    template: str,
    form_class: Callable[..., forms.Form],
    act: Callable[[dict[str, Any]], HttpResponse],
    **context: Any,
) -> HttpResponse:
    """Show a form, or act on a valid one. A refusal goes beside its field, and what was typed stays."""
    form = form_class(request.POST if request.method == "POST" else None)
    wait = None
    if form.is_valid():
        try:
            return act(form.cleaned_data)
        except Refusal as refusal:
            show_refusal(form, refusal)
            wait = refusal.retry_after if isinstance(refusal, TooMany) else None
    response = render(request, template, {"form": form, **context}, status=429 if wait else 200)
    if wait:
        response["Retry-After"] = wait
    return response


class PasswordField(forms.CharField):
    def __init__(self, label: Any, autocomplete: str = "current-password", **options: Any) -> None:
        widget = forms.PasswordInput({"autocomplete": autocomplete})
        super().__init__(label=label, strip=False, max_length=MAX_PASSWORD_LENGTH, widget=widget, **options)


class MailboxField(forms.EmailField):
    # A browser's own email box would refuse full-width letters before they could be understood.
    widget = forms.TextInput({"inputmode": "email", "autocapitalize": "none", "spellcheck": "false"})

    def __init__(self, label: Any) -> None:
        super().__init__(label=label, max_length=MAX_EMAIL_LENGTH)

    def to_python(self, value: Any) -> str:
        return plain(value or "")


class SignInForm(forms.Form):
    username = UsernameField(
        label=_("Email address or user name"), max_length=150, widget=forms.TextInput({"autofocus": True})
    )
    password = PasswordField(_("Password"))


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code"),
        max_length=60,
        widget=forms.TextInput(
            {"autocomplete": "one-time-code", "autocapitalize": "none", "spellcheck": "false"}
        ),
    )


class PasswordAndCodeForm(CodeForm):
    password = PasswordField(_("Your password"))


class ResetForm(forms.Form):
    email = MailboxField(_("Email address"))


class NewPasswordForm(forms.Form):
    new_password = PasswordField(
        _("New password"),
        "new-password",
        help_text=_("At least 10 characters. A few unrelated words work well."),
    )
    repeated = PasswordField(_("New password again"), "new-password")

    def __init__(self, *args: Any, user: User, **options: Any) -> None:
        super().__init__(*args, **options)
        self.user = user

    def clean_new_password(self) -> str:
        password_validation.validate_password(self.cleaned_data["new_password"], self.user)
        return self.cleaned_data["new_password"]

    def clean_repeated(self) -> str:
        repeated = self.cleaned_data["repeated"]
        if self.cleaned_data.get("new_password", repeated) != repeated:
            raise forms.ValidationError(_("The two passwords differ. Type both again."))
        return repeated


class ChangePasswordForm(NewPasswordForm):
    password = PasswordField(_("Present password"))
    field_order = ["password"]


class InvitationForm(forms.Form):
    email = MailboxField(_("Email address"))
    language = forms.ChoiceField(
        label=_("Language of the invitation"), choices=settings.LANGUAGES, initial=get_language
    )


class CompanyForm(InvitationForm):
    name = forms.CharField(label=_("Company name"), max_length=MAX_COMPANY_NAME_LENGTH)
    email = MailboxField(_("Its owner's email address"))
    field_order = ["name", "email"]


class ColleagueForm(InvitationForm):
    is_owner = forms.BooleanField(
        label=_("An owner of the company"),
        required=False,
        help_text=_(
            "Every operator can bid. An owner can also invite and remove colleagues, and propose hubs."
        ),
    )


class PersonForm(ColleagueForm):
    role = forms.ChoiceField(
        label=_("Role"),
        choices=Role.choices,
        help_text=_("Admins run auctions. Regulators read everything and change nothing."),
    )
    company = forms.ModelChoiceField(
        Company.objects.all(), label=_("Company"), required=False, empty_label=_("None (admin or regulator)")
    )
    field_order = ["email", "role", "company", "is_owner"]


class HubForm(forms.Form):
    name = forms.CharField(label=_("Hub name"), max_length=100)
    place = forms.CharField(
        label=_("Place"),
        max_length=100,
        help_text=_("Click the map, or type a place name or coordinates such as 38.26, 140.88."),
    )
    radius_m = WholeField(
        label=_("Service radius (m)"),
        initial=1000,
        min_value=50,
        max_value=20_000,
        help_text=_("How far you fly from it. You will see airspace prices within this circle."),
    )


class DecisionForm(forms.Form):
    decision = forms.ChoiceField(choices=[("approve", "approve"), ("reject", "reject")])
    note = forms.CharField(required=False, max_length=500)
