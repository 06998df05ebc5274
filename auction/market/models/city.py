"""What stands in the city whichever auction is running."""

import uuid

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from auction.accounts.models import Company
from auction.airspace import Position, Volume, Zone

LONGITUDE = [MinValueValidator(-180), MaxValueValidator(180)]
LATITUDE = [MinValueValidator(-85), MaxValueValidator(85)]


class Hub(models.Model):
    class Status(models.TextChoices):
        PROPOSED = "proposed", _("Waiting for approval")
        APPROVED = "approved", _("Approved")
        REJECTED = "rejected", _("Not approved")

    company = models.ForeignKey(Company, models.PROTECT, related_name="hubs")
    name = models.CharField(_("hub name"), max_length=100)
    lon = models.FloatField(_("longitude"), validators=LONGITUDE)
    lat = models.FloatField(_("latitude"), validators=LATITUDE)
    radius_m = models.PositiveIntegerField(
        _("service radius (m)"), validators=[MinValueValidator(50), MaxValueValidator(20_000)]
    )
    status = models.CharField(max_length=10, choices=Status.choices, default=Status.PROPOSED)
    decision_note = models.CharField(max_length=500, blank=True)

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def position(self) -> Position:
        return Position(self.lon, self.lat)


class NoFlyZone(models.Model):
    name = models.CharField(_("zone name"), max_length=200)
    volume = models.JSONField()
    reason = models.CharField(max_length=500, blank=True)
    emergency = models.BooleanField(default=False)
    weather = models.BooleanField(default=False)  # a weather stop, which covers the whole city
    created_at = models.DateTimeField(auto_now_add=True)
    lifted_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def as_zone(self) -> Zone:
        return Zone(self.name, Volume.from_dict(self.volume))

    @property
    def has_ended(self) -> bool:
        ends = self.as_zone().volume.ends
        return ends is not None and ends <= timezone.now()


class Lifting(models.Model):
    """Who lifted a zone, and why."""

    zone = models.OneToOneField(NoFlyZone, models.PROTECT, related_name="lifting")
    by = models.CharField(max_length=150)
    reason = models.CharField(max_length=500)


class Airspace(models.Model):
    """What is off sale in one auction. Never edited, so processes may cache it: a change makes a new row."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    zones = models.JSONField(default=list)  # {"name", "volume"}
    pads = models.JSONField(default=list)  # [row, column, company id]
    sold = models.JSONField(default=list)  # cells won in an earlier, overlapping auction
