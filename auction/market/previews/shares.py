"""From the wish that no company has more than a share of the flights to the fixed cap that grants it."""

from collections import Counter
from collections.abc import Callable, Collection
from fractions import Fraction

# Up to this many flights every limit is tried, since with few flights a lower limit can raise the largest share.
FEW_FLIGHTS = 12
MAX_TRIALS = 12
# Where nothing is proven, a limit this much higher is not worth another search.
CLOSE_ENOUGH = Fraction(2, 100)

Flights = Counter[str]  # by bidder


def largest_share(flights: Flights) -> Fraction:
    return Fraction(max(flights.values(), default=0), flights.total() or 1)


def limit_for(share: Fraction, free: Flights, flown: Callable[[int], Flights], *, proven: bool) -> int | None:
    """The highest limit found under which `flown` keeps everyone within the share. `free` is flown with none."""

    def grants(flights: Flights) -> bool:
        return bool(flights) and largest_share(flights) <= share

    granted, refused = 0, max(free.values())
    if refused <= FEW_FLIGHTS:
        return next((limit for limit in range(refused - 1, 0, -1) if grants(flown(limit))), None)
    wanted = free
    for _trial in range(MAX_TRIALS):
        guess = _highest_limit(share, wanted.values(), refused)
        if granted + 1 == refused or (not proven and granted and guess <= granted * (1 + CLOSE_ENOUGH)):
            break
        limit = max(guess, granted + 1) if guess else (granted + refused) // 2
        flights = flown(limit)
        granted, refused = (limit, refused) if grants(flights) else (granted, limit)
        # A company under the limit has shown all that it can fly. One at the limit might fly more.
        wanted = Counter(
            {each: count if count < limit else max(free[each], count) for each, count in flights.items()}
        )
    return granted or None


def _highest_limit(share: Fraction, wanted: Collection[int], below: int) -> int:
    """If nobody took up what a limit frees. 0 if there is none."""
    limits = range(below - 1, 0, -1)
    return next((limit for limit in limits if limit <= share * sum(min(limit, each) for each in wanted)), 0)
