"""Limits on how large and how frequent requests may be."""

import time

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from auction.config.proxies import address_of
from auction.market import broker
from auction.web.guards.headers import Handler
from auction.web.viewing import is_from_script

MEGABYTE = 1_000_000
RATE_WINDOW_SECONDS = 10
STRANGERS_SHARE = 4  # an address that has not signed in gets a quarter of a user's requests


def limit_size(get_response: Handler) -> Handler:
    def check_size(request: HttpRequest) -> HttpResponseBase:
        declared = request.headers.get("Content-Length", "")
        if declared.isdecimal() and int(declared) > settings.MAX_BODY_BYTES:
            limit = settings.MAX_BODY_BYTES
        elif not _is_for_api(request) and _bytes_besides_files(request) > settings.MAX_FORM_BYTES:
            limit = settings.MAX_FORM_BYTES
        else:
            return get_response(request)
        message = _("That is more than the %(limit)s MB that can be sent at once. Send it in smaller parts.")
        return _refuse(request, 413, "too_large", message % {"limit": limit // MEGABYTE})

    return check_size


class RateLimit:
    """Counts in the broker, so that all web processes agree. Without the broker, everything passes."""

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        window, elapsed = divmod(int(time.time()), RATE_WINDOW_SECONDS)
        asker, allowance = _asker(request)
        if _count(f"rate:{asker}:{window}") <= allowance:
            return self.get_response(request)
        message = _("There have been too many requests from you. Wait a few seconds and try again.")
        response = _refuse(request, 429, "rate_limited", message)
        response["Retry-After"] = RATE_WINDOW_SECONDS - elapsed
        return response


def _count(key: str) -> int:
    with broker.tolerating_outage():
        return broker.tally(key, 1, 2 * RATE_WINDOW_SECONDS)
    return 0


def _asker(request: HttpRequest) -> tuple[str, int]:
    if request.user.is_authenticated:
        return f"user:{request.user.pk}", settings.RATE_LIMIT
    address = address_of(request)
    if _is_for_api(request) and "Authorization" in request.headers:
        return f"api:{address}", settings.RATE_LIMIT
    return f"address:{address}", settings.RATE_LIMIT // STRANGERS_SHARE


def _is_for_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def _bytes_besides_files(request: HttpRequest) -> int:
    if request.method == "POST" and request.content_type == "multipart/form-data":
        return sum(len(value.encode()) for _name, values in request.POST.lists() for value in values)
    return len(request.body)


def _refuse(request: HttpRequest, status: int, code: str, message: str) -> HttpResponse:
    if _is_for_api(request) or is_from_script(request):
        return JsonResponse({"error": {"code": code, "message": message, "field": None}}, status=status)
    return render(request, "refused.html", {"message": message}, status=status)
