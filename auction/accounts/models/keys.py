from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from auction.accounts.models.people import User


class Scope(models.TextChoices):
    READ = "read", _("Read what you can see")
    QUOTE = "quote", _("Plan flights and ask for quotes")
    BID = "bid", _("Place and raise binding bids")
    ADMIN = "admin", _("Run auctions and set no-fly zones")


class ApiKey(models.Model):
    """Lets a program act as a user, within its scopes. Only a hash of the secret is kept."""

    user = models.ForeignKey(User, models.CASCADE, related_name="api_keys")
    name = models.CharField(max_length=100)
    scopes = models.JSONField()
    digest = models.CharField(max_length=64, unique=True)
    hint = models.CharField(max_length=12)  # the secret's start, to tell keys apart
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField(null=True, blank=True)
    used_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()


class StoredReply(models.Model):
    """The reply to a write that had an idempotency key, committed together with that write."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    key = models.CharField(max_length=255)
    fingerprint = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField()
    body = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_reply_an_idempotency_key")]
