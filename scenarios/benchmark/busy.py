"""A busy hour, which nothing proves: how near the anytime engine comes, and how steady its answers are."""

import json
import lzma
import multiprocessing
import pathlib
import resource
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from random import Random
from statistics import mean, median

import django
import numpy as np

from auction.market.clearing.limits import LIVE_EFFORT, THOROUGH_EFFORT
from auction.mechanism import Bid, Book, Memory, Path, estimated_heatmap, payments, quote, winners
from auction.mechanism.final_search import Outcome, Progress, conclude, take_turn

from .bench import SOLVER, Bench, Row, timed

BOOKS = ("city-12", "city-42")
_TARGETS = {5: (99.0, 100), 60: (99.8, 3)}  # seconds: percent of the best known, and of gap
_ROUNDS, _SEARCH_SECONDS = 8, 60
_SEEDS = 5
_SMALL_COMPANIES = {"D": 40, "E": 5}  # missions


def _books(bench: Bench, names: tuple[str, ...] = BOOKS[:1]) -> Iterator[tuple[str, Book]]:
    for name in names:
        path = bench.reference / f"busy/{name}.json.xz"
        if path.exists():
            yield name, _read(path.read_bytes())
        else:
            bench.skipped.append(f"busy/{path.name}")


def _read(packed: bytes) -> Book:
    """Bid by bid, as a worker reads the log, so that the whole file is never held as plain data too."""
    fields = json.loads(
        lzma.decompress(packed), object_hook=lambda each: Bid.from_dict(each) if "id" in each else each
    )
    return replace(Book.from_dict(fields | {"bids": []}), bids=tuple(fields["bids"]))


def cold_winners(bench: Bench) -> Iterator[Row]:
    for name, book in _books(bench, BOOKS):
        known = json.loads((bench.reference / f"busy/{name}.answers.json").read_bytes())
        for seconds, (least, widest) in _TARGETS.items():
            found = winners(
                book, memory=Memory(SOLVER, seed=bench.seed), time_limit=min(seconds, bench.time_limit)
            )
            percent, gap = 100 * found.value / known["best_known"], 100 * (1 - found.value / found.bound)
            figures: dict[str, float | str] = {
                "limit s": seconds,
                "took s": found.seconds,
                "value": found.value,
            }
            figures |= {"% of best known": f"{percent:.2f}", "gap %": gap, "flown": len(found.winners)}
            wrong = found.value > known["bound"] or found.bound < known["best_known"]
            target = f"{least}%" + (f", gap {widest}%" if widest < 100 else "")
            yield Row(name, figures, target, percent >= least and gap < widest, wrong)


def memory_used(bench: Bench) -> Iterator[Row]:
    for name in BOOKS:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), django.setup) as fresh:
            for megabytes in fresh.submit(_do_every_job, bench, name).result():
                yield Row(name, {"peak MB": megabytes}, "1 GB", megabytes < 1000)


def _do_every_job(bench: Bench, name: str) -> list[float]:
    """One process does what the service shares among its workers, and reads the file too."""
    for _, book in _books(bench, (name,)):
        memory = Memory(SOLVER)
        found = winners(book, memory=memory, effort=LIVE_EFFORT)
        payments(book, found, memory=memory, effort=LIVE_EFFORT)
        quote(book, found, Path(book.bids[0].cells), memory=memory, effort=LIVE_EFFORT)
        estimated_heatmap(book, found, memory=memory)
        _final_search(book, memory, rounds=1)
        return [_peak_megabytes()]
    return []


def _peak_megabytes() -> float:
    status = pathlib.Path("/proc/self/status")
    if status.exists():  # Linux's getrusage also counts the process that started this one
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def one_new_bid(bench: Bench) -> Iterator[Row]:
    """Missions arrive one at a time in a book that has been searched well, each quoted first."""
    for name, whole in _books(bench):
        rng, memory = Random(bench.seed), Memory(SOLVER, seed=bench.seed)
        mission_of = {bid.id: bid.mission for bid in whole.bids}
        late = rng.sample(sorted(set(mission_of.values())), bench.samples)
        book = replace(whole, bids=tuple(bid for bid in whole.bids if bid.mission not in late))
        found = _final_search(book, memory, rounds=3).allocation
        flips, moves, clearings, quotes = [], [], [], []
        for mission in late:
            bids = tuple(bid for bid in whole.bids if bid.mission == mission)
            path = Path(bids[0].cells, bids[0].bidder, None, bids[0].pads)
            quotes.append(timed(quote, book, found, path, memory=memory, time_limit=bench.time_limit)[1])
            book, before = replace(book, bids=book.bids + bids), found.winners
            found, seconds = timed(winners, book, standing=before, memory=memory, effort=LIVE_EFFORT)
            was, now = ({mission_of[bid] for bid in ids} - {mission} for ids in (before, found.winners))
            flips.append(len(was ^ now))
            moves.append(len({mission_of[bid] for bid in before - found.winners} & now))
            clearings.append(seconds)
        figures: dict[str, float | str] = {"others flipped, median": median(flips), "mean": mean(flips)}
        figures |= {"most": max(flips), "rerouted, median": median(moves)}
        yield Row(name, figures | {"winners ms": 1000 * median(clearings), "quote ms": 1000 * median(quotes)})


def estimates(bench: Bench) -> Iterator[Row]:
    """The heatmap's estimates against a search with each of a sample of sold cells closed."""
    for name, book in _books(bench):
        memory = Memory(SOLVER, seed=bench.seed)
        found = _final_search(book, memory, rounds=3).allocation
        estimated, seconds = timed(estimated_heatmap, book, found, memory=memory)
        sold = sorted(cell for bid in book.bids if bid.id in found.winners for cell in bid.cells)
        cells = Random(bench.seed).sample(sold, 4 * bench.samples)
        asked = (quote(book, found, Path(frozenset({cell})), memory=memory, effort=100_000) for cell in cells)
        pairs = np.array(
            [[estimated.get(cell, 0) for cell in cells], [(each.price or 1) - 1 for each in asked]]
        )
        errors = np.abs(pairs[0] - pairs[1])
        figures = {
            "whole hour s": seconds,
            "mean estimate": pairs[0].mean(),
            "mean searched": pairs[1].mean(),
        }
        figures |= {"median error": np.median(errors), "p90 error": np.percentile(errors, 90)}
        yield Row(name, {label: float(figure) for label, figure in figures.items()})


def bills(bench: Bench) -> Iterator[Row]:
    for name, book in _books(bench):
        honest = _seeded_outcomes(book, bench)
        noise = {}
        for bidder in honest[0].payments:
            noise[bidder], row = _spread_of_bills(f"{name}, {bidder}", bidder, honest)
            yield row
        rng = Random(bench.seed)
        for bidder in noise:
            for sign in (-1, 1):
                yield _misreport(
                    book, bidder, 1 + sign * rng.randint(10, 50) / 100, honest, noise[bidder], bench
                )


def small_bills(bench: Bench) -> Iterator[Row]:
    """The same book, with a few of its missions given to two newcomers."""
    for name, book in _books(bench):
        missions = Random(bench.seed).sample(
            sorted({bid.mission for bid in book.bids}), sum(_SMALL_COMPANIES.values())
        )
        owners = dict(
            zip(missions, "".join(who * count for who, count in _SMALL_COMPANIES.items()), strict=True)
        )
        bids = tuple(
            replace(bid, bidder=owners[bid.mission]) if bid.mission in owners else bid for bid in book.bids
        )
        outcomes = _seeded_outcomes(replace(book, bids=bids), bench)
        for bidder, count in _SMALL_COMPANIES.items():
            yield _spread_of_bills(f"{name}, {count} missions", bidder, outcomes)[1]


def _final_search(book: Book, memory: Memory, rounds: int = _ROUNDS) -> Outcome:
    """A fixed number of rounds, so that the figures do not depend on the machine."""
    standing = winners(book, memory=memory, effort=THOROUGH_EFFORT // 10).winners
    searches = {name: Progress() for name in [None, *sorted({bid.bidder for bid in book.bids})]}
    for _ in range(rounds):
        for name in searches:
            searches[name] = take_turn(book, standing, searches, name, _SEARCH_SECONDS, memory)
    return conclude(book, standing, searches, memory)


def _seeded_outcomes(book: Book, bench: Bench) -> list[Outcome]:
    return [_final_search(book, Memory(SOLVER, seed=bench.seed + seed)) for seed in range(_SEEDS)]


def _spread_of_bills(subject: str, bidder: str, outcomes: list[Outcome]) -> tuple[int, Row]:
    amounts = [outcome.payments[bidder].amount for outcome in outcomes]
    won = mean(outcome.allocation.value - outcome.payments[bidder].others_value for outcome in outcomes)
    spread = max(amounts) - min(amounts)
    figures: dict[str, float | str] = {"value won": won, "least bill": min(amounts), "most": max(amounts)}
    return spread, Row(subject, figures | {"% of value won": 100 * spread / won}, "2%", spread < 0.02 * won)


def _misreport(
    book: Book, bidder: str, factor: float, honest: list[Outcome], noise: int, bench: Bench
) -> Row:
    def profit(outcome: Outcome) -> int:
        won = (bid for bid in book.bids if bid.bidder == bidder and bid.id in outcome.allocation.winners)
        return sum(bid.value for bid in won) - outcome.payments[bidder].amount

    told = tuple(
        replace(bid, value=max(1, round(factor * bid.value))) if bid.bidder == bidder else bid
        for bid in book.bids
    )
    gain = profit(_final_search(replace(book, bids=told), Memory(SOLVER, seed=bench.seed))) - mean(
        map(profit, honest)
    )
    figures: dict[str, float | str] = {"gain over honest": round(gain), "noise": noise}
    return Row(f"{bidder} bids {factor:.0%} of its values", figures, "within the noise", gain <= noise)
