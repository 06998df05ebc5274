"""Checks that several services share."""

import re
from collections.abc import Container, Iterable

from django.utils.translation import gettext as _

from auction.core.errors import Conflict, NotFound, Refusal, about
from auction.market.models.accounting import Archive
from auction.market.models.auctions import MAX_YEN, Auction

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")


def checked_text(text: str, *, field: str, longest: int) -> str:
    text = " ".join(text.split())
    if not 1 <= len(text) <= longest or _UNPRINTABLE.search(text):
        message = _("Write between 1 and %(longest)s ordinary characters.") % {"longest": longest}
        raise Refusal("bad_text", message, field=field)
    return text


def checked_reason(reason: str) -> str:
    if not reason.strip():
        raise Refusal("reason_needed", _("Give a reason; it goes on the record."), field="reason")
    return checked_text(reason, field="reason", longest=500)


def is_archived(auction: Auction) -> bool:
    return Archive.objects.filter(auction=auction).exclude(record=None).exists()


def require_history(auction: Auction) -> None:
    if is_archived(auction):
        message = _("This auction has been archived. Its bids and history are in its full record.")
        raise Conflict("archived", message)


def check_value(value: int, fee: int = 0) -> None:
    if not 1 <= value <= MAX_YEN:
        message = _("Give a value in whole yen, from ¥1 to ¥%(most)s.") % {"most": f"{MAX_YEN:,}"}
        raise Refusal("bad_value", message, field="value")
    if value <= fee:
        message = _("A bid must be higher than the flight fee of ¥%(fee)s.") % {"fee": f"{fee:,}"}
        raise Refusal("bad_value", message, field="value")


def require_state(auction: Auction, *states: str) -> None:
    if auction.state not in states:
        message = _("This cannot be done while the auction's state is “%(state)s”.")
        raise Conflict("wrong_state", message % {"state": auction.get_state_display()})


def require_found(kind: str, ids: Iterable[int], found: Container[int]) -> None:
    """Refuse a batch of "missions" or "bids", naming the first that is not there."""
    for index, pk in enumerate(ids):
        if pk not in found:
            with about(kind, index):
                raise NotFound
