"""The results as Markdown tables and as a plot."""

from pathlib import Path

from matplotlib.figure import Figure

from .bench import Row

Results = dict[str, list[Row]]

_BEFORE, _AFTER = "#999999", "#0072b2"
# Section: its title, then the figure, its scale to seconds and its label for each of the two dots.
_PANELS = {
    "cold": ("Cold winners", ("baseline s", 1, "baseline"), ("winners s", 1, "mechanism")),
    "updates": (
        "Winners and all payments",
        ("cold s", 1, "cold"),
        ("median ms", 1e-3, "one change"),
    ),
    "quotes": ("A quote", ("cold winners s", 1, "cold winners"), ("median ms", 1e-3, "quote")),
}


def table(rows: list[Row]) -> str:
    headings = list(dict.fromkeys(heading for row in rows for heading in row.figures))
    lines = [["", *headings, "target", ""]]
    for row in rows:
        verdict = "WRONG" if row.wrong else {True: "met", False: "missed", None: ""}[row.met]
        lines.append([row.subject, *(_shown(row.figures.get(h, "")) for h in headings), row.target, verdict])
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)


def _shown(figure: float | str) -> str:
    if isinstance(figure, str):
        return figure
    return f"{figure:,.0f}" if isinstance(figure, int) or figure >= 100 else f"{figure:.3g}"


def plot(results: Results, path: Path) -> bool:
    """False if none of the sections that are drawn has been run."""
    sections = [section for section in _PANELS if results.get(section)]
    if not sections:
        return False
    heights = [len(results[section]) + 1 for section in sections]
    figure = Figure(figsize=(8, 0.8 + 0.3 * sum(heights)), layout="constrained")
    panels = figure.subplots(len(sections), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    for axes, section in zip(panels, sections, strict=True):
        title, *dots = _PANELS[section]
        names = [row.subject for row in results[section]]
        series = [[float(row.figures[key]) * scale for row in results[section]] for key, scale, _ in dots]
        axes.hlines(names, series[0], series[1], color="#dddddd", zorder=1)
        for seconds, (_, _, label), colour, marker in zip(series, dots, (_BEFORE, _AFTER), "so", strict=True):
            axes.scatter(seconds, names, color=colour, marker=marker, label=label, zorder=2)
        axes.set(xscale="log", ylim=(len(names) - 0.5, -0.5))
        axes.set_title(title, loc="left")
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    panels[-1].set_xlabel("CPU seconds (medians)")
    figure.savefig(path, dpi=110)
    return True
