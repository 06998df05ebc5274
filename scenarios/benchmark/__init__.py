"""How fast, and how exactly, the mechanism clears: `manage.py benchmark`."""

from collections.abc import Callable, Iterator

from . import answers, busy, cold, flown, heat, live, scale
from .bench import Bench, Row

Section = Callable[[Bench], Iterator[Row]]

SECTIONS: dict[str, Section] = {
    "cold": cold.against_baselines,
    "answers": answers.known_answers,
    "updates": live.updates,
    "quotes": live.quotes,
    "heatmap": heat.heatmaps,
    "table1": scale.table_1,
    "flown": flown.busy_hour,
    "busy": busy.cold_winners,
    "new-bid": busy.one_new_bid,
    "estimates": busy.estimates,
    "bills": busy.bills,
    "small-bills": busy.small_bills,
    "memory": busy.memory_used,
    "day": scale.whole_day,
}
