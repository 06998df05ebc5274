"""A mission sheet between its upload and its bids. The file itself is never kept."""

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from auction.accounts.models import Company
from auction.market.models.auctions import Auction


class SheetImport(models.Model):
    class State(models.TextChoices):
        CHECKING = "checking", _("Being checked")
        CHECKED = "checked", _("Waiting for you")
        BIDDING = "bidding", _("Being bid")
        STOPPING = "stopping", _("Stopping")
        FINISHED = "finished", _("Finished")

    PLACING = (State.BIDDING, State.STOPPING)
    BUSY = (State.CHECKING, *PLACING)

    # A sheet is for one auction, or else for a day, whose rows each find their own.
    auction = models.ForeignKey(Auction, models.CASCADE, null=True, related_name="+")
    day = models.DateField(null=True)
    company = models.ForeignKey(Company, models.CASCADE, related_name="+")
    # Who uploaded it, and then who confirmed it: the bids are placed in that user's name.
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    language = models.CharField(max_length=10)  # of the sentences stored with it
    state = models.CharField(max_length=10, choices=State.choices, default=State.CHECKING, db_index=True)
    columns = models.JSONField()  # each column's [letter, heading]
    ignored_headings = models.JSONField()
    unused = models.JSONField(default=list)  # the other parts that were left out, grouped by reason
    stop_reason = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField(db_index=True)

    class Meta:
        ordering = ["-pk"]

    @property
    def has_lapsed(self) -> bool:
        """It was never confirmed, and now cannot be."""
        if (auction := self.auction) is None:
            return False
        is_open = auction.state == Auction.State.OPEN and timezone.now() < auction.closes_at
        return self.state == self.State.CHECKED and not is_open and auction.state != Auction.State.PAUSED


class SheetRow(models.Model):
    class State(models.TextChoices):
        UNCHECKED = "unchecked", _("Being checked")
        PROBLEM = "problem", _("Has a problem")
        REPEAT = "repeat", _("Bid before")
        READY = "ready", _("Ready to bid")
        BID = "bid", _("Bid placed")
        BOOKED = "booked", _("Booked")
        LATER = "later", _("Not open yet")
        NOT_BID = "not_bid", _("Not bid")

    sheet = models.ForeignKey(SheetImport, models.CASCADE, related_name="rows")
    number = models.PositiveIntegerField()  # as the spreadsheet numbers it
    state = models.CharField(max_length=10, choices=State.choices, default=State.UNCHECKED)
    key = models.CharField(max_length=100, blank=True)  # its mission's
    name = models.CharField(max_length=100, blank=True)
    wish = models.JSONField(null=True)
    value = models.PositiveIntegerField(null=True)
    problems = models.JSONField(default=list)  # {"column", "heading", "message"}
    warning = models.TextField(blank=True)
    offers = models.JSONField(default=list)  # [flight, value]
    planned_in = models.UUIDField(null=True)  # the Airspace that the offers go round
    auction = models.ForeignKey(Auction, models.CASCADE, null=True, related_name="+")  # in a day's sheet
    booking_fee = models.PositiveIntegerField(null=True)  # only if the row is to be booked, not bid

    class Meta:
        ordering = ["number"]
        indexes = [models.Index(fields=["sheet", "state", "number"])]
