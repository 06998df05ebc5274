"""What an operator does with a mission sheet: upload it, confirm it, stop it. Workers do the rest."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from statistics import median_low

from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import company_of
from auction.airspace.formats.unused import grouped
from auction.core.errors import Conflict, Refusal
from auction.market import broker
from auction.market.days import selectors as days
from auction.market.errors import as_refusals, sentence
from auction.market.locking import locked_city
from auction.market.models.sheet_imports import SheetImport, SheetRow
from auction.market.planning import typos
from auction.market.planning.wishes import Wish
from auction.market.selectors import access
from auction.market.services.acceptance import require_bidding
from auction.market.sheets import MissionRow, Sheet, keys, read_sheet, selectors, tasks, wishes
from auction.market.sheets.steps import mark_repeats, placed_problem

KEPT_FOR = timedelta(hours=24)
MAX_UNCONFIRMED = 3
MAX_KEPT = 20
ROWS_PER_WRITE = 500


def upload(actor: User, auction_id: int, data: bytes) -> SheetImport:
    """Read a sheet and start checking its rows. Nothing is bid."""
    company, auction = company_of(actor), access.auction(actor, auction_id)
    require_bidding(auction)
    if not access.hubs(actor, auction).exists():
        raise Conflict("no_hub", _("Your company has no hub in this auction. Propose one first."))
    with as_refusals("file"):
        read = read_sheet(data, auction.zone, auction.starts_at, auction.ends_at)
    return _store(actor, read, company=company, auction=auction)


def upload_for_day(actor: User, day: date, data: bytes) -> SheetImport:
    """The same for a whole day: each row goes to the auction that serves its departure."""
    company = company_of(actor)
    with as_refusals("file"):
        read = read_sheet(data, days.zone_of(actor), *days.limits(actor, day))
    return _store(actor, read, company=company, day=day)


def _store(actor: User, read: Sheet, **whose: object) -> SheetImport:
    sheet = SheetImport(
        **whose,
        user=actor,
        language=get_language() or actor.language,
        columns=read.columns,
        ignored_headings=read.ignored_headings,
        unused=grouped(read.unused, _),
        expires_at=timezone.now() + KEPT_FOR,
    )
    reader = wishes.RowReader(actor, sheet.auction)
    rows = [*_unreadable_rows(sheet, read, reader), *_readable_rows(sheet, read.rows, reader)]
    mark_repeats(sheet, [row for row in rows if row.key])
    _doubt_lookalikes(sheet, rows)
    with transaction.atomic():
        sheet.save()
        SheetRow.objects.bulk_create(rows, batch_size=ROWS_PER_WRITE)
        broker.wake(tasks.import_sheet, sheet.pk)
    _drop_oldest(actor, selectors.scope_of(sheet))
    return sheet


def _unreadable_rows(sheet: SheetImport, read: Sheet, reader: wishes.RowReader) -> Iterator[SheetRow]:
    by_row = defaultdict(list)
    for found in read.problems:
        message = sentence(found.error)
        if sheet.day and found.error.code == "time_outside_auction":
            facts = {"text": found.error.blanks["text"], "day": sheet.day.isoformat()}
            message = _("“%(text)s” is not on %(day)s. Upload a sheet for each day.") % facts
        by_row[found.row].append({"column": found.column, "heading": found.heading, "message": message})
    for number, problems in by_row.items():
        row = SheetRow(sheet=sheet, number=number, state=SheetRow.State.PROBLEM, problems=problems)
        problems += [placed_problem(sheet, row, found) for found in reader.unknown_names(*read.names[number])]
        problems.sort(key=lambda problem: (len(problem["column"]), problem["column"]))
        yield row


def _readable_rows(
    sheet: SheetImport, missions: Sequence[MissionRow], reader: wishes.RowReader
) -> Iterator[SheetRow]:
    row_keys = keys.RowKeys()
    usual = typos.usual_value(sheet.user, sheet.auction) if sheet.auction else None
    usual_here = median_low([mission.value for mission in missions] or [0])
    for mission in missions:
        row = SheetRow(sheet=sheet, number=mission.row, name=_name(mission))
        wish = wishes.left_in_example(mission) or reader.wish(mission)
        if isinstance(wish, Wish):
            row.wish = wishes.wish_to_dict(wish) | {"by_place": isinstance(mission.destination, str)}
            row.value = wish.value
            terms = wishes.terms_of(wish)
            row.key = row_keys.next(mission.name, wish.hub.pk, wish.destination, wish.departure, terms)
            row.warning = typos.warning(wish.value, usual) or typos.warning(wish.value, usual or usual_here)
        else:
            row.state = SheetRow.State.PROBLEM
            row.problems = [placed_problem(sheet, row, refusal) for refusal in wish]
        yield row


def _name(mission: MissionRow) -> str:
    to = mission.destination
    return mission.name or (to if isinstance(to, str) else f"{to.lat:.5f}, {to.lon:.5f}")


def _doubt_lookalikes(sheet: SheetImport, rows: Sequence[SheetRow]) -> None:
    """A row that was bid and then renamed or moved cannot be told from a new flight, so the operator is asked."""
    earlier = selectors.sent_before(sheet)
    present = {row.key for row in rows}
    absent = {key: name for key, name in earlier.values_list("key", "name") if key not in present}
    names, trips = set(absent.values()), set(map(keys.trip_of, absent))
    doubt = _(
        "An earlier sheet bid a mission with this name, or this very trip. "
        "That bid stands, and this row would be another."
    )
    for row in rows:
        if row.state == SheetRow.State.UNCHECKED and (row.name in names or keys.trip_of(row.key) in trips):
            row.warning = f"{row.warning} {doubt}".strip()


def _drop_oldest(actor: User, scope: selectors.Scope) -> None:
    idle = selectors.sheets(actor, scope).exclude(state__in=SheetImport.PLACING)
    unconfirmed = idle.exclude(state=SheetImport.State.FINISHED)
    oldest = [*unconfirmed[MAX_UNCONFIRMED:], *idle[MAX_KEPT:]]
    idle.filter(pk__in=[sheet.pk for sheet in oldest]).delete()


def _own(actor: User, auction_id: int | None, sheet_id: int) -> SheetImport:
    return selectors.sheet(actor, None if auction_id is None else access.auction(actor, auction_id), sheet_id)


def confirm(actor: User, auction_id: int | None, sheet_id: int, *, doubts_checked: bool = False) -> None:
    """Start bidding and booking the rows that are ready. Confirming twice is the same as once."""
    sheet = _own(actor, auction_id, sheet_id)
    if sheet.state == SheetImport.State.CHECKING:
        raise Conflict("still_checking", _("The sheet is still being checked. Wait for its preview."))
    if sheet.state != SheetImport.State.CHECKED:
        return
    if not doubts_checked and selectors.doubtful_rows(sheet).exists():
        raise Refusal("doubts_unchecked", _("Some rows may be mistakes. Check them, then tick the box."))
    own = selectors.own_sheets(actor)
    if sheet.auction:
        require_bidding(sheet.auction)
        own = own.filter(Q(auction=sheet.auction) | Q(auction=None))
    rows = list(sheet.rows.exclude(key="").only("key", "state", "sheet"))
    with locked_city():
        # Two at once could each miss that the other holds the same flight on other terms.
        if own.filter(state__in=SheetImport.PLACING).exclude(pk=sheet_id).exists():
            raise Conflict("sheet_busy", _("Another of your sheets is being bid. Wait for it to finish."))
        waiting = own.filter(pk=sheet_id, state=SheetImport.State.CHECKED)
        if waiting.update(state=SheetImport.State.BIDDING, user=actor, expires_at=timezone.now() + KEPT_FOR):
            _store_repeats(mark_repeats(sheet, rows))  # another sheet may have been bid since the preview
            broker.wake(tasks.import_sheet, sheet_id)


def _store_repeats(rows: Sequence[SheetRow]) -> None:
    by_warning = defaultdict(list)
    for row in rows:
        by_warning[row.warning].append(row.pk)
    for warning, ids in by_warning.items():
        SheetRow.objects.filter(pk__in=ids).update(state=SheetRow.State.REPEAT, warning=warning, offers=[])


def withdraw(actor: User, auction_id: int | None, sheet_id: int) -> None:
    """Forget a sheet that was not confirmed, or stop one that is being bid. Bids that are placed stand."""
    found = SheetImport.objects.filter(pk=_own(actor, auction_id, sheet_id).pk)
    found.filter(state__in=[SheetImport.State.CHECKING, SheetImport.State.CHECKED]).delete()
    if found.filter(state=SheetImport.State.BIDDING).update(state=SheetImport.State.STOPPING):
        broker.wake(tasks.import_sheet, sheet_id)
