"""What workers find out for the regulator. All of it can be worked out again from the log."""

import math

from django.db import models
from django.db.models import Q

from auction.accounts.models import Company
from auction.market.models.auctions import Auction
from auction.mechanism.results import widest_gap_percent


class Computation(models.Model):
    class Progress(models.TextChoices):
        WAITING = "waiting"
        DONE = "done"
        FAILED = "failed"

    progress = models.CharField(
        max_length=7, choices=Progress.choices, default=Progress.WAITING, db_index=True
    )
    attempts = models.PositiveIntegerField(default=0)

    class Meta:
        abstract = True


class Analysis(Computation):
    """One revision in full: its allocation, and every company's part in it."""

    auction = models.ForeignKey(Auction, models.CASCADE, related_name="analyses")
    revision = models.PositiveIntegerField()
    # None where a burst of bids passed over the revision, so that it had to be solved afterwards.
    result = models.OneToOneField("Result", models.CASCADE, null=True, related_name="+")
    value = models.PositiveBigIntegerField(default=0)
    bound = models.PositiveBigIntegerField(default=0)
    winners = models.JSONField(default=dict)  # bid id: its value at the time
    companies = models.JSONField(default=dict)  # company id: its tallies and payment
    figures = models.JSONField(default=dict)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["auction", "revision"], condition=Q(result=None), name="solved_afterwards_once"
            )
        ]

    @property
    def gap(self) -> int:
        return self.bound - self.value

    @property
    def gap_percent(self) -> float:
        """Rounded up to a tenth."""
        return math.ceil(10 * widest_gap_percent([(self.value, self.bound)])) / 10

    @property
    def is_final(self) -> bool:
        return self.auction.state == Auction.State.SETTLED and self.revision == self.auction.revision


class Counterfactual(Computation):
    """Which flights would win and lose if one company stayed out of an analysed revision."""

    analysis = models.ForeignKey(Analysis, models.CASCADE, related_name="counterfactuals")
    company = models.ForeignKey(Company, models.CASCADE, related_name="+")
    value = models.PositiveBigIntegerField(default=0)
    changes = models.JSONField(default=list)  # [mission id, value won with the company, value won without]

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["analysis", "company"], name="one_counterfactual_per_company")
        ]
