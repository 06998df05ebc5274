from django.db import models

from auction.accounts.models import Company, User
from auction.market.models.auctions import Auction, Participant


class Notice(models.Model):
    """Something told to one company. It keeps facts, not sentences, as colleagues differ in language."""

    class Kind(models.TextChoices):
        DIGEST = "digest"
        CLOSING = "closing"
        RESULT = "result"
        ANNOUNCEMENT = "announcement"
        ZONE = "zone"
        LIFTING = "lifting"
        FREE_WAY = "free_way"

    auction = models.ForeignKey(Auction, models.CASCADE, related_name="+")
    company = models.ForeignKey(Company, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=12, choices=Kind.choices)
    facts = models.JSONField()
    act = models.UUIDField(null=True)  # of the announcements that it sums up
    at = models.DateTimeField(auto_now_add=True)
    unread_by = models.ManyToManyField(User, related_name="unread_notices")

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["company", "act"], name="one_notice_an_act")]


class Briefing(models.Model):
    """What a company was last told about an auction. News is the difference between this and the facts."""

    participant = models.OneToOneField(Participant, models.CASCADE, related_name="briefing")
    losing = models.JSONField(default=list)  # mission ids
    stamp = models.PositiveIntegerField(default=0)
    digest_due_at = models.DateTimeField(null=True)
    last_digest_at = models.DateTimeField(null=True)
    last_announcement = models.PositiveBigIntegerField(default=0)
    warned_of_close_at = models.DateTimeField(null=True)
    told_result = models.BooleanField(default=False)
