from django import template
from django.utils.html import format_html_join

from auction.market.selectors.tallies import Tally

register = template.Library()


@register.filter
def cells(tally: Tally) -> str:
    """A table row's figures, under accounting/tally_head.html."""
    counts = (tally.won, tally.booked, tally.handed_back, tally.revoked, tally.flights)
    credits = f"−¥{tally.credits:,}" if tally.credits else "¥0"
    money = (f"¥{tally.bill:,}", f"¥{tally.booking_fees:,}", credits, f"¥{tally.to_pay:,}")
    texts = [*(f"{count:,}" for count in counts), *money]
    return format_html_join("", '<td class="number">{}</td>', ([text] for text in texts))
