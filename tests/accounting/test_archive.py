from datetime import timedelta

import pytest
from django.db import connection

from auction.market.accounting.tasks import count_totals
from auction.market.models import Bid
from auction.market.models.accounting import Totals
from auction.market.record.tasks import archive_next
from tests.accounting.test_figures import EVER, OWN_ROW
from tests.api.program import Program, refusal
from tests.bookings.helpers import at
from tests.oversight.conftest import opened
from tests.oversight.forging import run_verify
from tests.oversight.test_pages import every_path, text


@pytest.fixture
def old(day):
    with at(day.auction.ends_at + timedelta(days=9)):
        yield day


def test_archiving_keeps_every_figure_and_a_record_that_verifies(old, tmp_path):
    operator, regulator, admin = old.client(old.operator), old.client(old.regulator), Program(old, old.admin)

    def everything():
        return [
            admin.read("/invoices", month=old.month),
            admin.read("/statistics", **EVER),
            admin.read("awards"),
            admin.read("payments"),
            admin.read("feed"),
            text(operator.get("/invoices/", {"month": old.month})),
            text(operator.get(old.path("statement/"))),
            regulator.get(old.path("oversight/record.json")).content,
        ]

    opened(regulator, old.path(f"oversight/payments/{old.operator.company_id}/"))  # leaves an analysis
    count_totals()
    before, receipts = everything(), list(Bid.objects.values_list("receipt", flat=True))
    assert admin.write("/archive", {"through": "2200-01-01"}) == {"auctions": [old.auction_id]}
    archive_next()

    assert everything() == before
    Totals.objects.all().delete()
    assert everything() == before
    assert (len(receipts), Bid.objects.count(), old.auction.missions.count()) == (9, 7, 7)
    assert not old.auction.events.filter(action="bid.placed") and not old.auction.analyses.exists()
    (tmp_path / "record").write_bytes(admin.get("record").content)
    assert run_verify(tmp_path / "record", "--receipt", *receipts)[0] == 0

    assert [each["finished"] for each in admin.read("/archive")["items"]] == [True]
    assert refusal(admin.get("events"))[:2] == refusal(admin.get("results"))[:2] == (409, "archived")
    for path in set(every_path(old)) - {old.path("oversight/record.json")}:
        assert OWN_ROW in text(regulator.get(path)), path


def test_a_recent_auction_is_not_archived(day):
    admin = Program(day, day.admin)
    assert refusal(admin.send("/archive", {"auction": day.auction_id}))[:2] == (409, "not_archivable")
    assert admin.write("/archive", {"through": "2200-01-01"}) == {"auctions": []}


def test_nothing_is_deleted_when_the_log_is_damaged(old):
    with connection.cursor() as cursor:
        cursor.execute("UPDATE market_event SET body = REPLACE(body, '\"value\":700', '\"value\":1')")
    admin = old.client(old.admin)
    admin.post("/archive/add", {"auction": old.auction_id})
    archive_next()
    assert "does not match its hash" in text(admin.get("/archive/"))
    assert Bid.objects.count() == 9
    assert admin.get(old.path("oversight/log/")).context["rows"]
