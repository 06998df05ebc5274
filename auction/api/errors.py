"""Every failure, whatever raised it, becomes the same JSON reply."""

import logging
from collections.abc import Sequence
from typing import Any

from django.db import OperationalError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext as _
from ninja.errors import HttpError, ValidationError

from auction.core.errors import NotFound, Refusal, TooMany, Unavailable, as_unavailable

logger = logging.getLogger(__name__)

HANDLED = (Exception, Http404, HttpError, ValidationError)


def refusal_with(status: int, code: str, message: str) -> Refusal:
    refusal = Refusal(code, message)
    refusal.status = status
    return refusal


def reply_to(request: HttpRequest, error: Any) -> HttpResponse:
    refusal = _as_refusal(request, error)
    field = _path([*refusal.item, refusal.field] if refusal.field else refusal.item)
    problem = {"code": refusal.code, "message": refusal.message, "field": field}
    response = JsonResponse({"error": problem}, status=refusal.status)
    if isinstance(refusal, TooMany):
        response["Retry-After"] = refusal.retry_after
    elif refusal.status == Unavailable.status:
        response["Retry-After"] = Unavailable.retry_after
    elif refusal.status == 401:
        response["WWW-Authenticate"] = "Bearer"
    return response


def _as_refusal(request: HttpRequest, error: Exception) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, HttpError) and isinstance(error.__cause__, Refusal):  # Ninja wraps the parser's
        return error.__cause__
    if isinstance(error, Http404):
        return NotFound()
    if isinstance(error, ValidationError):
        return _invalid(error.errors[0])
    logger.error("%s %s failed", request.method, request.path, exc_info=error)
    if isinstance(error, OperationalError):
        return as_unavailable(error)
    return refusal_with(500, "server_error", _("Something went wrong on the server."))


def _invalid(problem: dict[str, Any]) -> Refusal:
    source, *path = problem["loc"]
    if source == "body":
        path = path[1:]  # the name of the view's argument
    message = problem["msg"].removeprefix("Value error, ")[:300]
    if source == "body" and not path and problem["type"] != "value_error":
        message = "Send a JSON object as the body"
    return Refusal(
        "invalid", f"{message}.", field=_path([step if isinstance(step, int) else step[:60] for step in path])
    )


def _path(steps: Sequence[str | int]) -> str | None:
    """Such as `missions[2].bids[0].flight`."""
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).lstrip(".") or None
