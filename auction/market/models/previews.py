from django.db import models

from auction.accounts.models import User
from auction.market.models.auctions import Auction


class CapPreview(models.Model):
    """What other caps would do to one revision's result. A worker fills it in, a solve at a time."""

    auction = models.ForeignKey(Auction, models.CASCADE, related_name="+")
    asked_by = models.ForeignKey(User, models.CASCADE, related_name="+")
    result = models.ForeignKey("Result", models.CASCADE, related_name="+")
    caps = models.JSONField()  # in the bid book's format
    varied = models.PositiveIntegerField(null=True)  # the index of the cap whose level is plotted
    # The wish that no company has more than this percentage of the flights.
    max_share = models.DecimalField(max_digits=4, decimal_places=1, null=True)
    outcome = models.JSONField(null=True)
    curve = models.JSONField(default=list)  # {"level", "value", "bound"}
    attempts = models.PositiveIntegerField(default=0)
    finished = models.BooleanField(default=False, db_index=True)
    asked_at = models.DateTimeField(auto_now_add=True)
