"""Fairness caps."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import require_admin
from auction.airspace import Volume
from auction.airspace.checks import check_volume
from auction.core.errors import Refusal
from auction.market import broker, push
from auction.market.checks import checked_reason, require_state
from auction.market.clearing import tasks
from auction.market.errors import as_refusals
from auction.market.events import log
from auction.market.locking import locked_auction
from auction.market.models import Announcement, Auction, Cap

MAX_CAPS = 50
MAX_AREA_CELLS = 500_000


def set_caps(actor: User | None, auction_id: int, caps: Sequence[Cap], *, reason: str = "") -> Auction:
    """Replace all caps. Once the auction is open this needs a reason, which every bidder is told."""
    require_admin(actor)
    with locked_auction(auction_id) as auction:
        require_state(auction, Auction.State.DRAFT, Auction.State.OPEN, Auction.State.PAUSED)
        check_caps(auction, caps)
        auction.caps.all().delete()
        for cap in caps:
            cap.auction = auction
            cap.save()
        if auction.state == Auction.State.DRAFT:
            log.record(auction, "caps.drafted", actor, caps=book_caps(auction))
            return auction
        reason = checked_reason(reason)
        auction.revision += 1
        log.record(auction, "caps.changed", actor, caps=book_caps(auction), reason=reason)
        auction.announcements.create(kind=Announcement.Kind.CAPS, reason=reason)
        push.update(auction)
        broker.wake(tasks.clear, auction.pk)
    return auction


def check_caps(auction: Auction, caps: Sequence[Cap]) -> None:
    if len(caps) > MAX_CAPS:
        raise Refusal("too_many_caps", _("An auction takes at most %(most)s caps.") % {"most": MAX_CAPS})
    admitted = set(auction.participants.values_list("company", flat=True))
    for cap in caps:
        with as_refusals():
            cap.clean_fields(exclude=["auction"])
        if cap.company_id and cap.company_id not in admitted:
            raise Refusal("invalid", _("Choose a company that is admitted to this auction."), field="company")
        amount = "percent" if cap.kind == Cap.Kind.CELL_SHARE else "limit"
        if getattr(cap, amount) is None:
            raise Refusal("invalid", _("Say how much the cap allows."), field=amount)
        if cap.kind == Cap.Kind.AREA_CELLS and not (cap.area and _area_cells(auction, cap)):
            raise Refusal("invalid", _("Draw an area inside the auction's region and window."), field="area")


def book_caps(auction: Auction, caps: Iterable[Cap] | None = None) -> dict[str, dict[str, Any]]:
    """The auction's caps, or others, in the bid book's format, by id."""
    return {
        str(cap.pk or f"new-{index}"): _book_cap(auction, cap)
        for index, cap in enumerate(auction.caps.all() if caps is None else caps)
    }


def _book_cap(auction: Auction, cap: Cap) -> dict[str, Any]:
    entry: dict[str, Any] = {"kind": str(cap.kind)}
    if cap.kind == Cap.Kind.CELL_SHARE:
        entry["percent"] = float(cap.percent or 0)
    else:
        entry["limit"] = cap.limit
    if cap.kind == Cap.Kind.AREA_CELLS:
        entry["cells"] = _area_cells(auction, cap)
    if cap.company_id:
        entry["bidder"] = str(cap.company_id)
    return entry


def _area_cells(auction: Auction, cap: Cap) -> list[int]:
    with as_refusals():
        grid, area = auction.grid, Volume.from_dict(cap.area or {})
        check_volume(area)
    squares = grid.squares_touching(area.outline)
    layers, slots = (
        grid.layers_between(area.floor_m, area.ceiling_m),
        grid.slots_between(area.starts, area.ends),
    )
    if squares.sum() * len(layers) * len(slots) > MAX_AREA_CELLS:
        message = _("A capped area holds at most %(most)s cells. Make it smaller or shorter.")
        raise Refusal("area_too_large", message % {"most": f"{MAX_AREA_CELLS:,}"}, field="area")
    return grid.cells_over(squares, layers, slots)
