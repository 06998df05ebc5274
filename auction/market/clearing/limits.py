"""How much work each kind of solve may take. Effort is in moves of local search, where no proof is in reach."""

import time
from datetime import timedelta
from functools import lru_cache

from django.utils import timezone

from auction.market.models import Auction
from auction.mechanism.engine.deadline import Deadline

# A live solve publishes what it has by then; the search goes on in the background.
LIVE_SECONDS = 2
LIVE_SECONDS_BEFORE_A_FINAL_SEARCH = 0.3
LIVE_EFFORT = 40_000
CROWDED_EFFORT = 10_000
CROWD = 3  # auctions
PROOF_SECONDS = 60
WIDE_GAP = 5  # mean winning bids
# For a question that somebody waits for, such as a past revision.
THOROUGH_EFFORT = 2_000_000
QUIET_AFTER = timedelta(seconds=5)  # since an auction's last result


def crowding() -> int:
    """How many auctions are taking bids, or 1 if they are few. What can wait for the winners rests this much longer."""
    busy = _taking_bids(int(time.monotonic()))
    return busy if busy >= CROWD else 1


@lru_cache(maxsize=1)
def _taking_bids(_second: int) -> int:
    lately = timezone.now() - QUIET_AFTER
    return Auction.objects.filter(
        state=Auction.State.OPEN, search_stamp=None, result__created_at__gt=lately
    ).count()


def live_deadline(auction: Auction, seconds: float | None = None) -> Deadline:
    """`seconds` are for an attempt at a proof, which spares nothing."""
    if seconds is not None:
        return Deadline(seconds, LIVE_EFFORT)
    thrifty = crowding() > 1
    return Deadline(live_seconds(auction), CROWDED_EFFORT if thrifty else LIVE_EFFORT, thrifty=thrifty)


def is_provable(auction: Auction, winner_count: int) -> bool:
    """Whether a live solve should try for a proof. Under a wide gap that is left to `prove`, when bidding rests."""
    result = auction.result
    if result is None or not auction.final_search_seconds:
        return True
    return result.gap * winner_count <= WIDE_GAP * result.value


def live_seconds(auction: Auction) -> float:
    """An auction that can settle unproven need not keep its bidders waiting for a proof."""
    return LIVE_SECONDS_BEFORE_A_FINAL_SEARCH if auction.final_search_seconds else LIVE_SECONDS
