"""Admitting companies and hubs to an auction that has opened. No standing bid loses its cells by it."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Max

from auction.accounts.models import Company, User
from auction.accounts.roles import require_admin
from auction.airspace.pads import footprint, in_turn, pads_as_rows, pads_with
from auction.market import broker, push
from auction.market.checks import require_state
from auction.market.clearing import tasks
from auction.market.events import log
from auction.market.locking import locked_auction, locked_city
from auction.market.models import Airspace, Auction, Bid, Hub, Participant
from auction.market.models.notices import Briefing
from auction.market.models.schedules import Schedule
from auction.market.skies import sky_of

State = Auction.State
TAKING_BIDS = (State.OPEN, State.PAUSED)


def admit(actor: User, auction_id: int, companies: Iterable[Company]) -> Auction:
    """With their approved hubs in the region. A company that is admitted already gets those that it lacks."""
    require_admin(actor)
    with locked_city(), locked_auction(auction_id) as auction:
        require_state(auction, State.DRAFT, *TAKING_BIDS)
        for company in companies:
            _admit(actor, auction, company)
    return auction


def welcome(actor: User, company: Company) -> None:
    """Admit a newly approved company wherever that is the rule."""
    require_admin(actor)
    with locked_city():
        for auction_id in _in_lock_order(admit_new=True, state__in=[State.DRAFT, *TAKING_BIDS]):
            with locked_auction(auction_id) as auction:
                if auction.state in (State.DRAFT, *TAKING_BIDS):
                    _admit(actor, auction, company)
        repeating = Schedule.objects.filter(stopped_at=None, first_day=None, pattern__admit_new=True)
        for schedule in repeating:
            schedule.newcomers.add(company)


def welcome_hub(actor: User, hub: Hub) -> None:
    """Under the city's lock. A late hub changes the pads, so an auction with pads must have allowed for it."""
    if not hub.company.hubs.filter(status=Hub.Status.APPROVED).exclude(pk=hub.pk).exists():
        welcome(actor, hub.company)
    for auction_id in _in_lock_order(companies=hub.company, state__in=TAKING_BIDS):
        with locked_auction(auction_id) as auction:
            if auction.state in TAKING_BIDS and (auction.admit_new or not auction.pad_movements):
                _join(actor, auction, hub)


def _in_lock_order(**wanted: Any) -> list[int]:
    return list(Auction.objects.filter(**wanted).order_by("starts_at", "pk").values_list("pk", flat=True))


def _admit(actor: User, auction: Auction, company: Company) -> None:
    participant, is_new = Participant.objects.get_or_create(auction=auction, company=company)
    if auction.state == State.DRAFT:
        return
    if is_new:
        # What was announced before it came is no news to it.
        told = auction.announcements.aggregate(last=Max("pk", default=0))["last"]
        Briefing.objects.create(participant=participant, last_announcement=told)
        # A new revision gives it a bill, and a part in the search.
        _change_book(auction, "company.admitted", actor, bidder=str(company.pk), name=company.name)
    for hub in company.hubs.filter(status=Hub.Status.APPROVED):
        _join(actor, auction, hub)


def _join(actor: User, auction: Auction, hub: Hub) -> None:
    if auction.hubs.contains(hub) or not auction.grid.square_at(hub.position):
        return
    if auction.pad_movements and not _make_room(actor, auction, hub):
        return
    auction.hubs.add(hub)
    place: dict[str, Any] = {"name": hub.name, "lon": hub.lon, "lat": hub.lat, "radius_m": hub.radius_m}
    log.record(auction, "hub.joined", actor, bidder=str(hub.company_id), **place)


def _make_room(actor: User, auction: Auction, hub: Hub) -> bool:
    """Give the hub its pad, unless a bid needs those squares. False if it then could not launch at all."""
    grid, pads, company = auction.grid, sky_of(auction).pads, str(hub.company_id)
    hubs = [(str(each.company_id), each.position) for each in auction.hubs.all()]
    wanted = pads_with(grid, pads, hubs, (company, hub.position))
    changed = {square for square in {*pads, *wanted} if pads.get(square) != wanted.get(square)}
    if not changed:
        return True
    if _is_bid_over(auction, {grid.cell_id(0, 0, *square) for square in changed}):
        return all(
            company in in_turn(pads[square]) for square in footprint(grid, hub.position) if square in pads
        )
    before = auction.airspace
    assert before is not None
    rows = pads_as_rows(wanted)
    auction.airspace = Airspace.objects.create(zones=before.zones, pads=rows, sold=before.sold)
    auction.oldest_safe_revision = auction.revision + 1  # fewer cells are on sale, so a cap may allow fewer
    _change_book(auction, "pads.changed", actor, pads=rows, cells_total=sky_of(auction).cells_on_sale)
    return True


def _is_bid_over(auction: Auction, squares: set[int]) -> bool:
    grid = auction.grid
    # Without columns a pad is in the lowest layer alone.
    stride = grid.rows * grid.columns * (1 if grid.pad_columns else grid.layers)
    live = (
        Bid.objects.filter(mission__auction=auction, void_reason="").order_by().values_list("cells", "pads")
    )
    return any(cell % stride in squares for cells, pads in live.iterator() for cell in cells + pads)


def _change_book(auction: Auction, action: str, actor: User, **data: Any) -> None:
    auction.revision += 1
    log.record(auction, action, actor, **data)
    push.update(auction)
    broker.wake(tasks.clear, auction.pk)
