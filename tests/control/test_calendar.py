"""Operating hours in local time, filled with auctions."""

from datetime import date, datetime, time, timedelta
from itertools import islice
from zoneinfo import ZoneInfo

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from auction.market.models import Auction, Cap
from auction.market.models.notices import Notice
from auction.market.models.schedules import Schedule
from auction.market.notices.tasks import write_notices
from auction.market.schedules import clashes, timetable
from auction.market.schedules.calendars import Hours, apply_caps, set_calendar
from auction.market.schedules.opening import open_due_rounds
from auction.market.schedules.serving import serving
from auction.market.services import lifecycle
from auction.market.services.caps import set_caps
from auction.web.control.calendar_form import DatesField
from tests.api.program import Program
from tests.cast import REGION, WEST_HUB
from tests.control.helpers import at_time, refused

TOKYO = ZoneInfo("Asia/Tokyo")
MONDAY = date(2100, 3, 1)


def on_monday(hour, minute=0):
    return datetime.combine(MONDAY, time(0), TOKYO) + timedelta(hours=hour, minutes=minute)


def calendar(cast, schedule=None, settings=(), **hours):
    hours = {"first_day": MONDAY, "last_day": MONDAY, "day_ends": time(11), **hours}
    settings = {"name": "Days", "companies": [cast.operator.company], **REGION, **dict(settings)}
    return set_calendar(cast.admin, schedule and schedule.pk, Hours(**hours), **settings)


def opened_by(moment, schedule):
    with at_time(moment):
        open_due_rounds(schedule.pk, 60)
    schedule.refresh_from_db()
    return [each.auction for each in schedule.rounds.all()]


def hours_of(auctions):
    return [auction.starts_at.astimezone(TOKYO).hour for auction in auctions]


def hand_made(cast, hour):
    return cast.draft(name="Festival", starts_at=on_monday(hour, 30), ends_at=on_monday(hour, 45))


def as_shown(form):
    return {
        field.name: field.value()
        for field in form
        if field.value() not in (None, False) or field.value() == 0
    }


def test_tomorrow_takes_one_form_and_is_on_the_city_preset(cast):
    with at_time(on_monday(-15)):
        admin = cast.client(cast.admin)
        assert (
            admin.post("/schedules/new/", as_shown(admin.get("/schedules/new/").context["form"])).status_code
            == 302
        )
        auctions = opened_by(on_monday(-15), Schedule.objects.get())
        assert "17:00–18:00" in admin.get("/schedules/").text
    assert hours_of(auctions) == list(range(8, 18))
    assert {(each.state, each.layers, each.admit_new) for each in auctions} == {("open", 5, True)}
    assert [[wait["id"] for wait in each.awaited] for each in auctions[1:]] == [
        [each.pk] for each in auctions[:-1]
    ]


def test_weekdays_closed_dates_and_the_end_are_kept(cast):
    schedule = calendar(
        cast,
        last_day=MONDAY + timedelta(days=7),
        weekdays=[1, 2, 3],
        closed_dates=[MONDAY + timedelta(days=1)],
        day_ends=time(9, 30),
    )
    rounds = [
        (each.starts_at.astimezone(TOKYO), each.ends_at) for each in timetable.after(schedule, on_monday(0))
    ]
    assert [(f"{starts:%d %H}", (ends - starts).seconds // 60) for starts, ends in rounds] == [
        (f"{day:02} {hour:02}", minutes) for day in (1, 3, 8) for hour, minutes in ((8, 60), (9, 30))
    ]


@pytest.mark.parametrize(("saturday", "auctions"), [(date(2100, 3, 27), 7), (date(2100, 10, 30), 9)])
def test_hours_follow_the_clock_through_a_change_of_summer_time(cast, saturday, auctions):
    hours = {"first_day": saturday, "last_day": None, "day_starts": time(22), "day_ends": time(6)}
    schedule = calendar(cast, settings={"time_zone": "Europe/Berlin"}, **hours)
    *night, following = islice(timetable.after(schedule, on_monday(0)), auctions + 1)
    assert [each.starts_at for each in night[1:]] == [each.ends_at for each in night[:-1]]
    local = [
        moment.astimezone(schedule.pattern.zone).hour for moment in (night[-1].ends_at, following.starts_at)
    ]
    assert local == [6, 22]


def test_rounds_open_so_far_ahead_and_the_calendar_ends(cast):
    schedule = calendar(cast, opens_hours_before=2)
    assert opened_by(on_monday(5, 59), schedule) == []
    assert hours_of(opened_by(on_monday(7), schedule)) == [8, 9]
    assert hours_of(opened_by(on_monday(10, 30), schedule)) == [8, 9]
    assert (schedule.missed, schedule.stopped_at) == (1, None)
    opened_by(on_monday(11), schedule)
    assert schedule.stopped_at == on_monday(11)


def test_a_clash_is_shown_first_and_holds_up_no_other_round(cast):
    festival = lifecycle.open_auction(cast.admin, hand_made(cast, 9).pk)
    with refused("clashes") as caught:
        calendar(cast)
    assert "03/01 09:00–10:00 clashes with “Festival”" in caught.value.message
    assert not Schedule.objects.exists() and not Auction.objects.filter(state="draft").exists()
    schedule = calendar(cast, settings={"allow_clashes": True})
    assert (hours_of(opened_by(on_monday(0), schedule)), schedule.problem) == ([8, 10], "")
    lifecycle.cancel_auction(cast.admin, festival.pk, reason="Rain")
    assert hours_of(opened_by(on_monday(1), schedule)) == [8, 9, 10]


def test_a_draft_and_a_second_calendar_are_warned_of_the_calendar(cast):
    schedule = calendar(cast)
    draft = hand_made(cast, 9)
    assert "“Days” opens an auction for 03/01 09:00–10:00 at 02/27 21:00" in clashes.warnings_for(draft)[0]
    assert clashes.warnings_for(hand_made(cast, 11)) == []
    with refused("clashes"):
        calendar(cast, day_starts=time(10), day_ends=time(11))
    opened_by(on_monday(0), schedule)
    assert "cannot open until" in cast.client(cast.admin).get(f"/auctions/{draft.pk}/control/").text


def test_a_change_leaves_open_auctions_alone_but_for_companies_and_caps(cast):
    schedule = calendar(cast, opens_hours_before=2)
    opened_by(on_monday(6), schedule)
    both = [cast.operator.company, cast.rival.company]
    calendar(cast, schedule, {"companies": both, "heat_step": 50}, day_ends=time(10))
    set_caps(cast.admin, schedule.pattern_id, [Cap(kind="missions", limit=3)])
    apply_caps(cast.admin, schedule.pk, reason="Fairness")
    auctions = opened_by(on_monday(7), schedule)
    assert [(each.heat_step, each.companies.count(), each.caps.get().limit) for each in auctions] == [
        (10, 2, 3),
        (50, 2, 3),
    ]
    with refused("calendar"):
        lifecycle.open_auction(cast.admin, schedule.pattern_id)


@pytest.mark.parametrize(
    ("field", "hours"),
    [
        ("weekdays", {"weekdays": [], "last_day": None}),
        ("first_day", {"weekdays": [7]}),
        ("last_day", {"last_day": MONDAY - timedelta(days=1)}),
        ("opens_hours_before", {"opens_hours_before": 1, "closes_minutes_before": 60}),
        ("opens_hours_before", {"auction_minutes": 5, "day_ends": time(8)}),
    ],
)
def test_hours_that_cannot_work_are_refused_by_name(cast, field, hours):
    with refused("invalid") as caught:
        calendar(cast, **hours)
    assert (caught.value.field, Auction.objects.count()) == (field, 1)


def test_a_program_sets_changes_and_stops_a_calendar(cast):
    admin, company = Program(cast, cast.admin), cast.operator.company_id
    draft = hand_made(cast, 9)
    body = {"name": "Days", "companies": [company], "first_day": MONDAY, "last_day": MONDAY, **REGION}
    assert admin.send("/calendars", body).json()["error"]["code"] == "clashes"
    made = admin.write("/calendars", body | {"allow_clashes": True})
    assert (made["layers"], made["admit_new"], len(made["coming"]), len(made["clashes"])) == (5, True, 10, 1)
    assert "“Days” opens" in admin.read(f"/auctions/{draft.pk}")["warnings"][0]
    assert [each["name"] for each in admin.write(f"/auctions/{draft.pk}/open")["left_out"]] == ["Elsewhere"]
    changed = admin.write(f"/calendars/{made['id']}", body | {"day_ends": "10:00"}, method="PUT")
    assert [each["left_to"] for each in changed["coming"]] == [None, draft.pk]
    assert admin.write(f"/calendars/{made['id']}/stop")["coming"] == []
    event = cast.client(cast.regulator).get(reverse("oversight-event", args=[made["pattern"], 2]))
    assert "Departures from" in event.text


def test_closed_dates_are_read_as_people_type_them():
    assert DatesField().clean("２１００／３／１、2100年3月2日\n2100-03-03,") == [
        MONDAY.replace(day=day) for day in (1, 2, 3)
    ]
    with pytest.raises(ValidationError, match="2100-02-30"):
        DatesField().clean("2100-02-30")


def test_only_a_company_that_has_bid_is_told_that_a_round_is_closing(cast):
    both = {"companies": [cast.operator.company, cast.rival.company]}
    (first,) = opened_by(on_monday(6), calendar(cast, settings=both, opens_hours_before=2))
    cast.auction_id = first.pk
    cast.bid(cast.rival, 100)
    with at_time(on_monday(7, 40)):
        write_notices()
    assert [each.company for each in Notice.objects.filter(kind=Notice.Kind.CLOSING)] == [cast.rival.company]


def test_a_departure_leads_to_a_bid_a_booking_or_an_opening_time(cast):
    schedule = calendar(cast, opens_hours_before=2)
    first, second = opened_by(on_monday(7), schedule)

    def way(hour, user=cast.operator, origin=WEST_HUB):
        with at_time(on_monday(7)):
            found = serving(user.company_id, on_monday(hour), origin)
        return found and (found.way, found.auction, found.opens_at)

    cast.auction_id = first.pk
    cast.settle()
    assert [way(8), way(9), way(10)] == [
        ("book", first, None),
        ("bid", second, None),
        ("opens", None, on_monday(8)),
    ]
    assert [way(6), way(11), way(9, cast.rival), way(10, cast.rival)] == [None] * 4
    assert way(10, origin=WEST_HUB._replace(lon=135)) is None
    lifecycle.close_auction(cast.admin, second.pk)
    assert way(9) == ("settling", second, None)
