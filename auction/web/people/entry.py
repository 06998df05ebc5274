"""The pages that someone sees before they have a session."""

from functools import partial
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.tokens import default_token_generator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlsafe_base64_decode
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from auction.accounts import invitations, passwords, two_step
from auction.accounts.models import User
from auction.config.proxies import address_of
from auction.core.errors import Refusal
from auction.web.people import forms, sessions
from auction.web.people.forms import form_page


@sensitive_post_parameters()
def sign_in(request: HttpRequest) -> HttpResponse:
    destination = sessions.next_page(request)

    def check(data: dict[str, Any]) -> HttpResponse:
        browser = sessions.known_browser(request, data["username"])
        user = passwords.identify(**data, address=address_of(request), known_browser=browser)
        return sessions.begin(request, user, destination)

    return form_page(request, "registration/login.html", forms.SignInForm, check, next=destination)


@sensitive_post_parameters()
def sign_in_code(request: HttpRequest) -> HttpResponse:
    user = sessions.halfway_user(request)
    if user is None or not user.totp_secret:
        messages.warning(request, _("Please sign in again."))
        return redirect("sign-in")

    def check(data: dict[str, Any]) -> HttpResponse:
        two_step.check(user, data["code"])
        return sessions.finish(request, user, redirect(sessions.destination_of(request)))

    return form_page(request, "registration/code.html", forms.CodeForm, check)


@require_POST
def switch_language(request: HttpRequest) -> HttpResponse:
    language = request.POST.get("language", "")
    if language not in dict(settings.LANGUAGES):
        raise Refusal("unknown_language", _("That language is not available."))
    response = redirect(sessions.next_page(request))
    sessions.show_in(language, response)
    if isinstance(request.user, User):
        request.user.language = language
        request.user.save(update_fields=["language"])
    else:  # a choice made on the way in outranks the stored one
        response.set_cookie(sessions.LANGUAGE_PICKED, "1", max_age=sessions.HALFWAY_FOR, samesite="Lax")
    return response


@sensitive_post_parameters()
def accept_invitation(request: HttpRequest, token: str) -> HttpResponse:
    invitation = invitations.opened(token)

    def accept(data: dict[str, Any]) -> HttpResponse:
        user = invitations.accept(token, password=data["new_password"], language=request.LANGUAGE_CODE)
        needs_a_hub = user.is_owner and user.company and not user.company.hubs.exists()
        return sessions.begin(request, user, reverse("hubs" if needs_a_hub else "home"))

    form = partial(forms.NewPasswordForm, user=User(username=invitation.email, email=invitation.email))
    return form_page(request, "registration/invitation.html", form, accept, invitation=invitation)


def ask_for_reset(request: HttpRequest) -> HttpResponse:
    def send(data: dict[str, Any]) -> HttpResponse:
        passwords.request_reset(data["email"], address=address_of(request))
        messages.info(
            request, _("If that address has an account, a link to choose a new password is on its way.")
        )
        return redirect("sign-in")

    return form_page(request, "registration/reset.html", forms.ResetForm, send)


@sensitive_post_parameters()
def reset_password(request: HttpRequest, uid: str, token: str) -> HttpResponse:
    user = _user_of(uid)
    if user is None or not default_token_generator.check_token(user, token):
        return render(request, "registration/reset_spent.html", status=410)

    def change(data: dict[str, Any]) -> HttpResponse:
        passwords.change(user, data["new_password"])
        messages.info(request, _("Your password is changed. Sign in with it."))
        response = redirect("sign-in")
        sessions.remember_browser(user, response)  # the way in for someone whose name is being guessed at
        return response

    form = partial(forms.NewPasswordForm, user=user)
    return form_page(request, "registration/new_password.html", form, change, person=user)


def _user_of(uid: str) -> User | None:
    try:
        return User.objects.filter(pk=int(urlsafe_base64_decode(uid)), is_active=True).first()
    except ValueError:
        return None
