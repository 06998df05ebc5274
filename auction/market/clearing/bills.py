"""VCG payments. Each company's is a solve of its own, so they spread over workers."""

from typing import Any

from django.db.models import QuerySet

from auction.core.prepared import columns, instance, prepared, update_each
from auction.market import push
from auction.market.clearing.limits import live_deadline
from auction.market.clearing.replica import newest, replica_of
from auction.market.clearing.settlement import settle_if_proven
from auction.market.locking import locked_auction
from auction.market.models import Auction, Bill, Participant
from auction.market.models.searches import Search
from auction.mechanism.clearing import payment_by


def bill(auction_id: int, company_id: int, time_limit: float | None = None) -> None:
    """Work out a company's bill under the newest result. With a time limit, also go on with an estimate's proof."""
    seen = newest(auction_id)
    result = seen.result
    if result is None or seen.state not in Auction.RUNNING:
        return
    proven = result.bills.filter(company=company_id).values_list("proven", flat=True).first()
    if proven or (time_limit is None and proven is not None):
        return
    replica = replica_of(seen)
    book, allocation = replica.state_of(result)
    payment = payment_by(live_deadline(seen, time_limit), book, allocation, str(company_id), replica.memory)
    bill = Bill.of(result, company_id, payment, replica.replayed.fees(allocation.winners, str(company_id)))
    with locked_auction(auction_id) as auction:
        [(participant_id, *values)] = _with_bill(auction_id, company_id)
        stored = instance(Bill, iter(values))
        if auction.state not in Auction.RUNNING or (stored.pk and not _improves(stored, bill)):
            return
        if stored.result_id == result.pk:
            if Search.objects.filter(result=result).exists():  # its bills are those that the evidence shows
                return
            bill.pk = stored.pk
        bill.save()
        update_each(Participant, ["bill"], {participant_id: [bill.pk]})
        auction.stamp += 1
        update_each(Auction, ["stamp"], {auction.pk: [auction.stamp]})
        # Otherwise a new result is on its way, and brings the bill along.
        if result.revision == auction.revision:
            push.account(auction, company_id)
    if auction.state == Auction.State.CLOSED:
        settle_if_proven(auction_id)


@prepared
def _with_bill(auction_id: int, company_id: int) -> QuerySet[Any, Any]:
    rows = Participant.objects.filter(auction=auction_id, company=company_id)
    return rows.values_list("pk", *columns(Bill, "bill__"))


def _improves(stored: Bill, new: Bill) -> bool:
    if stored.result_id != new.result_id:
        return stored.result_id < new.result_id
    return new.bound_without - new.value_without < stored.bound_without - stored.value_without
