"""A user's own API keys."""

from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_POST

from auction.accounts import keys, passwords
from auction.accounts.models import User
from auction.accounts.models.keys import Scope
from auction.core.errors import Refusal
from auction.market.checks import checked_text
from auction.web.forms import show_refusal
from auction.web.viewing import Request, for_everyone

KEYS_SHOWN = 100


class KeyForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100, help_text=_("The program that will use the key."))
    scopes = forms.MultipleChoiceField(
        label=_("What may it do?"), widget=forms.CheckboxSelectMultiple, initial=[Scope.READ]
    )
    days = forms.TypedChoiceField(
        label=_("Expires"),
        coerce=int,
        initial=365,
        choices=[(30, _("In 30 days")), (365, _("In a year")), (0, _("Never"))],
    )
    # A key outlives the session, so a session left open must not be enough to make one.
    password = forms.CharField(
        label=_("Your password"),
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "current-password"}),
    )

    def __init__(self, user: User, data: Any = None) -> None:
        super().__init__(data)
        self.user = user
        scopes = self.fields["scopes"]
        assert isinstance(scopes, forms.ChoiceField)
        scopes.choices = [(scope.value, scope.label) for scope in keys.scopes_open_to(user)]

    def create(self) -> str:
        data = self.cleaned_data
        passwords.confirm(self.user, data["password"])
        name = checked_text(data["name"], field="name", longest=100)
        lifetime = timedelta(days=data["days"]) if data["days"] else None
        return keys.create_key(self.user, name, data["scopes"], lifetime)[1]


@require_http_methods(["GET", "HEAD", "POST"])
@sensitive_post_parameters("password")
@for_everyone
def own_keys(request: Request) -> HttpResponse:
    """The secret is in this one reply: a redirect would have to store it somewhere."""
    form, secret = KeyForm(request.user, request.POST if request.method == "POST" else None), None
    if form.is_valid():
        try:
            secret, form = form.create(), KeyForm(request.user)
        except Refusal as refusal:
            show_refusal(form, refusal)
    rows = [
        (key, [scope.label for scope in keys.scopes_of(key)])
        for key in request.user.api_keys.filter(revoked_at=None)[:KEYS_SHOWN]
    ]
    return render(request, "api/keys.html", {"form": form, "secret": secret, "keys": rows})


@require_POST
@for_everyone
def revoke(request: Request, key_id: int) -> HttpResponse:
    key = keys.revoke_key(request.user, key_id)
    messages.success(request, gettext("The key “%(name)s” is revoked.") % {"name": key.name})
    return redirect("api-keys")
