"""What every view needs: who is asking, and the auction as they may see it."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone
from django.utils.translation import gettext as _

from auction.accounts.models import Role, User
from auction.core.errors import Forbidden, Refusal
from auction.market.models import Auction
from auction.market.selectors import access

View = Callable[..., HttpResponseBase]


class Request(HttpRequest):
    """A request that has passed `for_roles`."""

    user: User


class SignedOut(Refusal):
    status = 401


def is_from_script(request: HttpRequest) -> bool:
    return request.headers.get("Accept") == "application/json"


def for_roles(*roles: Role) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if not request.user.is_authenticated:
                if is_from_script(request):
                    raise SignedOut("signed_out", _("You have been signed out. Reload the page to sign in."))
                return redirect_to_login(request.get_full_path())
            if request.user.role not in roles:
                raise Forbidden
            return view(request, *args, **kwargs)

        return guarded

    return decorate


for_everyone = for_roles(*Role)
for_operators = for_roles(Role.OPERATOR)
for_admins = for_roles(Role.ADMIN)
for_authority = for_roles(Role.ADMIN, Role.REGULATOR)


def viewed_auction(request: Request, auction_id: int) -> Auction:
    """The auction, or a 404. From here on the request reads and writes times in the auction's zone."""
    auction = access.auction(request.user, auction_id)
    timezone.activate(auction.zone)
    return auction
