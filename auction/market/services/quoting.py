"""The paper's third operation: the price of a path. Every way of getting one is charged here."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db import connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import company_of
from auction.airspace import AirspaceError, Flight
from auction.core.errors import Refusal, TooMany, Unavailable, about
from auction.core.prepared import prepared
from auction.market import broker
from auction.market.clearing import tasks
from auction.market.errors import sentence
from auction.market.flights import claim, require_quotable
from auction.market.models import Auction, Enquiry
from auction.market.selectors import access
from auction.market.services.acceptance import require_bidding

MAX_PATHS = 200
WAIT_SECONDS = 40


class TooLarge(Unavailable):
    """Like any quote that cannot be had, it leaves the pages free to take a bid. Waiting will not help."""

    status = Refusal.status


@dataclass(frozen=True)
class Priced:
    price: int | None  # the least bid that wins; None if none can
    bill: int | None  # what the company's whole bill would become
    proven: bool
    revision: int


def quote(actor: User, auction_id: int, flights: Sequence[tuple[Flight, int | None]]) -> list[Priced]:
    """Price flights, each as a new mission or as an alternative of the mission whose id is beside it."""
    return answers_to(ask(actor, auction_id, flights))


def ask(actor: User, auction_id: int, flights: Sequence[tuple[Flight, int | None]]) -> Enquiry:
    company = company_of(actor)
    auction = access.auction(actor, auction_id)
    require_bidding(auction)
    if not 1 <= len(flights) <= MAX_PATHS:
        raise Refusal("too_many_paths", _("Ask for 1 to %(most)s quotes at once.") % {"most": MAX_PATHS})
    hubs = [hub.position for hub in access.hubs(actor, auction)]
    paths, own_missions = [], set()
    for index, (flight, mission_id) in enumerate(flights):
        if mission_id is not None and mission_id not in own_missions:
            with about("paths", index, "mission"):
                own_missions.add(access.one(access.missions(actor, auction), mission_id).pk)
        with about("paths", index, "flight"):
            claimed = claim(actor, auction, flight)
            try:
                require_quotable(auction, hubs, flight)
            except AirspaceError as error:
                raise TooLarge(error.code, sentence(error)) from error
        paths.append({"cells": sorted(claimed.cells), "pads": list(claimed.pads), "mission": mission_id})
    with transaction.atomic():
        _charge(auction, company.pk, len(paths))
        enquiry = Enquiry.objects.create(auction=auction, company=company, paths=paths)
        broker.wake(tasks.quote, enquiry.pk)
    return enquiry


def _charge(auction: Auction, company_id: int, count: int) -> None:
    affordable = auction.participants.filter(company=company_id, quotes_used__lte=auction.quote_quota - count)
    if not affordable.update(quotes_used=F("quotes_used") + count):
        message = _(
            "Your company has too few quotes left in this auction. You can still bid what a flight is worth."
        )
        until_close = (auction.closes_at - timezone.now()).total_seconds()
        raise TooMany("quote_quota", message, retry_after=max(1, round(until_close)))


def answers_to(enquiry: Enquiry) -> list[Priced]:
    """Wait for a worker's answer. An enquiry that gets none in time is withdrawn and costs nothing."""
    started = time.monotonic()
    while not (found := _answered(enquiry.pk)):
        waited = time.monotonic() - started
        if waited > WAIT_SECONDS and _withdraw(enquiry):
            raise Unavailable(
                "quotes_busy", _("Prices are not available just now. Try again, or bid without one.")
            )
        if getattr(connection, "pool", None):
            connection.close()  # gives it back, or a crowd of waiting enquiries would leave none for bids
        time.sleep(min(0.02 + waited / 10, 0.25))
    [(answers, revision)] = found
    return [
        Priced(answer["price"], answer["bill"], answer["proven"], revision or 0) for answer in answers or []
    ]


@prepared
def _answered(enquiry_id: int) -> QuerySet[Any, Any]:
    return Enquiry.objects.filter(pk=enquiry_id, revision__isnull=False).values_list("answers", "revision")


def _withdraw(enquiry: Enquiry) -> bool:
    with transaction.atomic():
        withdrawn, _by_model = Enquiry.objects.filter(pk=enquiry.pk, revision=None).delete()
        if withdrawn:
            participant = enquiry.auction.participants.filter(company=enquiry.company_id)
            participant.update(quotes_used=F("quotes_used") - len(enquiry.paths))
    return bool(withdrawn)
