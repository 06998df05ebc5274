from auction.market.models import (  # noqa: F401 (registers their models)
    accounting,
    aircraft,
    analyses,
    bookings,
    notices,
    previews,
    revocations,
    schedules,
    searches,
    sheet_imports,
    spoilers,
)
from auction.market.models.auctions import Announcement, Auction, Cap, Participant
from auction.market.models.city import Airspace, Hub, NoFlyZone
from auction.market.models.events import Event
from auction.market.models.missions import Bid, Draft, Enquiry, Mission
from auction.market.models.results import Bill, HeatSlot, Result

__all__ = [
    "Airspace",
    "Announcement",
    "Auction",
    "Bid",
    "Bill",
    "Cap",
    "Draft",
    "Enquiry",
    "Event",
    "HeatSlot",
    "Hub",
    "Mission",
    "NoFlyZone",
    "Participant",
    "Result",
]
