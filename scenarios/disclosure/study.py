"""One seed of the study: the same district under every policy, with no spoiler and with each kind."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from auction.market.spoilers.detector import Finding, detect
from auction.market.spoilers.solving import Bills
from auction.mechanism import Path
from scenarios.disclosure import district as districts
from scenarios.disclosure.district import MISSIONS, District
from scenarios.disclosure.honest import HABITS, truthful
from scenarios.disclosure.market import SOLVER, Market, Policy
from scenarios.disclosure.spoilers import SPOILER, STRATEGIES

ROUNDS = 5
EARLY_MISSIONS = MISSIONS * 9 // 10  # the rest arrive after the spoiler has bid
DEFAULT_QUOTA = 2000
DEFAULT_STEP = 10
EXPOSURE_LIMIT = 2000  # about a tenth more than the average company's missions are worth

FULL = Policy("Full disclosure", None, 1, whole_city=True)
DEFAULTS = Policy("Defaults: quota 2,000, step ¥10", DEFAULT_QUOTA, DEFAULT_STEP, checked=True)
POLICIES = (
    FULL,
    DEFAULTS,
    Policy(
        "Recommended: defaults, exposure ¥2,000", DEFAULT_QUOTA, DEFAULT_STEP, EXPOSURE_LIMIT, checked=True
    ),
    Policy("No quotes, no heatmap", 0, None),
)


@dataclass(frozen=True)
class Outcome:
    """How an auction ended."""

    bills: Mapping[str, int]
    profits: Mapping[str, int]  # the true value of flights won, less the bill
    findings: Mapping[str, Finding]
    spoiled: bool  # whether the spoiler made any bid to spoil
    traced: int  # what the check says that the spoiler's suspect bids added to rivals' bills

    def flagged(self, company: str) -> bool:
        return company in self.findings and self.findings[company].flagged


@dataclass(frozen=True)
class Trial:
    """One district under one policy. Each share is a part and its whole, to be summed over seeds."""

    calm: Outcome
    spoiled: Mapping[str, Outcome]
    shares: Mapping[str, tuple[int, int]]


def run(
    seed: int, policies: Sequence[Policy] = POLICIES, kinds: Sequence[str] = (*STRATEGIES,)
) -> list[Trial]:
    district = districts.draw(seed, [SPOILER, *HABITS])
    openings: dict[tuple[int | None, int | None], tuple[Market, dict[int, int]]] = {}
    trials = []
    for policy in policies:
        # Honest habits never read the heatmap, so policies that differ only in that share an opening.
        key = (policy.quota, policy.exposure_limit)
        if key not in openings:
            opening = _open(district, policy)
            openings[key] = (opening, opening.cell_prices())
        opening, prices = openings[key]
        if policy.checked:
            opening.history()  # priced once, for every fork
        calm = opening.fork(policy)
        outcome, spoiled = _finish(calm), {}
        for kind in kinds:
            market = opening.fork(policy)
            STRATEGIES[kind](market, prices)
            spoiled[kind] = (
                replace(_finish(market), spoiled=True) if market.revision > opening.revision else outcome
            )
        shares = _costs(opening, calm, policy, prices) | _leaks(opening, policy, prices)
        trials.append(Trial(outcome, spoiled, shares))
    return trials


def _open(district: District, policy: Policy) -> Market:
    """The auction up to the spoiler's moment. It has real missions too, and saves its quota."""
    market = Market(district, policy)
    for number in range(1, ROUNDS + 1):
        arrived = EARLY_MISSIONS * number // ROUNDS
        own = district.needs if number == ROUNDS else district.needs[:arrived]
        truthful(market, SPOILER, [need for need in own if need.company == SPOILER])
        _honest_turns(market, arrived)
    return market


def _honest_turns(market: Market, arrived: int) -> None:
    companies = list(HABITS)
    first = (market.district.seed + arrived) % len(companies)
    for company in companies[first:] + companies[:first]:
        HABITS[company](
            market, company, [need for need in market.district.needs[:arrived] if need.company == company]
        )


def _finish(market: Market) -> Outcome:
    _honest_turns(market, MISSIONS)
    book, allocation = market.state
    bills = dict.fromkeys(market.district.hubs, 0) | market.bills()
    worth = {(need.name, cells): value for need in market.district.needs for cells, value in need.ways}
    profits = {company: -bill for company, bill in bills.items()}
    for bid in book.bids:
        if bid.id in allocation.winners:
            profits[bid.bidder] += worth.get((bid.mission, bid.cells), 0)
    if not market.policy.checked:
        return Outcome(bills, profits, {}, spoiled=False, traced=0)
    attempts, added = market.history().attempts(market.prices), Bills(book, allocation, SOLVER).added
    findings = {finding.bidder: finding for finding in detect(attempts, added)}
    traced = added(findings[SPOILER].suspects).on_rivals if SPOILER in findings else 0
    return Outcome(bills, profits, findings, spoiled=False, traced=traced)


def _costs(
    opening: Market, calm: Market, policy: Policy, prices: Mapping[int, int]
) -> dict[str, tuple[int, int]]:
    """What honest bidders go without, even with no spoiler about."""
    district = opening.district
    bounded = priced = 0
    for need in district.needs[EARLY_MISSIONS:]:
        if need.company != SPOILER:
            shown, cells = policy.shown(prices, district.service_areas[need.company]), need.ways[0][0]
            bounded += max(shown.get(cell, 0) for cell in cells)
            priced += opening.price(Path(cells, need.company)) - 1
    asked = calm.quotes_asked.total()
    honest_needs = sum(need.company != SPOILER for need in district.needs)
    return {
        "quotes refused": (asked - calm.quotes_given.total(), asked),
        "missions refused": (sum(company != SPOILER for company, _mission in calm.refused), honest_needs),
        "price shown": (bounded, priced),
    }


def _leaks(market: Market, policy: Policy, prices: Mapping[int, int]) -> dict[str, tuple[int, int]]:
    """What each company can read of its rivals' winning flights. Only a winner's cell has a price."""
    book, allocation = market.state
    seen = []
    for company, area in market.district.service_areas.items():
        shown = policy.shown(prices, area)
        seen += [
            (bid, [shown[cell] for cell in bid.cells if cell in shown])
            for bid in book.bids
            if bid.id in allocation.winners and bid.bidder != company
        ]
    return {
        "cells read": (sum(len(lit) for _bid, lit in seen), sum(len(bid.cells) for bid, _lit in seen)),
        "flights noticed": (sum(bool(lit) for _bid, lit in seen), len(seen)),
        "routes read": (sum(len(lit) == len(bid.cells) for bid, lit in seen), len(seen)),
        "bids read": (sum(bid.value in lit for bid, lit in seen), len(seen)),
    }
