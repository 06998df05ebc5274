from django.db import models

from auction.accounts.models import Company
from auction.market.models.auctions import Auction
from auction.market.models.results import Result


class Search(models.Model):
    """The rounds of local search on a revision that is not proven. See `mechanism.final_search`."""

    auction = models.OneToOneField(Auction, models.CASCADE, related_name="search")
    revision = models.PositiveIntegerField()
    ends_at = models.DateTimeField(null=True)  # once it is the final search
    rounds_concluded = models.PositiveIntegerField(default=0)
    # The result whose values and bounds the parts are the evidence for.
    result = models.ForeignKey(Result, models.PROTECT, null=True, related_name="+")


class SearchPart(models.Model):
    """The best found for the winners, or without one company. Any worker can go on from it."""

    search = models.ForeignKey(Search, models.CASCADE, related_name="parts")
    without = models.ForeignKey(Company, models.PROTECT, null=True, related_name="+")
    turns = models.PositiveIntegerField(default=0)  # on the search's revision
    winners = models.JSONField(default=list)  # bid ids
    prices = models.JSONField(default=dict)  # DualPrices

    class Meta:
        ordering = ["pk"]
