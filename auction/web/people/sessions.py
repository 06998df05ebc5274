"""From a right password to a session. Until any second step is passed, the visitor stays anonymous."""

import secrets
from datetime import timedelta

from django.conf import settings
from django.contrib.auth import login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, resolve_url
from django.utils import timezone
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.http import url_has_allowed_host_and_scheme

from auction.accounts.models import User
from auction.accounts.passwords import folded

HALFWAY = "halfway"
HALFWAY_FOR = timedelta(minutes=15)
LANGUAGE_PICKED = "language_picked"
REMEMBERED_FOR = timedelta(days=365)


def next_page(request: HttpRequest) -> str:
    wanted = request.POST.get("next") or request.GET.get("next", "")
    is_ours = (
        wanted.startswith("/") and wanted.isprintable() and url_has_allowed_host_and_scheme(wanted, None)
    )
    return wanted if is_ours else resolve_url(settings.LOGIN_REDIRECT_URL)


def begin(request: HttpRequest, user: User, destination: str) -> HttpResponse:
    if not (user.totp_secret or user.must_use_totp):
        return finish(request, user, redirect(destination))
    request.session.flush()
    request.session[HALFWAY] = {
        "user": user.pk,
        "terms": user.get_session_auth_hash(),
        "until": (timezone.now() + HALFWAY_FOR).timestamp(),
        "destination": destination,
    }
    return redirect("sign-in-code" if user.totp_secret else "two-step-on")


def halfway_user(request: HttpRequest) -> User | None:
    """Whoever gave their password in this browser just now, if it is still their password."""
    halfway = request.session.get(HALFWAY)
    if not halfway or halfway["until"] < timezone.now().timestamp():
        return None
    user = User.objects.filter(pk=halfway["user"], is_active=True).first()
    return user if user and constant_time_compare(halfway["terms"], user.get_session_auth_hash()) else None


def destination_of(request: HttpRequest) -> str:
    return request.session[HALFWAY]["destination"]


def finish(request: HttpRequest, user: User, response: HttpResponse) -> HttpResponse:
    never_chose = user.last_login is None and user.language == settings.LANGUAGE_CODE
    if never_chose or LANGUAGE_PICKED in request.COOKIES:
        user.language = request.LANGUAGE_CODE
        user.save(update_fields=["language"])
    request.session.pop(HALFWAY, None)
    login(request, user)
    response.delete_cookie(LANGUAGE_PICKED)
    show_in(user.language, response)
    remember_browser(user, response)
    return response


def show_in(language: str, response: HttpResponse) -> None:
    response.set_cookie(
        settings.LANGUAGE_COOKIE_NAME,
        language,
        max_age=REMEMBERED_FOR,
        secure=settings.SESSION_COOKIE_SECURE,
        samesite="Lax",
    )


def remember_browser(user: User, response: HttpResponse) -> None:
    response.set_signed_cookie(
        _browser_cookie(user.username),
        secrets.token_hex(16),
        max_age=REMEMBERED_FOR,
        path=resolve_url(settings.LOGIN_URL),
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )


def known_browser(request: HttpRequest, username: str) -> str | None:
    """This browser's mark, if it has signed in under the name before. The signature covers the cookie's name."""
    return request.get_signed_cookie(_browser_cookie(username), default=None, max_age=REMEMBERED_FOR)


def _browser_cookie(username: str) -> str:
    return "known_" + salted_hmac("known-browser", folded(username), algorithm="sha256").hexdigest()[:32]
