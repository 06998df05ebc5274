"""One seed of the study: the same district under every policy, with no spoiler and with each kind."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from auction.airspace import Claim
from auction.market.spoilers.detector import Finding, detect
from auction.market.spoilers.solving import Bills
from scenarios.disclosure import bookings
from scenarios.disclosure import district as districts
from scenarios.disclosure.district import MISSIONS, District
from scenarios.disclosure.honest import HABITS, truthful
from scenarios.disclosure.market import BILL_EFFORT, SOLVER, Market, Policy
from scenarios.disclosure.spoilers import SPOILER, STRATEGIES, Sources, targets

ROUNDS = 3
EARLY_MISSIONS = MISSIONS * 9 // 10  # the rest arrive after the spoiler has bid
DEFAULT_QUOTA = 2000
DEFAULT_STEP = 10
EXPOSURE_LIMIT = 18_000  # about a tenth more than the average company's missions are worth

FULL = Policy("Full disclosure", None, 1, whole_city=True)
DEFAULTS = Policy("Defaults", DEFAULT_QUOTA, DEFAULT_STEP, checked=True)
POLICIES = (
    FULL,
    DEFAULTS,
    Policy("Exposure limit", DEFAULT_QUOTA, DEFAULT_STEP, EXPOSURE_LIMIT, checked=True),
    Policy("No prices", 0, None),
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
    openings: dict[tuple[int | None, int | None], Market] = {}
    trials = []
    for policy in policies:
        # Honest habits never read the heatmap, so policies that differ only in that share an opening.
        key = (policy.quota, policy.exposure_limit)
        opening = openings[key] = openings.get(key) or _open(district, policy)
        if policy.checked:
            opening.history()  # priced once, for every fork
        calm = opening.fork(policy)
        outcome, spoiled = _finish(calm), {}
        sources = Sources(opening.cell_prices(), calm.held_by(HABITS))
        for kind in kinds:
            market = opening.fork(policy)
            STRATEGIES[kind](market, sources)
            spoiled[kind] = (
                replace(_finish(market), spoiled=True) if market.revision > opening.revision else outcome
            )
        shares = _costs(opening, calm, policy, sources.prices) | _leaks(opening, policy, sources.prices)
        trials.append(Trial(outcome, spoiled, shares | _blocking(calm)))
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
    worth = {(need.name, claim): value for need in market.district.needs for claim, value in need.ways}
    profits = {company: -bill for company, bill in bills.items()}
    for bid in market.won:
        profits[bid.bidder] += worth.get((bid.mission, Claim(frozenset(bid.cells), bid.pads)), 0)
    if not market.policy.checked:
        return Outcome(bills, profits, {}, spoiled=False, traced=0)
    attempts = market.history().attempts(market.prices)
    added = Bills(book, allocation, SOLVER, bills, len(bills) * BILL_EFFORT).added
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
            shown, claim = policy.shown(prices, district.service_areas[need.company]), need.ways[0][0]
            bounded += max((shown.get(cell, 0) for cell in claim.cells), default=0)
            priced += opening.price(need.company, need.name, claim) - 1
    asked = calm.quotes_asked.total()
    honest_needs = sum(need.company != SPOILER for need in district.needs)
    return {
        "quotes refused": (asked - calm.quotes_given.total(), asked),
        "missions refused": (sum(company != SPOILER for company, _mission in calm.refused), honest_needs),
        "price shown": (bounded, priced),
    }


def _leaks(market: Market, policy: Policy, prices: Mapping[int, int]) -> dict[str, tuple[int, int]]:
    """What each company can read of its rivals' winning flights. Only a winner's cell has a price."""
    seen = []
    for company, area in market.district.service_areas.items():
        shown = policy.shown(prices, area)
        seen += [
            (bid, [shown[cell] for cell in bid.cells if cell in shown])
            for bid in market.won
            if bid.bidder != company and bid.cells
        ]
    return {
        "cells read": (sum(len(lit) for _bid, lit in seen), sum(len(bid.cells) for bid, _lit in seen)),
        "flights noticed": (sum(bool(lit) for _bid, lit in seen), len(seen)),
        "routes read": (sum(len(lit) == len(bid.cells) for bid, lit in seen), len(seen)),
        "bids read": (sum(bid.value in lit for bid, lit in seen), len(seen)),
    }


def _blocking(settled: Market) -> dict[str, tuple[int, int]]:
    """What is left for rivals to book, before and after the spoiler books all that it can round their hubs."""
    district, held = settled.district, settled.held_by([SPOILER, *HABITS])
    booked = bookings.blockade(district, targets(district), held)
    wanted = sum(need.company in HABITS for need in district.afterthoughts)
    return {
        "bookable": (bookings.bookable(district, settled.won, held, HABITS), wanted),
        "bookable if blocked": (
            bookings.bookable(district, settled.won, held.union(*booked), HABITS),
            wanted,
        ),
        "tries granted": (len(booked), sum(len(bookings.tries(district, hub)) for hub in targets(district))),
    }
