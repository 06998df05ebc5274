"""The text formats of published winner-determination instances.

    CATS         `goods G`, `bids N` and `dummy D` lines, then `id value good... #`; `%` starts a comment
    short CATS   `G N #`, then bids as in CATS
    plain        `G N`, then `value good...`, with goods counted from 1

In both CATS forms a good numbered G or more is a dummy, and the bids that share one are one bidder's
alternatives. Every other bid is a bidder by itself.
"""

import re
from dataclasses import dataclass
from decimal import Decimal

from .. import fields
from ..book import MAX_VALUE, Bid, Book
from ..errors import BookError

_COUNT = re.compile(r"[0-9]{1,15}")
_AMOUNT = re.compile(r"(?:[0-9]{1,20}\.?[0-9]{0,20}|\.[0-9]{1,20})(?:[eE][-+]?[0-9]{1,3})?")
_HEADINGS = ("goods", "bids", "dummy")

_Line = tuple[int, list[str]]


@dataclass(frozen=True)
class _Offer:
    line: int
    id: str
    bidder: str
    amount: Decimal
    goods: frozenset[int]


def read_cats(text: str) -> tuple[Book, int]:
    """The book, and the number of decimal places by which its values were shifted to make them whole."""
    numbered = enumerate(text.splitlines(), 1)
    lines = [
        (n, words) for n, line in numbered if (words := line.partition("%")[0].replace("#", " #").split())
    ]
    goods, promised, is_plain, lines = _header(lines)
    if is_plain:
        offers = [_plain_offer(line, str(place), goods) for place, line in enumerate(lines)]
    else:
        offers = [_cats_offer(line, goods) for line in lines]
    if len(offers) != promised:
        raise BookError(f"The header promises {promised:,} bids, but the file holds {len(offers):,}.")

    decimals = max([0, *(-int(offer.amount.normalize().as_tuple().exponent) for offer in offers)])
    bids: dict[str, Bid] = {}
    for offer in offers:
        value = int(offer.amount.scaleb(decimals))
        if value > MAX_VALUE:
            raise BookError(
                f"Line {offer.line}: {offer.amount} has too many digits to clear exactly "
                f"at the file's {decimals} decimal places."
            )
        if offer.id in bids:
            raise BookError(f"Line {offer.line}: another bid has the id {offer.id}.")
        bids[offer.id] = Bid(offer.id, offer.bidder, offer.bidder, value, offer.goods)
    return Book(tuple(bid for bid in bids.values() if bid.value), cells_total=goods), decimals


def _header(lines: list[_Line]) -> tuple[int, int, bool, list[_Line]]:
    """The numbers of goods and bids, whether the format is the plain one, and the remaining lines."""
    counts: dict[str, int] = {}
    for number, words in lines[: len(_HEADINGS)]:
        if len(words) != 2 or words[0].lower() not in set(_HEADINGS) - set(counts):
            break
        counts[words[0].lower()] = _count(words[1], number)
    if "goods" in counts and "bids" in counts:
        return counts["goods"], counts["bids"], False, lines[len(counts) :]
    words = lines[0][1] if lines else []
    if len(words) < 2 or words[2:] not in ([], ["#"]) or not all(map(_COUNT.fullmatch, words[:2])):
        raise BookError(
            "The file is not a JSON bid book, and does not start with its numbers of goods and bids."
        )
    return int(words[0]), int(words[1]), len(words) == 2, lines[1:]


def _cats_offer(line: _Line, goods: int) -> _Offer:
    number, words = line
    if len(words) < 4 or words[-1] != "#":
        raise BookError(f"Line {number}: a bid is its id, its value, its goods and a closing #.")
    bid_id = str(_count(words[0], number))
    wanted = frozenset(_count(word, number) for word in words[2:-1])
    dummies = {good for good in wanted if good >= goods}
    if len(dummies) > 1:
        raise BookError(f"Line {number}: a bid may have only one dummy good (one numbered {goods} or more).")
    bidder = f"dummy-{min(dummies)}" if dummies else bid_id
    return _Offer(number, bid_id, bidder, _amount(words[1], number), wanted - dummies)


def _plain_offer(line: _Line, bid_id: str, goods: int) -> _Offer:
    number, words = line
    amount = _amount(words[0], number)
    wanted = frozenset(_count(word, number) for word in words[1:])
    if not wanted or min(wanted) < 1 or max(wanted) > goods:
        raise BookError(f"Line {number}: a bid is its value and then goods numbered from 1 to {goods}.")
    return _Offer(number, bid_id, bid_id, amount, wanted)


def _count(word: str, line: int) -> int:
    if not _COUNT.fullmatch(word):
        raise BookError(f"Line {line}: {fields.shown(word)} is not a whole number.")
    return int(word)


def _amount(word: str, line: int) -> Decimal:
    if not _AMOUNT.fullmatch(word):
        raise BookError(f"Line {line}: {fields.shown(word)} is not a value such as 12.5.")
    return Decimal(word)
