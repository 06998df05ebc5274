"""What only admins and regulators read."""

import math
from typing import Any

from ninja import Query

from auction.api.access import Routes
from auction.api.calls import Call
from auction.api.paging import Paging
from auction.api.routes.auctions import AUCTION, InAuction
from auction.api.schemas import authority as schemas
from auction.market.clearing import settlement
from auction.market.models import NoFlyZone, Participant, Result
from auction.market.oversight import history
from auction.market.selectors import access, listings
from auction.market.zones import selectors as zone_selectors

routes = Routes("Admins and regulators")


def zone_json(zone: NoFlyZone) -> schemas.CityZone:
    stored = {name: getattr(zone, name) for name in schemas.CityZone.model_fields if name != "area"}
    return schemas.CityZone.model_validate(stored | {"area": zone.volume})


@routes.read("/companies", schemas.CompanyPage)
def list_companies(request: Call, query: Query[InAuction]) -> Any:
    """List companies"""
    return query.of(listings.companies(request.user, query.chosen(request)))


@routes.read("/zones", schemas.CityZonePage)
def list_zones(request: Call, query: Query[Paging]) -> Any:
    """List the city's no-fly zones, lifted ones too"""
    return query.of(zone_selectors.city_zones(request.user), zone_json)


@routes.read(f"{AUCTION}/results", schemas.ResultPage)
def list_results(request: Call, auction_id: int, query: Query[Paging]) -> Any:
    """List every published allocation, oldest first"""

    def show(result: Result) -> dict[str, Any]:
        return vars(result) | {
            "status": result.status,
            "gap": result.gap,
            "gap_percent": math.ceil(result.gap_percent),
        }

    return query.of(listings.results(request.user, access.auction(request.user, auction_id)), show)


@routes.read(f"{AUCTION}/payments", schemas.PaymentPage)
def list_payments(request: Call, auction_id: int, query: Query[Paging]) -> Any:
    """Each company's newest VCG payment, with both optima"""
    auction = access.auction(request.user, auction_id)

    def show(participant: Participant) -> dict[str, Any]:
        bill = participant.bill
        assert bill is not None
        return vars(bill) | {
            "company": participant.company_id,
            "revision": bill.result.revision,
            "value": bill.result.value,
        }

    page = query.of(listings.billed(request.user, auction), show, by="company_id")
    bills = settlement.final_bills(auction)
    return page | {"gap": None if bills is None else settlement.remaining_gap(auction, bills)}


@routes.read(f"{AUCTION}/events", schemas.EventPage)
def list_events(request: Call, auction_id: int, query: Query[Paging]) -> Any:
    """The hash-chained event log

    `after` is an event's number.
    """
    return query.of(history.events(request.user, access.auction(request.user, auction_id)), by="number")
