import re
from dataclasses import replace
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from auction.airspace import Claim
from auction.market.models import Auction
from auction.market.selectors import heat
from scenarios.disclosure import bookings, district, study, tables
from scenarios.disclosure.honest import HABITS, truthful
from scenarios.disclosure.market import Market, Policy
from scenarios.disclosure.rings import ring
from scenarios.disclosure.spoilers import SPOILER, STRATEGIES, Sources, targets

BLIND = Policy("Blind", quota=0, step=None)


@pytest.fixture(scope="module", autouse=True)
def few_missions():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(district, "MISSIONS", 30)
        patch.setattr(study, "EARLY_MISSIONS", 27)
        yield


@pytest.fixture(scope="module")
def opening(few_missions):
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
    way = Claim(frozenset({1}))

    assert market.quote(SPOILER, "m", [way] * 2) == [1, 1]
    assert market.quote(SPOILER, "m", [way] * 2) is None
    market.bid(SPOILER, {"a": [(way, 60)], "b": [(way, 41)], "c": [(way, 40)]})
    assert [market.value_of(SPOILER, name) for name in "abc"] == [60, 0, 40]
    assert opening.value_of(SPOILER, "a") == 0


def test_rings_under_their_quotes_raise_bills_and_every_flight_from_the_hub_meets_them(opening):
    market, district = opening.fork(study.FULL), opening.district
    STRATEGIES["blanket"](market, Sources({}, ()))

    assert sum(market.bills().values()) > 2 * sum(opening.bills().values()) + 1000
    rings = {cell for hub in targets(district) for cell in ring(district, SPOILER, hub).cells}
    long_flights = [bid for bid in opening.won if len(bid.cells) > 20]
    assert long_flights and not any(rings.isdisjoint(bid.cells) for bid in long_flights)


def test_a_blockade_takes_only_what_is_free_and_a_scout_is_refused_the_rest(opening):
    district, held = opening.district, opening.held_by(HABITS)
    hub = max(targets(district), key=lambda hub: hub.daily_missions)

    booked, refused = bookings.blockade(district, [hub], held), bookings.refusals(district, hub, held)

    assert booked and all(cells.isdisjoint(held) for cells in booked)
    assert 0 < refused == len(bookings.tries(district, hub)) - len(booked)


@pytest.mark.parametrize("kind", STRATEGIES)
def test_a_spoiler_cannot_use_prices_that_the_policy_hides(opening, kind):
    told, untold, held = opening.fork(BLIND), opening.fork(BLIND), opening.held_by(HABITS)
    STRATEGIES[kind](told, Sources(opening.cell_prices(), held))
    STRATEGIES[kind](untold, Sources({}, held))
    assert told.moves == untold.moves


def test_a_seed_gives_the_same_trial_every_time():
    first, second = (study.run(3, [BLIND], ["blanket"]) for _ in range(2))
    assert first == second and tables.extra_paid(first[0], "blanket") > 0


def test_an_interval_narrows_with_more_seeds():
    few, many = (tables.estimate([(0, 2), (2, 2), (1, 2)] * times) for times in (2, 50))
    assert few[0] == many[0] == 0.5
    assert few[1] < many[1] < 0.5 < many[2] < few[2]


def test_the_command_prints_a_column_for_each_policy(monkeypatch):
    monkeypatch.setattr(study, "POLICIES", (replace(BLIND, checked=True),))
    out = StringIO()
    call_command("disclosure", seeds=1, stdout=out)
    assert out.getvalue().count("| Blind |") == 3 and re.search(r"\| Blanket \| . of 1", out.getvalue())


def test_the_command_refuses_no_seeds():
    with pytest.raises(CommandError, match="--seeds must be between"):
        call_command("disclosure", seeds=0)
