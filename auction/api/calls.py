from django.http import HttpRequest

from auction.accounts.models import User
from auction.accounts.models.keys import ApiKey


class Call(HttpRequest):
    """A request whose key has been accepted."""

    user: User
    auth: ApiKey
    fingerprint: str  # only of a write with an idempotency key
