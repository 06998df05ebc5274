from datetime import datetime, time, timedelta

from django.db import models
from django.utils.translation import gettext_lazy as _

from auction.accounts.models import Company
from auction.market.models.auctions import Auction, between

MINUTES_PER_WEEK = 7 * 24 * 60


class Schedule(models.Model):
    """Opens copies of an auction, with every time moved on: at a fixed interval, or by a calendar in local time."""

    pattern = models.ForeignKey(Auction, models.PROTECT, related_name="schedules")
    every_minutes = models.PositiveIntegerField(
        _("minutes between auctions"), validators=between(5, MINUTES_PER_WEEK)
    )
    bidding_minutes = models.PositiveIntegerField(
        _("minutes of bidding"), validators=between(2, MINUTES_PER_WEEK)
    )
    # The pattern's own closing time moves with a soft or early close.
    first_close = models.DateTimeField()
    # Companies that were approved after the pattern had opened.
    newcomers = models.ManyToManyField(Company, blank=True, related_name="+")

    # Only a calendar has these. Hours that end no later than they start end on the next day.
    first_day = models.DateField(_("first day"), null=True, blank=True)
    last_day = models.DateField(_("last day"), null=True, blank=True)
    day_starts = models.TimeField(_("departures from"), default=time(0))
    day_ends = models.TimeField(_("departures until"), default=time(0))
    weekdays = models.JSONField(_("days of the week"), default=list, blank=True)  # Monday is 1
    closed_dates = models.JSONField(_("closed dates"), default=list, blank=True)  # ISO 8601

    next_round = models.PositiveIntegerField(default=1)  # those before it have opened or been passed over
    due_at = models.DateTimeField(db_index=True)
    stopped_at = models.DateTimeField(null=True, blank=True)
    problem = models.CharField(max_length=500, blank=True)  # why the next round has not opened
    language = models.CharField(max_length=5, default="en")  # of its admin, for `problem` and `last_miss`
    missed = models.PositiveIntegerField(default=0)
    last_miss = models.CharField(max_length=500, blank=True)

    class Meta:
        ordering = ["pk"]

    @property
    def is_calendar(self) -> bool:
        return self.first_day is not None

    @property
    def closing_lead(self) -> timedelta:
        """From the close of bidding to the first departure."""
        return self.pattern.starts_at - self.first_close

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
