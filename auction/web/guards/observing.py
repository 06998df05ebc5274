import logging
import time

from django.http import HttpRequest, HttpResponseBase
from django.urls import resolve

from auction.web.guards.headers import Handler

logger = logging.getLogger("auction.requests")

PROBES = ("/healthz", "/metrics")


def answer_probes(get_response: Handler) -> Handler:
    """Monitors ask a process by its inner address, over plain HTTP, and must never be limited."""

    def route(request: HttpRequest) -> HttpResponseBase:
        return resolve(request.path).func(request) if request.path in PROBES else get_response(request)

    return route


def log_requests(get_response: Handler) -> Handler:
    def timed(request: HttpRequest) -> HttpResponseBase:
        started = time.monotonic()
        response = get_response(request)
        user = getattr(request, "_cached_user", None)  # `request.user` could need a database that is down
        facts = {
            "status": response.status_code,
            "ms": round(1000 * (time.monotonic() - started)),
            "user": user and user.pk,
        }
        logger.info("Request", extra={"request": request, "facts": facts})
        return response

    return timed
