"""HiGHS, the free solver."""

import math
import threading
from typing import Any

import highspy
import numpy as np

from ..arrays import Floats, Ints, Mask, Matrix
from ..errors import SolverError
from .base import IntegerProgram, IntegerResult

_Status = highspy.HighsModelStatus
_GRACE_SECONDS = 0.1
_LARGE_VALUE = 10**5
# Measured: a warm solve takes a few pivots, so whatever HiGHS does before the first one dominates.
_DEVEX = 1
_LP_OPTIONS = {
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": _DEVEX,
    "dual_simplex_cost_perturbation_multiplier": 0.0,
}
_MIP_OPTIONS = {
    "mip_rel_gap": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
}


def _checked(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model.")


def _new(options: dict[str, Any]) -> highspy.Highs:
    highs = highspy.Highs()
    # With more than one thread, a process forked after a solve hangs.
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        _checked(highs.setOptionValue(name, value))
    return highs


def _packed(rows: Matrix) -> tuple[int, Any, Any, Floats]:
    return rows.nnz, rows.indptr[:-1], rows.indices, rows.data.astype(float)


class HighsLinearProgram:
    def __init__(self) -> None:
        self.highs = _new(_LP_OPTIONS)

    def add_columns(self, values: Ints | Floats, columns: Matrix) -> None:
        lower, upper = np.zeros(len(values)), (values > 0).astype(float)
        _checked(self.highs.addCols(len(values), -values.astype(float), lower, upper, *_packed(columns)))

    def add_rows(self, rows: Matrix, limits: Ints) -> None:
        lower = np.full(len(limits), -math.inf)
        _checked(self.highs.addRows(len(limits), lower, limits.astype(float), *_packed(rows)))

    def delete_rows(self, places: Ints) -> None:
        _checked(self.highs.deleteRows(len(places), places.astype(np.int32)))

    def set_values(self, places: Ints, values: Ints | Floats) -> None:
        where, allowed = places.astype(np.int32), values > 0
        _checked(self.highs.changeColsBounds(len(where), where, np.zeros(len(where)), allowed.astype(float)))
        # A column held at 0 keeps its cost, so that the basis stays dual feasible.
        if allowed.any():
            costs = -values[allowed].astype(float)
            _checked(self.highs.changeColsCost(len(costs), where[allowed], costs))

    def set_limits(self, places: Ints, limits: Ints) -> None:
        for place, limit in zip(places.tolist(), limits.tolist(), strict=True):
            _checked(self.highs.changeRowBounds(place, -math.inf, limit))

    def start_from(self, columns: Ints, rows: Ints) -> None:
        status = highspy.HighsBasisStatus
        column_states = np.full(self.highs.getNumCol(), status.kLower, object)
        row_states = np.full(self.highs.getNumRow(), status.kBasic, object)
        column_states[columns], row_states[rows] = status.kBasic, status.kUpper
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status, basis.alien = column_states.tolist(), row_states.tolist(), False
        _checked(self.highs.setBasis(basis))

    def solve(self, seconds: float) -> tuple[Floats, Floats] | None:
        highs = self.highs
        # HiGHS counts its limit from the first run of this object, not from this one.
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        if highs.getModelStatus() not in (_Status.kOptimal, _Status.kTimeLimit):
            highs.clearSolver()
            highs.run()
        if highs.getModelStatus() != _Status.kOptimal:
            return None
        solution = highs.getSolution()
        return np.array(solution.col_value, float), -np.array(solution.row_dual, float)

    def copy(self) -> "HighsLinearProgram":
        twin = HighsLinearProgram()
        _checked(twin.highs.passModel(self.highs.getLp()))
        if (basis := self.highs.getBasis()).valid:
            twin.highs.setBasis(basis)
        return twin


class Highs:
    name = "highs"

    def linear_program(self) -> HighsLinearProgram:
        return HighsLinearProgram()

    def solve(self, program: IntegerProgram, seconds: float) -> IntegerResult:
        width = len(program.values)
        highs = _new({**_MIP_OPTIONS, "time_limit": seconds})
        everything = np.arange(width, dtype=np.int32)
        _checked(highs.addVars(width, np.zeros(width), np.ones(width)))
        _checked(highs.changeColsCost(width, everything, -program.values.astype(float)))
        _checked(highs.changeColsIntegrality(width, everything, np.ones(width, np.uint8)))
        least = np.where(program.least > 0, program.least, -math.inf)
        _checked(highs.addRows(len(least), least, program.most.astype(float), *_packed(program.rows)))
        if program.values.max() > _LARGE_VALUE:
            # A column that passes for integral must not be worth a yen.
            _checked(highs.setOptionValue("mip_feasibility_tolerance", 1e-9))
        return _Run(highs, program.target).result(seconds)


class _Run:
    """HiGHS can overrun its time limit, so it works in a thread that the caller need not wait for."""

    def __init__(self, highs: highspy.Highs, target: int) -> None:
        self.highs, self.target = highs, target
        self.chosen: Mask | None = None
        self.bound = math.inf
        self.abandoned = False

    def result(self, seconds: float) -> IntegerResult:
        thread = threading.Thread(target=self._run, name="highs")
        thread.start()
        try:
            thread.join(min(seconds + _GRACE_SECONDS, threading.TIMEOUT_MAX))
        finally:
            self.abandoned = True
        if thread.is_alive():
            return IntegerResult(self.chosen, self.bound)
        status, solution = self.highs.getModelStatus(), self.highs.getSolution()
        chosen = np.array(solution.col_value) > 0.5 if solution.value_valid else self.chosen
        if status == _Status.kInfeasible:
            return IntegerResult(None, -math.inf)
        if status in (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt):
            return IntegerResult(chosen, -self.highs.getInfo().mip_dual_bound)
        return IntegerResult(chosen, math.inf)

    def _run(self) -> None:
        self.highs.cbMipImprovingSolution.subscribe(self._keep)
        self.highs.cbMipInterrupt.subscribe(self._interrupt)
        try:
            self.highs.run()
        finally:
            self.highs.clearCallbacks()

    def _keep(self, event: Any) -> None:
        self.chosen = np.array(event.data_out.mip_solution) > 0.5

    def _interrupt(self, event: Any) -> None:
        self.bound = -event.data_out.mip_dual_bound
        # HiGHS has no cutoff for integer programs, so it is stopped once the target is out of reach.
        if self.abandoned or self.bound < self.target - 0.5:
            event.interrupt()
