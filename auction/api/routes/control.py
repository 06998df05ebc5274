"""The admin's writes."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _

from auction.accounts.models import Company
from auction.accounts.models.keys import Scope
from auction.airspace import Zone
from auction.airspace.formats.values import label
from auction.api.access import Routes
from auction.api.calls import Call
from auction.api.idempotency import once
from auction.api.routes.auctions import AUCTION, auction_json, caps_json
from auction.api.routes.oversight import zone_json
from auction.api.schemas import authority as schemas
from auction.api.schemas.auctions import Auction, Caps, NewAuction, NewCap
from auction.api.schemas.previews import CapPreview, NewCapPreview
from auction.core.errors import Refusal, about
from auction.market import models
from auction.market.checks import checked_text
from auction.market.clearing import settlement
from auction.market.previews.selectors import cap_preview
from auction.market.previews.services import ask_for_preview
from auction.market.selectors import access, listings
from auction.market.services import admission, caps, lifecycle, voiding
from auction.market.zones import selectors as zone_selectors
from auction.market.zones import services as zone_services

routes = Routes("Admins")
CAP_FIELDS = {"cell_share": {"percent"}, "area_cells": {"limit", "area"}, "missions": {"limit"}}


def _change(
    request: Call, auction_id: int, service: Callable[..., models.Auction], **arguments: Any
) -> HttpResponse:
    access.auction(request.user, auction_id)
    return once(request, lambda: auction_json(service(request.user, auction_id, **arguments)))


def companies_named(request: Call, ids: list[int]) -> list[Company]:
    companies = listings.companies(request.user, None).in_bulk(ids)
    for index, company_id in enumerate(ids):
        if company_id not in companies:
            raise Refusal("invalid", _("There is no such company."), field=f"companies[{index}]")
    return list(companies.values())


def _with_left_out(request: Call, auction: models.Auction) -> schemas.AuctionAdmitting:
    return schemas.AuctionAdmitting.model_validate(
        dict(auction_json(auction))
        | {
            "left_out": list(listings.left_out(request.user, auction).values("id", "name")),
            "hubs_left_out": [hub.pk for hub in listings.hubs_left_out(request.user, auction)],
        }
    )


@routes.add("POST", "/auctions", Scope.ADMIN, Auction, status=201)
def create_auction(request: Call, body: NewAuction) -> Any:
    """Draft an auction"""
    settings = body.settings() | {"companies": companies_named(request, body.companies)}
    return once(request, lambda: auction_json(lifecycle.create_auction(request.user, **settings)), status=201)


@routes.add("PUT", f"{AUCTION}/caps", Scope.ADMIN, Caps)
def set_caps(request: Call, auction_id: int, body: schemas.NewCaps) -> Any:
    """Replace all the caps

    Bidders in an open auction are told the reason.
    """
    auction = access.auction(request.user, auction_id)
    rows = _caps(auction, body.caps)
    return once(
        request, lambda: caps_json(request, caps.set_caps(request.user, auction_id, rows, reason=body.reason))
    )


@routes.add("POST", f"{AUCTION}/cap-previews", Scope.ADMIN, CapPreview, status=201)
def ask_for_cap_preview(request: Call, auction_id: int, body: NewCapPreview) -> Any:
    """Ask what other caps would do

    Nothing changes. Fetch it until it is `finished`. It replaces your last preview.
    """
    auction = access.auction(request.user, auction_id)
    rows = _caps(auction, body.caps)

    def ask() -> CapPreview:
        asked = ask_for_preview(request.user, auction_id, rows, max_share=body.max_share_percent)
        return CapPreview.model_validate(cap_preview(request.user, auction, asked.pk))

    return once(request, ask, status=201)


@routes.read(f"{AUCTION}/cap-previews/{{int:preview_id}}", CapPreview)
def get_cap_preview(request: Call, auction_id: int, preview_id: int) -> Any:
    """A preview of caps"""
    return cap_preview(request.user, access.auction(request.user, auction_id), preview_id)


def _caps(auction: models.Auction, given: list[NewCap]) -> list[models.Cap]:
    rows = []
    for index, cap in enumerate(given):
        with about("caps", index):
            rows.append(_cap(cap))
            caps.check_caps(auction, rows[-1:])
    return rows


def _cap(cap: NewCap) -> models.Cap:
    for name in ("percent", "limit", "area"):
        if getattr(cap, name) is not None and name not in CAP_FIELDS[cap.kind]:
            raise Refusal("invalid", _("This kind of cap has no use for that."), field=name)
    with about("area"):
        area = cap.area.shape("area").to_dict() if cap.area else None
    percent = None if cap.percent is None else Decimal(str(cap.percent))
    return models.Cap(kind=cap.kind, company_id=cap.company, percent=percent, limit=cap.limit, area=area)


@routes.add("POST", f"{AUCTION}/open", Scope.ADMIN, schemas.AuctionAdmitting)
def open_auction(request: Call, auction_id: int) -> Any:
    """Start taking bids"""
    access.auction(request.user, auction_id)
    return once(request, lambda: _with_left_out(request, lifecycle.open_auction(request.user, auction_id)))


@routes.add("POST", f"{AUCTION}/admit", Scope.ADMIN, schemas.AuctionAdmitting)
def admit_companies(request: Call, auction_id: int, body: schemas.Admission) -> Any:
    """Admit companies, with their hubs

    Possible until bidding closes.
    """
    access.auction(request.user, auction_id)
    companies = companies_named(request, body.companies)
    return once(
        request, lambda: _with_left_out(request, admission.admit(request.user, auction_id, companies))
    )


@routes.add("POST", f"{AUCTION}/pause", Scope.ADMIN, Auction)
def pause_auction(request: Call, auction_id: int, body: schemas.Reason) -> Any:
    """Pause bidding"""
    return _change(request, auction_id, lifecycle.pause_auction, reason=body.reason)


@routes.add("POST", f"{AUCTION}/resume", Scope.ADMIN, Auction)
def resume_auction(request: Call, auction_id: int, body: schemas.Resumption) -> Any:
    """Resume bidding"""
    return _change(request, auction_id, lifecycle.resume_auction, **vars(body))


@routes.add("POST", f"{AUCTION}/close", Scope.ADMIN, Auction)
def close_auction(request: Call, auction_id: int) -> Any:
    """Close bidding now

    The auction settles by itself once the result and every payment are proven.
    """
    return _change(request, auction_id, lifecycle.close_auction)


@routes.add("POST", f"{AUCTION}/accept-gap", Scope.ADMIN, Auction)
def accept_gap(request: Call, auction_id: int, body: schemas.GapAcceptance) -> Any:
    """Settle a closed auction on unproven optima"""
    return _change(request, auction_id, settlement.accept_gap, **vars(body))


@routes.add("POST", f"{AUCTION}/cancel", Scope.ADMIN, Auction)
def cancel_auction(request: Call, auction_id: int, body: schemas.Reason) -> Any:
    """Cancel an auction

    Nothing is sold and nothing is owed.
    """
    return _change(request, auction_id, lifecycle.cancel_auction, reason=body.reason)


@routes.add("POST", f"{AUCTION}/void", Scope.ADMIN, Auction)
def void_bids(request: Call, auction_id: int, body: schemas.Voiding) -> Any:
    """Take bids out of the book

    All are voided or none.
    """
    return _change(request, auction_id, voiding.void_bids, bid_ids=body.bids, reason=body.reason)


def _shapes(body: schemas.ZoneList) -> tuple[list[Zone], list[str]]:
    """The zones, and the members of their outlines that were not read."""
    shapes, faults, unused = [], [], []
    for index, zone in enumerate(body.zones):
        try:
            with about("zones", index):
                name = checked_text(zone.name, field="name", longest=200)
                with about("area"):
                    shapes.append(Zone(name, zone.area.shape(name)))
        except Refusal as refusal:
            faults.append(refusal)
        unused += [
            f"zones[{index}].area.outline.{label(name)}" for name in zone.area.outline.model_extra or ()
        ]
    if len(faults) > 1:
        faults[0].message = " ".join(f"zones[{fault.item[1]}]: {fault.message}" for fault in faults)
    if faults:
        raise faults[0]
    return shapes, unused


@routes.add("POST", "/zones/preview", Scope.ADMIN, schemas.ZoneEffects)
def preview_zones(request: Call, body: schemas.ZoneList) -> Any:
    """See which flights no-fly zones would stop, and whom to call

    Nothing is stored.
    """
    return zone_selectors.effects(request.user, zone_services.checked_zones(_shapes(body)[0]))


@routes.add("POST", "/zones", Scope.ADMIN, schemas.CityZones, status=201)
def add_zones(request: Call, body: schemas.NewZones) -> Any:
    """Put no-fly zones in force at once

    Running auctions clear again, and settled ones lose the flights that cross a zone.
    A refusal's message names every faulty zone; its code and field are those of the first.
    """
    shapes, unused = _shapes(body)

    def add() -> schemas.CityZones:
        added = zone_services.add_zones(request.user, shapes, reason=body.reason, emergency=body.emergency)
        return schemas.CityZones(zones=[zone_json(zone) for zone in added], unused=unused)

    return once(request, add, status=201)


@routes.add("POST", "/weather-stops", Scope.ADMIN, schemas.CityZone, status=201)
def stop_for_weather(request: Call, body: schemas.WeatherStop) -> Any:
    """Stop all flying from now

    The stop is an emergency zone over the whole city, and is lifted as one.
    """

    def stop() -> schemas.CityZone:
        return zone_json(
            zone_services.stop_for_weather(request.user, minutes=body.minutes, reason=body.reason)
        )

    return once(request, stop, status=201)


@routes.add("POST", "/zones/{int:zone_id}/lift", Scope.ADMIN, schemas.CityZone)
def lift_zone(request: Call, zone_id: int, body: schemas.Reason) -> Any:
    """Lift a no-fly zone

    Its cells go back on sale in running auctions, and can be booked in settled ones. Revoked flights stay revoked.
    """
    return once(
        request, lambda: zone_json(zone_services.lift_zone(request.user, zone_id, reason=body.reason))
    )
