"""Answering enquiries, on a revision no older than the enquiry: bidding the quote has to win."""

import time
from typing import Any

from auction import mechanism
from auction.market.clearing.replica import newest, replica_of
from auction.market.models import Auction, Enquiry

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
    allocation = mechanism.winners(book, standing=replica.winners_of(auction.result_id), **within(3))
    payment = mechanism.payment(book, allocation, bidder, **within(3))
    answers = []
    for index, asked in enumerate(enquiry.paths):
        mission = asked["mission"] and str(asked["mission"])
        path = mechanism.Path(frozenset(asked["cells"]), bidder, mission, tuple(asked["pads"]))
        quote = mechanism.quote(book, allocation, path, **within(min(4, len(enquiry.paths) - index)))
        bill = None if quote.price is None else max(0, payment.value_without - quote.others_value)
        answers.append({"price": quote.price, "bill": bill, "proven": quote.proven and payment.proven})
    unanswered.update(answers=answers, revision=auction.revision)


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
