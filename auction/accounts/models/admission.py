"""Getting in: invitations, recovery codes and the count of failed tries."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from auction.accounts.models.people import Company, Role, User


class Invitation(models.Model):
    """Deleted when it is used. Only its token's hash is kept."""

    email = models.EmailField()
    role = models.CharField(max_length=10, choices=Role.choices)
    company = models.ForeignKey(Company, models.CASCADE, null=True, related_name="+")
    is_owner = models.BooleanField(default=False)
    language = models.CharField(max_length=5, choices=settings.LANGUAGES)
    invited_by = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")
    token_hash = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField()

    class Meta:
        ordering = ["email", "pk"]

    @property
    def has_expired(self) -> bool:
        return self.expires_at <= timezone.now()


class RecoveryCode(models.Model):
    """Stands in, once, for the code from a lost authenticator."""

    user = models.ForeignKey(User, models.CASCADE, related_name="recovery_codes")
    code_hash = models.CharField(max_length=64)


class Tally(models.Model):
    """Tries under one limit. In the database, so that limits hold while the broker is down."""

    key = models.CharField(max_length=64, primary_key=True)
    count = models.PositiveIntegerField(default=0)
    ends_at = models.DateTimeField(db_index=True)
