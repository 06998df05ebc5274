from django.db import models
from django.db.models import Q

from auction.market.models.missions import Mission


class Booking(models.Model):
    """Marks a mission that took free airspace after settlement. Its one bid is `booked` and worth 0."""

    mission = models.OneToOneField(Mission, models.PROTECT, related_name="booking")
    fee = models.PositiveIntegerField()  # yen, as charged
    priority = models.BooleanField(default=False)
    reason = models.CharField(max_length=500, blank=True)
    # The lost or revoked mission that it flies, which keeps its own standing.
    replaces = models.OneToOneField(Mission, models.PROTECT, null=True, related_name="replacement")
    by = models.CharField(max_length=150)
    at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(
                name="priority_is_free_and_explained", condition=Q(priority=False) | Q(fee=0) & ~Q(reason="")
            )
        ]


class FreeWay(models.Model):
    """A way that was free for a lost or revoked mission when last looked at. It holds nothing."""

    mission = models.OneToOneField(Mission, models.CASCADE, related_name="free_way")
    geometry = models.JSONField()
    departure = models.DateTimeField()


class Clearance(models.Model):
    """An admin clears a company for priority flights, or withdraws that. The newest row counts."""

    company = models.ForeignKey("accounts.Company", models.PROTECT, related_name="clearances")
    cleared = models.BooleanField()
    reason = models.CharField(max_length=500)
    by = models.CharField(max_length=150)
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]
