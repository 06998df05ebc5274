from django.core.cache import cache
from django.db import Error as DatabaseFailure
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from redis import RedisError

from auction.market.clearing.tasks import WORKER_SEEN_KEY
from auction.market.models import Auction


def answers() -> dict[str, bool]:
    """Whether the database and the broker answer, and a worker has lately answered the sweep."""
    parts = {"database": True, "broker": True, "worker": False}
    try:
        Auction.objects.exists()
    except DatabaseFailure:
        parts["database"] = False
    try:
        parts["worker"] = bool(cache.get(WORKER_SEEN_KEY))
    except RedisError:
        parts["broker"] = False
    return parts


@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    parts = answers()
    response = JsonResponse(parts, status=200 if all(parts.values()) else 503)
    response._has_been_logged = True  # type: ignore[attr-defined] # being asked during start-up is no error
    return response
