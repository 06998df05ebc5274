from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

from django.db import connection

from auction.airspace import Volume
from auction.market.models import Auction, Cap
from auction.market.schedules.services import repeat_auction, stop_schedule
from auction.market.schedules.tasks import open_scheduled_auctions
from auction.market.services import lifecycle
from auction.market.services.caps import set_caps
from tests.cast import NORTH, Cast
from tests.control.helpers import at_time, refused, square

HOUR = timedelta(hours=1)


def hourly(cast):
    return repeat_auction(cast.admin, cast.auction_id, every_minutes=60, bidding_minutes=45)


def sweep_at(moment, schedule):
    with at_time(moment):
        open_scheduled_auctions()
    schedule.refresh_from_db()
    return [each.auction for each in schedule.rounds.all()]


def test_a_round_opens_on_time_with_everything_moved_on(cast):
    pattern = cast.open(heat_step=10)
    area = Volume(square(NORTH), 0, None, pattern.starts_at, pattern.ends_at).to_dict()
    set_caps(cast.admin, pattern.pk, [Cap(kind="area_cells", limit=4, area=area)], reason="Noise")
    cast.settle()  # early, which must not move the later closing times
    schedule = hourly(cast)
    assert sweep_at(schedule.due_at - timedelta(seconds=1), schedule) == []
    (repeat,) = sweep_at(schedule.due_at, schedule)
    assert (repeat.state, repeat.heat_step, repeat.starts_at) == ("open", 10, pattern.starts_at + HOUR)
    assert abs(repeat.closes_at - pattern.closes_at - HOUR) < timedelta(milliseconds=1)
    assert list(repeat.companies.all()) == list(pattern.companies.all())
    assert Volume.from_dict(repeat.caps.get().area).starts == repeat.starts_at


def test_sweeps_running_at_once_open_one_auction(transactional_db, empty_cache):
    schedule = hourly(Cast())

    def sweep(_):
        try:
            open_scheduled_auctions()
        finally:
            connection.close()

    with at_time(schedule.due_at), ThreadPoolExecutor(4) as threads:
        list(threads.map(sweep, range(8)))
    schedule.refresh_from_db()
    assert (Auction.objects.count(), schedule.next_round, schedule.problem) == (2, 2, "")


def test_an_overlapping_round_waits_in_view_of_the_admin(cast):
    schedule = repeat_auction(cast.admin, cast.auction_id, every_minutes=50, bidding_minutes=45)
    assert sweep_at(schedule.due_at, schedule) == []
    assert Auction.objects.filter(state="draft").count() == 0
    page = cast.client(cast.admin).get("/schedules/").text
    assert "Held up" in page
    assert "is selling some of the same airspace" in page
    cast.settle()
    assert len(sweep_at(schedule.due_at, schedule)) == 1
    assert schedule.problem == ""


def test_after_downtime_only_the_round_still_in_time_opens(cast):
    schedule = hourly(cast)
    (repeat,) = sweep_at(schedule.due_at + 5 * HOUR, schedule)
    assert (repeat.starts_at, schedule.missed) == (cast.auction.starts_at + 6 * HOUR, 5)


def test_a_round_with_under_a_minute_left_is_skipped(cast):
    schedule = hourly(cast)
    assert sweep_at(schedule.first_close + HOUR - timedelta(seconds=30), schedule) == []
    assert (schedule.missed, schedule.next_round) == (1, 2)


def test_a_crash_leaves_no_half_made_auction_and_is_tried_again(cast, monkeypatch):
    schedule = hourly(cast)
    with monkeypatch.context() as broken:
        broken.setattr(lifecycle, "open_auction", lambda *args: 1 / 0)
        sweep_at(schedule.due_at, schedule)
    assert (Auction.objects.count(), "failed" in schedule.problem) == (1, True)
    assert len(sweep_at(schedule.due_at, schedule)) == 1


def test_a_stopped_schedule_opens_nothing(cast):
    schedule = hourly(cast)
    cast.client(cast.admin).post(f"/schedules/{schedule.pk}/stop")
    assert sweep_at(schedule.due_at, schedule) == []


def test_starting_again_does_not_repeat_a_round_already_opened(cast):
    schedule = hourly(cast)
    (repeat,) = sweep_at(schedule.due_at, schedule)
    for auction_id in (cast.auction_id, repeat.pk):
        with refused("repeating"):
            repeat_auction(cast.admin, auction_id, every_minutes=60, bidding_minutes=45)
    stop_schedule(cast.admin, schedule.pk)
    assert hourly(cast).next_round == 2
