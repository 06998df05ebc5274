from datetime import timedelta

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_noop

from auction.airspace import Flight, flight_from_dict
from auction.market.models.missions import Mission

# A flight this near its departure gives way to nothing: its pilot might not hear in time.
ABOUT_TO_LEAVE = timedelta(minutes=5)
# The reason that a displaced company is given. Each reader has it in their own language.
DISPLACED = gettext_noop("A life-saving flight needs this airspace.")


class Booking(models.Model):
    """Marks a mission that took free airspace after settlement. Its one bid is `booked` and worth 0."""

    mission = models.OneToOneField(Mission, models.PROTECT, related_name="booking")
    fee = models.PositiveIntegerField()  # yen, as charged
    priority = models.BooleanField(default=False)
    reason = models.CharField(max_length=500, blank=True)
    displaced = models.PositiveIntegerField(default=0)  # flights revoked for it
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

    @property
    def flight(self) -> Flight:
        return flight_from_dict(self.geometry)


class Clearance(models.Model):
    """An admin clears a company for priority flights, or withdraws that. The newest row counts."""

    company = models.ForeignKey("accounts.Company", models.PROTECT, related_name="clearances")
    cleared = models.BooleanField()
    reason = models.CharField(max_length=500)
    by = models.CharField(max_length=150)
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]
