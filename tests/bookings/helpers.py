from contextlib import contextmanager
from datetime import timedelta
from unittest.mock import patch

from auction.market.bookings import priority, services
from tests.cast import MIDDLE

BLOOD = "Blood for a patient in ward 4"


def book(cast, user, to=MIDDLE, minute=0, name="Late order", reason=None):
    ways = services.ways_for(user, cast.auction, cast.flight(user, to, minute), urgent=reason is not None)
    return services.book(user, ways, name=name, priority_reason=reason)


def move(cast, user, mission, minute):
    departure = cast.auction.starts_at + timedelta(minutes=minute)
    return services.move(user, services.ways_at(user, cast.auction, mission.pk, departure, None), mission.pk)


def clear(cast, user):
    priority.set_clearance(cast.admin, user.company_id, cleared=True, reason="A hospital")


@contextmanager
def at(moment):
    with patch("django.utils.timezone.now", return_value=moment):
        yield
