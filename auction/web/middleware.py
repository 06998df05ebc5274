from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin

from auction.core.errors import Refusal, TooMany
from auction.web.viewing import is_from_script


class PageMiddleware(MiddlewareMixin):
    """Turns a refusal into a reply, and keeps private pages out of caches."""

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if not isinstance(exception, Refusal):
            return None
        response: HttpResponse
        if is_from_script(request):
            error = {"code": exception.code, "message": exception.message, "field": exception.field}
            response = JsonResponse({"error": error}, status=exception.status)
        else:
            response = render(
                request, "refused.html", {"message": exception.message}, status=exception.status
            )
        if isinstance(exception, TooMany):
            response["Retry-After"] = exception.retry_after
        return response

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        timezone.deactivate()
        if not response.has_header("Cache-Control"):
            add_never_cache_headers(response)
        return response
