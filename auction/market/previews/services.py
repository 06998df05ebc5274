"""Asking what other caps would do. It changes nothing that a bidder sees."""

from collections.abc import Sequence
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import require_admin
from auction.core.errors import Conflict, Refusal
from auction.market import broker
from auction.market.models import Cap
from auction.market.models.previews import CapPreview
from auction.market.previews import tasks
from auction.market.selectors import access
from auction.market.services.caps import book_caps, check_caps


def ask_for_preview(
    actor: User,
    auction_id: int,
    caps: Sequence[Cap],
    *,
    varied: int | None = None,
    max_share: float | None = None,
) -> CapPreview:
    """`varied` is the index of the cap whose level is plotted. An admin's new preview replaces their last.

    With `max_share` it finds a cap that keeps each company to that percentage of the flights, and plots none.
    """
    require_admin(actor)
    auction = access.auction(actor, auction_id)
    check_caps(auction, caps)
    if varied is not None and not 0 <= varied < len(caps):
        raise Refusal("invalid", _("Choose one of the caps to plot."), field="varied")
    if max_share is not None and not 1 <= max_share < 100:
        raise Refusal("invalid", _("Give a percentage from 1 to 99, such as 40."), field="max_share_percent")
    if auction.result is None or not auction.missions.exists():
        raise Conflict("no_bids", _("A preview needs bids, and there is no result yet."))
    entries = list(book_caps(auction, caps).values())
    with transaction.atomic():
        CapPreview.objects.filter(asked_by=actor).delete()
        preview = CapPreview.objects.create(
            auction=auction,
            asked_by=actor,
            result=auction.result,
            caps=entries,
            varied=None if max_share else varied,
            max_share=max_share and Decimal(f"{max_share:.1f}"),
        )
        broker.wake(tasks.preview, preview.pk)
    return preview
