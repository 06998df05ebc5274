"""Checking and bidding a sheet, a few rows at a time. Any step may be cut short or repeated."""

import time
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import translation
from django.utils.translation import gettext as _

from auction.airspace import flight_from_dict
from auction.core.errors import Refusal
from auction.market.bookings import services as booking
from auction.market.bookings import ways
from auction.market.checks import check_value
from auction.market.days import selectors as days
from auction.market.days.wording import why_not
from auction.market.models import Auction, Hub
from auction.market.models.sheet_imports import SheetImport, SheetRow
from auction.market.planning import wishes as planning
from auction.market.schedules.serving import Way, serving
from auction.market.selectors import access
from auction.market.services import bidding
from auction.market.services.acceptance import require_bidding
from auction.market.services.bidding import NewMission, Offer
from auction.market.sheets import keys, selectors
from auction.market.sheets import wishes as sheet_wishes

# Small, because everyone else's bids wait while one step's are stored.
ROWS_PER_STEP = 100
BIDS_PER_STEP = 300
STEP_SECONDS = 2

_PASSING = ("airspace_changed", "rate_limited")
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
            return _bid_some(sheet, sheet.auction, _ready(sheet)) if sheet.auction else _place_some(sheet)
        except Refusal as refusal:
            return False if refusal.code in (*_PASSING, "paused") else _finish(sheet, refusal.message)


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
    values = dict(selectors.sent_before(sheet).values_list("key", "value"))
    earlier = keys.bid_before([row.key for row in rows], values)
    repeats = [row for row in rows if row.key in earlier and row.state != SheetRow.State.REPEAT]
    other_terms = _(
        "This flight was bid before on other terms, and stands at ¥%(value)s. "
        "Raise it on your desk, or rename the row to bid a second mission."
    )
    booked = _("This flight was booked before on other terms. Move it or hand it back on your desk.")
    for row in repeats:
        value = values[earlier[row.key]]
        changed = other_terms % {"value": f"{value:,}"} if value else booked
        row.state, row.warning = SheetRow.State.REPEAT, "" if earlier[row.key] == row.key else changed
    return repeats


def _ready(sheet: SheetImport) -> QuerySet[SheetRow]:
    return sheet.rows.filter(state=SheetRow.State.READY)


def _hubs(sheet: SheetImport, auction: Auction | None) -> dict[int, Hub]:
    return access.hubs(sheet.user, auction).in_bulk()


def _check_some(sheet: SheetImport) -> bool:
    unchecked = sheet.rows.filter(state=SheetRow.State.UNCHECKED)
    hubs, deadline, checked = _hubs(sheet, sheet.auction), time.monotonic() + STEP_SECONDS, []
    for row in unchecked[:ROWS_PER_STEP]:
        outcome = _planned(sheet, sheet.auction, row, hubs) if sheet.auction else _routed(sheet, row, hubs)
        checked.append((row.pk, outcome))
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


def _routed(sheet: SheetImport, row: SheetRow, city_hubs: dict[int, Hub]) -> dict[str, Any]:
    """For a day's sheet: the row's auction, and whether it is bid or booked there."""
    assert row.wish is not None
    departure = datetime.fromisoformat(row.wish["departure"]).astimezone(days.zone_of(sheet.user))
    hub = city_hubs.get(row.wish["hub"])
    found = serving(sheet.company_id, departure, hub.position if hub else None)
    if reason := why_not(departure, found):
        if found:
            return {"state": SheetRow.State.LATER, "warning": reason}
        return _refused(sheet, row, Refusal("not_served", reason, field="departure"))
    assert found and found.auction
    auction, hubs = found.auction, _hubs(sheet, found.auction)
    if found.way == Way.BID:
        return _planned(sheet, auction, row, hubs) | {"auction": auction}
    try:
        wish = sheet_wishes.wish_from_dict(row.wish, hubs)
        check_value(wish.value, auction.flight_fee)
        ways.of_wish(sheet.user, auction, wish)  # says that it can fly, and nothing of what others hold
    except Refusal as refusal:
        return _refused(sheet, row, refusal)
    return {"state": SheetRow.State.READY, "auction": auction, "booking_fee": auction.flight_fee}


def _planned(sheet: SheetImport, auction: Auction, row: SheetRow, hubs: dict[int, Hub]) -> dict[str, Any]:
    assert row.wish is not None
    try:
        offers = planning.plan(sheet.user, auction, sheet_wishes.wish_from_dict(row.wish, hubs))
    except Refusal as refusal:
        return _refused(sheet, row, refusal)
    stored = [[offer.flight.to_dict(), offer.value] for offer in offers]
    return {"state": SheetRow.State.READY, "offers": stored, "planned_in": auction.airspace_id}


def _refused(sheet: SheetImport, row: SheetRow, refusal: Refusal) -> dict[str, Any]:
    return {"state": SheetRow.State.PROBLEM, "problems": [placed_problem(sheet, row, refusal)], "offers": []}


def _place_some(sheet: SheetImport) -> bool:
    """For a day's sheet. An auction that refuses holds up no other, and a bid never turns into a booking."""
    first = _ready(sheet).select_related("auction").first()
    if first is None:
        return _finish(sheet, "")
    assert first.auction is not None
    is_bid = first.booking_fee is None
    rows = _ready(sheet).filter(auction=first.auction) if is_bid else _ready(sheet).filter(pk=first.pk)
    try:
        if is_bid:
            _bid_some(sheet, first.auction, rows)
        else:
            _book(sheet, first.auction, first)
    except Refusal as refusal:
        if refusal.code in _PASSING:
            raise
        _note_placed(sheet)
        closed = _("Bidding closed before this row was bid. Upload the sheet again to book it.")
        reason = closed if refusal.code == "closed" else refusal.message
        rows.update(state=SheetRow.State.NOT_BID, warning=reason, offers=[])
    return True


def _book(sheet: SheetImport, auction: Auction, row: SheetRow) -> None:
    assert row.wish is not None
    wish = sheet_wishes.wish_from_dict(row.wish, _hubs(sheet, auction))
    wanted = booking.ways_for(sheet.user, auction, wish)
    booking.book(sheet.user, wanted, name=row.name, hub_id=wish.hub.pk, key=row.key)
    _ready(sheet).filter(pk=row.pk).update(state=SheetRow.State.BOOKED)


def _bid_some(sheet: SheetImport, auction: Auction, ready: QuerySet[SheetRow]) -> bool:
    rows = list(ready[:ROWS_PER_STEP])
    if rows:
        require_bidding(auction)
        if stale := [row for row in rows if row.planned_in != auction.airspace_id]:
            hubs = _hubs(sheet, auction)
            for row in stale:
                ready.filter(pk=row.pk).update(**_planned(sheet, auction, row, hubs))
            return True
        while sum(len(row.offers) for row in rows) > BIDS_PER_STEP:
            rows.pop()
        _place(sheet, auction, rows)
    return _ready(sheet).exists() or _finish(sheet, "")


def _place(sheet: SheetImport, auction: Auction, rows: Sequence[SheetRow]) -> None:
    """Bid in the sheet's order. Halving finds a row that is refused, or the last that a limit allows."""
    ready = _ready(sheet).filter(pk__in=[row.pk for row in rows])
    try:
        bidding.place_missions(sheet.user, auction.pk, [_mission(row) for row in rows])
    except Refusal as refusal:
        if refusal.status != Refusal.status:  # it is about the auction or the company, not about a row
            raise
        if len(rows) > 1:
            _place(sheet, auction, rows[: len(rows) // 2])
            _place(sheet, auction, rows[len(rows) // 2 :])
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


def _note_placed(sheet: SheetImport) -> None:
    """The missions say what was placed: a worker may have died between placing rows and noting that it had."""
    placed = _ready(sheet).filter(key__in=selectors.sent_before(sheet).values("key"))
    placed.filter(booking_fee=None).update(state=SheetRow.State.BID, offers=[])
    placed.update(state=SheetRow.State.BOOKED)


def _finish(sheet: SheetImport, reason: str) -> bool:
    with transaction.atomic():
        _note_placed(sheet)
        left = _ready(sheet).update(state=SheetRow.State.NOT_BID, warning="", offers=[])
        placing = SheetImport.objects.filter(pk=sheet.pk, state__in=SheetImport.PLACING)
        placing.update(state=SheetImport.State.FINISHED, stop_reason=reason if left else "")
    return False
