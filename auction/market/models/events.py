import json
from functools import cached_property
from typing import Any, NoReturn

from django.db import models

from auction.accounts.models import Company
from auction.market.models.auctions import Auction


def _refuse_change() -> NoReturn:
    raise TypeError("The event log is append-only.")


class AppendOnly(models.QuerySet["Event"]):
    def update(self, **changes: Any) -> NoReturn:
        _refuse_change()

    def delete(self) -> NoReturn:
        _refuse_change()


class Event(models.Model):
    """One link of an auction's log. `body` is the hashed text; the other columns only index it."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="events")
    number = models.PositiveIntegerField()
    revision = models.PositiveIntegerField()
    action = models.CharField(max_length=32)
    company = models.ForeignKey(Company, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField()
    body = models.TextField()
    hash = models.CharField(max_length=64)

    objects = AppendOnly.as_manager()

    class Meta:
        ordering = ["number"]
        indexes = [models.Index(fields=["auction", "action"])]
        constraints = [models.UniqueConstraint(fields=["auction", "number"], name="events_in_one_line")]

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            _refuse_change()
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        _refuse_change()

    @cached_property
    def content(self) -> dict[str, Any]:
        return json.loads(self.body)
