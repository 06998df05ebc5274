"""Auctions side by side. The earlier one's landings reach into the later, so the later waits for it to settle."""

from datetime import datetime, timedelta

from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.core.errors import Conflict
from auction.market import broker, push
from auction.market.clearing import tasks
from auction.market.events import log
from auction.market.locking import locked_auction, locked_city
from auction.market.models import Auction, Mission
from auction.market.models.searches import Search
from auction.market.selectors.held import auctions_over, held_elsewhere
from auction.market.services.closures import update_airspace


def take_place(auction: Auction, actor: User | None) -> None:
    """Under the city's lock, for a draft that is opening: it waits for earlier auctions, and later ones for it."""
    running = [other for other in auctions_over(auction.grid) if other.state in Auction.RUNNING]
    for other in running:
        if other.starts_at < auction.ends_at and auction.starts_at < other.ends_at:
            message = _(
                "“%(name)s” is selling some of the same airspace. Open this auction once that has settled."
            )
            raise Conflict("overlaps", message % {"name": other.name})
    for other in running:
        if other.starts_at < auction.starts_at:
            _begin_wait(auction, other, actor)
            continue
        with locked_auction(other.pk) as later:
            if later.state in Auction.RUNNING:
                _begin_wait(later, auction, actor)
                Search.objects.filter(auction=later).update(ends_at=None)  # no search is final yet
                push.update(later)


def _begin_wait(auction: Auction, earlier: Auction, actor: User | None) -> None:
    slot = timedelta(seconds=auction.slot_seconds)
    shared_slots = -((auction.starts_at - earlier.grid.ends) // slot)
    reach = auction.starts_at + shared_slots * slot + timedelta(seconds=auction.buffer_seconds)
    wait = {"id": earlier.pk, "uid": str(earlier.uid), "name": earlier.name, "reach": reach.isoformat()}
    auction.awaited = sorted([*auction.awaited, wait], key=lambda each: each["reach"])
    log.record(auction, "wait.began", actor, earlier=earlier.uid, name=earlier.name)
    _restamp(auction, reach)


def end_waits(auction_id: int) -> None:
    """Close what the awaited auctions that are over have sold. With none left, a closed auction settles."""
    with locked_city(), locked_auction(auction_id) as auction:
        awaited = Auction.objects.filter(pk__in=[wait["id"] for wait in auction.awaited])
        over = dict(awaited.exclude(state__in=Auction.RUNNING).values_list("pk", "state"))
        ended = [wait for wait in auction.awaited if wait["id"] in over]
        if not ended or auction.state not in Auction.RUNNING:
            return
        auction.awaited = [wait for wait in auction.awaited if wait not in ended]
        _restamp(auction, datetime.fromisoformat(ended[-1]["reach"]))
        names = ", ".join(wait["name"] for wait in ended)
        if not update_airspace(auction, None, reason=names, sold=held_elsewhere(auction)):
            push.update(auction)
            broker.wake(tasks.clear, auction.pk)
        for wait in ended:
            log.record(
                auction, "wait.ended", None, earlier=wait["uid"], name=wait["name"], state=over[wait["id"]]
            )


def _restamp(auction: Auction, reach: datetime) -> None:
    """The wins whose mark changes, so that clients fetch them again."""
    marked = auction.missions.filter(standing=Mission.Standing.WINNING, winning_bid__departure__lt=reach)
    marked.update(stamp=auction.stamp + 1)


def due() -> list[int]:
    """The auctions that still wait for one that has settled or been cancelled."""
    running = dict(Auction.objects.filter(state__in=Auction.RUNNING).values_list("pk", "awaited"))
    return [pk for pk, awaited in running.items() if any(wait["id"] not in running for wait in awaited)]
