"""What a preview of caps says, and the cap that it finds for a share of flights."""

from collections import Counter
from fractions import Fraction
from random import Random

import pytest

from auction import mechanism
from auction.market.models import Cap
from auction.market.previews import comparing, shares, tasks, trials
from auction.market.services.caps import set_caps
from tests.api.program import Program, refusal
from tests.cast import NORTH, SOUTH
from tests.control.test_caps import contest
from tests.mechanism.books import bid, busy_book


def previewed(cast, **body):
    admin = Program(cast, cast.admin)
    asked = admin.send("cap-previews", body)
    assert (asked.status_code, asked.json()["finished"]) == (201, False)
    tasks.preview(asked.json()["id"])
    return admin.read(f"cap-previews/{asked.json()['id']}")["outcome"]


def codes(outcome):
    return [finding["code"] for finding in outcome["findings"]]


def figures(side):
    return [tuple(each.values())[1:] for each in side["companies"]]


def test_the_cap_found_for_a_share_does_what_the_preview_says(cast):
    cast.open(flight_fee=10)
    for value, minute in ((100, 0), (200, 15), (400, 30)):
        cast.bid(cast.operator, value, minute=minute)
    cast.bid(cast.rival, 60)
    cast.catch_up()
    outcome = previewed(cast, max_share_percent=70, caps=[{"kind": "missions", "limit": 1}])
    assert (outcome["limit"], codes(outcome)) == (2, ["share_granted", "revenue_collapses"])
    assert figures(outcome["before"]) == [(3, 100, 100, 80), (0, 0, 0, 0)]
    assert figures(outcome["after"]) == [(2, 66.7, 66.7, 20), (1, 33.3, 100, 10)]

    set_caps(cast.admin, cast.auction_id, [Cap(kind="missions", limit=2)], reason="Room for all")
    result = cast.catch_up().result
    assert outcome["after"]["value"] == result.value + result.fees == 660
    assert outcome["after"]["revenue"] == cast.bill(cast.operator) + cast.bill(cast.rival)


def test_a_wish_that_is_met_already_or_cannot_be_says_so(cast):
    cast.bid(cast.operator, 100, NORTH)
    cast.bid(cast.rival, 100, SOUTH)
    cast.catch_up()
    assert codes(previewed(cast, max_share_percent=50)) == ["share_met", "no_change"]
    assert "at least 50.0%" in previewed(cast, max_share_percent=40)["findings"][0]["message"]
    grounded = {"kind": "missions", "limit": 0, "company": cast.rival.company_id}
    assert codes(previewed(cast, max_share_percent=60, caps=[grounded]))[0] == "share_not_found"
    assert refusal(Program(cast, cast.admin).send("cap-previews", {"max_share_percent": 0.4}))[0] == 422


def test_a_harmful_cap_is_called_so(cast):
    contest(cast)
    caps = [{"kind": "missions", "limit": 0}]
    assert codes(previewed(cast, caps=caps)) == ["helps_nobody", "revenue_collapses"]


def test_forty_percent_of_all_cells_is_not_taken_in_silence(cast):
    contest(cast)
    caps, admin = [{"kind": "cell_share", "percent": 40}], Program(cast, cast.admin)
    outcome = previewed(cast, caps=caps)
    assert codes(outcome) == ["no_change", "cell_share_not_binding"]
    [warning] = admin.write("caps", {"caps": caps, "reason": "Fairness"}, method="PUT")["warnings"]
    assert warning == outcome["findings"][1]["message"]
    assert warning in cast.client(cast.admin).get(cast.path(), follow=True).text
    assert Program(cast, cast.rival).read("caps")["warnings"] == []  # it tells what the largest company holds


@pytest.mark.parametrize("seed", range(20))
def test_the_limit_is_the_highest_that_grants_the_share(seed):
    rng = Random(seed)
    free = Counter({bidder: rng.randint(5, 900) for bidder in "ABC"} | {"D": 2000})
    share, taken_up = Fraction(rng.randint(26, 42), 100), rng.random() / 20

    def flown(limit):
        freed = sum(max(0, count - limit) for count in free.values())
        return Counter({bidder: min(limit, count + int(taken_up * freed)) for bidder, count in free.items()})

    limit = shares.limit_for(share, free, flown, proven=True)
    assert shares.largest_share(flown(limit)) <= share < shares.largest_share(flown(limit + 1))


def test_the_searchs_luck_is_not_put_down_to_a_cap(monkeypatch):
    monkeypatch.setattr(trials, "WINNERS_EFFORT", 5000)
    monkeypatch.setattr(trials, "BILLS_EFFORT", 5000)
    monkeypatch.setattr("auction.mechanism.engine.memory._MAX_FRACTIONAL", -1)
    bids = busy_book(Random(1), missions=200, cells=1300).bids
    book = mechanism.Book(
        tuple(bid(b.id, str(ord(b.bidder)), b.value, b.cells, b.mission.lstrip("m")) for b in bids)
    )
    before = trials.Trial(book, mechanism.winners(book, time_limit=0), mechanism.Memory())
    slack = mechanism.Cap("missions", 1000)
    assert before.searched((slack,)).allocation.value > before.allocation.value
    outcome = comparing.outcome(before, before.under((slack,)), {1: slack}, fee=0)
    assert outcome["after"] == outcome["before"]
    assert (codes(outcome), outcome["after"]["proven"]) == (["no_change", "not_binding"], False)
