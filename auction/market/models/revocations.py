from django.db import models
from django.utils.translation import gettext as _

from auction.market.models.city import NoFlyZone
from auction.market.models.missions import Mission


class Revocation(models.Model):
    """A held flight that a later zone or priority flight took away.

    The mission keeps its winning bid, and the bill its amount.
    """

    mission = models.OneToOneField(Mission, models.PROTECT, related_name="revocation")
    zone = models.ForeignKey(NoFlyZone, models.PROTECT, null=True, related_name="revocations")
    reason = models.CharField(max_length=500, blank=True)  # without a zone
    credit = models.PositiveBigIntegerField()  # yen
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]

    @property
    def cause(self) -> str:
        return _("No-fly zone: %(name)s") % {"name": self.zone.name} if self.zone else _(self.reason)
