"""Branch and bound on whole-number certificates, for values so large that a solver's tolerances are worth yen."""

import math

import numpy as np
from scipy.sparse import csr_array

from ..arrays import TOLERANCE, Mask
from ..solvers import IntegerProgram, IntegerResult, Solver
from .certificate import Certificate
from .deadline import Deadline


def branch_and_bound(
    solver: Solver, program: IntegerProgram, incumbent: Mask | None, deadline: Deadline
) -> IntegerResult:
    """The rows' lower limits only speed a solver up, so they are left out."""
    values, rows, width = program.values, program.rows, len(program.values)
    if incumbent is not None and (rows @ incumbent > program.most).any():
        incumbent = None
    best = max(program.target - 1, 0 if incumbent is None else int(values @ incumbent))
    relaxation = solver.linear_program()
    relaxation.add_columns(values, csr_array((width, 0), dtype=np.int64))
    relaxation.add_rows(rows, program.most)
    nodes = [(np.zeros(width, np.bool_), np.ones(width, np.bool_), math.inf)]  # fixed at 1, free, bound
    while nodes and not deadline.passed:
        fixed, free, _ = nodes.pop()
        limits, value = program.most - rows @ fixed, int(values @ fixed)
        if (limits < 0).any():
            continue
        if value > best:
            incumbent, best = fixed, value
        relaxation.set_values(np.arange(width), values * free)
        relaxation.set_limits(np.arange(len(limits)), limits)
        primal, duals = relaxation.solve(deadline.remaining) or (np.zeros(width), np.zeros(len(limits)))
        bound = value + Certificate(values * free, rows, limits, duals).bound
        if bound <= best or not free.any():
            continue
        fractional = free & (primal > TOLERANCE) & (primal < 1 - TOLERANCE)
        branch = np.arange(width) == np.argmax((fractional if fractional.any() else free) * (1 + primal))
        nodes += [(fixed, free & ~branch, bound), (fixed | branch, free & ~branch, bound)]
    return IntegerResult(incumbent, max([best, *(bound for _, _, bound in nodes)]))
