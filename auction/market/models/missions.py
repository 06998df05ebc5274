from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from auction.accounts.models import Company
from auction.airspace import Flight, flight_from_dict
from auction.market.models.auctions import Auction
from auction.market.models.city import Hub


class Mission(models.Model):
    """An XOR group: at most one of its bids wins."""

    class Standing(models.TextChoices):
        PENDING = "pending", _("Being decided")
        WINNING = "winning", _("Winning")
        LOSING = "losing", _("Losing")
        VOID = "void", _("Voided")
        REVOKED = "revoked", _("Revoked")
        HANDED_BACK = "handed_back", _("Handed back")

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="missions")
    company = models.ForeignKey(Company, models.PROTECT, related_name="+")
    key = models.CharField(max_length=100)  # chosen by the sender, so that sending twice bids once
    name = models.CharField(max_length=100)
    hub = models.ForeignKey(Hub, models.PROTECT, null=True, related_name="+")
    delay_cost = models.PositiveIntegerField(default=0)  # yen a minute
    value = models.PositiveIntegerField()  # of its highest live bid
    standing = models.CharField(max_length=12, choices=Standing.choices, default=Standing.PENDING)
    loss_reason = models.CharField(max_length=12, blank=True)
    first_bid = models.ForeignKey("Bid", models.PROTECT, null=True, related_name="+")
    winning_bid = models.ForeignKey("Bid", models.PROTECT, null=True, related_name="+")
    revision = models.PositiveIntegerField()  # of its last bid or raise
    stamp = models.PositiveIntegerField()

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["auction", "stamp"])]
        constraints = [
            models.UniqueConstraint(fields=["auction", "company", "key"], name="mission_sent_once")
        ]

    def __str__(self) -> str:
        return self.name


class Bid(models.Model):
    mission = models.ForeignKey(Mission, models.PROTECT, related_name="bids")
    value = models.PositiveIntegerField()
    geometry = models.JSONField()
    track = models.JSONField()  # [lon, lat] along the way, thinned for drawing
    departure = models.DateTimeField()
    arrival = models.DateTimeField()
    cells = models.JSONField()
    pads = models.JSONField(default=list)
    void_reason = models.CharField(max_length=500, blank=True)
    receipt = models.CharField(max_length=64)  # the log's hash at its placing or last raise
    # Never in the book: a booking's flight, or the way that a flight was moved to, which keeps its value.
    booked = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(name="bid_is_at_least_one_yen", condition=Q(value__gte=1) | Q(booked=True))
        ]

    @property
    def flight(self) -> Flight:
        return flight_from_dict(self.geometry)


class Draft(models.Model):
    """A mission form saved for later. It binds nobody."""

    auction = models.ForeignKey(Auction, models.CASCADE, related_name="+")
    company = models.ForeignKey(Company, models.CASCADE, related_name="+")
    fields = models.JSONField()

    class Meta:
        ordering = ["pk"]


class Enquiry(models.Model):
    """Paths that a company asked the price of, and the answers."""

    auction = models.ForeignKey(Auction, models.CASCADE, related_name="enquiries")
    company = models.ForeignKey(Company, models.CASCADE, related_name="+")
    paths = models.JSONField()  # {"cells", "pads", "mission"}
    asked_at = models.DateTimeField(auto_now_add=True)
    answers = models.JSONField(null=True)  # {"price", "bill", "proven"}
    revision = models.PositiveIntegerField(null=True)

    class Meta:
        indexes = [models.Index(fields=["asked_at"], condition=Q(revision=None), name="unanswered_enquiries")]
