"""A user's own account: mail, password and two-step sign-in."""

from functools import partial
from typing import Any

import segno
from django.contrib import messages
from django.contrib.auth import logout, update_session_auth_hash
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST, require_safe

from auction.accounts import passwords, two_step
from auction.accounts.models import User
from auction.web.people import forms, sessions
from auction.web.people.forms import form_page
from auction.web.viewing import Request, for_everyone, for_operators

OFFERED_SECRET = "offered_totp_secret"


@require_safe
@for_everyone
def account(request: Request) -> HttpResponse:
    return render(request, "people/account.html", {"codes_left": request.user.recovery_codes.count()})


@require_POST
@for_operators
def choose_mail(request: Request) -> HttpResponse:
    request.user.mail_notices = request.POST.get("mail") == "on"
    request.user.save(update_fields=["mail_notices"])
    return redirect(sessions.next_page(request))


@sensitive_post_parameters()
@for_everyone
def change_password(request: Request) -> HttpResponse:
    def change(data: dict[str, Any]) -> HttpResponse:
        passwords.confirm(request.user, data["password"])
        passwords.change(request.user, data["new_password"])
        update_session_auth_hash(request, request.user)
        messages.info(request, _("Your password is changed, and your other browsers are signed out."))
        return redirect("account")

    form = partial(forms.ChangePasswordForm, user=request.user)
    return form_page(request, "registration/new_password.html", form, change, person=request.user)


@sensitive_post_parameters()
def turn_two_step_on(request: HttpRequest) -> HttpResponse:
    """For a signed-in user, and for an admin who is halfway in and must."""
    signed_in = request.user.is_authenticated
    user = request.user if isinstance(request.user, User) else sessions.halfway_user(request)
    if user is None:
        return redirect_to_login(reverse("account"))
    if user.totp_secret:
        return redirect("account" if signed_in else "sign-in-code")
    secret = request.session.setdefault(OFFERED_SECRET, two_step.new_secret())

    def turn_on(data: dict[str, Any]) -> HttpResponse:
        if signed_in:
            passwords.confirm(user, data["password"])
        codes = two_step.turn_on(user, secret, data["code"])
        del request.session[OFFERED_SECRET]
        destination = reverse("account") if signed_in else sessions.destination_of(request)
        response = HttpResponse()
        if signed_in:
            update_session_auth_hash(request, user)
        else:
            sessions.finish(request, user, response)
        # Rendered last, as signing in replaces the CSRF token.
        context = {"codes": codes, "destination": destination}
        response.content = render(request, "registration/recovery_codes.html", context).content
        return response

    return form_page(
        request,
        "registration/two_step_on.html",
        forms.PasswordAndCodeForm if signed_in else forms.CodeForm,
        turn_on,
        key=" ".join(secret[start : start + 4] for start in range(0, len(secret), 4)),
        qr=segno.make(two_step.app_address(user, secret), micro=False).png_data_uri(scale=4),
    )


@sensitive_post_parameters()
@for_everyone
def turn_two_step_off(request: Request) -> HttpResponse:
    user = request.user
    if not user.totp_secret:
        return redirect("account")

    def turn_off(data: dict[str, Any]) -> HttpResponse:
        passwords.confirm(user, data["password"])
        two_step.check(user, data["code"])
        two_step.turn_off(user)
        if user.must_use_totp:
            logout(request)
            return sessions.begin(request, user, reverse("account"))
        update_session_auth_hash(request, user)
        messages.info(request, _("Two-step sign-in is off."))
        return redirect("account")

    return form_page(request, "registration/two_step_off.html", forms.PasswordAndCodeForm, turn_off)
