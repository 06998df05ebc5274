"""`manage.py clear`, and the files that it reads."""

import io
import json
from random import Random

import pytest
from django.core.management import CommandError, call_command

from auction.mechanism import Book
from tests.reference import reference_file

from .books import hard_book, random_book

BID = {"id": "b1", "bidder": "仙台", "mission": "m1", "value": 93, "cells": [1, 2]}
QUOTES = [{"id": "q1", "cells": [2, 3]}, {"id": "q2", "cells": [3], "bidder": "仙台", "mission": "m1"}]
BOOK = {"closed": [7], "bids": [BID], "quotes": [*QUOTES, {"id": "q3", "cells": [7]}]}
CATS = "% comment\n\ngoods 2\nbids 3\ndummy 1\n\n0\t1.5\t0\t2\t#\n1\t2.25\t1\t2\t#\n2\t1\t1\t#\n"


@pytest.fixture
def clear(tmp_path):
    def run(content, *options):
        text = json.dumps(content, ensure_ascii=False) if isinstance(content, dict | list) else content
        (tmp_path / "book").write_bytes(text.encode() if isinstance(text, str) else text)
        out = io.StringIO()
        call_command("clear", tmp_path / "book", *options, stdout=out)
        return json.loads(out.getvalue())

    return run


def test_it_prints_winners_payments_quotes_and_the_heatmap(clear, solver):
    assert clear(BOOK, "--heatmap", "--solver", solver) == {
        "status": "optimal",
        "value": 93,
        "bound": 93,
        "winners": ["b1"],
        "payments": {"仙台": 0},
        "quotes": {"q1": 94, "q2": 94, "q3": None},
        "heatmap": {"1": 93, "2": 93},
    }


def test_it_names_the_estimates_when_time_runs_out(clear):
    printed = clear({**hard_book(Random(1)).to_dict(), "quotes": QUOTES[:1]}, "--time-limit", "0.1")
    assert printed["status"] == "unproven"
    assert 0 < printed["value"] < printed["bound"]
    assert printed["estimates"] == {"payments": ["A", "B", "C"], "quotes": ["q1"]}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_an_editors_encoding_and_line_ends_change_nothing(clear, encoding):
    for text in (json.dumps(BOOK, indent=1, ensure_ascii=False), CATS):
        assert clear(text.replace("\n", "\r\n").encode(encoding)) == clear(text)


def test_a_book_survives_the_trip_through_json():
    for seed in range(30):
        book = random_book(Random(seed))
        assert Book.from_dict(json.loads(json.dumps(book.to_dict()))) == book


@pytest.mark.parametrize("text", [CATS, "2 3 #\n0 1.5 0 2 #\n1 2.25 1 2 #\n2 1 1 #"])
def test_cats_bids_that_share_a_dummy_are_one_bidders_alternatives(clear, text):
    printed = clear(text)
    assert (printed["value"], printed["winners"]) == (2.5, ["0", "2"])
    assert printed["payments"] == {"dummy-2": 0, "2": 0.75}


def test_the_plain_format_counts_goods_from_one_and_adds_decimals_exactly(clear):
    printed = clear("2 4\n0.1 1\n0.2 2\n0.25 1 2\n0 1\n", "--heatmap")
    assert (printed["value"], printed["winners"]) == (0.3, ["0", "1"])
    assert printed["heatmap"] == {"1": 0.1, "2": 0.2}


def test_a_published_instance_gives_its_published_payments(clear):
    printed = clear(reference_file("cats/easy0000.txt").read_bytes())
    assert printed["value"] == 4514.844
    paid = {bidder: amount for bidder, amount in printed["payments"].items() if amount}
    assert paid == {"1": 798.446, "3": 907.544, "5": 1656.076, "6": 754.196}


REFUSED = [
    ("", "is empty"),
    ("hello", "not a JSON bid book"),
    ('{"bids": [', "not valid JSON .*line 1"),
    ("[" * 100_000, "nested too deeply"),
    ('{"bids": [], "bids": []}', "'bids' appears twice"),
    ('{"bids": [], "cells_total": 1e999999999}', "must be at most"),
    ('{"bids": [], "cells_total": ' + "9" * 5000 + "}", "too large to read"),
    (json.dumps(BOOK, ensure_ascii=False).encode("cp932"), "save it as UTF-8"),
    ([], "must be a JSON object"),
    ({}, 'has no "bids"'),
    ({"bids": [], "cap": []}, "unknown field 'cap'"),
    ({"bids": [BID, BID]}, "Two bids have the id 'b1'"),
    ({"bids": [{**BID, "value": 0}]}, 'Bid 1: "value" must be at least 1'),
    ({"bids": [{**BID, "value": 1.5}]}, "must be a whole number, not 1.5"),
    ({"bids": [{**BID, "value": True}]}, "must be a whole number"),
    ({"bids": [{**BID, "value": float("nan")}]}, "must be a whole number"),
    ({"bids": [{**BID, "value": 10**10 + 1}]}, "at most 10,000,000,000"),
    ({"bids": [{**BID, "cells": []}]}, "Bid 1 has no cells"),
    ({"bids": [{**BID, "cells": ["a"]}]}, "a cell must be a whole number"),
    ({"bids": [{**BID, "bidder": ""}]}, "must be text"),
    ({"bids": [], "caps": [{"kind": "minimum"}]}, "Cap 1 has the kind 'minimum'"),
    ({"bids": [], "caps": [{"kind": "missions"}]}, 'Cap 1 has no "limit"'),
    ({"bids": [], "caps": [{"kind": "cell_share", "percent": 101}]}, "from 0 to 100"),
    ({"bids": [], "caps": [{"kind": "cell_share", "percent": 5}]}, 'needs "cells_total"'),
    ({"bids": [], "quotes": [{"cells": [1]}]}, 'Quote 1: "id"'),
    ({"bids": [], "quotes": QUOTES[:1] * 2}, "Two quotes"),
    ({"bids": [], "quotes": [{"id": "q", "cells": [1], "mission": "m"}]}, 'no "bidder"'),
    (CATS.removesuffix("2\t1\t1\t#\n"), "promises 3 bids, but the file holds 2"),
    (CATS.removesuffix("#\n"), "Line 9: .*closing #"),
    (CATS.replace("1.5", "1,5"), "Line 7: '1,5' is not a value"),
    (CATS.replace("1.5", "1.123456789012"), "too many digits"),
    ("2 1 #\n0 1 0 2 3 #", "only one dummy"),
    ("2 1\n1.5 0", "numbered from 1 to 2"),
]


@pytest.mark.parametrize(("content", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_a_bad_file_is_refused_with_its_cause(clear, content, cause):
    with pytest.raises(CommandError, match=cause):
        clear(content)


def test_a_file_past_the_size_limit_is_refused(clear, monkeypatch):
    monkeypatch.setattr("auction.mechanism.io.files.MAX_FILE_BYTES", 20)
    with pytest.raises(CommandError, match="larger than"):
        clear(BOOK)


@pytest.mark.parametrize("option", ["--time-limit=-1", "--time-limit=nan", "--time-limit=soon", "--solver=x"])
def test_a_bad_option_is_refused(clear, option):
    with pytest.raises(CommandError, match=option.partition("=")[2]):
        clear(BOOK, option)


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(CommandError, match="Cannot read"):
        call_command("clear", tmp_path / "absent.json")
