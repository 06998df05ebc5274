import math
import uuid
from datetime import timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from auction.accounts.models import Company
from auction.airspace import Grid
from auction.market.models.city import LATITUDE, LONGITUDE, Airspace, Hub
from auction.market.models.maps import GEOID_OFFSETS, ElevationModel

MAX_YEN = 100_000_000
MAX_FEE = 1_000_000
SETTLING_GRACE = timedelta(minutes=10)
# More than the longest overrun, rounded up to the longest slot.
MAX_TAIL = timedelta(hours=6)
_covering = lru_cache(maxsize=128)(Grid.covering)


def between(least: float, most: float) -> list[MinValueValidator | MaxValueValidator]:
    return [MinValueValidator(least), MaxValueValidator(most)]


class Auction(models.Model):
    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        OPEN = "open", _("Open")
        PAUSED = "paused", _("Paused")
        CLOSED = "closed", _("Closed")
        SETTLED = "settled", _("Settled")
        CANCELLED = "cancelled", _("Cancelled")

    RUNNING = (State.OPEN, State.PAUSED, State.CLOSED)

    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    name = models.CharField(_("name"), max_length=100)
    state = models.CharField(max_length=10, choices=State.choices, default=State.DRAFT, db_index=True)
    time_zone = models.CharField(_("time zone"), max_length=64, default="Asia/Tokyo")

    west = models.FloatField(_("west edge"), validators=LONGITUDE)
    south = models.FloatField(_("south edge"), validators=LATITUDE)
    east = models.FloatField(_("east edge"), validators=LONGITUDE)
    north = models.FloatField(_("north edge"), validators=LATITUDE)
    cell_m = models.PositiveIntegerField(_("cell size (m)"), default=150, validators=between(20, 2000))
    layers = models.PositiveIntegerField(_("height layers"), default=1, validators=between(1, 10))
    layer_m = models.PositiveIntegerField(_("layer height (m)"), default=150, validators=between(10, 500))
    slot_seconds = models.PositiveIntegerField(_("time slot (s)"), default=180, validators=between(30, 3600))
    buffer_m = models.PositiveIntegerField(_("buffer (m)"), default=0, validators=between(0, 500))
    buffer_seconds = models.PositiveIntegerField(_("buffer (s)"), default=0, validators=between(0, 600))
    lowest_cruise_m = models.PositiveIntegerField(
        _("lowest cruise height (m)"), default=0, validators=between(0, 5000)
    )
    ground_lowest_m = models.FloatField(_("lowest ground (m)"), default=0, validators=between(-500, 9000))
    ground_highest_m = models.FloatField(_("highest ground (m)"), default=220, validators=between(-500, 9000))
    geoid_offset_m = models.FloatField(_("geoid offset (m)"), default=41.8, validators=GEOID_OFFSETS)
    terrain = models.BooleanField(_("use terrain"), default=False)
    elevation_model = models.ForeignKey(
        ElevationModel, models.PROTECT, null=True, blank=True, related_name="+"
    )

    starts_at = models.DateTimeField(_("first departure"))
    ends_at = models.DateTimeField(_("end of departures"))
    overrun_minutes = models.PositiveIntegerField(
        _("extra minutes to land"), default=0, validators=between(0, 240)
    )
    closes_at = models.DateTimeField(_("bidding closes"))
    soft_close_seconds = models.PositiveIntegerField(
        _("soft close (s)"), default=0, validators=between(0, 3600)
    )
    latest_close = models.DateTimeField(_("latest close"), null=True, blank=True)
    # With None it settles once everything is proven, or when an admin accepts the gap.
    final_search_seconds = models.PositiveIntegerField(
        _("final search (s)"), null=True, blank=True, validators=between(1, 3600)
    )
    max_gap_percent = models.DecimalField(
        _("largest gap (%)"),
        max_digits=6,
        decimal_places=3,
        null=True,
        blank=True,
        validators=between(0, 100),
    )

    pad_movements = models.PositiveIntegerField(
        _("reserved pads: movements a slot"), null=True, blank=True, validators=between(1, 100)
    )
    pad_columns = models.BooleanField(_("pads reach through all layers"), default=False)
    flight_fee = models.PositiveIntegerField(_("flight fee (¥)"), default=0, validators=between(0, MAX_FEE))
    quote_quota = models.PositiveIntegerField(
        _("quotes for each company"), default=2000, validators=between(0, 10_000_000)
    )
    heat_step = models.PositiveIntegerField(_("heatmap step (¥)"), default=10, validators=between(1, MAX_YEN))
    exposure_limit = models.PositiveBigIntegerField(
        _("exposure limit (¥)"), null=True, blank=True, validators=between(1, 10**13)
    )

    admit_new = models.BooleanField(_("newly approved companies and hubs join"), default=False)
    companies = models.ManyToManyField(Company, through="Participant", related_name="auctions")
    hubs = models.ManyToManyField(Hub, blank=True, related_name="auctions")
    airspace = models.ForeignKey(Airspace, models.PROTECT, null=True, blank=True, related_name="+")

    # The earlier auctions that must settle first, in order: {"id", "uid", "name", "reach"}. Their flights may
    # meet one of this auction that departs before the time `reach`.
    awaited = models.JSONField(default=list, blank=True)

    # Raised by every change to the bid book.
    revision = models.PositiveIntegerField(default=0)
    # A result older than this could hold a voided bid or cross a new zone, so it is not published.
    oldest_safe_revision = models.PositiveIntegerField(default=0)
    result = models.ForeignKey("Result", models.PROTECT, null=True, blank=True, related_name="+")
    # Raised by every change to a mission, so that a client can ask for what it has missed.
    stamp = models.PositiveIntegerField(default=0)
    pushed_stamp = models.PositiveIntegerField(default=0)
    # Missions stamped from here on were changed by the search alone, with no new bid, which is not news.
    search_stamp = models.PositiveIntegerField(null=True, blank=True)
    settled_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-starts_at", "-pk"]
        constraints = [
            models.CheckConstraint(
                name="window_has_length",
                condition=Q(ends_at__gt=F("starts_at")),
                violation_error_message=_("Departures must end after they start."),
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def may_settle(self) -> bool:
        return self.state == Auction.State.CLOSED and not self.awaited

    @property
    def is_pattern(self) -> bool:
        """A calendar keeps its settings, companies and caps in a draft, which never opens."""
        return self.state == Auction.State.DRAFT and self.schedules.exists()

    @property
    def needs_final_search(self) -> bool:
        return self.may_settle and self.final_search_seconds is not None

    @property
    def is_overdue(self) -> bool:
        """Too late to settle: winners would be billed for time that has passed."""
        return timezone.now() > self.starts_at + SETTLING_GRACE

    @property
    def grid(self) -> Grid:
        length = self.ends_at - self.starts_at + timedelta(minutes=self.overrun_minutes)
        return _covering(
            self.west,
            self.south,
            self.east,
            self.north,
            cell_m=self.cell_m,
            layers=self.layers,
            layer_m=self.layer_m,
            starts=self.starts_at,
            slots=math.ceil(length.total_seconds() / self.slot_seconds),
            slot_seconds=self.slot_seconds,
            buffer_m=self.buffer_m,
            buffer_seconds=self.buffer_seconds,
            lowest_cruise_m=self.lowest_cruise_m,
            pad_columns=self.pad_columns,
        )


class Participant(models.Model):
    """A company admitted to an auction."""

    auction = models.ForeignKey(Auction, models.CASCADE, related_name="participants")
    company = models.ForeignKey(Company, models.PROTECT, related_name="+")
    quotes_used = models.PositiveIntegerField(default=0)
    bill = models.ForeignKey("Bill", models.PROTECT, null=True, related_name="+")
    # From the newest result: {"missions", "value", "cells", "caps": [{"id", "kind", "used", "limit"}]}
    winnings = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["auction", "company"], name="admitted_once")]


class Cap(models.Model):
    """An upper limit on the winnings of one company, or of each."""

    class Kind(models.TextChoices):
        CELL_SHARE = "cell_share", _("Share of all cells")
        AREA_CELLS = "area_cells", _("Cells in an area")
        MISSIONS = "missions", _("Missions won")

    auction = models.ForeignKey(Auction, models.CASCADE, related_name="caps")
    kind = models.CharField(_("kind"), max_length=12, choices=Kind.choices)
    company = models.ForeignKey(Company, models.PROTECT, null=True, blank=True, related_name="+")
    percent = models.DecimalField(
        _("percent"), max_digits=6, decimal_places=3, null=True, blank=True, validators=between(0, 100)
    )
    limit = models.PositiveIntegerField(_("limit"), null=True, blank=True, validators=between(0, 10**9))
    area = models.JSONField(null=True, blank=True)  # a Volume

    class Meta:
        ordering = ["pk"]


class Announcement(models.Model):
    """Something that the authority did to a running auction, told to one company or to all."""

    class Kind(models.TextChoices):
        CAPS = "caps", _("The caps changed")
        PAUSED = "paused", _("Bidding is paused")
        RESUMED = "resumed", _("Bidding has resumed")
        CANCELLED = "cancelled", _("The auction was cancelled")
        VOIDED = "voided", _("A bid of yours was voided")
        ZONE = "zone", _("A new no-fly zone is in force")
        REVOKED = "revoked", _("Flights of yours were revoked")
        BLOCKED = "blocked", _("A no-fly zone blocks missions that you were winning")
        LIFTED = "lifted", _("A no-fly zone was lifted")
        FREED = "freed", _("The zone that blocked missions of yours was lifted")

    auction = models.ForeignKey(Auction, models.CASCADE, related_name="announcements")
    company = models.ForeignKey(Company, models.CASCADE, null=True, related_name="+")
    kind = models.CharField(max_length=10, choices=Kind.choices)
    reason = models.CharField(max_length=500)
    missions = models.JSONField(default=list)  # ids, of that company's
    zones = models.JSONField(default=list)  # ids
    act = models.UUIDField(null=True, db_index=True)  # shared by all that one act causes, in any auction
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]
