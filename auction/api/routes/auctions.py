"""What every role reads about auctions, each role its own part."""

from typing import Any

import numpy as np
from ninja import Query
from numpy.typing import NDArray
from pydantic import BaseModel, Field

from auction.accounts import keys
from auction.airspace.formats import ExportSettings, operational_intent
from auction.api.access import Routes
from auction.api.calls import Call
from auction.api.paging import Paging
from auction.api.schemas import auctions as schemas
from auction.api.schemas.authority import Me
from auction.market.models import Auction, Hub, Mission
from auction.market.previews.selectors import cap_warnings
from auction.market.schedules import clashes
from auction.market.selectors import access, awards, feed, heat, listings, maps
from auction.market.services import watching
from auction.market.services.lifecycle import settings_of
from auction.market.terrain import warnings_of

routes = Routes("Auctions")
AUCTION = "/auctions/{int:auction_id}"


class AuctionFilter(Paging):
    state: schemas.State | None = None


class InAuction(Paging):
    auction: int | None = Field(None, description="Only those in this auction.")

    def chosen(self, request: Call) -> Auction | None:
        return None if self.auction is None else access.auction(request.user, self.auction)


class Since(BaseModel):
    since: int = Field(0, ge=0, le=2**31 - 1, description="The last `stamp` applied; 0 for everything.")


class HeatChoice(BaseModel):
    slot: int = Field(ge=0, description="Counted from 0 at `starts_at`.")
    layer: int = Field(0, ge=0)


def auction_json(auction: Auction) -> schemas.Auction:
    model = auction.elevation_model
    ground = {
        "elevation_model": model and model.identity(),
        "warnings": warnings_of(auction) + clashes.warnings_for(auction),
    }
    return schemas.Auction(**settings_of(auction) | ground | {"id": auction.pk, "state": str(auction.state)})


def caps_json(request: Call, auction: Auction) -> schemas.Caps:
    caps = access.caps(request.user, auction).values("id", "kind", "company", "percent", "limit", "area")
    return schemas.Caps.model_validate({"caps": list(caps), "warnings": cap_warnings(request.user, auction)})


@routes.add("GET", "/me", None, Me)
def get_me(request: Call) -> Any:
    """Who this key acts as"""
    user, key = request.user, request.auth
    about = {"user": user.username, "role": user.role, "company": user.company}
    return about | {"scopes": keys.scopes_of(key), "expires_at": key.expires_at}


@routes.read("/auctions", schemas.AuctionPage)
def list_auctions(request: Call, query: Query[AuctionFilter]) -> Any:
    """List auctions

    An operator gets those that its company is admitted to.
    """
    auctions = access.auctions(request.user)
    return query.of(auctions.filter(state=query.state) if query.state else auctions, auction_json)


@routes.read(AUCTION, schemas.Auction)
def get_auction(request: Call, auction_id: int) -> Any:
    """An auction's settings"""
    return auction_json(access.auction(request.user, auction_id))


@routes.read("/hubs", schemas.HubPage)
def list_hubs(request: Call, query: Query[InAuction]) -> Any:
    """List hubs

    An operator gets its own.
    """

    def show(hub: Hub) -> dict[str, Any]:
        return vars(hub) | {"company": hub.company_id}

    return query.of(access.hubs(request.user, query.chosen(request)), show)


@routes.read(f"{AUCTION}/airspace", schemas.Airspace)
def get_airspace(request: Call, auction_id: int) -> Any:
    """The grid on sale, and what a flight must go round"""
    auction = access.auction(request.user, auction_id)
    setting, grid = maps.setting(request.user, auction), auction.grid
    zones = [{"area": zone.pop("volume"), **zone} for zone in map(dict, setting["zones"])]
    return setting | {"rows": grid.rows, "columns": grid.columns, "zones": zones}


@routes.read(f"{AUCTION}/caps", schemas.Caps)
def get_caps(request: Call, auction_id: int) -> Any:
    """The fairness caps

    An operator gets those that bind its company.
    """
    return caps_json(request, access.auction(request.user, auction_id))


@routes.read(f"{AUCTION}/status", schemas.Status)
def get_status(request: Call, auction_id: int) -> Any:
    """Where the auction stands, with your winnings and bill"""
    auction = access.auction(request.user, auction_id)
    return {"auction": feed.status(auction), "account": feed.account(auction, request.user.company_id)}


@routes.read(f"{AUCTION}/feed", schemas.Update)
def get_feed(request: Call, auction_id: int, query: Query[Since]) -> Any:
    """All that changed since a stamp

    Fetch it when the websocket opens and when it shows a gap, or poll it in place of the websocket.
    """
    return feed.update(access.auction(request.user, auction_id), request.user.company_id, query.since)


@routes.read(f"{AUCTION}/heatmap", schemas.Heatmap)
def get_heatmap(request: Call, auction_id: int, query: Query[HeatChoice]) -> Any:
    """Lower bounds on cell prices in one slot and layer, and estimates of them

    Reading a slot has it refreshed first for the next 30 seconds, and announced on the websocket.
    """
    auction = access.auction(request.user, auction_id)
    shown = heat.layer(request.user, auction, query.slot, query.layer)
    watching.watch(auction, query.slot)

    def cells(prices: NDArray[np.int64]) -> list[dict[str, Any]]:
        return [
            {"row": row, "column": column, "price": int(prices[row, column])}
            | auction.grid.centre_of(row, column)._asdict()
            for row, column in np.argwhere(prices).tolist()
        ]

    estimates = cells(shown.prices) if shown.estimated else []
    return {"revision": shown.revision, "cells": cells(shown.bounds), "estimates": estimates}


def award_json(mission: Mission, settings: ExportSettings) -> dict[str, Any]:
    bid, booking = mission.winning_bid, getattr(mission, "booking", None)
    assert bid is not None
    is_held = mission.standing == Mission.Standing.WINNING
    return {
        "mission": mission.pk,
        "name": mission.name,
        "company": mission.company_id,
        "hub": mission.hub_id,
        "bid": bid,
        "receipt": bid.receipt,
        "booked": booking is not None,
        "priority": booking is not None and booking.priority,
        "fee": booking.fee if booking else 0,
        "revoked": not is_held,
        "handed_back": mission.standing == Mission.Standing.HANDED_BACK,
        "credit": mission.revocation.credit if mission.standing == Mission.Standing.REVOKED else 0,
        "operational_intent": operational_intent(bid.flight, settings) if is_held else None,
    }


@routes.read(f"{AUCTION}/awards", schemas.AwardPage)
def list_awards(request: Call, auction_id: int, query: Query[Paging]) -> Any:
    """Flights won or booked in a settled auction, and the bill

    A later no-fly zone or priority flight can revoke a flight, so read this again before take-off.
    """
    auction = access.auction(request.user, auction_id)
    settings = awards.export_settings(auction)
    page = query.of(listings.awarded(request.user, auction), lambda mission: award_json(mission, settings))
    return page | {"bill": feed.account(auction, request.user.company_id).get("bill")}
