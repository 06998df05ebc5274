"""Spoiling, done through the real services."""

from auction.market.services import quoting, raising
from auction.market.spoilers import tasks as spoiler_tasks
from auction.market.spoilers.selectors import report

MINUTES = (0, 10, 20, 30)


def rival_flies(cast, value=150, minutes=MINUTES):
    for minute in minutes:
        cast.bid(cast.rival, value, minute=minute, name="Medicine")


def quoted(cast, flight):
    enquiry = quoting.ask(cast.operator, cast.auction_id, [(flight, None)])
    if not cast.url:
        cast.catch_up()
    return quoting.answers_to(enquiry)[0].price


def bid_under_quotes(cast, name="Shadow", minutes=MINUTES):
    for minute in minutes:
        price = quoted(cast, cast.flight(cast.operator, minute=minute))
        cast.bid(cast.operator, price - 1, minute=minute, name=name)


def creep(cast, values):
    missions = [cast.bid(cast.operator, values[0], minute=minute) for minute in MINUTES]
    for value in values[1:]:
        raising.raise_missions(cast.operator, cast.auction_id, {mission.pk: value for mission in missions})


def checked(cast):
    cast.catch_up()
    spoiler_tasks.check(cast.auction_id)
    return report(cast.regulator, cast.auction)


def raised_signs(company):
    return [sign["name"] for sign in company["signs"] if sign["raised"]]
