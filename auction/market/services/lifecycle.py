"""An auction's life: draft, open (paused at need), closed, and then settled or cancelled."""

import zoneinfo
from collections.abc import Iterable
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from django.conf import settings as django_settings
from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from auction.accounts.models import Company, User
from auction.accounts.roles import require_admin
from auction.airspace import Sky, reserved_pads
from auction.airspace.pads import pads_as_rows
from auction.core.errors import Conflict, Refusal
from auction.market import broker, push
from auction.market.checks import checked_reason, checked_text, require_state
from auction.market.clearing import tasks
from auction.market.errors import as_refusals
from auction.market.events import log
from auction.market.locking import locked_auction, locked_city
from auction.market.models import Airspace, Announcement, Auction, Hub
from auction.market.models.auctions import SETTLING_GRACE
from auction.market.selectors.held import held_elsewhere
from auction.market.selectors.maps import zones_for
from auction.market.services import waiting
from auction.market.services.acceptance import require_bidding
from auction.market.services.caps import book_caps, check_caps
from auction.market.skies import sky_of
from auction.market.terrain import fit_ground

State = Auction.State
# What an admin sets; the rest of the row is the auction's own bookkeeping.
SETTINGS = (
    *("name", "time_zone", "west", "south", "east", "north", "cell_m", "layers", "layer_m", "slot_seconds"),
    *(
        "buffer_m",
        "buffer_seconds",
        "lowest_cruise_m",
        "ground_lowest_m",
        "ground_highest_m",
        "geoid_offset_m",
        "terrain",
    ),
    *("starts_at", "ends_at", "overrun_minutes", "closes_at", "soft_close_seconds", "latest_close"),
    *("final_search_seconds", "max_gap_percent"),
    *("pad_movements", "pad_columns", "flight_fee", "quote_quota", "heat_step", "exposure_limit"),
    "admit_new",
)


def settings_of(auction: Auction) -> dict[str, Any]:
    return {name: getattr(auction, name) for name in SETTINGS}


def _logged_settings(auction: Auction) -> dict[str, Any]:
    """The log's encoder would cut times to milliseconds, and the record's grid would not be the auction's."""
    return {
        name: value.isoformat() if isinstance(value, datetime) else value
        for name, value in settings_of(auction).items()
    }


def create_auction(actor: User | None, *, companies: Iterable[Company], **settings: Any) -> Auction:
    require_admin(actor)
    with transaction.atomic():
        auction = Auction()
        _configure(auction, companies, settings)
        log.record(auction, "auction.created", actor, settings=_logged_settings(auction))
    return auction


def edit_draft(
    actor: User | None, auction_id: int, *, companies: Iterable[Company], **settings: Any
) -> Auction:
    require_admin(actor)
    with locked_auction(auction_id) as auction:
        require_state(auction, State.DRAFT)
        _configure(auction, companies, settings)
        log.record(auction, "auction.edited", actor, settings=_logged_settings(auction))
    return auction


def _configure(auction: Auction, companies: Iterable[Company], settings: dict[str, Any]) -> None:
    for name, value in settings.items():
        if name not in SETTINGS:
            raise TypeError(f"{name} is not a setting of an auction")
        setattr(auction, name, _as_printed(value) if isinstance(value, datetime) else value)
    if auction.max_gap_percent is not None:  # Django would read the float 2.1 as 2.10000, and refuse it
        auction.max_gap_percent = Decimal(str(auction.max_gap_percent))
    auction.name = checked_text(auction.name, field="name", longest=100)
    with as_refusals():
        auction.full_clean()
        _check_settings(auction)
        auction.grid.outline()  # refuses a region that is inside out or too large
    if not auction.grid.cruise_layers:
        message = _("No layer has its middle that high. Lower the cruise height, or add layers.")
        raise Refusal("invalid", message, field="lowest_cruise_m")
    fit_ground(auction)
    auction.save()
    auction.companies.set(companies)


def _as_printed(moment: datetime) -> datetime:
    """JSON replies stop at milliseconds, and a start that a client sends back must not fall before the real one."""
    return moment.replace(microsecond=moment.microsecond // 1000 * 1000)


def _check_settings(auction: Auction) -> None:
    if auction.time_zone not in zoneinfo.available_timezones():
        raise Refusal("invalid", _("Name a time zone such as Asia/Tokyo."), field="time_zone")
    if auction.ground_lowest_m > auction.ground_highest_m:
        raise Refusal(
            "invalid", _("The highest ground cannot be below the lowest."), field="ground_highest_m"
        )
    if auction.closes_at > auction.starts_at:
        raise Refusal("invalid", _("Bidding must close before the first departure."), field="closes_at")
    latest = auction.latest_close
    if auction.soft_close_seconds and not (latest and auction.closes_at <= latest <= auction.starts_at):
        message = _("A soft close needs a latest close between the closing time and the first departure.")
        raise Refusal("invalid", message, field="latest_close")
    _check_settling(auction, latest if latest and auction.soft_close_seconds else auction.closes_at)


def _check_settling(auction: Auction, last_close: datetime) -> None:
    if auction.final_search_seconds is None:
        if auction.max_gap_percent is not None:
            message = _("A largest gap needs a final search. Give that a length, or leave both blank.")
            raise Refusal("invalid", message, field="max_gap_percent")
    elif (
        last_close + timedelta(seconds=auction.final_search_seconds) > auction.starts_at + SETTLING_GRACE / 2
    ):
        message = _(
            "The final search would end too late for the flights. Shorten it, or close bidding earlier."
        )
        raise Refusal("invalid", message, field="final_search_seconds")


def open_auction(actor: User | None, auction_id: int) -> Auction:
    """Fix the airspace on sale and start taking bids. With no hubs chosen, all approved ones take part."""
    require_admin(actor)
    with locked_city(), locked_auction(auction_id) as auction:
        require_state(auction, State.DRAFT)
        _require_no_pattern(auction)
        if auction.closes_at <= timezone.now():
            raise Conflict(
                "closing_time_passed", _("The closing time has passed. Set a later one, then open.")
            )
        if not auction.participants.exists():
            raise Conflict("no_companies", _("Admit at least one company, then open."))
        _check_drafted_caps(auction)
        if not auction.hubs.exists():
            approved = Hub.objects.filter(status=Hub.Status.APPROVED, company__auctions=auction)
            auction.hubs.set(hub for hub in approved if auction.grid.square_at(hub.position))
        fit_ground(auction)
        waiting.take_place(auction, actor)  # first, so that an auction that settles meanwhile is not missed
        auction.airspace = _airspace_on_sale(auction)
        auction.state = State.OPEN
        auction.revision += 1
        _record_opening(auction, actor, sky_of(auction))
        push.update(auction)
        broker.wake(tasks.clear, auction.pk)
    return auction


def _require_no_pattern(auction: Auction) -> None:
    if auction.is_pattern:
        raise Conflict(
            "calendar", _("This holds a calendar's settings. Change or stop the calendar instead.")
        )


def _check_drafted_caps(auction: Auction) -> None:
    """The draft's region, window or companies may have changed since its caps were set."""
    try:
        check_caps(auction, list(auction.caps.all()))
    except Refusal as refusal:
        message = _("A cap no longer fits this auction. %(problem)s") % {"problem": refusal.message}
        raise Conflict("stale_cap", message) from refusal


def _airspace_on_sale(auction: Auction) -> Airspace:
    grid = auction.grid
    hubs = [(str(hub.company_id), hub.position) for hub in auction.hubs.all()]
    pads = reserved_pads(grid, hubs) if auction.pad_movements else {}
    return Airspace.objects.create(
        zones=zones_for(auction),
        pads=pads_as_rows(pads),
        sold=sorted(held_elsewhere(auction)),
    )


def _record_opening(auction: Auction, actor: User | None, sky: Sky) -> None:
    assert auction.airspace is not None
    log.record(
        auction,
        "auction.opened",
        actor,
        settings=_logged_settings(auction),
        bidders={str(company.pk): company.name for company in auction.companies.all()},
        zones=auction.airspace.zones,
        pads=auction.airspace.pads,
        sold=auction.airspace.sold,
        elevation_model=auction.elevation_model and auction.elevation_model.identity(),
        cells_total=sky.cells_on_sale,
        pad_movements=auction.pad_movements,
        caps=book_caps(auction),
    )


def close_auction(actor: User | None, auction_id: int) -> Auction:
    """Stop bidding now. Settlement follows by itself, once the last result and every bill are proven."""
    require_admin(actor)
    with locked_auction(auction_id) as auction:
        require_state(auction, State.OPEN, State.PAUSED)
        _close(auction, actor)
    return auction


def close_if_due(auction_id: int) -> None:
    with locked_auction(auction_id) as auction:
        if auction.state == State.OPEN and auction.closes_at <= timezone.now():
            _close(auction, None)


def _close(auction: Auction, actor: User | None) -> None:
    auction.state = State.CLOSED
    auction.closes_at = min(auction.closes_at, timezone.now())
    log.record(auction, "auction.closed", actor, closes_at=auction.closes_at.isoformat())
    push.update(auction)
    broker.wake(tasks.clear, auction.pk)


def pause_auction(actor: User, auction_id: int, *, reason: str) -> Auction:
    """A paused auction takes no bids and does not close by itself."""
    require_admin(actor)
    with locked_auction(auction_id) as auction:
        require_state(auction, State.OPEN)
        require_bidding(auction)  # or resuming would reopen an auction whose time is up
        _announce_state(auction, actor, State.PAUSED, Announcement.Kind.PAUSED, reason)
    return auction


def resume_auction(
    actor: User, auction_id: int, *, reason: str, closes_at: datetime | None = None
) -> Auction:
    require_admin(actor)
    with locked_auction(auction_id) as auction:
        require_state(auction, State.PAUSED)
        auction.closes_at = closes_at or auction.closes_at
        if not timezone.now() < auction.closes_at <= auction.starts_at:
            message = _("Give a closing time between now and the first departure, or close the auction.")
            raise Refusal("invalid", message, field="closes_at")
        _announce_state(auction, actor, State.OPEN, Announcement.Kind.RESUMED, reason)
    return auction


def cancel_if_overdue(auction_id: int) -> None:
    with locked_auction(auction_id) as auction:
        if auction.state in Auction.RUNNING and auction.is_overdue:
            wordings = []
            for language, _name in django_settings.LANGUAGES:
                with translation.override(language):
                    wordings.append(_("It was not settled in time for its flights. Nothing is owed."))
            cancel_auction(None, auction_id, reason=" / ".join(wordings))


def cancel_auction(actor: User | None, auction_id: int, *, reason: str) -> Auction:
    """Nothing is sold and nothing is owed."""
    require_admin(actor)
    with locked_auction(auction_id) as auction:
        require_state(auction, State.DRAFT, *Auction.RUNNING)
        _require_no_pattern(auction)
        auction.awaited = []
        auction.missions.update(standing="void", loss_reason="", winning_bid=None, stamp=auction.stamp + 1)
        auction.participants.update(bill=None, winnings={})
        if auction.state == State.DRAFT:
            auction.companies.clear()  # they never saw it, so they are not told of it now
        _announce_state(auction, actor, State.CANCELLED, Announcement.Kind.CANCELLED, reason)
    return auction


def _announce_state(auction: Auction, actor: User | None, state: str, kind: str, reason: str) -> None:
    reason = checked_reason(reason)
    auction.state = state
    log.record(auction, f"auction.{kind}", actor, reason=reason, closes_at=auction.closes_at.isoformat())
    auction.announcements.create(kind=kind, reason=reason)
    push.update(auction)
