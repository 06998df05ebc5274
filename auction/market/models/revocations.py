from django.db import models

from auction.market.models.city import NoFlyZone
from auction.market.models.missions import Mission


class Revocation(models.Model):
    """A won flight that a later zone forbids. The mission keeps its winning bid, and the bill its amount."""

    mission = models.OneToOneField(Mission, models.PROTECT, related_name="revocation")
    zone = models.ForeignKey(NoFlyZone, models.PROTECT, related_name="revocations")
    credit = models.PositiveBigIntegerField()  # yen
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]
