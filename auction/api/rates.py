"""Rate limits, counted in the broker. With no broker nothing is limited: bids must still be accepted."""

import math
import time
from dataclasses import dataclass

from django.core.cache import cache
from django.utils.translation import gettext as _

from auction.accounts.errors import TooMany
from auction.market import broker


@dataclass(frozen=True)
class Rate:
    name: str
    most: int
    seconds: int

    def spend(self, who: str, amount: int = 1) -> None:
        window, elapsed = divmod(time.time(), self.seconds)
        key = f"rate:{self.name}:{who}:{window:.0f}"
        with broker.tolerating_outage():
            try:
                spent = cache.incr(key, amount)
            except ValueError:  # the first in this window
                spent = amount if cache.add(key, amount, 2 * self.seconds) else cache.incr(key, amount)
            if spent > self.most:
                cache.decr(key, amount)  # a refused batch must not use up what smaller ones could have
                wait = math.ceil(self.seconds - elapsed)
                message = _("That is too much too fast. Try again in %(seconds)s s.") % {"seconds": wait}
                raise TooMany("rate_limited", message, retry_after=wait)
