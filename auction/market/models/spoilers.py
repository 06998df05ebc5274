from django.db import models

from auction.market.models.auctions import Auction
from auction.market.models.results import Result


class SpoilerCheck(models.Model):
    """The newest search of an auction for spoilers. All of it can be worked out again from the log."""

    auction = models.OneToOneField(Auction, models.CASCADE, related_name="+")
    result = models.ForeignKey(Result, models.CASCADE, null=True, related_name="+")  # that `findings` are of
    findings = models.JSONField(default=list)
    # A long check keeps to the result that it began with, or steady bidding would never let it end.
    under_way = models.ForeignKey(Result, models.CASCADE, null=True, related_name="+")
    percent_done = models.PositiveSmallIntegerField(default=0)
    prices = models.JSONField(default=list)  # [bid, revision, price, proven]; the past never changes
    proven = models.BooleanField(default=True)
