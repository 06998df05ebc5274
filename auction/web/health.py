from django.core.cache import cache
from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_safe
from redis import RedisError

from auction.market.models import Auction
from auction.market.tasks import WORKER_SEEN_KEY


@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    """200 when the database and the broker answer, and a worker has lately answered the sweep."""
    answers = {"database": True, "broker": True, "worker": False}
    try:
        Auction.objects.exists()
    except DatabaseError:
        answers["database"] = False
    try:
        answers["worker"] = bool(cache.get(WORKER_SEEN_KEY))
    except RedisError:
        answers["broker"] = False
    response = JsonResponse(answers, status=200 if all(answers.values()) else 503)
    response._has_been_logged = True  # type: ignore[attr-defined] # being asked during start-up is no error
    return response
