from collections import Counter
from dataclasses import replace
from datetime import timedelta
from functools import cache
from random import Random

import pytest

from auction.airspace import AirspaceError, Sky, reserved_pads
from auction.mechanism import Book
from scenarios import sendai
from scenarios.generator import DEFAULT_START, TABLE_1, build, random_mission

MODEL_2 = TABLE_1["model2-1h-150m"]


@cache
def model_2():
    return build(MODEL_2, seed=1)


@pytest.fixture
def few_hubs(monkeypatch):
    """Neighbours of three companies, with a tenth of the missions."""
    hubs = [replace(sendai.hubs(2)[index], radius_m=650) for index in (10, 33, 45)]
    monkeypatch.setattr(sendai, "hubs", lambda _: hubs)


def demand(scenario):
    return {
        each.name: (each.destination, each.alternatives[0].trajectory.departure) for each in scenario.missions
    }


@pytest.mark.parametrize(
    ("model", "counts"), [(1, {"A": 16, "B": 1, "C": 3}), (2, {"A": 33, "B": 12, "C": 3})]
)
def test_the_studys_hubs_have_unique_english_names(model, counts):
    hubs = sendai.hubs(model)
    assert Counter(hub.operator for hub in hubs) == counts
    assert len({hub.name for hub in hubs}) == len(hubs)
    assert all(hub.name.isascii() and ("School" in hub.name or "Station" in hub.name) for hub in hubs)


def test_the_hubs_quotas_give_every_count_in_table_1():
    counts = [
        sum(hub.hourly_missions for hub in sendai.hubs(row.model)) * row.hours for row in TABLE_1.values()
    ]
    assert counts == [row.paper.missions for row in TABLE_1.values()]
    assert counts == [2239, 4478, 2239, 2110, 4220, 8440, 2110, 4220]


def test_model_2_has_the_papers_missions_and_nearly_its_bids():
    scenario = model_2()
    assert (len(scenario.missions), len(scenario.hubs), len(scenario.sky.zones)) == (2110, 48, 6)
    assert len(scenario.book().bids) == pytest.approx(MODEL_2.paper.bids, rel=0.05)


@pytest.mark.parametrize("name", TABLE_1)
def test_every_row_builds_all_of_its_hubs_missions(name, monkeypatch):
    spec = TABLE_1[name]
    hubs = [replace(hub, daily_missions=10) for hub in sendai.hubs(spec.model)]
    monkeypatch.setattr(sendai, "hubs", lambda _: hubs)
    scenario = build(spec, seed=2)
    assert Counter(mission.hub.name for mission in scenario.missions) == {
        hub.name: spec.hours for hub in hubs
    }
    assert scenario.sky.grid.ends - scenario.sky.grid.starts == timedelta(hours=spec.hours)


def test_missions_follow_the_papers_recipe():
    grid = model_2().sky.grid
    for mission in model_2().missions:
        distance = grid.distance_m(mission.hub.position, mission.destination)
        assert distance <= mission.hub.radius_m + 0.1
        assert 1 <= len({option.claim for option in mission.alternatives}) == len(mission.alternatives) <= 4
        for flight, claim, value in mission.alternatives:
            assert grid.starts <= flight.departure < flight.arrival <= grid.ends
            assert flight.points[0][:2] == flight.points[-1][:2] == mission.hub.position
            assert value == 100 - len(claim.cells)
            if len(flight.points) == 7:  # straight out and back
                assert flight.points[-1].seconds == pytest.approx(2 * distance / 15, abs=0.01)


def test_a_very_long_flight_is_still_worth_one_yen():
    grid = replace(model_2().sky.grid, cell_m=15, columns=500, rows=300)
    hub = replace(model_2().hubs[10], radius_m=3000)
    assert {option.value for option in random_mission(Sky(grid), hub, Random(1)).alternatives} == {1}


def test_only_hubs_in_closed_squares_are_moved():
    sky = model_2().sky
    pairs = zip(sendai.hubs(2), model_2().hubs, strict=True)
    moves = [sky.grid.distance_m(true.position, used.position) for true, used in pairs if true != used]
    assert 0 < len(moves) < 6 and max(moves) < 250


def test_arrivals_mix_the_operators():
    assert {mission.operator for mission in model_2().missions[:30]} == set(sendai.OPERATORS)


def test_a_capped_book_survives_being_written_and_read():
    book = model_2().book(capped=True)
    assert book.to_dict()["caps"] == [{"kind": "cell_share", "percent": 5}]
    assert book.cells_total == model_2().sky.cells_on_sale < 45560
    assert Book.from_dict(book.to_dict()) == book


def test_the_seed_alone_decides_the_book(few_hubs):
    book = build(MODEL_2, 5).book()
    assert build(MODEL_2, 5, DEFAULT_START + timedelta(days=3, seconds=17)).book() == book
    assert build(MODEL_2, 6).book() != book


def test_departure_windows_offer_the_same_missions_at_later_slots(few_hubs):
    flexible = build(replace(MODEL_2, departures=3), 1)
    assert demand(flexible) == demand(build(MODEL_2, 1))
    delays = {
        (option.trajectory.departure - mission.alternatives[0].trajectory.departure).total_seconds()
        for mission in flexible.missions
        for option in mission.alternatives
    }
    assert delays == {0, 180, 360}


def test_reserved_pads_keep_the_demand_and_count_what_they_shut_out(few_hubs):
    plain, padded = build(MODEL_2, 1), build(replace(MODEL_2, pad_movements=6), 1)
    assert demand(padded).items() <= demand(plain).items()
    assert padded.shut_out == len(plain.missions) - len(padded.missions) > 0
    assert padded.book().pad_movements == 6 and all(bid.pads for bid in padded.book().bids)
    assert not any(bid.pads for bid in plain.book().bids)


def test_random_missions_fit_a_short_sky_with_layers_buffers_and_pads():
    grid = replace(model_2().sky.grid, layers=2, layer_m=75, slots=3, buffer_m=10, buffer_seconds=15.5)
    hubs, rng = model_2().hubs, Random(1)
    sky = Sky(grid, sendai.zones(), reserved_pads(grid, [(hub.operator, hub.position) for hub in hubs]))
    for _ in range(20):
        for flight, claim, _ in random_mission(sky, hubs[46], rng).alternatives:
            assert sky.claim(flight, "C") == claim


def test_a_hub_that_cannot_fly_is_named():
    hub = replace(model_2().hubs[0], position=model_2().sky.grid.centre)
    with pytest.raises(AirspaceError, match=hub.name):
        random_mission(model_2().sky, hub, Random(1))
