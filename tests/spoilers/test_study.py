from dataclasses import replace
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from auction.market.models import Auction
from auction.market.selectors import heat
from auction.mechanism import Path
from scenarios.disclosure import district, study, tables
from scenarios.disclosure.honest import HABITS, truthful
from scenarios.disclosure.market import Market, Policy
from scenarios.disclosure.spoilers import SPOILER, STRATEGIES

BLIND = Policy("Blind", quota=0, step=None)


@pytest.fixture(scope="module")
def opening():
    market = Market(district.draw(1, [SPOILER, *HABITS]), study.DEFAULTS)
    for company in HABITS:
        truthful(market, company, [need for need in market.district.needs if need.company == company])
    return market


def test_the_study_s_defaults_are_the_product_s():
    policy, auction = study.DEFAULTS, Auction()
    assert (policy.quota, policy.step) == (auction.quote_quota, auction.heat_step)
    assert policy.exposure_limit == auction.exposure_limit


def test_the_simulated_heatmap_hides_what_the_real_one_does(cast):
    cast.open(heat_step=40)
    cast.bid(cast.rival, 150)
    cast.bid(cast.rival, 30, minute=10)
    auction = cast.catch_up(heat_slots=range(5))
    area = auction.grid.cells_over(heat.service_area(cast.operator, auction), range(1), range(5))
    everything = heat.prices(cast.regulator, auction, range(5))

    shown = Policy("", quota=0, step=40).shown(everything, area)

    assert shown == heat.prices(cast.operator, auction, range(5))
    assert set(shown.values()) == {120} and len(shown) < list(everything.values()).count(150)


def test_the_simulated_market_keeps_to_the_quota_and_the_exposure_limit(opening):
    market = opening.fork(Policy("", quota=3, step=1, exposure_limit=100))
    cells = opening.district.needs[0].ways[0][0]

    assert market.quote(SPOILER, "m", [cells] * 2) == [opening.price(Path(cells, SPOILER))] * 2
    assert market.quote(SPOILER, "m", [cells] * 2) is None
    market.bid(SPOILER, {"a": [(cells, 60)], "b": [(cells, 41)], "c": [(cells, 40)]})
    assert [market.value_of(SPOILER, name) for name in "abc"] == [60, 0, 40]
    assert opening.value_of(SPOILER, "a") == 0


@pytest.mark.parametrize("kind", ["blanket", "heat reader", "quoter"])
def test_an_informed_spoiler_raises_bills_and_wins_nothing_if_nobody_bids_after_it(opening, kind):
    market = opening.fork(study.FULL)
    STRATEGIES[kind](market, opening.cell_prices())

    assert market.state[1].winners == opening.state[1].winners
    assert sum(market.bills().values()) > 2 * sum(opening.bills().values())


@pytest.mark.parametrize("kind", STRATEGIES)
def test_a_spoiler_cannot_use_prices_that_the_policy_hides(opening, kind):
    told, untold = opening.fork(BLIND), opening.fork(BLIND)
    STRATEGIES[kind](told, opening.cell_prices())
    STRATEGIES[kind](untold, {})
    assert told.moves == untold.moves


def test_a_seed_gives_the_same_trial_every_time():
    first, second = (study.run(3, [BLIND], ["blanket"]) for _ in range(2))
    assert first == second and tables.extra_paid(first[0], "blanket") > 0


def test_an_interval_narrows_with_more_seeds():
    few, many = (tables.estimate([(0, 2), (2, 2), (1, 2)] * times) for times in (2, 50))
    assert few[0] == many[0] == 0.5
    assert few[1] < many[1] < 0.5 < many[2] < few[2]


def test_the_command_prints_a_row_for_each_policy(monkeypatch):
    monkeypatch.setattr(study, "POLICIES", (replace(BLIND, checked=True),))
    out = StringIO()
    call_command("disclosure", seeds=1, stdout=out)
    assert out.getvalue().count("\n| Blind |") == 4 and "| Blanket | 1 of 1" in out.getvalue()


def test_the_command_refuses_no_seeds():
    with pytest.raises(CommandError, match="--seeds must be between"):
        call_command("disclosure", seeds=0)
