from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
from django.db import connection
from django.utils import timezone, translation

from auction.accounts import mail
from auction.accounts.models import User
from auction.accounts.models.outbox import Letter
from auction.market.models.notices import Notice
from auction.market.notices import briefing
from auction.market.notices.tasks import write_notices
from auction.market.services import bidding, lifecycle
from auction.market.services.bidding import NewMission, Offer
from auction.market.services.voiding import void_bids
from tests.cast import NORTH, SOUTH, make_user
from tests.people.helpers import close_airspace, delivered, link_in


def bid(cast, user, value, **options):
    mission = cast.bid(user, value, **options)
    cast.catch_up()
    write_notices()
    return mission


def told(user):
    write_notices()
    return [letter for letter in delivered() if letter.to == [user.email]]


def subjects(user):
    return [letter.subject.removesuffix(" - Morning") for letter in told(user)]


def outbid_then_void(cast):
    rivals = bid(cast, cast.rival, 7777, name="Secret cargo")
    return lambda: (
        void_bids(cast.admin, cast.auction_id, [rivals.bids.get().pk], reason="Error"),
        cast.catch_up(),
    )


def test_a_lost_mission_is_told_after_gathering_and_names_no_rival(cast, later):
    bid(cast, cast.operator, 100, name="Soup & <bread>")
    outbid_then_void(cast)
    later(seconds=59)
    assert told(cast.operator) == []
    later(seconds=1)
    [letter] = told(cast.operator)
    page = cast.client(cast.operator).get("/notices/").text

    assert letter.subject == "1 mission is now losing - Morning"
    assert ("Soup & <bread>" in letter.body, "Soup &amp; &lt;bread&gt;" in page) == (True, True)
    assert link_in(letter) == cast.path()
    assert [
        word for word in ("Secret", "Eastlight", "east-owner", "7,777") if word in letter.body + page
    ] == []
    assert "Soup" not in cast.client(cast.rival).get("/notices/").text


@pytest.mark.parametrize(("ends_losing", "expected"), [(True, ["1 mission is now losing"]), (False, [])])
def test_a_flickering_mission_sends_at_most_one_message(cast, later, ends_losing, expected):
    bid(cast, cast.operator, 100)
    for _ in range(3):
        outbid_then_void(cast)()
        write_notices()
        later(seconds=5)
    if ends_losing:
        outbid_then_void(cast)
    later(minutes=1)
    assert subjects(cast.operator) == expected
    later(minutes=20)
    assert subjects(cast.operator) == []


def test_winning_back_is_told_once_the_pause_between_digests_is_over(cast, later):
    bid(cast, cast.operator, 100)
    win_back = outbid_then_void(cast)
    later(minutes=1)
    assert len(told(cast.operator)) == 1
    win_back()
    write_notices()
    later(minutes=14)
    assert subjects(cast.operator) == []
    later(minutes=1)
    assert subjects(cast.operator) == ["1 mission is winning again"]


def test_three_hundred_missions_and_steady_bidding_make_a_few_short_digests(cast, later):
    flight = cast.flight(cast.operator)
    bidding.place_missions(
        cast.operator,
        cast.auction_id,
        [NewMission(f"Parcel {n}", [Offer(flight, 1 + n)]) for n in range(300)],
    )
    letters = []
    for _ in range(18):
        bid(cast, cast.operator, 1)
        later(minutes=1)
        letters += told(cast.operator)
    assert [letter.subject.split()[0] for letter in letters] == ["300", "15"]
    assert "and 295 more" in letters[0].body
    assert len(letters[0].body.splitlines()) < 20


def test_closing_soon_is_told_once_with_the_standings_even_if_the_close_slips(cast, later):
    bid(cast, cast.operator, 100)
    later(minutes=49)
    assert told(cast.operator) == []
    outbid_then_void(cast)
    later(minutes=2)
    [letter] = told(cast.operator)
    assert f"closes at {timezone.localtime(cast.auction.closes_at):%H:%M} JST" in letter.subject
    assert "0 winning, 1 losing" in letter.body

    auction = cast.auction
    auction.closes_at += timedelta(minutes=2)
    auction.save()
    later(minutes=5)
    assert told(cast.operator) == []


def test_the_final_result_replaces_a_waiting_digest(cast, later):
    bid(cast, cast.operator, 5000)
    bid(cast, cast.operator, 10)
    bid(cast, cast.rival, 1200)
    cast.settle()
    later(minutes=2)
    [letter] = told(cast.operator)
    assert letter.subject.startswith("Final result: you won 1 of 2 missions")
    assert "¥1,200" in letter.body
    assert "1 flight to fly" in cast.client(cast.operator).get(link_in(letter)).text
    assert briefing.due(timezone.now()) == []


def test_announcements_go_at_once_to_those_addressed(cast):
    outbid_then_void(cast)()
    lifecycle.pause_auction(cast.admin, cast.auction_id, reason="High wind")
    lifecycle.cancel_auction(cast.admin, cast.draft().pk, reason="Nobody saw this draft")
    write_notices()
    assert sorted((letter.to[0][:4], letter.subject) for letter in delivered()) == [
        ("east", "A bid of yours was voided - Morning"),
        ("east", "Bidding is paused - Morning"),
        ("west", "Bidding is paused - Morning"),
    ]


def test_each_notice_of_a_void_names_its_own_missions_and_no_rivals(cast):
    soup, books = (cast.bid(cast.operator, 100, name=name).bids.get().pk for name in ("Soup", "Books"))
    first, second = (cast.bid(cast.rival, 100, name="Secret cargo").bids.get().pk for _ in range(2))
    for bids in ([first], [soup, second], [books]):
        void_bids(cast.admin, cast.auction_id, bids, reason="Error")
    named = [
        [name for name in ("Soup", "Books", "Secret cargo") if name in letter.body]
        for letter in told(cast.operator)
    ]
    assert named == [["Soup"], ["Books"]]
    assert "Soup" in cast.client(cast.operator).get("/notices/").text


def test_a_revoked_flight_is_urgent_and_mailed_even_with_mail_off(cast):
    cast.client(cast.operator).post("/account/mail/", {"mail": "off"})
    bid(cast, cast.operator, 100, to=NORTH, name="Medicine")
    bid(cast, cast.rival, 100, to=SOUTH, name="Secret cargo")
    cast.settle()
    assert told(cast.operator) == []
    close_airspace(cast, NORTH)
    [letter] = told(cast.operator)
    assert letter.subject.startswith("[Urgent] Do not fly: 1 flight is revoked")
    assert f"{timezone.localtime(cast.auction.starts_at):%H:%M} JST Medicine" in letter.body
    assert "Medicine" not in cast.client(cast.rival).get("/notices/").text


def test_each_colleague_has_their_own_unread_count_and_language_and_some_no_mail(cast, monkeypatch):
    company = cast.operator.company
    colleague = make_user("second", "operator", company, language="ja")
    make_user("removed", "operator", company, is_active=False)
    User.objects.filter(pk=cast.operator.pk).update(email="")
    monkeypatch.setattr(mail, "render_to_string", lambda *template: translation.get_language())
    lifecycle.pause_auction(cast.admin, cast.auction_id, reason="High wind")
    write_notices()
    assert {letter.to[0]: letter.subject for letter in delivered()} == {
        colleague.email: "ja",
        cast.rival.email: "en",
    }

    cast.client(colleague).get("/notices/")
    cast.client(cast.rival).post("/notices/read/")
    counts = [
        cast.client(user).get("/notices/unread").json() for user in (cast.operator, colleague, cast.rival)
    ]
    assert counts == [{"unread": 1}, {"unread": 0}, {"unread": 0}]


def test_a_failing_mail_server_loses_nothing(cast, later, settings, tmp_path):
    working = settings.EMAIL_BACKEND
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    settings.EMAIL_FILE_PATH = tmp_path / "not a folder"
    settings.EMAIL_FILE_PATH.touch()
    lifecycle.pause_auction(cast.admin, cast.auction_id, reason="High wind")
    assert told(cast.operator) == []
    assert "High wind" in cast.client(cast.operator).get("/notices/").text
    settings.EMAIL_BACKEND = working
    later(minutes=2)
    assert len(told(cast.operator)) == 1
    assert not Letter.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_racing_sweeps_and_workers_make_one_notice_and_one_mail(cast):
    lifecycle.pause_auction(cast.admin, cast.auction_id, reason="High wind")
    together = Barrier(4, timeout=60)

    def race(_thread):
        due = briefing.due(timezone.now())
        together.wait()
        for participant_id in due:
            briefing.brief(participant_id)
        together.wait()
        mail.send_due()
        connection.close()

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(race, range(4)))
    assert Notice.objects.count() == 2
    assert sorted(letter.to for letter in delivered()) == [[cast.rival.email], [cast.operator.email]]
