"""Winner determination: tighten the relaxation until it proves an allocation, else solve what is in doubt."""

import numpy as np

from .arrays import Mask
from .certificate import Certificate
from .cliques import add_clique_cuts
from .counting import add_count_cuts
from .deadline import Deadline
from .parity import add_parity_cuts
from .relaxation import Relaxation
from .residual import solve_residual
from .rounding import rounded, valid_part
from .ties import least_change

_MOST_CUT_ROUNDS = 200
_MOST_RECOUNTS = 4
_PATIENCE = 8
_PATIENCE_UNDER_CAPS = 2
_PROGRESS = 0.005
_NEARLY_PRICED = 0.01
_FIRST_REACH = 0.035


class Search:
    """The best allocation known for a relaxation's values, and the least proven bound. `start` must be valid."""

    def __init__(self, relaxation: Relaxation, start: Mask, bound: int | None = None) -> None:
        self.relaxation = relaxation
        self.chosen = start
        self.value = int(relaxation.values @ start)
        self.bound = int(relaxation.values.sum()) if bound is None else bound
        self._challengers: Mask | None = None
        self._bound_without_them = 0

    def limit(self, bound: int) -> None:
        self.bound = min(self.bound, bound)

    def limit_unless(self, challengers: Mask, bound: int) -> None:
        """Pass on a proof that an allocation with none of these columns is worth no more than this."""
        self._challengers, self._bound_without_them = challengers, bound

    @property
    def proven(self) -> bool:
        return self.bound <= self.value

    def run(self, deadline: Deadline) -> None:
        if not self.proven:
            self.certify()
        if not self.proven:
            self.tighten(deadline)
        if not self.proven and not self.relaxation.capped_bidders():
            self._round()
        if not self.proven:
            self._branch(deadline)
        if not self.proven:
            self._round()

    def tighten(self, deadline: Deadline) -> None:
        """Add columns, rows and cuts until the bound meets an allocation or stops falling."""
        relaxation = self.relaxation
        rounds = stalled = 0
        level, counted = np.inf, False
        while relaxation.solve(deadline):
            certificate = self.certify()
            if self.proven:
                break
            incomplete = relaxation.complete(certificate)
            is_whole = not len(relaxation.split)
            if is_whole and relaxation.feasible:
                self.offer(relaxation.shares > 0.5)
            if self.proven or (is_whole and not incomplete):
                break
            if incomplete:
                # Cuts found now save a later solve, unless the solution is about to change a good deal.
                reached = relaxation.shares @ relaxation.values
                if reached > (1 - _NEARLY_PRICED) * certificate.level:
                    add_clique_cuts(relaxation, certificate)
                continue
            rounds += 1
            stalled += 1
            if certificate.level < level - _PROGRESS * self._typical_value():
                level, stalled = certificate.level, 0
            patience = _PATIENCE_UNDER_CAPS if relaxation.capped_bidders() else _PATIENCE
            relaxation.tidy()
            if stalled < patience and rounds < _MOST_CUT_ROUNDS and self._add_cuts(certificate):
                continue
            if counted or not add_count_cuts(relaxation, deadline):
                break
            counted, stalled = True, 0
        else:
            self.certify()
        relaxation.tidy()

    def _typical_value(self) -> float:
        """The mean winning bid, which sets the scale of a small gap."""
        shares = self.relaxation.shares
        return float(shares @ self.relaxation.values) / max(1, float(shares.sum()))

    def _add_cuts(self, certificate: Certificate) -> bool:
        if len(self.relaxation.split) <= 2 * len(self.relaxation.capped_bidders()):
            return False  # a cap alone splits that many bids
        return any([add_parity_cuts(self.relaxation), add_clique_cuts(self.relaxation, certificate)])

    def certify(self) -> Certificate:
        certificate = self.relaxation.certificate()
        self.bound = min(self.bound, certificate.bound)
        if self._challengers is not None:
            with_one = certificate.bounds_with()[self._challengers].max(initial=0)
            self.bound = min(self.bound, max(self._bound_without_them, int(with_one)))
        return certificate

    def offer(self, chosen: Mask) -> None:
        relaxation = self.relaxation
        if relaxation.values @ chosen <= self.value:
            return
        chosen = valid_part(relaxation.catalogue, relaxation.room, relaxation.values, chosen)
        if (value := int(relaxation.values @ chosen)) > self.value:
            self.chosen, self.value = chosen, value

    def _round(self) -> None:
        relaxation = self.relaxation
        problem = relaxation.catalogue, relaxation.room, relaxation.values
        self.offer(least_change(*problem, self.chosen, rounded(*problem, relaxation.shares)))

    def _branch(self, deadline: Deadline) -> None:
        """Ask for an allocation close to the bound first: that leaves few bids in doubt, and often is enough."""
        reach = max(1, int(_FIRST_REACH * self._typical_value()))
        recounts = _MOST_RECOUNTS
        only_challengers = self._challengers is not None and self._bound_without_them <= self.value
        if only_challengers and self.relaxation.capped_bidders():
            reach = self.bound - self.value  # most lose, and one look at the whole gap shows it
        while not self.proven and not deadline.passed:
            certificate = self.certify()
            target = max(self.value + 1, self.bound - reach)
            one_of = self._challengers if target > self._bound_without_them else None
            chosen, bound = solve_residual(self.relaxation, certificate, target, one_of, deadline)
            if chosen is not None:
                self.offer(chosen)
            self.limit(bound)
            if self.proven or bound >= target:
                break
            self._round()
            # Nothing near the bound suggests that the relaxation counts on one win too many.
            if self.bound - self.value > 4 * reach and recounts:
                recounts -= 1
                if add_count_cuts(self.relaxation, deadline, ceiling=self.bound):
                    self.tighten(deadline)
                    continue
            reach = 4 * reach + 1
