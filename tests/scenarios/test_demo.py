from dataclasses import replace
from datetime import timedelta
from random import Random
from statistics import median

from auction.market.clearing import tasks
from auction.market.days.selectors import flights
from auction.market.presets import CITY
from auction.market.services import lifecycle
from scenarios import demo, loading, quiet_hours, sendai, simulation
from tests.production.commands import manage

SEND = "from django.core.mail import send_mail; send_mail('Outbid', 'Raise it', None, ['c@example.invalid'])"


def test_each_new_auction_of_the_demo_has_a_name_of_its_own(db, empty_cache):
    names = []
    for _start in range(3):
        auction = demo.open_auction(timedelta(hours=1), with_missions=False)
        names.append(auction.name)
        lifecycle.close_auction(None, auction.pk)
    assert names == ["Sendai, Model 2", "Sendai, Model 2 (2)", "Sendai, Model 2 (3)"]


def test_the_simulated_operators_bid_the_busy_hour_once_even_across_a_restart(db, empty_cache, monkeypatch):
    hubs = [
        replace(hub, daily_missions=120) for hub in {hub.operator: hub for hub in sendai.hubs(2)}.values()
    ]
    monkeypatch.setattr(sendai, "hubs", lambda _model: hubs)
    auction = demo.open_auction(timedelta(hours=1), with_missions=True)
    demo.bid_busy_hour(auction, simulated=True)
    assert {name: getattr(auction, name) for name in CITY} == CITY
    assert {mission.company.name for mission in auction.missions.all()} == {"Operator C"}

    user, counts = loading.study_operators()["A"], []
    for _restart in range(3):
        simulation.Operator(user, "A", Random(1)).act(auction)
        counts.append(auction.missions.filter(company=user.company).count())
    assert counts == [10, 12, 12]
    assert 400 < median(mission.value for mission in auction.missions.all()) < 600


def test_the_demos_day_has_every_outcome_and_a_restart_carries_on_with_the_busy_hour(db, empty_cache):
    busy = demo.open_auction(timedelta(hours=1), with_missions=True)
    earlier, user = quiet_hours.open_around(busy), loading.study_operators()["C"]
    tasks.clear(earlier.pk)
    for company in earlier.companies.all():
        tasks.bill(earlier.pk, company.pk)
    earlier.refresh_from_db()
    quiet_hours.act(earlier)

    days = {moment.astimezone(busy.zone).date() for moment in (earlier.starts_at, busy.ends_at)}
    seen = [flight for day in days for flight in flights(user, day)]
    assert {flight.name: flight.outcome for flight in seen if flight.auction == earlier} == {
        "Late order": "booked",
        "Pharmacy run": "won",
        "Lunch boxes": "lost",
        "Spare parts": "revoked",
        "Documents": "handed_back",
        "Groceries": "revoked",
        "Flowers": "won",
    }
    assert [flight.outcome for flight in seen if flight.auction != earlier] == ["pending"] * 6
    assert earlier.events.filter(action="flight.moved").count() == 1
    assert demo.open_auction(timedelta(hours=1), with_missions=True) == busy


def test_without_a_mail_server_mail_goes_to_the_data_folder_and_not_the_console(tmp_path):
    ran = manage("shell", "--no-imports", "-c", SEND, AUCTION_DATA_DIR=tmp_path)
    assert (ran.returncode, ran.stdout) == (0, "")
    [letter] = (tmp_path / "mail").iterdir()
    assert "Subject: Outbid" in letter.read_text()
