"""Checking a settlement's winners and payments against its evidence, or else by solving the final book again."""

from collections.abc import Mapping
from dataclasses import dataclass

from auction import mechanism
from auction.market.record import evidence, schema
from auction.market.record.findings import Findings, Kind
from auction.mechanism import Book, Memory
from auction.mechanism.final_search import gain_for_winners
from auction.mechanism.results import widest_gap_percent


@dataclass(frozen=True)
class Outcome:
    stated: schema.Settled
    book: Book
    names: Mapping[str, str]
    accepted_gap: int
    settings: schema.Settings
    findings: Findings

    def check(self, memory: Memory, time_limit: float) -> None:
        stated, book = self.stated, self.book
        try:
            mechanism.check(book, stated.winners)
        except mechanism.InvalidAllocation as error:
            self.findings.fault("winners", f"The winners are not a valid allocation. {error}")
        winners = set(stated.winners)
        won = dict.fromkeys([*self.names, *(bid.bidder for bid in book.bids)], 0)
        for bid in book.bids:
            won[bid.bidder] += bid.value * (bid.id in winners)
        total = sum(won.values())
        if total != stated.value:
            self.findings.fault("winners", f"The winning bids add up to ¥{total:,}, not ¥{stated.value:,}.")

        if stated.evidence:
            self._check_searched_winners(stated.evidence)
        else:
            best = mechanism.winners(book, standing=winners, memory=memory, time_limit=time_limit)
            self._compare("optimum", "The optimum", (stated.value, stated.bound), (best.value, best.bound))
        for bidder in sorted(stated.payments.keys() - won.keys()):
            self.findings.fault("payment", f"Company {bidder} has a payment but was not admitted.")
        for bidder, own_value in won.items():
            name = f"{self.names.get(bidder, bidder)!r:.110}"
            payment = stated.payments.get(bidder)
            if payment is None:
                self.findings.fault("payment", f"{name} has no payment.")
                continue
            flights = sum(bid.bidder == bidder and bid.id in winners for bid in book.bids)
            self._check_sum(name, payment, own_value, total - own_value, flights * self.settings.flight_fee)
            if stated.evidence:
                self._check_searched_payment(stated.evidence, bidder, name, memory)
                continue
            again = mechanism.payment(book, best, bidder, memory=memory, time_limit=time_limit)
            self._compare(
                "payment",
                f"The optimum without {name}",
                (payment.value_without, payment.bound_without),
                (again.value_without, again.bound_without),
            )

    def _check_searched_winners(self, given: schema.Evidence) -> None:
        stated, limit = self.stated, self.settings.max_gap_percent
        evidence.check_bound(self.book, given.prices, None, stated.bound, "The optimum", self.findings)
        optima = [(stated.value, stated.bound)]
        optima += [(payment.value_without, payment.bound_without) for payment in stated.payments.values()]
        gap, percent = max(bound - value for value, bound in optima), widest_gap_percent(optima)
        settles_by_itself = self.settings.final_search_seconds and (limit is None or percent <= limit)
        if gap > self.accepted_gap and not settles_by_itself:
            self.findings.fault(
                "optimum",
                f"The widest gap is ¥{gap:,} ({float(percent):.2f}%), which the auction's settings do not allow, "
                f"and the gap accepted is ¥{self.accepted_gap:,}.",
            )
        self.findings.notes.append(
            "The result is the best found, not a proven optimum. The prices in the record prove that no value "
            f"behind the winners or a bill is more than {float(percent):.2f}% short of the best possible."
        )

    def _check_searched_payment(self, given: schema.Evidence, bidder: str, name: str, memory: Memory) -> None:
        book, payment, findings = self.book, self.stated.payments[bidder], self.findings
        what, without = f"The optimum without {name}", given.without.get(bidder)
        if without is None:
            findings.fault("payment", f"{what} has no evidence.")
            return
        evidence.check_bound(book, without.prices, bidder, payment.bound_without, what, findings)
        if payment.value_without < payment.others_value:
            findings.fault("payment", f"{what} is recorded as less than the others win with it.")
        valid = evidence.check_allocation(
            book, without.winners, bidder, payment.value_without, what, findings
        )
        if valid and (gain := gain_for_winners(book, self.stated.winners, without.winners, memory)):
            findings.fault(
                "payment", f"{what} holds a gain of ¥{gain:,} that the winners could have had too."
            )

    def _check_sum(
        self, name: str, payment: schema.StatedPayment, own_value: int, others_value: int, fees: int
    ) -> None:
        if payment.others_value != others_value:
            self.findings.fault(
                "payment",
                f"The payment of {name} counts the others' winning bids as ¥{payment.others_value:,}; "
                f"they add up to ¥{others_value:,}.",
            )
        due = min(payment.value_without - others_value, own_value) + fees
        if payment.amount != due:
            basis = "its two optima and its flight fees" if fees else "its two optima"
            self.findings.fault("payment", f"{name} is charged ¥{payment.amount:,}; {basis} give ¥{due:,}.")

    def _compare(self, kind: Kind, what: str, stated: tuple[int, int], found: tuple[int, int]) -> None:
        """Each pair is a value that was reached and a bound on the best; a proof makes them equal."""
        (value, bound), (least, most) = stated, found
        if not 0 <= bound - value <= self.accepted_gap:
            self.findings.fault(
                kind,
                f"{what} is recorded with a gap of ¥{bound - value:,}, "
                f"and the gap accepted is ¥{self.accepted_gap:,}.",
            )
        if least > bound:
            self.findings.fault(kind, f"{what} is recorded as ¥{value:,}; solving again reaches ¥{least:,}.")
        elif most < value:
            self.findings.fault(kind, f"{what} is recorded as ¥{value:,}; it cannot be over ¥{most:,}.")
        elif least < value or most > bound:
            self.findings.undecided.append(
                f"{what} is recorded as ¥{value:,}; in the time given it was only shown "
                f"to lie from ¥{least:,} to ¥{most:,}."
            )
        elif least > value:
            self.findings.notes.append(
                f"{what} could have been ¥{least - value:,} more, within the accepted gap."
            )
