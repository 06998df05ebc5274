"""Charts as plain data. A bar chart is a table with a bar in each row, so its figures are always text."""

import math
from collections.abc import Iterable
from datetime import timedelta
from typing import Any, NamedTuple

from django.utils import timezone
from django.utils.translation import gettext as _

from auction.market.models import Cap
from auction.market.models.analyses import Analysis
from auction.market.oversight.shares import Share, concentration, totals

MAX_PERIODS = 12
MONOPOLY = 10_000
NOTHING = "–"


class Bar(NamedTuple):
    label: str
    width: str
    figure: str
    aside: str


class Chart(NamedTuple):
    title: str
    explanation: str
    bars: list[Bar]


Measure = tuple[object, float, str, str]  # label, amount, figure, aside


def bar_chart(title: str, explanation: str, measures: Iterable[Measure], full: float | None = None) -> Chart:
    """Bars start at zero. `full` is the amount of a whole bar, or else the largest is."""
    rows = list(measures)
    full = full or max((row[1] for row in rows), default=0) or 1
    bars = [Bar(str(label), f"{min(amount / full, 1):.2%}", *texts) for label, amount, *texts in rows]
    return Chart(title, explanation, bars)


def _yen(amount: int) -> str:
    return f"¥{amount:,}"


def ratio(label: object, part: int, whole: int, unit: str = "") -> Measure:
    aside = _("%(part)s of %(whole)s") % {"part": f"{unit}{part:,}", "whole": f"{unit}{whole:,}"}
    return label, part / whole if whole else 0, f"{part / whole:.1%}" if whole else NOTHING, aside


def bar_charts(analysis: Analysis, parts: list[Share]) -> list[Chart]:
    return [
        *_efficiency(parts),
        *_shares(parts),
        *_win_rates(analysis, parts),
        *_prices(parts),
        _cap_use(parts),
    ]


def _efficiency(parts: list[Share]) -> Iterable[Chart]:
    total = totals(parts)
    value, first_come = total["value_won"], total["first_come_value"]

    def rule(label: str, amount: int, flights: int) -> Measure:
        return label, amount, _yen(amount), _("flights: %(count)s") % {"count": f"{flights:,}"}

    verdict = _("Value won, compared with granting the same bids in order of arrival: %(change)s.")
    yield bar_chart(
        _("Against first come, first served"),
        verdict % {"change": f"{value / first_come - 1:+.1%}"} if first_come else "",
        [
            rule(_("This auction"), value, total["missions_won"]),
            rule(_("First come, first served"), first_come, total["first_come_missions"]),
        ],
    )


def _shares(parts: list[Share]) -> Iterable[Chart]:
    total = totals(parts)
    yield bar_chart(
        _("Share of the airspace"),
        _("Each company's part of all the cells won."),
        (ratio(part.name, part.cells_won, total["cells_won"]) for part in parts),
        1,
    )
    yield bar_chart(
        _("Share of the value"),
        _("Each company's part of what the winning flights are worth."),
        (ratio(part.name, part.value_won, total["value_won"], "¥") for part in parts),
        1,
    )
    kinds = {"missions": _("Missions bid for"), "missions_won": _("Missions won")}
    kinds |= {"cells_won": _("Cells won"), "value_won": _("Value won")}
    indexes = {label: concentration([getattr(part, name) for part in parts]) for name, label in kinds.items()}
    explanation = _(
        "The Herfindahl–Hirschman index: 10,000 if one company has everything, %(even)s if all share equally."
    )
    yield bar_chart(
        _("Concentration"),
        explanation % {"even": f"{round(MONOPOLY / len(parts)):,}"},
        ((label, index or 0, f"{index:,}" if index else NOTHING, "") for label, index in indexes.items()),
        MONOPOLY,
    )


def _win_rates(analysis: Analysis, parts: list[Share]) -> Iterable[Chart]:
    yield bar_chart(
        _("Win rate by company"),
        _("Missions won, of those bid for."),
        (ratio(part.name, part.missions_won, part.missions) for part in parts),
        1,
    )
    grid = analysis.auction.grid
    slots_a_period = math.ceil(grid.slots / MAX_PERIODS)
    periods: dict[int, tuple[int, int]] = {}
    for slot, missions, won in analysis.figures["slots"]:
        first = slot - slot % slots_a_period
        won_before, missions_before = periods.get(first, (0, 0))
        periods[first] = (won_before + won, missions_before + missions)

    def start(slot: int) -> str:
        return f"{timezone.localtime(grid.starts + timedelta(seconds=slot * grid.slot_seconds)):%H:%M %Z}"

    yield bar_chart(
        _("Win rate by time"),
        _("Missions won, by the earliest time that they asked to leave."),
        (ratio(start(slot), *counts) for slot, counts in periods.items()),
        1,
    )


def _prices(parts: list[Share]) -> Iterable[Chart]:
    def price(part: Share) -> Measure:
        amount = part.payment.amount
        if not part.missions_won:
            return part.name, 0, NOTHING, ""
        mark = "≈ " if part.is_estimate else ""
        a_cell = (
            _("¥%(price)s a cell") % {"price": f"{amount / part.cells_won:,.2f}"} if part.cells_won else ""
        )
        return part.name, amount / part.missions_won, f"{mark}¥{amount / part.missions_won:,.1f}", a_cell

    yield bar_chart(
        _("Average price of a flight"), _("Each company's payment divided by its flights."), map(price, parts)
    )
    yield bar_chart(
        _("Part of the value paid"),
        _("Each company's payment, of what its winning flights are worth to it."),
        (ratio(part.name, part.payment.amount, part.value_won, "¥") for part in parts),
        1,
    )


def _cap_use(parts: list[Share]) -> Chart:
    def use(part: Share, cap: dict[str, Any]) -> Measure:
        names = {"company": part.name, "number": cap["number"], "kind": Cap.Kind(cap["kind"]).label}
        return ratio(_("%(company)s, cap %(number)s (%(kind)s)") % names, cap["used"], cap["limit"])

    measures = [use(part, cap) for part in parts for cap in part.caps]
    explanation = _("How much of each limit is taken.") if measures else _("No cap is in force.")
    return bar_chart(_("Use of the caps"), explanation, measures, 1)


def two_optima(share: Share) -> Chart:
    payment = share.payment
    measures = [
        (_("The others' value without this company"), payment.value_without),
        (_("The others' value with it"), payment.others_value),
        *([(_("Its flight fees"), share.fees)] if share.fees else []),
        (_("Its payment"), payment.amount),
    ]
    return bar_chart(
        _("With and without this company"),
        _(
            "The winners are worked out with the company and without it, under the same caps. It pays the difference that it makes to the others."
        ),
        ((label, amount, _yen(amount), "") for label, amount in measures),
    )


def course(results: list[dict[str, Any]]) -> dict[str, Any] | None:
    """Value and payments by revision, as lines on a box of 100 by 100."""
    if len(results) < 2:
        return None
    first, last = results[0]["revision"], results[-1]["revision"]
    top = max(max(row["value"], row["payments"] or 0) for row in results) or 1

    def line(key: str) -> str:
        return " ".join(
            f"{100 * (row['revision'] - first) / (last - first):.2f},{100 - 100 * row[key] / top:.2f}"
            for row in results
            if row[key] is not None
        )

    return {"rows": results, "first": first, "last": last, "top": top} | {
        key: line(key) for key in ("value", "payments")
    }
