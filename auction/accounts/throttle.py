"""Limits on how often something may be tried."""

import math
from dataclasses import dataclass
from datetime import timedelta

from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import ngettext

from auction.accounts.models.admission import Tally
from auction.core.errors import TooMany


@dataclass(frozen=True)
class Limit:
    name: str
    tries: int
    minutes: int

    def key(self, subject: object) -> str:
        """Hashed, as people type passwords into the box for their name."""
        return salted_hmac(f"throttle.{self.name}", str(subject), algorithm="sha256").hexdigest()


def spend(subjects: dict[Limit, object]) -> None:
    """Count a try under every limit, or refuse and count none. Counting first stops tries sent all at once."""
    now = timezone.now()
    with transaction.atomic():
        for limit, subject in subjects.items():
            ends_at = now + timedelta(minutes=limit.minutes)
            tally, _created = Tally.objects.select_for_update().get_or_create(
                key=limit.key(subject), defaults={"ends_at": ends_at}
            )
            if tally.ends_at <= now or tally.count == 0:
                tally.count, tally.ends_at = 0, ends_at
            if tally.count >= limit.tries:
                raise _too_many(tally.ends_at - now)
            tally.count += 1
            tally.save()


def refund(subjects: dict[Limit, object]) -> None:
    """Take back a try that succeeded. Earlier failures stay, or one good account would reset its address."""
    for limit, subject in subjects.items():
        Tally.objects.filter(key=limit.key(subject), count__gt=0).update(count=F("count") - 1)


def forget_old_tries() -> None:
    old = Tally.objects.filter(ends_at__lt=timezone.now())
    for key in old.values_list("key", flat=True)[:100]:
        old.filter(key=key).delete()  # a row at a time, so as never to deadlock with `spend`


def _too_many(wait: timedelta) -> TooMany:
    seconds = math.ceil(wait.total_seconds())
    minutes = math.ceil(seconds / 60)
    message = ngettext(
        "Too many tries. Wait %(minutes)s minute, then try again.",
        "Too many tries. Wait %(minutes)s minutes, then try again.",
        minutes,
    )
    return TooMany("too_many_tries", message % {"minutes": minutes}, retry_after=seconds)
