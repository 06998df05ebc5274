"""How much work each kind of solve may take. Effort is in moves of local search, where no proof is in reach."""

from auction.market.models import Auction

# A live solve publishes what it has by then; the search goes on in the background.
LIVE_SECONDS = 2
LIVE_SECONDS_BEFORE_A_FINAL_SEARCH = 0.3
LIVE_EFFORT = 40_000
CROWDED_EFFORT = 10_000  # while other auctions wait for their results
PROOF_SECONDS = 60
WIDE_GAP = 5  # mean winning bids
# For a question that somebody waits for, such as a past revision.
THOROUGH_EFFORT = 2_000_000


def is_provable(auction: Auction, winner_count: int) -> bool:
    """Whether a live solve should try for a proof. Under a wide gap that is left to `prove`, when bidding rests."""
    result = auction.result
    if result is None or not auction.final_search_seconds:
        return True
    return result.gap * winner_count <= WIDE_GAP * result.value


def live_seconds(auction: Auction) -> float:
    """An auction that can settle unproven need not keep its bidders waiting for a proof."""
    return LIVE_SECONDS_BEFORE_A_FINAL_SEARCH if auction.final_search_seconds else LIVE_SECONDS
