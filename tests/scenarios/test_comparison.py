from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from scenarios import sendai
from scenarios.comparison import Outcome, compare, compare_busy_hour
from scenarios.generator import TABLE_1


@pytest.fixture(autouse=True)
def two_busy_hubs(monkeypatch):
    hubs = [sendai.hubs(2)[index] for index in (11, 35)]
    monkeypatch.setattr(sendai, "hubs", lambda _: hubs)


def test_each_rule_is_judged_on_the_same_missions():
    outcomes = list(compare(TABLE_1["model2-1h-150m"], seed=1, departures=2, time_limit=5))
    auctions, queues = outcomes[::2], outcomes[1::2]
    paper, windows, pads, both = auctions
    assert {outcome.missions for outcome in outcomes} == {50 + 55}
    assert all(auction.value > queue.value for auction, queue in zip(auctions, queues, strict=True))
    assert paper.flown < windows.flown < both.flown and paper.flown < pads.flown < both.flown


def test_the_city_preset_flies_wishes_that_the_papers_rules_cannot():
    flown = {outcome.rule: outcome.flown for outcome in compare_busy_hour(seed=1, time_limit=5)}
    assert flown["Auction, the city preset"] >= 100  # of 105
    assert flown["Auction, the paper's rules"] <= 2 * 20  # a hub's one cell, in each slot


def test_an_unproven_result_shows_its_gap():
    assert Outcome("Auction", 10, 5, 1000, bound=1200).proof == "unproven, at most ¥1,200"
    assert Outcome("Auction", 10, 5, 1000, bound=1000).proof == "optimal"


def test_the_command_prints_a_row_for_each_rule():
    call_command("compare", "--departures=1", stdout=(out := StringIO()))
    rows = out.getvalue().splitlines()[2:]
    assert len(rows) == 8
    assert rows[0].startswith("| Auction, the paper's rules |") and "of 105 | 1.00× |" in rows[0]


@pytest.mark.parametrize(
    ("argument", "cause"),
    [("model9", "model2-1h-150m"), ("--departures=0", "--departures"), ("--time-limit=nan", "--time-limit")],
)
def test_the_command_refuses_bad_input_and_names_the_cause(argument, cause):
    with pytest.raises(CommandError, match=cause):
        call_command("compare", argument)
