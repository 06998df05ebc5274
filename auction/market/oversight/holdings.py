"""Who holds which airspace, now or at an analysed revision. For admins and regulators only."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
from django.db.models import F, QuerySet
from shapely.geometry import mapping

from auction.accounts.models import User
from auction.accounts.roles import require_authority
from auction.airspace import Position, Reach
from auction.market.models import Auction, Bid, Mission
from auction.market.models.analyses import Analysis
from auction.market.skies import sky_of

IDS_PER_QUERY = 900
Row = dict[str, Any]


@dataclass(frozen=True)
class FlightFilter:
    """Keeps the flights of a company that hold a cell in a layer and within a circle. None keeps all."""

    company: int | None = None
    layer: int | None = None
    centre: Position | None = None
    radius_m: int | None = None


class Holdings:
    """The winning bids: the present ones, or with an analysis, those of its revision at their values then."""

    def __init__(self, viewer: User, auction: Auction, analysis: Analysis | None = None) -> None:
        require_authority(viewer)
        self.auction, self.grid = auction, auction.grid
        # The final revision is the present, in which flights are booked, moved, handed back and revoked.
        self.analysis = None if analysis and analysis.is_final else analysis

    @property
    def revision(self) -> int:
        source = self.analysis or self.auction.result
        return source.revision if source else 0

    def rows(self, *fields: str, only: FlightFilter | None = None, **conditions: Any) -> list[Row]:
        """Each winning bid's id, value, mission, company and standing, and these further fields."""
        only = only or FlightFilter()
        if only.company is not None:
            conditions["mission__company"] = only.company
        by_place = only.layer is not None or only.radius_m is not None
        wanted = {"id", "value", "mission", *fields, *(("cells", "pads") if by_place else ())}
        about = {"name": F("mission__name"), "company": F("mission__company"), "now": F("mission__standing")}
        rows = [row for bids in self._batches() for row in bids.filter(**conditions).values(*wanted, **about)]
        for row in rows:
            now = row.pop("now")
            row["standing"] = Mission.Standing.WINNING.value if self.analysis else now
            if self.analysis:
                row["value"] = self.analysis.winners[str(row["id"])]
        return sorted(self._filtered(rows, only) if by_place else rows, key=lambda row: row["mission"])

    def _batches(self) -> Iterator[QuerySet[Bid]]:
        bids = Bid.objects.order_by()
        if self.analysis is None:
            yield bids.filter(pk__in=self.auction.missions.exclude(winning_bid=None).values("winning_bid"))
            return
        ids = [int(bid_id) for bid_id in self.analysis.winners]
        for start in range(0, len(ids), IDS_PER_QUERY):
            yield bids.filter(pk__in=ids[start : start + IDS_PER_QUERY])

    def _filtered(self, rows: list[Row], only: FlightFilter) -> list[Row]:
        grid = self.grid
        kept = np.ones((grid.layers, grid.rows, grid.columns), bool)
        if only.centre and only.radius_m:
            kept &= grid.squares_within(only.centre, only.radius_m)
        if only.layer is not None:
            kept[np.arange(grid.layers) != only.layer] = False
        in_a_slot = kept.tobytes()
        size = len(in_a_slot)
        return [row for row in rows if any(in_a_slot[cell % size] for cell in row["cells"] + row["pads"])]

    def squares(self, slot: int, only: FlightFilter) -> list[Row]:
        """The squares held in one time slot, each with its corners and its holder's company."""
        grid = self.grid
        if not 0 <= slot < grid.slots:
            return []
        span, slot_cells = grid.cell_volume(grid.cell_id(slot, 0, 0, 0)), grid.slot_cells(slot)
        assert span.starts and span.ends
        slack = timedelta(seconds=grid.buffer_seconds + 1)
        nearby = {"departure__lt": span.ends + slack, "arrival__gt": span.starts - slack}
        held = sorted(
            {
                (row, column, bid["company"])
                for bid in self.rows("cells", only=only, **nearby)
                if bid["standing"] == "winning"
                for _slot, layer, row, column in (grid.locate(c) for c in bid["cells"] if c in slot_cells)
                if only.layer in (None, layer)
            }
        )
        if not held:
            return []
        rows, columns, companies = np.array(held).T
        corners = grid.from_plane(columns[:, None] + [0, 1, 1, 0], rows[:, None] + [0, 0, 1, 1])
        outlines = np.stack(corners, axis=-1).round(6).tolist()
        return [{"company": c, "corners": o} for c, o in zip(companies.tolist(), outlines, strict=True)]

    def column_at(self, position: Position) -> Row:
        """Every cell over one square that is held or off sale. The rest are free."""
        grid, sky = self.grid, sky_of(self.auction)
        square = grid.square_at(position)
        if square is None:
            return {"outline": None, "cells": []}
        cells = [
            grid.cell_id(slot, layer, *square) for slot in range(grid.slots) for layer in range(grid.layers)
        ]
        found: dict[int, Row] = {cell: {"use": "sold"} for cell in sky.sold.intersection(cells)}
        found |= {
            cell: {"use": "pad", "company": int(owner)} for cell in cells if (owner := sky.pad_owner(cell))
        }
        for zone in sky.zones:
            closed = Reach(grid, zone.volume).among(np.array(cells))
            found |= {cell: {"use": "zone", "name": zone.name} for cell in closed}
        over_square = set(cells)
        for bid in self.rows("cells"):
            if bid["standing"] == "winning":
                holder = {"use": "held", **{key: bid[key] for key in ("company", "mission", "name", "value")}}
                found |= dict.fromkeys(over_square.intersection(bid["cells"]), holder)
        return {
            "outline": mapping(grid.cell_volume(cells[0]).outline),
            "cells": [
                dict(zip(("slot", "layer"), grid.locate(cell), strict=False), cell=cell, **found[cell])
                for cell in sorted(found)
            ],
        }
