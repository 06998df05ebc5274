"""A preview's outcome: the auction as it stands beside the auction under other caps."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from auction.market.previews import findings, shares
from auction.market.previews.findings import Finding
from auction.market.previews.trials import Trial
from auction.mechanism import Cap, Payment

# Of the total value and of the flights: two unproven searches of one book differ by less.
NOISE = Fraction(3, 1000)


def within_share(before: Trial, caps: tuple[Cap, ...], share: Fraction) -> tuple[Trial, Finding]:
    """Under these caps and, where one is needed and found, a cap on each company's missions."""
    free = before.under(caps)
    if shares.largest_share(free.flights) <= share:
        return free, {"code": "share_met", "share": _percent(shares.largest_share(free.flights))}
    companies = len({bid.bidder for bid in before.book.bids})
    if companies * share < 1:
        least = math.floor(1000 / companies) / 10
        return free, {"code": "too_few_companies", "companies": companies, "share": least}
    tried: dict[int, Trial] = {}

    def flown(limit: int) -> Counter[str]:
        tried[limit] = before.under((*caps, Cap("missions", limit)))
        return tried[limit].flights

    limit = shares.limit_for(share, free.flights, flown, proven=free.proven)
    if limit is None:
        lowest = min(shares.largest_share(trial.flights) for trial in (free, *tried.values()))
        return free, {"code": "share_not_found", "share": _percent(lowest)}
    reached = _percent(shares.largest_share(tried[limit].flights))
    return tried[limit], {"code": "share_granted", "limit": limit, "share": reached}


def outcome(before: Trial, after: Trial, numbered: Mapping[int, Cap], fee: int) -> dict[str, Any]:
    """`numbered` has the caps that the admin gave, by their place on the page."""
    payments = [*before.payments.values(), *after.payments.values()]
    part = 0 if before.proven and after.proven and all(each.proven for each in payments) else NOISE
    noise = {"yen": math.ceil(part * before.allocation.value), "flights": math.ceil(part * len(before.won))}
    same_winners = before.allocation.winners == after.allocation.winners
    # A cap that leaves the winners alone can still change a bill, by binding once the company is left out.
    moved = sum(abs(after.payments[bidder].amount - each.amount) for bidder, each in before.payments.items())
    was = _side(before, before.payments, fee)
    now = _side(after, before.payments if same_winners and moved <= noise["yen"] else after.payments, fee)
    old, new = ({int(bid.mission): bid.id for bid in trial.won} for trial in (before, after))
    return {
        "before": was,
        "after": now,
        "noise": noise,
        "findings": [
            *[{"code": "no_change"}] * same_winners,
            *_not_binding(before, after, numbered),
            *findings.harms(was, now, noise),
        ],
        "lost": sorted(old.keys() - new.keys()),
        "gained": sorted(new.keys() - old.keys()),
        "rerouted": sorted(mission for mission in old.keys() & new.keys() if old[mission] != new[mission]),
    }


def _not_binding(before: Trial, after: Trial, numbered: Mapping[int, Cap]) -> Iterator[Finding]:
    for number, cap in numbered.items():
        limit, most = cap.allowance(after.book.cells_total), max(before.most_used(cap), after.most_used(cap))
        changes_nothing = (
            cap not in before.book.caps and before.allocation.winners == after.allocation.winners
        )
        if changes_nothing or all(most + cap.use(bid.cells) <= limit for bid in after.book.bids):
            yield findings.not_binding(number, cap.kind, limit, most)


def _side(trial: Trial, payments: Mapping[str, Payment], fee: int) -> dict[str, Any]:
    missions = Counter(bidder for bidder, _mission in {(bid.bidder, bid.mission) for bid in trial.book.bids})
    companies = [
        {
            "id": int(bidder),
            "flights": trial.flights[bidder],
            "share_percent": _percent(Fraction(trial.flights[bidder], len(trial.won) or 1)),
            "win_rate_percent": _percent(Fraction(trial.flights[bidder], missions[bidder])),
            "bill": payments[bidder].amount + fee * trial.flights[bidder],
        }
        for bidder in sorted(missions, key=int)
    ]
    return {
        "flights": len(trial.won),
        "value": trial.allocation.value + fee * len(trial.won),
        "revenue": sum(company["bill"] for company in companies),
        "proven": trial.proven and all(payment.proven for payment in payments.values()),
        "companies": companies,
    }


def _percent(part: Fraction) -> float:
    return float(round(100 * part, 1))
