"""What the admin's tools keep: revoked flights, schedules and cap previews."""

from datetime import datetime, timedelta

from django.db import models
from django.utils.translation import gettext_lazy as _

from auction.accounts.models import User
from auction.market.models.auctions import Auction, between
from auction.market.models.city import NoFlyZone
from auction.market.models.missions import Mission

MINUTES_IN_A_WEEK = 7 * 24 * 60


class Revocation(models.Model):
    """A won flight that a later zone forbids. The mission keeps its winning bid, and the bill its amount."""

    mission = models.OneToOneField(Mission, models.PROTECT, related_name="revocation")
    zone = models.ForeignKey(NoFlyZone, models.PROTECT, related_name="revocations")
    credit = models.PositiveBigIntegerField()  # yen
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]


class Lifting(models.Model):
    """Who lifted a zone, and why."""

    zone = models.OneToOneField(NoFlyZone, models.PROTECT, related_name="lifting")
    by = models.CharField(max_length=150)
    reason = models.CharField(max_length=500)


class Schedule(models.Model):
    """Repeats an auction: round N is the pattern with every time moved on by N intervals."""

    pattern = models.ForeignKey(Auction, models.PROTECT, related_name="schedules")
    every_minutes = models.PositiveIntegerField(
        _("minutes between auctions"), validators=between(5, MINUTES_IN_A_WEEK)
    )
    bidding_minutes = models.PositiveIntegerField(
        _("minutes of bidding"), validators=between(2, MINUTES_IN_A_WEEK)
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


class CapPreview(models.Model):
    """What other caps would do to one revision's result. A worker fills it in, a solve at a time."""

    auction = models.ForeignKey(Auction, models.CASCADE, related_name="+")
    asked_by = models.ForeignKey(User, models.CASCADE, related_name="+")
    result = models.ForeignKey("Result", models.CASCADE, related_name="+")
    caps = models.JSONField()  # in the bid book's format
    varied = models.PositiveIntegerField(null=True)  # the index of the cap whose level is plotted
    outcome = models.JSONField(null=True)
    curve = models.JSONField(default=list)  # {"level", "value", "bound"}
    attempts = models.PositiveIntegerField(default=0)
    finished = models.BooleanField(default=False, db_index=True)
    asked_at = models.DateTimeField(auto_now_add=True)
