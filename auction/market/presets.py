"""Settings that work well together. An auction stores the settings, never the preset's name."""

from typing import Any

CITY: dict[str, Any] = {
    "cell_m": 150,
    "layers": 5,
    "layer_m": 30,
    "slot_seconds": 30,
    "buffer_m": 10,
    "buffer_seconds": 5,
    "lowest_cruise_m": 40,
    "pad_movements": 6,
    "pad_columns": True,
    "overrun_minutes": 20,
    "final_search_seconds": 60,
    "terrain": True,
}
PRESETS = {"city": CITY}
