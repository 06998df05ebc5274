from datetime import datetime, timedelta

from django.db import models
from django.utils.translation import gettext_lazy as _

from auction.market.models.auctions import Auction, between

MINUTES_PER_WEEK = 7 * 24 * 60


class Schedule(models.Model):
    """Repeats an auction: round N is the pattern with every time moved on by N intervals."""

    pattern = models.ForeignKey(Auction, models.PROTECT, related_name="schedules")
    every_minutes = models.PositiveIntegerField(
        _("minutes between auctions"), validators=between(5, MINUTES_PER_WEEK)
    )
    bidding_minutes = models.PositiveIntegerField(
        _("minutes of bidding"), validators=between(2, MINUTES_PER_WEEK)
    )
    # The pattern's own closing time moves with a soft or early close.
    first_close = models.DateTimeField()
    next_round = models.PositiveIntegerField(default=1)
    due_at = models.DateTimeField(db_index=True)
    stopped_at = models.DateTimeField(null=True, blank=True)
    problem = models.CharField(max_length=500, blank=True)  # why the next round has not opened
    language = models.CharField(max_length=5, default="en")  # of its admin, for `problem` and `last_miss`
    missed = models.PositiveIntegerField(default=0)
    last_miss = models.CharField(max_length=500, blank=True)

    class Meta:
        ordering = ["pk"]

    @property
    def next_shift(self) -> timedelta:
        return timedelta(minutes=self.next_round * self.every_minutes)

    @property
    def next_closing(self) -> datetime:
        return self.first_close + self.next_shift

    @property
    def next_opening(self) -> datetime:
        return self.next_closing - timedelta(minutes=self.bidding_minutes)


class Round(models.Model):
    """An auction that a schedule opened."""

    schedule = models.ForeignKey(Schedule, models.PROTECT, related_name="rounds")
    number = models.PositiveIntegerField()
    auction = models.OneToOneField(Auction, models.PROTECT, related_name="round")

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["schedule", "number"], name="each_round_once")]
