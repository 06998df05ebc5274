from django.conf import settings
from django.contrib.auth import logout
from django.http import HttpRequest
from django.utils.deprecation import MiddlewareMixin

from auction.accounts.models import User


class AccountMiddleware(MiddlewareMixin):
    """A second guard: signing in gives no session to an admin who lacks a required authenticator."""

    def process_request(self, request: HttpRequest) -> None:
        if not settings.REQUIRE_ADMIN_TOTP:
            return
        user = request.user
        if isinstance(user, User) and user.must_use_totp and not user.totp_secret:
            logout(request)
