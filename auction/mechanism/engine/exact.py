"""The exact search: tighten the LP relaxation until it proves the incumbent, else branch on the core."""

import math

import numpy as np

from ..arrays import Mask, pieces, row_numbers
from .certificate import Certificate
from .core import solve_core
from .crossover import crossover
from .cuts.cardinality import add_cardinality_cuts
from .cuts.clique import add_clique_cuts
from .cuts.zero_half import add_zero_half_cuts
from .deadline import Deadline
from .greedy import feasible_part, rounded
from .relaxation import Relaxation

_MAX_CUT_ROUNDS = 200
_MAX_RECOUNTS = 4
_PATIENCE = 8
_PATIENCE_UNDER_CAPS = 2
_PROGRESS = 0.005
_NEARLY_PRICED = 0.01
_FIRST_REACH = 0.035


class Intractable(Exception):
    """So many fractional columns hang together that neither cuts nor branching will close the gap in time."""

    def __init__(self, fractional: int) -> None:
        self.fractional = fractional


class ExactSearch:
    """The incumbent for a relaxation's values, and the least proven bound. `start` must be feasible."""

    def __init__(
        self, relaxation: Relaxation, start: Mask, bound: int | None = None, max_fractional: float = math.inf
    ) -> None:
        self.relaxation = relaxation
        self._max_fractional = max_fractional
        self.incumbent = start
        self.value = int(relaxation.values @ start)
        self.bound = int(relaxation.values.sum()) if bound is None else bound
        self._entrants: Mask | None = None
        self._bound_without_them = 0

    def limit(self, bound: int) -> None:
        self.bound = min(self.bound, bound)

    def limit_unless(self, entrants: Mask, bound: int) -> None:
        """Pass on a proof that an allocation with none of these columns is worth no more than this."""
        self._entrants, self._bound_without_them = entrants, bound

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
            self._require_tractable()
            incomplete = relaxation.extend(certificate)
            is_integral = not len(relaxation.fractional)
            if is_integral and relaxation.feasible:
                self.offer(relaxation.primal > 0.5)
            if self.proven or (is_integral and not incomplete):
                break
            if incomplete:
                # Cuts found now save a later solve, unless the solution is about to change a good deal.
                reached = relaxation.primal @ relaxation.values
                if reached > (1 - _NEARLY_PRICED) * certificate.level:
                    add_clique_cuts(relaxation, certificate)
                continue
            rounds += 1
            stalled += 1
            if certificate.level < level - _PROGRESS * self._typical_value():
                level, stalled = certificate.level, 0
            patience = _PATIENCE_UNDER_CAPS if relaxation.capped_bidders() else _PATIENCE
            relaxation.purge()
            if stalled < patience and rounds < _MAX_CUT_ROUNDS and self._add_cuts(certificate):
                continue
            if counted or not add_cardinality_cuts(relaxation, deadline):
                break
            counted, stalled = True, 0
        else:
            self.certify()
        relaxation.purge()

    def _require_tractable(self) -> None:
        relaxation, fractional = self.relaxation, self.relaxation.fractional
        if len(fractional) > self._max_fractional:
            claims, _ = relaxation.packing.contended(fractional, relaxation.capacity)
            largest = np.bincount(pieces(len(fractional), row_numbers(claims.indptr), claims.indices)).max()
            if largest > self._max_fractional:
                raise Intractable(int(largest))

    def _typical_value(self) -> float:
        """The mean winning bid, which sets the scale of a small gap."""
        primal = self.relaxation.primal
        return float(primal @ self.relaxation.values) / max(1, float(primal.sum()))

    def _add_cuts(self, certificate: Certificate) -> bool:
        if len(self.relaxation.fractional) <= 2 * len(self.relaxation.capped_bidders()):
            return False  # a cap alone makes that many columns fractional
        return any([add_zero_half_cuts(self.relaxation), add_clique_cuts(self.relaxation, certificate)])

    def certify(self) -> Certificate:
        certificate = self.relaxation.certificate()
        self.bound = min(self.bound, certificate.bound)
        if self._entrants is not None:
            with_one = certificate.bounds_if_fixed()[self._entrants].max(initial=0)
            self.bound = min(self.bound, max(self._bound_without_them, int(with_one)))
        return certificate

    def offer(self, chosen: Mask) -> None:
        relaxation = self.relaxation
        if relaxation.values @ chosen <= self.value:
            return
        chosen = feasible_part(relaxation.packing, relaxation.capacity, relaxation.values, chosen)
        if (value := int(relaxation.values @ chosen)) > self.value:
            self.incumbent, self.value = chosen, value

    def _round(self) -> None:
        relaxation = self.relaxation
        problem = relaxation.packing, relaxation.capacity, relaxation.values
        self.offer(crossover(*problem, self.incumbent, rounded(*problem, relaxation.primal)))

    def _branch(self, deadline: Deadline) -> None:
        """Ask for an allocation close to the bound first: that leaves a small core, and often is enough."""
        reach = max(1, int(_FIRST_REACH * self._typical_value()))
        recounts = _MAX_RECOUNTS
        only_entrants = self._entrants is not None and self._bound_without_them <= self.value
        if only_entrants and self.relaxation.capped_bidders():
            reach = self.bound - self.value  # most lose, and one look at the whole gap shows it
        while not self.proven and not deadline.passed:
            certificate = self.certify()
            target = max(self.value + 1, self.bound - reach)
            one_of = self._entrants if target > self._bound_without_them else None
            chosen, bound = solve_core(self.relaxation, certificate, target, one_of, deadline)
            if chosen is not None:
                self.offer(chosen)
            self.limit(bound)
            if self.proven or bound >= target:
                break
            self._round()
            # Nothing near the bound suggests that the relaxation counts on one win too many.
            if self.bound - self.value > 4 * reach and recounts:
                recounts -= 1
                if add_cardinality_cuts(self.relaxation, deadline, ceiling=self.bound):
                    self.tighten(deadline)
                    continue
            reach = 4 * reach + 1
