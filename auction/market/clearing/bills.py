"""VCG payments. Each company's is a solve of its own, so they spread over workers."""

from auction import mechanism
from auction.market import push
from auction.market.clearing.replica import newest, replica_of
from auction.market.locking import locked_auction
from auction.market.models import Auction, Bill
from auction.market.services.settlement import settle_if_proven


def bill(auction_id: int, company_id: int, time_limit: float) -> None:
    """Work out a company's bill under the newest result, or go on with its proof."""
    seen = newest(auction_id)
    result = seen.result
    if result is None or seen.state not in Auction.RUNNING:
        return
    if result.bills.filter(company=company_id, proven=True).exists():
        return
    replica = replica_of(seen)
    book, allocation = replica.state_of(result)
    payment = mechanism.payment(
        book, allocation, str(company_id), memory=replica.memory, time_limit=time_limit
    )
    with locked_auction(auction_id) as auction:
        participant = auction.participants.select_related("bill").get(company=company_id)
        if auction.state not in Auction.RUNNING or not _improves(participant.bill, result.pk, payment):
            return
        figures = ("amount", "value_without", "bound_without", "others_value", "proven")
        bill = Bill(
            result=result, company_id=company_id, **{name: getattr(payment, name) for name in figures}
        )
        if participant.bill and participant.bill.result_id == result.pk:
            bill.pk = participant.bill.pk
        bill.save()
        participant.bill = bill
        participant.save(update_fields=["bill"])
        auction.stamp += 1
        auction.save(update_fields=["stamp"])
        # Otherwise a new result is on its way, and brings the bill along.
        if result.revision == auction.revision:
            push.account(auction, company_id)
    if auction.state == Auction.State.CLOSED:
        settle_if_proven(auction_id)


def _improves(stored: Bill | None, result_id: int, payment: mechanism.Payment) -> bool:
    if stored is None or stored.result_id != result_id:
        return stored is None or stored.result_id < result_id
    return payment.bound_without - payment.value_without < stored.bound_without - stored.value_without
