"""The benchmark's machinery, on small books. No test here asserts a speed."""

import io
import json
from dataclasses import replace
from decimal import Decimal
from random import Random

import pytest
from django.core.management import CommandError, call_command

from auction.mechanism import Cap, winners
from scenarios.benchmark import Bench
from scenarios.benchmark.baselines import Baseline, compact_model, paper_model
from scenarios.benchmark.scale import scenario_rows
from scenarios.generator import TABLE_1
from tests.mechanism.books import closing, hard_book, textbook_optimum, without

BOOK = replace(hard_book(Random(1), bids=24, cells=60), cells_total=60)


@pytest.fixture
def benchmark(tmp_path):
    """Runs the command on a reference folder of one small book, with its answers changed as given."""

    def run(*sections, **changed):
        value = textbook_optimum(BOOK)
        answers = {
            "value": value,
            "value_without": {bidder: textbook_optimum(without(BOOK, bidder)) for bidder in "ABC"},
            "quotes": {},
            "cell_prices": {cell: value - textbook_optimum(closing(BOOK, cell)) for cell in range(2)},
        }
        (tmp_path / "books").mkdir(exist_ok=True)
        (tmp_path / "books/model2-1h-150m.json").write_text(json.dumps(BOOK.to_dict()))
        (tmp_path / "books/model2-1h-150m.answers.json").write_text(json.dumps({**answers, **changed}))
        out = io.StringIO()
        options = {"reference": tmp_path, "output": tmp_path / "out", "repeats": 1, "samples": 4}
        call_command("benchmark", *sections, **options, stdout=out, stderr=out)
        return out.getvalue()

    return run


@pytest.mark.parametrize("model", [paper_model, compact_model])
def test_a_baseline_solves_the_same_problem_as_the_mechanism(model):
    capped = replace(BOOK, caps=(Cap("cell_share", percent=Decimal(10)),))
    assert winners(capped).value < winners(BOOK).value
    for book in (BOOK, capped):
        assert model(book, 60) == Baseline(winners(book).value, proven=True)


def test_it_writes_tables_json_and_a_plot_and_says_what_it_skipped(benchmark, tmp_path):
    sections = ("cold", "answers", "updates", "quotes", "heatmap")
    printed = benchmark(*sections)
    assert printed.count("| model2-1h-150m ") == len(sections)
    assert "Skipped 23 reference files" in printed
    [row] = json.loads((tmp_path / "out/cold.json").read_text())
    assert row["figures"]["speed-up"] == row["figures"]["baseline s"] / row["figures"]["winners s"]
    assert row["met"] == (row["figures"]["speed-up"] >= 10)
    assert (tmp_path / "out/benchmark.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("section", "changed"),
    [("answers", {"value": 1}), ("heatmap", {"cell_prices": dict.fromkeys(range(60), 0)})],
)
def test_a_wrong_answer_fails_the_run(benchmark, section, changed):
    with pytest.raises(CommandError, match="wrong answer on model2-1h-150m"):
        benchmark(section, **changed)


def test_an_unknown_section_is_refused():
    with pytest.raises(CommandError, match="no section 'warm'"):
        call_command("benchmark", "warm")


def test_a_scenario_is_proven_with_and_without_caps(tmp_path):
    free, _, tight = rows = list(scenario_rows(Bench(tmp_path, repeats=1), TABLE_1["model2-1h-150m"]))
    assert all(row.met for row in rows)
    assert (free.figures["cap"], tight.figures["binds"]) == ("none", "yes")
