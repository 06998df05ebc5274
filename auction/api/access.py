"""Who may call a route, and how often."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.http import HttpRequest
from django.utils.translation import gettext as _
from ninja import Router
from ninja.security import HttpBearer

from auction.accounts import keys
from auction.accounts.models import User
from auction.accounts.models.keys import ApiKey, Scope
from auction.api import bodies, idempotency
from auction.api.errors import refusal_with
from auction.api.rates import Rate
from auction.api.schemas.common import Error

REQUESTS = Rate("api-requests", 300, 5)
FLIGHTS = Rate("api-flights", 30_000, 60)

router = Router()  # only one, as Ninja cannot serve two methods of a path from two routers
View = TypeVar("View", bound=Callable[..., Any])


def spend(rate: Rate, user: User, amount: int = 1) -> None:
    """A company's keys share its limits, so that making more keys buys nothing."""
    rate.spend(f"company-{user.company_id}" if user.company_id else f"user-{user.pk}", amount)


class Key(HttpBearer):
    def __init__(self, scope: Scope | None) -> None:
        super().__init__()
        self.scope = scope

    def __call__(self, request: HttpRequest) -> ApiKey:
        return self.authenticate(request, keys.bearer_secret(request.headers.get(self.header, "")) or "")

    def authenticate(self, request: HttpRequest, token: str) -> ApiKey:
        key = keys.recognise(token)
        if key is None:
            message = _("Send a working API key in the header “Authorization: Bearer KEY”.")
            raise refusal_with(401, "bad_key", message)
        spend(REQUESTS, key.user)
        if self.scope and self.scope not in keys.scopes_of(key):
            message = _("This needs a key with the scope “%(scope)s”.") % {"scope": self.scope.value}
            raise refusal_with(403, "missing_scope", message)
        bodies.check_size(request)
        request.user = key.user
        return key


class Routes:
    """A group of routes. None can be added without saying which scope it needs."""

    def __init__(self, tag: str) -> None:
        self.tag = tag

    def add(
        self, method: str, path: str, scope: Scope | None, reply: type, *, status: int = 200
    ) -> Callable[[View], View]:
        error = {"content": {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}}
        extra: dict[str, Any] = {
            "x-scope": scope and scope.value,
            "responses": {"default": {"description": "Refused", **error}},
        }
        if scope in (Scope.BID, Scope.ADMIN):
            extra["parameters"] = [idempotency.PARAMETER]

        def register(view: View) -> View:
            summary, _blank, description = (view.__doc__ or "").partition("\n\n")
            router.add_api_operation(
                path,
                [method],
                view,
                auth=Key(scope),
                response={status: reply, 401: Error},
                operation_id=view.__name__,
                url_name=view.__name__.replace("_", "-"),
                tags=[self.tag],
                summary=summary,
                description=" ".join(description.split()) or summary,
                openapi_extra=extra,
            )
            return view

        return register

    def read(self, path: str, reply: type) -> Callable[[View], View]:
        return self.add("GET", path, Scope.READ, reply)
