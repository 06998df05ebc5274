from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from django.utils import timezone

from auction.market.schedules.calendars import Hours, set_calendar
from tests.cast import REGION

TOKYO = ZoneInfo("Asia/Tokyo")
DAY = timezone.localdate() + timedelta(days=3)


def on_the_day(clock):
    return datetime.combine(DAY, time.fromisoformat(clock), TOKYO)


def open_hour(cast, clock, **settings):
    starts = on_the_day(clock)
    times = {"starts_at": starts, "ends_at": starts + timedelta(hours=1)}
    return cast.open(name=f"From {clock}", overrun_minutes=20, flight_fee=100, **times, **settings)


@pytest.fixture
def morning(cast):
    """08:00 has settled, and the rival holds MIDDLE at 08:10. 09:00 and 10:00 are open; 11:00 has yet to open."""
    cast.hours = [open_hour(cast, "08:00")]
    cast.bid(cast.rival, 900, minute=10, name="Secret errand")
    cast.lost = cast.bid(cast.operator, 400, minute=10, name="Outbid")
    cast.settle()
    cast.hours += [open_hour(cast, "09:00"), open_hour(cast, "10:00")]
    hours = Hours(DAY, DAY, time(11), time(12), opens_hours_before=2)
    set_calendar(cast.admin, None, hours, name="Noon", companies=[cast.operator.company], **REGION)
    return cast
