"""Catching a value with a digit too many or too few before it binds."""

from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.market.models import Auction
from auction.market.selectors import access

FACTOR = 8  # a little under ten, as the intended value is seldom exactly the usual one
LARGE_FIRST_BID = 50_000


def usual_value(actor: User, auction: Auction) -> int | None:
    """The median of the company's missions in this auction."""
    values = (
        access.missions(actor, auction).filter(value__gt=0).order_by("value").values_list("value", flat=True)
    )
    count = values.count()
    return values[count // 2] if count else None


def warning(value: int, usual: int | None) -> str:
    """A sentence if the value looks mistyped beside the usual one, else nothing."""
    amounts = {"value": f"{value:,}", "usual": f"{usual or 0:,}"}
    if usual is None:
        return (
            _("¥%(value)s is a lot for one flight. Check the digits.") % amounts
            if value >= LARGE_FIRST_BID
            else ""
        )
    if value >= FACTOR * usual:
        return _("¥%(value)s is far above your usual ¥%(usual)s. Check for an extra digit.") % amounts
    if value * FACTOR <= usual:
        return _("¥%(value)s is far below your usual ¥%(usual)s. Check for a missing digit.") % amounts
    return ""
