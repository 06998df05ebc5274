"""Checking and bidding a sheet, a few rows at a time. Any step may be cut short or repeated."""

import time
from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from auction.airspace import flight_from_dict
from auction.core.errors import Refusal
from auction.market.models import Hub
from auction.market.models.sheet_imports import SheetImport, SheetRow
from auction.market.planning import wishes as planning
from auction.market.selectors import access
from auction.market.services import bidding
from auction.market.services.acceptance import require_bidding
from auction.market.services.bidding import NewMission, Offer
from auction.market.sheets import keys
from auction.market.sheets import wishes as sheet_wishes

# Small, because everyone else's bids wait while one step's are stored.
ROWS_PER_STEP = 100
BIDS_PER_STEP = 300
STEP_SECONDS = 2

_PASSING = ("paused", "airspace_changed")
_COLUMN_OF_FIELD = {"delay_cost": "less_per_minute", "destination": None}
_COLUMN_OF_CODE = dict.fromkeys(("outside_window", "departs_too_late", "already_sold"), "departure")


def advance(sheet_id: int) -> bool:
    """Take one step. True if another can follow at once."""
    busy = SheetImport.objects.filter(pk=sheet_id, state__in=SheetImport.BUSY)
    sheet = busy.select_related("auction", "user").first()
    if sheet is None:
        return False
    with translation.override(sheet.language):
        if sheet.state == SheetImport.State.CHECKING:
            return _check_some(sheet)
        if sheet.state == SheetImport.State.STOPPING:
            return _finish(sheet, _("It was stopped by your company."))
        if not sheet.user.is_active or sheet.user.company_id != sheet.company_id:
            return _finish(sheet, _("The user who confirmed it can no longer bid for your company."))
        try:
            return _bid_some(sheet)
        except Refusal as refusal:
            return False if refusal.code in _PASSING else _finish(sheet, refusal.message)


def placed_problem(sheet: SheetImport, row: SheetRow, refusal: Refusal) -> dict[str, str]:
    """A refusal under the column that it is most likely about."""
    by_place = "latitude" not in sheet.columns or bool(row.wish and row.wish.get("by_place"))
    field = refusal.field and _COLUMN_OF_FIELD.get(refusal.field, refusal.field)
    key = field or _COLUMN_OF_CODE.get(refusal.code) or ("place" if by_place else "latitude")
    column, heading = sheet.columns.get(key) or sheet.columns.get(
        "position" if key == "place" else key, ("", "")
    )
    return {"column": column, "heading": heading, "message": refusal.message}


def mark_repeats(sheet: SheetImport, rows: Sequence[SheetRow]) -> list[SheetRow]:
    """Mark, unsaved, the rows that were bid before, and return them. `rows` are all that have a key."""
    missions = sheet.auction.missions.filter(company=sheet.company_id, key__startswith=keys.PREFIX)
    values = dict(missions.values_list("key", "value"))
    earlier = keys.bid_before([row.key for row in rows], values)
    repeats = [row for row in rows if row.key in earlier and row.state != SheetRow.State.REPEAT]
    other_terms = _(
        "This flight was bid before on other terms, and stands at ¥%(value)s. "
        "Raise it on your desk, or rename the row to bid a second mission."
    )
    for row in repeats:
        changed = earlier[row.key] != row.key
        row.state = SheetRow.State.REPEAT
        row.warning = other_terms % {"value": f"{values[earlier[row.key]]:,}"} if changed else ""
    return repeats


def _hubs(sheet: SheetImport) -> dict[int, Hub]:
    return sheet.auction.hubs.filter(company=sheet.company_id).in_bulk()


def _check_some(sheet: SheetImport) -> bool:
    unchecked = sheet.rows.filter(state=SheetRow.State.UNCHECKED)
    hubs, deadline, checked = _hubs(sheet), time.monotonic() + STEP_SECONDS, []
    for row in unchecked[:ROWS_PER_STEP]:
        checked.append((row.pk, _planned(sheet, row, hubs)))
        if time.monotonic() > deadline:
            break
    with transaction.atomic():
        for pk, outcome in checked:
            unchecked.filter(pk=pk).update(**outcome)
    if unchecked.exists():
        return True
    checking = SheetImport.objects.filter(pk=sheet.pk, state=SheetImport.State.CHECKING)
    checking.update(state=SheetImport.State.CHECKED)
    return False


def _planned(sheet: SheetImport, row: SheetRow, hubs: dict[int, Hub]) -> dict[str, Any]:
    assert row.wish is not None
    try:
        offers = planning.plan(sheet.user, sheet.auction, sheet_wishes.wish_from_dict(row.wish, hubs))
    except Refusal as refusal:
        return _refused(sheet, row, refusal)
    stored = [[offer.flight.to_dict(), offer.value] for offer in offers]
    return {"state": SheetRow.State.READY, "offers": stored, "planned_in": sheet.auction.airspace_id}


def _refused(sheet: SheetImport, row: SheetRow, refusal: Refusal) -> dict[str, Any]:
    return {"state": SheetRow.State.PROBLEM, "problems": [placed_problem(sheet, row, refusal)], "offers": []}


def _bid_some(sheet: SheetImport) -> bool:
    ready = sheet.rows.filter(state=SheetRow.State.READY)
    rows = list(ready[:ROWS_PER_STEP])
    if not rows:
        return _finish(sheet, "")
    require_bidding(sheet.auction)
    if stale := [row for row in rows if row.planned_in != sheet.auction.airspace_id]:
        hubs = _hubs(sheet)
        for row in stale:
            ready.filter(pk=row.pk).update(**_planned(sheet, row, hubs))
        return True
    while sum(len(row.offers) for row in rows) > BIDS_PER_STEP:
        rows.pop()
    _place(sheet, rows)
    return ready.exists() or _finish(sheet, "")


def _place(sheet: SheetImport, rows: Sequence[SheetRow]) -> None:
    """Bid in the sheet's order. Halving finds a row that is refused, or the last that a limit allows."""
    ready = sheet.rows.filter(pk__in=[row.pk for row in rows], state=SheetRow.State.READY)
    try:
        bidding.place_missions(sheet.user, sheet.auction_id, [_mission(row) for row in rows])
    except Refusal as refusal:
        if refusal.status != Refusal.status:  # it is about the auction or the company, not about a row
            raise
        if len(rows) > 1:
            _place(sheet, rows[: len(rows) // 2])
            _place(sheet, rows[len(rows) // 2 :])
        elif refusal.code == "exposure_limit":
            raise
        else:
            ready.update(**_refused(sheet, rows[0], refusal))
    else:
        ready.update(state=SheetRow.State.BID, offers=[])


def _mission(row: SheetRow) -> NewMission:
    assert row.wish is not None
    offers = [Offer(flight_from_dict(flight), value) for flight, value in row.offers]
    return NewMission(row.name, offers, row.wish["hub"], row.wish["delay_cost"], row.key)


def _finish(sheet: SheetImport, reason: str) -> bool:
    """The missions say what was bid: a worker may have died between placing rows and noting that it had."""
    placed = access.missions_seen_by(sheet.auction_id, sheet.company_id).values("key")
    ready = sheet.rows.filter(state=SheetRow.State.READY)
    with transaction.atomic():
        ready.filter(key__in=placed).update(state=SheetRow.State.BID, offers=[])
        left = ready.update(state=SheetRow.State.NOT_BID, offers=[])
        placing = SheetImport.objects.filter(pk=sheet.pk, state__in=SheetImport.PLACING)
        placing.update(state=SheetImport.State.FINISHED, stop_reason=reason if left else "")
    return False
