"""A settled auction's log, as the file that `verify_record` checks."""

import gzip
import io
from collections.abc import Iterator

from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import require_authority
from auction.core.errors import Conflict
from auction.market.models import Auction
from auction.market.models.accounting import Archive
from auction.market.record import files

EVENTS_PER_QUERY = 50  # one event can hold thousands of bids
# What a reader of version 1 would misjudge.
SETTINGS_OF_VERSION_2 = ("lowest_cruise_m", "pad_columns", "final_search_seconds", "terrain", "flight_fee")
EVENTS_OF_VERSION_2 = (
    "flight.booked",
    "flight.moved",
    "flight.handed_back",
    "airspace.changed",
    "airspace.updated",
    "company.admitted",
    "pads.changed",
)


def record_file(viewer: User | None, auction: Auction) -> Iterator[bytes]:
    """None is whoever runs a command on the server."""
    if viewer is not None:
        require_authority(viewer)
    if auction.state != Auction.State.SETTLED:
        raise Conflict("not_settled", _("Only a settled auction has a record, and this one has not settled."))
    if packed := Archive.objects.filter(auction=auction).values_list("record", flat=True).first():
        return gzip.GzipFile(fileobj=io.BytesIO(packed))
    # A revocation may be logged while the file is being written.
    number, last_hash = auction.events.values_list("number", "hash").latest("number")
    rows = auction.events.filter(number__lte=number).values_list("body", "hash")
    return files.write(
        (files.Link(*row) for row in rows.iterator(EVENTS_PER_QUERY)), last_hash, _version(auction)
    )


def _version(auction: Auction) -> int:
    """The oldest that can hold this auction, so that older programs read what they can."""
    has_new_settings = any(getattr(auction, name) for name in SETTINGS_OF_VERSION_2)
    has_new_events = auction.events.filter(action__in=EVENTS_OF_VERSION_2).exists()
    gave_way = auction.missions.filter(revocation__isnull=False, revocation__zone=None).exists()
    return 2 if has_new_settings or has_new_events or gave_way else 1
