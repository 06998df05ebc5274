"""Closing and reopening cells of an auction that has opened, as zones are lifted and other auctions sell."""

from collections.abc import Collection, Sequence
from typing import Any

from auction.accounts.models import User
from auction.market import broker, push
from auction.market.clearing import tasks
from auction.market.events import log
from auction.market.models import Airspace, Auction, Mission
from auction.market.skies import sky_of


def update_airspace(
    auction: Auction,
    actor: User | None,
    *,
    reason: str,
    lifted: Sequence[dict[str, Any]] = (),
    sold: Collection[int] | None = None,
) -> bool:
    """Under the city's lock and the auction's. False if nothing changes.

    `lifted` are rows of the airspace's zones. `sold` is all of the auction's cells that are now held elsewhere.
    """
    before = auction.airspace
    assert before is not None
    lifted = [zone for zone in before.zones if zone in lifted]
    sold_before = set(before.sold)
    sold_now = sold_before if sold is None else set(sold)
    if not lifted and sold_now == sold_before:
        return False
    zones = [zone for zone in before.zones if zone not in lifted]
    auction.airspace = Airspace.objects.create(zones=zones, pads=before.pads, sold=sorted(sold_now))
    taken = sold_now - sold_before
    facts: dict[str, Any] = {
        "lifted": lifted,
        "sold": sorted(taken),
        "freed": sorted(sold_before - sold_now),
        "cells_total": sky_of(auction).cells_on_sale,
        "reason": reason,
    }
    if auction.state == Auction.State.SETTLED:
        # The book stays as it was settled, so the revision does too.
        log.record(auction, "airspace.updated", actor, **facts)
    else:
        auction.revision += 1
        log.record(auction, "airspace.changed", actor, reopened=_reopened(auction) if lifted else [], **facts)
        if taken:
            auction.oldest_safe_revision = auction.revision
            _unseat_winners(auction, taken)
        broker.wake(tasks.clear, auction.pk)
    push.update(auction)
    return True


def _reopened(auction: Auction) -> list[int]:
    """The cells that zones have closed in the book, and that no zone covers any longer."""
    sky, closings = sky_of(auction), auction.events.filter(action="cells.closed")
    closed = {cell for event in closings for cell in event.content["data"]["cells"]}
    return sorted(cell for cell in closed if sky.zone_over(cell) is None)


def _unseat_winners(auction: Auction, taken: set[int]) -> None:
    winners = auction.missions.filter(standing=Mission.Standing.WINNING)
    held = winners.values_list("pk", "winning_bid__cells", "winning_bid__pads")
    hit = [pk for pk, cells, pads in held if not taken.isdisjoint(cells + pads)]
    winners.filter(pk__in=hit).update(
        standing=Mission.Standing.LOSING, loss_reason="sold", winning_bid=None, stamp=auction.stamp + 1
    )
