from collections.abc import Callable

from django.utils import timezone

from auction.market import broker
from auction.market.bookings import offering
from auction.market.models import Auction
from auction.market.selectors.held import auctions_over

LOOK_AGAIN_SECONDS = 60


@broker.task("market.offer")
def offer(auction_id: int) -> None:
    offering.refresh_offers(auction_id)


def offer_freed(auction: Auction) -> None:
    """After the commit, look for lost missions that fit now, here and in neighbouring auctions."""
    for each in auctions_over(auction.grid):
        if each.state == Auction.State.SETTLED:
            broker.wake(offer, each.pk)


def wake_offers() -> None:
    """Offers also lapse, as time passes and others book."""
    for auction in Auction.objects.filter(state=Auction.State.SETTLED, ends_at__gt=timezone.now()):
        if broker.first_in(LOOK_AGAIN_SECONDS, f"offers:{auction.pk}"):
            broker.wake(offer, auction.pk)


CHORES: list[Callable[[], None]] = [wake_offers]
