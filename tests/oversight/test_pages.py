"""The regulator's pages, through HTTP."""

import csv
import io
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone
from django.utils.html import strip_tags

from auction.airspace import fly
from auction.market.clearing import tasks
from auction.market.models import Auction, Cap
from auction.market.oversight import hindsight
from auction.market.oversight import tasks as oversight_tasks
from auction.market.services import bidding, caps, lifecycle
from auction.market.services.bidding import NewMission, Offer
from auction.web.oversight.urls import urlpatterns
from tests.cast import EAST_HUB, IN_A_ZONE, MIDDLE, NORTH, SOUTH, WEST_HUB
from tests.oversight.conftest import declare_zone, opened
from tests.oversight.forging import run_verify

WEST, EAST = "Westwind Couriers", "Eastlight Freight"


@pytest.fixture
def see(cast):
    client = cast.client(cast.regulator)
    return lambda rest="", **query: opened(client, cast.path(f"oversight/{rest}"), **query)


def text(response):
    assert response.status_code == 200
    return " ".join(strip_tags(response.text.replace("><", "> <")).split())


def table(response):
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def typed(position):
    return f"{position.lat}, {position.lon}"


def every_path(cast):
    parts = {"auction_id": cast.auction_id, "company_id": cast.operator.company_id, "number": 1}
    return [
        reverse(route.name, kwargs={name: parts[name] for name in ("auction_id", *route.pattern.converters)})
        for route in urlpatterns[0].url_patterns
    ]


def test_every_page_is_for_the_authority_alone_and_changes_nothing(contest):
    before = contest.settle()
    events = before.events.count()
    regulator, admin, operator = map(contest.client, (contest.regulator, contest.admin, contest.operator))
    for path in every_path(contest):
        query = {"slot": 0, "place": typed(MIDDLE)}
        assert opened(regulator, path, **query).status_code == 200, path
        assert opened(admin, path, revision=3, **query).status_code == 200, path
        assert regulator.post(path).status_code == 405
        refused = operator.get(path, {"revision": 3, **query})
        assert refused.status_code == 403 and EAST not in refused.text
        assert contest.client().get(path).status_code == 302
    assert (contest.auction.stamp, contest.auction.events.count()) == (before.stamp, events)
    assert contest.auction.results.count() == 1


def test_no_page_fails_on_a_draft_an_empty_or_a_cancelled_auction(cast):
    client = cast.client(cast.regulator)

    def statuses():
        query = {"slot": 0, "place": typed(MIDDLE)}
        return {opened(client, path, **query).status_code for path in every_path(cast)}

    assert statuses() == {200, 409}
    cast.bid(cast.operator, 100)
    cast.catch_up()
    lifecycle.cancel_auction(cast.admin, cast.auction_id, reason="Typhoon")
    assert statuses() == {200, 409}
    assert "nothing is owed" in text(opened(client, cast.path("oversight/report/")))
    cast.auction_id = cast.draft().pk
    assert statuses() == {200, 409}


def test_a_revision_that_was_never_cleared_is_solved_by_a_worker_and_labelled(contest, see):
    contest.settle()
    waiting = contest.client(contest.regulator).get(contest.path("oversight/payments/?revision=3"))
    assert waiting.status_code == 202 and "Working this out" in waiting.text
    assert "winners and payments were worked out afterwards" in text(see("payments/", revision=3))

    def paid(**query):
        return {
            row["company"]: (row["payment_yen"], row["worked_out"])
            for row in table(see("payments.csv", **query))
        }

    assert paid(revision=3) == {EAST: ("500", "afterwards"), WEST: ("0", "afterwards")}
    assert paid() == {EAST: ("0", "at the time"), WEST: ("700", "at the time")}
    [flight] = see("flights", revision=2).json()["missions"]
    assert (flight["id"], flight["winning_value"]) == (contest.middle.pk, 500)  # not the ¥900 it became


def test_a_bill_published_after_the_analysis_replaces_the_one_worked_out(contest, see):
    tasks.clear(contest.auction_id)
    assert "some payments were worked out afterwards" in text(see("payments/"))
    contest.catch_up()
    assert "afterwards" not in text(see("payments/"))


def test_a_payment_is_explained_by_its_two_optima_and_the_flights_displaced(contest, see):
    contest.settle()
    page = text(see(f"payments/{contest.operator.company_id}/"))
    assert "worth ¥1,400: ¥1,200 to this company and ¥200 to the others" in page
    assert "¥900 less ¥200, and never more than its own winning bids: ¥700" in page
    assert f"East to the middle {EAST} ¥0 ¥700 What the others would gain in all ¥700" in page
    assert "pays nothing" in text(see(f"payments/{contest.rival.company_id}/"))
    assert see(f"payments/{contest.outsider.company_id}/").status_code == 404


def test_the_charts_give_their_figures_in_text(cast, see):
    cast.bid(cast.operator, 500)
    cast.bid(cast.rival, 700)
    cast.bid(cast.operator, 300, NORTH, minute=20)
    caps.set_caps(cast.admin, cast.auction_id, [Cap(kind="missions", limit=4)], reason="Fairness")
    cast.settle()
    page = text(see("figures/"))
    for figures in (
        "order of arrival: +25.0%",
        "This auction ¥1,000 flights: 2 First come, first served ¥800 flights: 2",
        f"{EAST} 70.0% ¥700 of ¥1,000",
        "Missions bid for 5,556 Missions won 5,000",
        "Value won 5,800",
        f"{WEST} 50.0% 1 of 2",
        f"{EAST} ¥500.0",
        f"{EAST} 71.4% ¥500 of ¥700",
        f"{WEST}, cap 1 (Missions won) 25.0% 1 of 4",
    ):
        assert figures in page
    assert re.search(r":00 JST 50.0% 1 of 2 \d\d:18 JST 100.0% 1 of 1", page)


def test_flights_are_filtered_by_company_area_and_layer(cast, see):
    auction = cast.open(layers=2, layer_m=100, pad_movements=2)
    low, south = cast.bid(cast.operator, 100, NORTH), cast.bid(cast.rival, 100, SOUTH, minute=20)
    high = NewMission("High", [Offer(fly((EAST_HUB, MIDDLE), auction.starts_at, height_m=150), 100)])
    [high] = bidding.place_missions(cast.rival, auction.pk, [high])
    cast.catch_up()
    for pinned in ({}, {"revision": 4}):
        for query, missions in (
            ({"company": cast.rival.company_id}, [south, high]),
            ({"layer": 1}, [high]),
            ({"place": typed(NORTH), "radius": 250}, [low]),
            ({"place": typed(SOUTH), "radius": 250, "layer": 1}, []),
        ):
            wanted = [mission.pk for mission in missions]
            assert see("matches", **query, **pinned).json()["missions"] == wanted
            assert [int(row["mission"]) for row in table(see("flights.csv", **query, **pinned))] == wanted
    held = {cell for cell in low.bids.get().cells if cell in auction.grid.slot_cells(0)}
    squares = see("squares", slot=0, company=cast.operator.company_id).json()["squares"]
    middles = [[sum(axis) / 4 for axis in zip(*square["corners"], strict=True)] for square in squares]
    assert {auction.grid.cell_id(0, 0, *auction.grid.square_at(middle)) for middle in middles} == held
    assert see("squares", slot=15).json()["squares"] == []
    assert {cell["use"] for cell in see("cell", place=typed(WEST_HUB)).json()["cells"]} == {"pad"}


def test_a_cell_names_its_holder_now_and_in_the_past(contest, see):
    contest.catch_up()

    def holders(position, **query):
        return {cell["name"] for cell in see("cell", place=typed(position), **query).json()["cells"]}

    assert holders(MIDDLE) == {"West to the middle"}
    assert holders(MIDDLE, revision=3) == {"East to the middle"}
    assert {cell["use"] for cell in see("cell", place=typed(IN_A_ZONE)).json()["cells"]} == {"zone"}
    assert see("cell", place="35.68, 139.76").json()["outline"] is None


def test_the_report_and_exports_show_revocations_beside_the_original_result(contest, see, tmp_path):
    contest.settle()
    see("report/")
    declare_zone(contest, NORTH, "Rescue")
    page = text(see("report/"))
    assert f"{WEST} ¥700 2 ¥1,200 ¥900 ¥200" in page
    assert f"{WEST} 2 0 0 1 1 ¥700 ¥0 −¥175 ¥525" in page
    assert re.search(f"North {WEST} Rescue .* ¥300 ¥175", page)
    assert "Rescue admin Smoke" in page
    assert "Credit" not in text(see("report/", revision=5))
    standings = {
        feature["properties"]["name"]: feature["properties"]["standing"]
        for feature in see("flights.geojson").json()["features"]
    }
    assert standings == {"West to the middle": "winning", "North": "revoked", "South": "winning"}
    assert {cell["use"] for cell in see("cell", place=typed(NORTH)).json()["cells"]} == {"zone"}

    (tmp_path / "record").write_bytes(see("record.json").content)
    assert run_verify(tmp_path / "record", "--receipt", re.search("[0-9a-f]{64}", page)[0])[0] == 0


def test_the_log_finds_a_receipt(contest, see):
    receipt = contest.outbid.bids.get().receipt
    [row] = see("log/", receipt=f" {receipt[:10].upper()} ").context["rows"]
    assert (row["company__name"], row["summary"]) == (EAST, "1 bid at ¥700")
    assert see(f"log/{row['number']}.json").json()["hash"] == receipt
    assert len(see("log/", action="bid.placed", company=contest.rival.company_id).context["rows"]) == 2
    assert "at least its first 8" in text(see("log/", receipt="zz"))


def test_names_stay_text_in_pages_and_spreadsheets(cast, see):
    cast.rival.company.name = "</script><b>Rival"
    cast.rival.company.save()
    cast.bid(cast.rival, 100, name="=1+1")
    cast.settle()
    for rest in ("", "figures/", "report/", "log/", "revisions/", f"payments/{cast.rival.company_id}/"):
        assert "<b>" not in see(rest).text
    assert table(see("flights.csv"))[0]["name"] == "'=1+1"


def test_bad_queries_are_refused(cast, see):
    for query in (
        {"revision": 2},
        {"revision": "x"},
        {"revision": 10**30},
        {"radius": 5},
        {"place": "Atlantis"},
    ):
        assert see("matches", **query).status_code == 422
    assert see(f"log/{10**30}.json").status_code == 404
    assert see("squares", slot=10**30).json() == {"squares": []}


def test_an_analysis_that_keeps_failing_says_so_and_can_be_asked_for_again(contest, see, monkeypatch):
    client, path = contest.client(contest.regulator), contest.path("oversight/payments/?revision=3")
    client.get(path)
    with monkeypatch.context() as patch:
        patch.setattr(hindsight, "analysis", lambda _analysis: 1 / 0)
        for _attempt in range(oversight_tasks.MAX_ATTEMPTS):
            with pytest.raises(ZeroDivisionError):
                oversight_tasks.analyse()
        oversight_tasks.analyse()
    assert client.get(path).status_code == 503
    assert see("payments/", revision=3).status_code == 200


def test_queries_do_not_grow_with_missions_or_revisions(contest):
    client = contest.client(contest.regulator)

    def queries():
        query = {"revision": contest.catch_up().revision, "slot": 0, "place": typed(MIDDLE)}
        counts = []
        for path in every_path(contest):
            opened(client, path, **query)
            with CaptureQueriesContext(connection) as captured:
                client.get(path, query)
            counts.append(len(captured))
        return counts

    few = queries()
    for minute in range(25, 55, 5):
        contest.bid(contest.operator, 90, minute=minute)
        contest.bid(contest.rival, 50, minute=minute)
        contest.catch_up()
    assert queries() == few


def test_the_report_says_what_the_caps_became(cast, see):
    both = [Cap(kind="cell_share", percent=5), Cap(kind="missions", limit=1200, company=cast.rival.company)]
    caps.set_caps(cast.admin, cast.auction_id, both, reason="Fairness")
    caps.set_caps(cast.admin, cast.auction_id, [], reason="No need")
    cast.catch_up()
    for page in (text(see("report/")), text(see("log/"))):
        assert f"Share of all cells: at most 5% (each company); Missions won: at most 1,200 ({EAST})" in page
        assert "Caps changed No cap is in force." in page


@pytest.mark.parametrize("by_admin", [True, False])
def test_the_report_lists_a_close_by_an_admin_but_not_one_by_the_clock(cast, see, by_admin):
    if by_admin:
        lifecycle.close_auction(cast.admin, cast.auction_id)
    else:
        Auction.objects.update(closes_at=timezone.now())
        lifecycle.close_if_due(cast.auction_id)
    assert cast.catch_up().state == "settled"
    changes = text(see("report/")).partition("What the authority changed")[2]
    assert ("Bidding closed admin" in changes, "Nothing:" in changes) == (by_admin, not by_admin)
