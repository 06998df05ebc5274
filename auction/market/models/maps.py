"""What the service knows of the city's ground and streets."""

import re
import uuid

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

GEOID_OFFSETS = [MinValueValidator(-110), MaxValueValidator(90)]
# The origin goes into a header, so it holds nothing but a host and a port.
TILE_URL = re.compile(r"(https?://(?:\{s\}\.)?[a-zA-Z0-9-]+(?:\.[a-zA-Z0-9-]+)*(?::[0-9]{1,5})?)/[!-~]+")


class _WithoutContent(models.Manager["ElevationModel"]):
    def get_queryset(self) -> models.QuerySet["ElevationModel"]:
        return super().get_queryset().defer("content")


class ElevationModel(models.Model):
    """A GeoTIFF of ground heights. Only `on_offer` is ever edited, so processes may cache the rest."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    name = models.CharField(_("name"), max_length=100)
    credit = models.CharField(_("credit"), max_length=300, blank=True)
    geoid_offset_m = models.FloatField(_("geoid offset (m)"), validators=GEOID_OFFSETS)
    content = models.BinaryField()
    sha256 = models.CharField(max_length=64)
    outline = models.JSONField()  # GeoJSON
    imported_by = models.CharField(max_length=150, blank=True)  # blank for the one that comes built in
    imported_at = models.DateTimeField(auto_now_add=True)
    on_offer = models.BooleanField(default=True)  # to auctions that have not opened yet

    objects = _WithoutContent()

    class Meta:
        ordering = ["-imported_at"]
        base_manager_name = "objects"

    def __str__(self) -> str:
        return self.name

    def identity(self) -> dict[str, str]:
        return {"name": self.name, "credit": self.credit, "sha256": self.sha256}


class CityMap(models.Model):
    """At most one row."""

    tile_url = models.CharField(_("tile address"), max_length=500, blank=True)
    tile_credit = models.CharField(_("credit"), max_length=300, blank=True)
    places = models.JSONField(default=list, blank=True)  # [name, English name, longitude, latitude]
    places_version = models.UUIDField(null=True, blank=True)  # new with each list, so processes may cache it

    @property
    def tile_origin(self) -> str:
        """As a content security policy names it."""
        match = TILE_URL.fullmatch(self.tile_url)
        return match[1].replace("{s}", "*") if match else ""
