"""A record of what really happened passes; each way of doctoring it is caught and named."""

import json
import os
import subprocess
import sys
from datetime import datetime, timedelta

import pytest
from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandError
from django.utils import timezone

from auction.market.models import Auction, Cap
from auction.market.record import files
from auction.market.services import caps, lifecycle, voiding
from tests.cast import MIDDLE, NORTH, SOUTH
from tests.oversight.conftest import declare_zone
from tests.oversight.forging import Forgery, run_verify

WEST, EAST = "'Westwind Couriers'", "'Eastlight Freight'"


@pytest.fixture
def record(contest, tmp_path):
    contest.settle()
    return Forgery(contest, tmp_path)


def receipt_of(mission):
    return f"--receipt={mission.bids.get().receipt}"


def payment_of(record, user):
    return record.data("auction.settled")["payments"][str(user.company_id)]


def test_a_record_is_verified_with_no_database_or_broker(contest, record, tmp_path):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("AUCTION_")}
    environment |= {
        "AUCTION_DATA_DIR": str(tmp_path / "none"),
        "DJANGO_SETTINGS_MODULE": "auction.config.settings",
    }
    command = [sys.executable, settings.ASSET_DIR / "manage.py", "verify_record", record.path]
    done = subprocess.run(
        [*command, receipt_of(contest.outbid)], env=environment, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert "3 winners worth ¥1,400, payments of ¥700" in done.stdout
    assert "vouches for events 1 to 4" in done.stdout
    assert not (tmp_path / "none").exists()


def test_an_eventful_auction_is_sound(cast, tmp_path):
    closes = timezone.now() + timedelta(minutes=5)
    cast.open(
        **{"closes_at": closes, "soft_close_seconds": 600, "latest_close": closes + timedelta(minutes=30)},
        **{"layers": 2, "layer_m": 60, "buffer_m": 10, "buffer_seconds": 5, "pad_movements": 2},
    )
    cast.bid(cast.operator, 900, minute=1)
    cast.bid(cast.rival, 700, minute=1)
    cast.bid(cast.operator, 301, NORTH, minute=20)
    cast.bid(cast.rival, 200, SOUTH, minute=20)
    voided = cast.bid(cast.rival, 5000, minute=40)
    lifecycle.pause_auction(cast.admin, cast.auction_id, reason="A check")
    voiding.void_bids(cast.admin, cast.auction_id, [voided.first_bid_id], reason="A slip")
    caps.set_caps(cast.admin, cast.auction_id, [Cap(kind="cell_share", percent=5)], reason="Fairness")
    lifecycle.resume_auction(cast.admin, cast.auction_id, reason="Done")
    declare_zone(cast, SOUTH)
    cast.settle()
    declare_zone(cast, NORTH, "Rescue")
    declare_zone(cast, MIDDLE, "Second rescue")

    record = Forgery(cast, tmp_path)
    assert record.verify() == []
    assert "unknown kind" not in record.output
    assert {"auction.extended", "cells.closed", "flights.revoked"} < {e["action"] for e in record.events}

    record.data("flights.revoked", 1)["flights"][0]["credit"] += 1
    record.data("cells.closed")["cells"].append(0)
    closure, credit = record.verify(rechain=True)
    assert closure.endswith("(cells.closed) closes cell 0, outside its zone.")
    assert credit.endswith("brings the company's credits to ¥701; the rule gives ¥700.")


def test_an_altered_bid_is_caught_by_the_chain_then_by_solving_then_only_by_a_receipt(contest, record):
    record.data("bid.placed", 1)["bids"][0]["value"] = 800
    solved = f"payment: The optimum without {WEST} is recorded as ¥900; solving again reaches ¥1,000."
    broken = "chain: Event 4 (bid.placed) does not match its hash: it, or the hash before it, was altered."
    assert record.verify() == [broken, solved]
    assert record.verify(rechain=True) == [solved]

    payment_of(record, contest.operator).update(amount=800, value_without=1000, bound_without=1000)
    assert record.verify(rechain=True) == []
    assert "No receipt was given" in record.output
    for mission in (contest.outbid, contest.south):  # the altered bid's own receipt, and a later one
        [fault] = record.verify(receipt_of(mission), rechain=True)
        assert fault.startswith(f"receipt: Receipt {mission.bids.get().receipt} is not on this chain")
    assert record.verify("--receipt", record.events[2]["hash"], rechain=True) == []  # an earlier one is blind


def test_a_dropped_event_is_caught_by_the_chain_then_by_solving_then_only_by_a_receipt(contest, tmp_path):
    contest.settle()
    record = Forgery(contest, tmp_path)
    record.drop(record.event("bid.placed", 1))
    assert record.verify()[0] == record.verify(rechain=True)[0] == "chain: Event 4 is missing."

    record = Forgery(contest, tmp_path)
    record.drop(record.event("bid.placed", 1), renumber=True)
    solved = f"payment: The optimum without {WEST} is recorded as ¥900; it cannot be over ¥200."
    assert record.verify(rechain=True) == [solved]

    payment_of(record, contest.operator).update(amount=0, value_without=200, bound_without=200)
    assert record.verify(rechain=True) == []
    [fault] = record.verify(receipt_of(contest.outbid), rechain=True)
    assert fault.startswith("receipt:")


def test_a_changed_payment_is_caught_however_well_it_is_covered(contest, record):
    payment = payment_of(record, contest.operator)
    payment["amount"] = 650
    charged = f"payment: {WEST} is charged ¥650; its two optima give ¥700."
    broken, named = record.verify()
    assert broken.startswith("chain: Event 9 (auction.settled) does not match") and named == charged
    assert record.verify(rechain=True) == [charged]
    payment.update(value_without=850, bound_without=850)
    assert record.verify(rechain=True) == [
        f"payment: The optimum without {WEST} is recorded as ¥850; solving again reaches ¥900."
    ]


def test_each_broken_rule_is_named(contest, tmp_path):
    contest.settle()
    middle, outbid = str(contest.middle.first_bid_id), str(contest.outbid.first_bid_id)

    def late(record):
        closes = datetime.fromisoformat(record.data("auction.opened")["settings"]["closes_at"])
        record.event("bid.raised")["at"] = (closes + timedelta(minutes=1)).isoformat()

    def after_closing(record):
        raised, closed = record.event("bid.raised"), record.event("auction.closed")
        for key in ("action", "data"):
            raised[key], closed[key] = closed[key], raised[key]

    def zone_left_out(record):
        record.data("auction.opened")["zones"].pop()

    def first_bid(record):
        return record.data("bid.placed")["bids"][0]

    forgeries = {
        "from ¥500 to ¥400, which is no raise": lambda r: r.data("bid.raised")["values"].update(
            {middle: 400}
        ),
        "which is another company's": lambda r: r.data("bid.raised")["values"].update({outbid: 701}),
        "is a late bid, 60 s after": late,
        "(bid.raised) is not allowed in an auction that is closed": after_closing,
        "company 999999, which was not admitted": lambda r: r.data("bid.placed").update(bidder="999999"),
        "(auction.settled) is not allowed": lambda r: r.events.append({**r.events[-1], "number": 10}),
        "holds no settlement": lambda r: r.events.pop(),
        "which its flight touches": lambda r: first_bid(r)["cells"].pop(),
        "holds cell 0, which its flight does not touch": lambda r: first_bid(r)["cells"].append(0),
        "should have been refused (above_ceiling)": lambda r: first_bid(r)["flight"]["points"][1].__setitem__(
            2, 900
        ),
        "cells on sale; the zones leave": zone_left_out,
        "is sold twice": lambda r: r.data("auction.settled")["winners"].append(outbid),
        "add up to ¥500, not ¥1,400": lambda r: r.data("auction.settled")["winners"].remove(middle),
        f"{EAST} has no payment": lambda r: r.data("auction.settled")["payments"].pop(
            str(contest.rival.company_id)
        ),
        "has no valid 'bids.0.value'": lambda r: first_bid(r).update(value="500"),
        "has a flight that cannot be read": lambda r: first_bid(r).update(flight={"points": 3}),
        "belongs to another auction": lambda r: r.events[3].update(auction="another"),
    }
    for named, forge in forgeries.items():
        record = Forgery(contest, tmp_path)
        forge(record)
        faults = record.verify(rechain=True)
        assert any(named in fault for fault in faults), (named, faults)


def test_a_worse_allocation_passes_only_within_an_accepted_gap(contest, record):
    settled = record.event("auction.settled")
    settled["data"]["winners"].remove(str(contest.south.first_bid_id))
    settled["data"].update(value=1200, bound=1200)
    payment_of(record, contest.operator).update(amount=900, others_value=0)
    assert record.verify(rechain=True) == [
        "optimum: The optimum is recorded as ¥1,200; solving again reaches ¥1,400."
    ]
    settled["data"]["bound"] = 1450
    assert record.verify(rechain=True) == [
        "optimum: The optimum is recorded with a gap of ¥250, and the gap accepted is ¥0."
    ]
    accepted = {"gap": 250, "reason": "Flights leave soon"}
    record.events.insert(-1, {**settled, "action": "gap.accepted", "data": accepted})
    settled["number"] += 1
    assert record.verify(rechain=True) == []
    assert "could have been ¥200 more" in record.output
    accepted["gap"] = 249
    assert len(record.verify(rechain=True)) == 1


def test_a_proof_that_runs_out_of_time_is_not_called_sound(record):
    status, output = run_verify(record.path, "--time-limit=1e-9")
    assert status == 3
    assert "UNDECIDED" in output and "is sound" not in output


def test_a_record_saved_by_an_editor_still_passes(record):
    record.path.write_text(json.dumps(record.document, indent=2, sort_keys=True), "utf-16", newline="\r\n")
    assert run_verify(record.path)[0] == 0


HEAD = '{"format": "airspace-auction-record", "version": '


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "does not hold a JSON object"),
        ('{"bids": []}', "is not an auction record"),
        (HEAD + "1", "cut short"),
        (HEAD + "3}", "format version 3"),
        (HEAD + '1, "events": []}', 'needs a list of "events"'),
        (HEAD + '1, "last_hash": "", "events": [{"hash": "", "body": "\\ud800"}]}', "Entry 1"),
        pytest.param(HEAD + "[" * 100_000, "too deep", id="deep"),
    ],
)
def test_a_file_that_is_no_record_gets_one_sentence(tmp_path, text, cause):
    (tmp_path / "file").write_text(text)
    status, output = run_verify(tmp_path / "file")
    assert status == 1 and cause in output and "\n" not in output


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "file").open("wb") as stream:
        stream.truncate(files.MAX_BYTES + 1)
    assert run_verify(tmp_path / "file") == (
        1,
        f"{tmp_path}/file is over the limit of 1,024 MiB for a record.",
    )


def test_only_a_settled_auction_is_exported_and_nothing_is_left_behind(cast, tmp_path):
    for auction_id, cause in ((cast.auction_id, "has not settled"), (10**30, "no auction")):
        with pytest.raises(CommandError, match=cause):
            call_command("export_record", auction_id, tmp_path / "record.json")
    assert list(tmp_path.iterdir()) == []


def test_a_start_between_two_milliseconds_is_recorded_exactly(cast, tmp_path):
    starts = cast.auction.starts_at + timedelta(days=1, microseconds=700)
    cast.auction_id = cast.draft().pk
    Auction.objects.filter(pk=cast.auction_id).update(starts_at=starts, ends_at=starts + timedelta(hours=1))
    lifecycle.open_auction(cast.admin, cast.auction_id)
    cast.bid(cast.operator, 500, minute=3 - 0.0005 / 60)  # just inside the first slot
    cast.settle()
    assert Forgery(cast, tmp_path).verify() == []
