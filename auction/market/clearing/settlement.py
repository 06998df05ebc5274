"""Settlement makes the last result and its bills final. It solves nothing, so it is one short transaction."""

from datetime import timedelta
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import require_admin
from auction.core.errors import Conflict
from auction.market import push
from auction.market.checks import checked_reason, require_state
from auction.market.events import log
from auction.market.locking import locked_auction
from auction.market.models import Auction, Bill
from auction.market.models.searches import Search, SearchPart
from auction.mechanism.results import widest_gap_percent

SEARCH_GRACE = timedelta(minutes=2)


def settle_if_proven(auction_id: int) -> None:
    with locked_auction(auction_id) as auction:
        bills = final_bills(auction)
        if bills is not None and all(bill.proven for bill in bills) and not remaining_gap(auction, bills):
            _settle(auction, None, bills)


def settle_after_search(auction: Auction) -> None:
    """Under the lock, on the result of the final search, unless its gap is wider than the admin allowed."""
    bills, limit = final_bills(auction), auction.max_gap_percent
    if bills is not None and (limit is None or widest_gap_percent(_optima(auction, bills)) <= limit):
        _settle(auction, None, bills)


def accept_gap(actor: User, auction_id: int, *, gap: int, reason: str) -> Auction:
    """Settle on unproven optima. `gap` is what the admin was shown; a wider one is not accepted for them."""
    require_admin(actor)
    reason = checked_reason(reason)
    with locked_auction(auction_id) as auction:
        require_state(auction, Auction.State.CLOSED)
        if auction.awaited:
            message = _("“%(name)s” must settle first, as its flights may land in this auction's airspace.")
            raise Conflict("waiting", message % auction.awaited[0])
        bills = final_bills(auction)
        if bills is None:
            raise Conflict("behind", _("The result of the last bids is not in yet. Try again in a moment."))
        remaining = remaining_gap(auction, bills)
        if remaining > gap:
            message = _("The gap is now ¥%(gap)s. Accept that figure, or wait for a proof.")
            raise Conflict("gap_changed", message % {"gap": f"{remaining:,}"})
        log.record(auction, "gap.accepted", actor, gap=remaining, reason=reason)
        _settle(auction, actor, bills)
    return auction


def final_bills(auction: Auction) -> list[Bill] | None:
    """Every company's bill under the result of the last revision, or None while that is not so."""
    result = auction.result
    if not auction.may_settle or auction.is_overdue or result is None or result.revision != auction.revision:
        return None
    bills = list(result.bills.all())
    if len(bills) != auction.participants.count():
        return None
    return None if remaining_gap(auction, bills) and _is_searching(auction) else bills


def _is_searching(auction: Auction) -> bool:
    """A search that is long overdue, as when its workers are down, no longer keeps an admin from settling."""
    if auction.final_search_seconds is None:
        return False
    now, length = timezone.now(), timedelta(seconds=auction.final_search_seconds)
    searched = Search.objects.filter(result=auction.result_id, ends_at__lte=now)
    return now < auction.closes_at + length + SEARCH_GRACE and not searched.exists()


def remaining_gap(auction: Auction, bills: list[Bill]) -> int:
    """The widest gap, in yen, of the optima that the settlement would rest on."""
    return max(bound - value for value, bound in _optima(auction, bills))


def _optima(auction: Auction, bills: list[Bill]) -> list[tuple[int, int]]:
    result = auction.result
    assert result is not None
    return [(result.value, result.bound), *((bill.value_without, bill.bound_without) for bill in bills)]


def _evidence(auction: Auction) -> dict[str, Any]:
    """What lets the record of a searched result be checked by arithmetic."""
    parts = list(SearchPart.objects.filter(search__result=auction.result_id))
    if not parts:
        return {}
    without = {
        str(part.without_id): {"winners": part.winners, "prices": part.prices}
        for part in parts
        if part.without_id
    }
    [prices] = (part.prices for part in parts if not part.without_id)
    return {"evidence": {"prices": prices, "without": without}}


def _settle(auction: Auction, actor: User | None, bills: list[Bill]) -> None:
    assert auction.result is not None
    winners = auction.missions.exclude(winning_bid=None).values_list("winning_bid", flat=True)
    optima = ("amount", "value_without", "bound_without", "others_value")
    log.record(
        auction,
        "auction.settled",
        actor,
        winners=[str(bid_id) for bid_id in sorted(winners)],
        value=auction.result.value,
        bound=auction.result.bound,
        payments={str(bill.company_id): {name: getattr(bill, name) for name in optima} for bill in bills},
        **_evidence(auction),
    )
    auction.state, auction.settled_at = Auction.State.SETTLED, timezone.now()
    push.update(auction)
