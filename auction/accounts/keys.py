"""Making, recognising and revoking API keys."""

import hashlib
import secrets
from collections.abc import Collection
from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from auction.accounts.models import Company, Role, User
from auction.accounts.models.keys import ApiKey, Scope, StoredReply
from auction.core.errors import Conflict, NotFound, Refusal
from auction.core.prepared import columns, instance, prepared

PREFIX = "sky_"  # lets a secret scanner spot a key
MAX_KEYS = 20
USE_NOTED_EVERY = timedelta(minutes=10)
REPLIES_KEPT_FOR = timedelta(days=7)
_SCOPES = {
    Role.OPERATOR: (Scope.READ, Scope.QUOTE, Scope.BID),
    Role.ADMIN: (Scope.READ, Scope.ADMIN),
    Role.REGULATOR: (Scope.READ,),
}


def scopes_open_to(user: User) -> tuple[Scope, ...]:
    return _SCOPES[Role(user.role)]


def scopes_of(key: ApiKey) -> list[Scope]:
    """Those it was given that its user's role still allows."""
    return [scope for scope in scopes_open_to(key.user) if scope in key.scopes]


def create_key(
    user: User, name: str, scopes: Collection[str], lifetime: timedelta | None = None
) -> tuple[ApiKey, str]:
    """The key and its secret, which cannot be had again."""
    if not scopes or not set(scopes) <= set(scopes_open_to(user)):
        raise Refusal("invalid", _("Choose at least one thing that your role allows."), field="scopes")
    if sum(not key.expired for key in _unrevoked().filter(user=user)) >= MAX_KEYS:
        message = _("You have %(most)s keys already. Revoke one first.") % {"most": MAX_KEYS}
        raise Conflict("too_many_keys", message)
    secret = PREFIX + secrets.token_hex(32)
    key = user.api_keys.create(
        name=name,
        scopes=sorted(set(scopes)),
        digest=_digest(secret),
        hint=secret[: len(PREFIX) + 6],
        expires_at=None if lifetime is None else timezone.now() + lifetime,
    )
    return key, secret


def revoke_key(user: User, key_id: int) -> ApiKey:
    key = user.api_keys.filter(pk=key_id).first()
    if key is None:
        raise NotFound
    if key.revoked_at is None:
        key.revoked_at = timezone.now()
        key.save(update_fields=["revoked_at"])
    return key


def bearer_secret(authorization: str) -> str | None:
    scheme, _space, secret = authorization.strip().partition(" ")
    return secret.strip() if scheme.lower() == "bearer" else None


def recognise(secret: str) -> ApiKey | None:
    """The working key with this secret."""
    found = _with_holder(_digest(secret))
    if not found:
        return None
    values = iter(found[0])
    key, user, company = instance(ApiKey, values), instance(User, values), instance(Company, values)
    if key.expired:
        return None
    key.user, user.company = user, company if user.company_id else None
    now = timezone.now()
    # Noting every use would make each read wait for SQLite's write lock.
    if key.used_at is None or now - key.used_at > USE_NOTED_EVERY:
        ApiKey.objects.filter(pk=key.pk).update(used_at=now)
    return key


@prepared
def _with_holder(digest: str) -> QuerySet[Any, Any]:
    holder = *columns(User, "user__"), *columns(Company, "user__company__")
    return _unrevoked().filter(digest=digest).values_list(*columns(ApiKey), *holder)


def forget_old_replies() -> None:
    old = StoredReply.objects.filter(created_at__lt=timezone.now() - REPLIES_KEPT_FOR)
    if ids := list(old.values_list("pk", flat=True)[:5000]):  # a look first, which takes no lock on SQLite
        StoredReply.objects.filter(pk__in=ids).delete()


def _unrevoked() -> QuerySet[ApiKey]:
    return ApiKey.objects.filter(revoked_at=None, user__is_active=True)


def _digest(secret: str) -> str:
    """A secret is 256 random bits, so a slow hash would add nothing."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
