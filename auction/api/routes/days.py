"""A company's day, across auctions."""

from typing import Any

from ninja import Query

from auction.accounts.roles import company_of
from auction.api.access import Routes
from auction.api.calls import Call
from auction.api.errors import refusal_with
from auction.api.schemas import days as schemas
from auction.market.days import selectors
from auction.market.days.wording import why_not
from auction.market.schedules.serving import serving
from auction.market.selectors import access

routes = Routes("The day")


@routes.read("/serving", schemas.Serving)
def get_serving(request: Call, query: Query[schemas.Departure]) -> Any:
    """Which auction serves a departure

    For operators. It says whether to bid or to book there, or when bidding opens.
    If the time has passed or nothing covers it, the answer is 404 `not_served`.
    """
    company = company_of(request.user)
    origin = None if query.hub is None else access.one(access.hubs(request.user), query.hub).position
    found = serving(company.pk, query.departure, origin)
    if found is None:
        raise refusal_with(404, "not_served", why_not(query.departure, None))
    return found._asdict() | {"auction": found.auction and found.auction.pk}


@routes.read("/flights", schemas.DayFlights)
def list_day_flights(request: Call, query: Query[schemas.OfDay]) -> Any:
    """Your company's flights on one day, in every auction

    A mission that holds no flight has the times of the first one that it asked for.
    """
    return query.of(
        selectors.flights(request.user, query.day),
        lambda row: vars(row) | {"auction": row.auction_id, "mission": row.pk, "hub": row.hub_id},
    )
