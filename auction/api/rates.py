"""Rate limits, counted in the broker. With no broker nothing is limited: bids must still be accepted."""

import math
import time
from dataclasses import dataclass

from django.utils.translation import gettext as _

from auction.core.errors import TooMany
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
            if broker.tally(key, amount, 2 * self.seconds) > self.most:
                # A refused batch must not use up what smaller ones could have.
                broker.tally(key, -amount, 2 * self.seconds)
                wait = math.ceil(self.seconds - elapsed)
                message = _("That is too much too fast. Try again in %(seconds)s s.") % {"seconds": wait}
                raise TooMany("rate_limited", message, retry_after=wait)
