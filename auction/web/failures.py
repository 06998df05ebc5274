"""The reply to an error that nothing caught, in a view or in middleware. It must not need the database."""

import sys

from django.db import OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults

from auction.core.errors import Unavailable, as_unavailable
from auction.web.viewing import is_from_script


def server_error(request: HttpRequest) -> HttpResponse:
    error = sys.exception()
    if not isinstance(error, OperationalError):
        return defaults.server_error(request)
    refusal, headers = as_unavailable(error), {"Retry-After": str(Unavailable.retry_after)}
    if is_from_script(request):
        problem = {"code": refusal.code, "message": refusal.message, "field": None}
        return JsonResponse({"error": problem}, status=refusal.status, headers=headers)
    page = render_to_string("refused.html", {"message": refusal.message})
    return HttpResponse(page, status=refusal.status, headers=headers)
