"""What every bid and raise goes through: the lock, the deadline, the limits, and a new revision."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime, timedelta

from django.db.models import Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.core.errors import Conflict, Refusal
from auction.core.prepared import update_each
from auction.market import broker, push
from auction.market.clearing import tasks
from auction.market.events import log
from auction.market.locking import locked_auction
from auction.market.models import Auction, Bid, Mission
from auction.market.selectors import access
from auction.market.skies import sky_of


def require_bidding(auction: Auction, now: datetime | None = None) -> None:
    if auction.state == Auction.State.PAUSED:
        raise Conflict("paused", _("Bidding is paused. Your bids stand; try again when it resumes."))
    if auction.state != Auction.State.OPEN or (now or timezone.now()) >= auction.closes_at:
        raise Conflict("closed", _("Bidding has closed. Bid for this flight in the next auction."))


@contextmanager
def accepting(actor: User, seen: Auction, bids: Iterable[Bid] = ()) -> Iterator[tuple[Auction, datetime]]:
    """One accepted change to the book, and its time: the moment, under the lock, that the deadline was checked."""
    with locked_auction(seen.pk) as auction:
        now = timezone.now()
        require_bidding(auction, now)
        if auction.airspace_id != seen.airspace_id and not _still_on_sale(seen, auction, bids):
            raise Conflict(
                "airspace_changed", _("The airspace on sale has just changed. Plan the flight again.")
            )
        auction.revision += 1
        auction.stamp += 1
        yield auction, now
        _check_exposure(actor, auction)
        _extend_soft_close(auction)
        moved = auction.revision, auction.stamp, auction.closes_at
        update_each(Auction, ["revision", "stamp", "closes_at"], {auction.pk: moved})
        broker.wake(tasks.clear, auction.pk)
        push.status(auction)


def _still_on_sale(seen: Auction, auction: Auction, bids: Iterable[Bid]) -> bool:
    """Bookings in the auction before change the airspace often, and few bids are touched by one."""
    before, sky = sky_of(seen), sky_of(auction)
    is_unsold = all(sky.sold.isdisjoint(bid.cells + bid.pads) for bid in bids)
    return is_unsold and (before.zones, before.pads) == (sky.zones, sky.pads)


def _check_exposure(actor: User, auction: Auction) -> None:
    if auction.exposure_limit is None:
        return
    exposure = access.missions(actor, auction).aggregate(total=Sum("value"))["total"] or 0
    if exposure > auction.exposure_limit:
        message = _("Your missions would total ¥%(total)s, over the limit of ¥%(limit)s. Bid less.")
        amounts = {"total": f"{exposure:,}", "limit": f"{auction.exposure_limit:,}"}
        raise Refusal("exposure_limit", message % amounts, field="value")


def _extend_soft_close(auction: Auction) -> None:
    if auction.soft_close_seconds and auction.latest_close:
        wanted = min(timezone.now() + timedelta(seconds=auction.soft_close_seconds), auction.latest_close)
        if wanted > auction.closes_at:
            auction.closes_at = wanted
            log.record(auction, "auction.extended", None, closes_at=wanted.isoformat())


def ids_in(wanted: Mapping[int, object]) -> list[int]:
    if not wanted:
        raise Refusal("nothing_chosen", _("Choose at least one mission."))
    return [pk for pk in wanted if 0 < pk <= access.MAX_ID]


def restate(auction: Auction, values: Mapping[int, int]) -> None:
    """Give missions, by id, the values of their highest bids."""
    changes = {pk: (value, auction.revision, auction.stamp) for pk, value in values.items()}
    update_each(Mission, ["value", "revision", "stamp"], changes)
