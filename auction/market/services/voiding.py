"""Only the authority takes a bid out of the book, and only with a reason."""

from collections.abc import Collection

from django.db.models import Max
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import require_admin
from auction.core.errors import Conflict, NotFound, about
from auction.market import broker, push
from auction.market.checks import checked_reason, require_found, require_state
from auction.market.clearing import tasks
from auction.market.events import log
from auction.market.locking import locked_auction
from auction.market.models import Announcement, Auction, Mission
from auction.market.selectors import access
from auction.market.services.announcing import announce_to_owners


def void_bids(actor: User, auction_id: int, bid_ids: Collection[int], *, reason: str) -> Auction:
    require_admin(actor)
    reason = checked_reason(reason)
    with locked_auction(auction_id) as auction:
        require_state(auction, *Auction.RUNNING)
        bids = access.bids(actor, auction).filter(pk__in=[pk for pk in bid_ids if 0 < pk <= access.MAX_ID])
        if not bid_ids:
            raise NotFound
        void_reasons = dict(bids.values_list("pk", "void_reason"))
        require_found("bids", bid_ids, void_reasons)
        for index, pk in enumerate(bid_ids):
            if void_reasons[pk]:
                with about("bids", index):
                    raise Conflict("voided", _("That bid is void already."))
        bids.update(void_reason=reason)
        auction.revision += 1
        auction.oldest_safe_revision = auction.revision
        log.record(auction, "bid.voided", actor, bids=[str(pk) for pk in sorted(set(bid_ids))], reason=reason)
        missions = list(auction.missions.filter(pk__in=bids.values("mission")))
        for mission in missions:
            _restate(mission, auction, bid_ids)
        announce_to_owners(auction, Announcement.Kind.VOIDED, missions, reason=reason)
        push.update(auction)
        broker.wake(tasks.clear, auction.pk)
    return auction


def _restate(mission: Mission, auction: Auction, voided: Collection[int]) -> None:
    mission.value = mission.bids.filter(void_reason="").aggregate(highest=Max("value"))["highest"] or 0
    if not mission.value or mission.winning_bid_id in voided:
        mission.standing = Mission.Standing.PENDING if mission.value else Mission.Standing.VOID
        mission.winning_bid, mission.loss_reason = None, ""
    mission.revision, mission.stamp = auction.revision, auction.stamp + 1
    mission.save()
