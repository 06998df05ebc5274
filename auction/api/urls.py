from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path, re_path
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt

from auction.api import errors
from auction.api.access import router
from auction.api.bodies import LimitedParser
from auction.api.reference import DescribedAPI, Reference
from auction.api.routes import accounting, auctions, bidding, bookings, calendars, control, days, oversight
from auction.core.errors import NotFound

api = DescribedAPI(
    title="Airspace Auction API",
    version="1",
    description="Bid for airspace, follow an auction and fetch the flights won. Money is whole yen.",
    urls_namespace="api",
    openapi_extra={
        "tags": [
            {"name": group.routes.tag}
            for group in (auctions, bidding, bookings, days, accounting, oversight, control, calendars)
        ]
    },
    parser=LimitedParser(),
    docs=Reference(),
)
api.add_router("", router)
for kind in errors.HANDLED:
    api.add_exception_handler(kind, errors.reply_to)


@csrf_exempt
def _unknown(request: HttpRequest) -> HttpResponse:
    return errors.reply_to(request, NotFound())


def _refusing_methods_in_json(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @wraps(view)
    def answer(request: HttpRequest, **arguments: Any) -> HttpResponse:
        response = view(request, **arguments)
        if response.status_code != 405:
            return response
        message = _("This address takes only %(methods)s.") % {"methods": response["Allow"]}
        refused = errors.reply_to(request, errors.refusal_with(405, "wrong_method", message))
        refused["Allow"] = response["Allow"]
        return refused

    return answer


def _patterns() -> tuple[list[URLPattern], str, str]:
    patterns, application, namespace = api.urls
    served = [each for each in patterns if isinstance(each, URLPattern) and each.name != "api-root"]
    for pattern in served:
        pattern.callback = _refusing_methods_in_json(pattern.callback)
    # Ninja finds its own prefix by reversing this name.
    return [*served, re_path("", _unknown, name="api-root")], application, namespace


urlpatterns = [path("api/v1/", _patterns())]
