"""Answering enquiries, on a revision no older than the enquiry: bidding the quote has to win."""

import time
from typing import Any

from django.db.models import F, QuerySet

from auction import mechanism
from auction.core.prepared import prepared
from auction.market.clearing.limits import LIVE_EFFORT, is_provable, live_deadline
from auction.market.clearing.replica import Replica, newest, replica_of
from auction.market.models import Auction, Enquiry, Participant
from auction.mechanism import Allocation, Path, Payment, Quote
from auction.mechanism.clearing import winners_by

ENQUIRY_SECONDS = 20
MIN_SOLVE_SECONDS = 0.02


def answer(enquiry_id: int) -> None:
    unanswered = Enquiry.objects.filter(pk=enquiry_id, revision=None)
    enquiry = unanswered.first()
    if enquiry is None:
        return
    deadline = time.monotonic() + ENQUIRY_SECONDS
    auction = _new_enough_for(enquiry)
    replica = replica_of(auction)

    def within(share: int) -> dict[str, Any]:
        """One of `share` equal parts of the time left; what is not proven by then is an estimate."""
        seconds = max(MIN_SOLVE_SECONDS, (deadline - time.monotonic()) / share)
        return {"memory": replica.memory, "time_limit": seconds}

    book, bidder = replica.book_at(auction.revision), str(enquiry.company_id)
    result, standing = auction.result, replica.winners_of(auction.result_id)
    if result and result.gap and result.revision == auction.revision:
        allocation = replica.state_of(result)[1]  # a search of its own would price other winners
    else:
        limit = live_deadline(auction, None if result and result.gap else within(3)["time_limit"])
        try_proof = is_provable(auction, len(standing))
        allocation = winners_by(limit, book, standing, replica.memory, {}, try_proof=try_proof)
    payment = None if allocation.status == "optimal" else _last_payment(enquiry, replica, allocation)
    payment = payment or mechanism.payment(book, allocation, bidder, effort=LIVE_EFFORT, **within(3))
    answers: list[dict[str, Any]] = []
    for index, asked in enumerate(enquiry.paths):
        quote = mechanism.quote(
            book, allocation, _path(enquiry.company_id, asked), **within(min(4, len(enquiry.paths) - index))
        )
        backing = allocation.winners - quote.displaced | quote.admitted
        price = bill = None
        if quote.price is not None:
            price = quote.price + auction.flight_fee
            fees = replica.replayed.fees(backing, bidder) + auction.flight_fee
            bill = max(0, payment.value_without - quote.others_value) + fees
        answers.append({"price": price, "bill": bill, "proven": quote.proven and payment.proven})
        if not quote.proven:
            answers[-1] |= {"displaced": sorted(standing - backing), "admitted": sorted(backing - standing)}
    unanswered.update(answers=answers, revision=auction.revision)


def estimates_given(auction: Auction) -> dict[Path, Quote]:
    """The estimated quotes on the standing result or later, each with the allocation that backs it."""
    result = auction.result
    if result is None or result.revision == auction.revision:
        return {}
    return {
        _path(company_id, asked): Quote(
            answer["price"] - auction.flight_fee,
            False,
            0,
            frozenset(answer["displaced"]),
            frozenset(answer["admitted"]),
        )
        for company_id, paths, answers in _answered_since(auction.pk, result.revision)
        for asked, answer in zip(paths, answers, strict=True)
        if "admitted" in answer
    }


@prepared
def _answered_since(auction_id: int, revision: int) -> QuerySet[Any, Any]:
    rows = Enquiry.objects.filter(auction=auction_id, revision__gte=revision)
    return rows.values_list("company", "paths", "answers")


def _path(company_id: int, asked: dict[str, Any]) -> Path:
    mission = asked["mission"] and str(asked["mission"])
    return Path(frozenset(asked["cells"]), str(company_id), mission, tuple(asked["pads"]))


def _last_payment(enquiry: Enquiry, replica: Replica, allocation: Allocation) -> Payment | None:
    """The VCG part of the bill that the company is shown. One more estimate would differ from it by the search's luck."""
    participant = Participant.objects.filter(auction=enquiry.auction_id, company=enquiry.company_id)
    amount = participant.values_list(F("bill__amount") - F("bill__fees"), flat=True).get()
    if amount is None:
        return None
    won = (replica.replayed.bids[bid_id] for bid_id in allocation.winners)
    others_value = sum(bid.value for bid in won if bid.bidder != str(enquiry.company_id))
    return Payment(amount, others_value + amount, allocation.bound, others_value, proven=False)


def _new_enough_for(enquiry: Enquiry) -> Auction:
    """Those that wait together share a revision, or each would pay for a clearing and a queue never drain."""
    last_asked = Enquiry.objects.values_list("pk", flat=True).order_by("-pk").first() or 0
    auction = newest(enquiry.auction_id)  # read second, so it has every bid made before those enquiries
    replica = replica_of(auction)
    if replica.quoting_on:
        serves_up_to, earlier = replica.quoting_on
        if enquiry.pk <= serves_up_to and earlier.revision == replica.revision:
            return earlier
    replica.quoting_on = last_asked, auction
    return auction
