"""Gurobi, for those who hold a licence."""

import logging
import math
import os
import threading
from functools import cache
from typing import cast

import gurobipy as gp
import numpy as np
from gurobipy import GRB

from ..arrays import Floats, Ints, Matrix
from ..errors import SolverError
from .base import IntegerProgram, IntegerResult

logger = logging.getLogger(__name__)

_TRIAL_LICENCE_SIZE = 2000
_local = threading.local()


def _model() -> gp.Model:
    # An environment may be used neither by two threads nor on both sides of a fork.
    if getattr(_local, "pid", None) != os.getpid():
        try:
            _local.env = gp.Env(params={"OutputFlag": 0, "Threads": 1})
        except gp.GurobiError as error:
            raise SolverError(f"Gurobi could not start ({error}); use the solver highs.") from error
        _local.pid = os.getpid()
    model = gp.Model(env=_local.env)
    model.ModelSense = GRB.MAXIMIZE
    return model


def _add_rows(model: gp.Model, rows: Matrix, sense: str, limits: Ints) -> None:
    # gurobipy takes sparse matrices, though its type stubs name only dense ones.
    model.addMConstr(cast(Floats, rows.astype(float)), None, sense, limits.astype(float))


def _optimize(model: gp.Model, seconds: float) -> None:
    model.Params.TimeLimit = min(seconds, GRB.INFINITY)
    try:
        model.optimize()
    except gp.GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise SolverError("This book is too large for Gurobi's licence; use the solver highs.") from error
        raise SolverError(f"Gurobi failed ({error}).") from error


@cache
def has_full_licence() -> bool:
    """Logs why not. Having only the pip package's licence is usual, so that is no warning."""
    try:
        with _model() as model:
            model.addMVar(_TRIAL_LICENCE_SIZE + 1, ub=1)
            _optimize(model, math.inf)
    except SolverError as error:
        cause = error.__cause__
        if getattr(cause, "errno", None) == GRB.Error.SIZE_LIMIT_EXCEEDED:
            logger.info("HiGHS is used, as Gurobi found only its size-limited licence.")
        else:
            logger.warning("HiGHS is used until this process restarts, as Gurobi's licence failed: %s", cause)
        return False
    return True


class GurobiLinearProgram:
    def __init__(self, model: gp.Model) -> None:
        self.model = model

    def add_columns(self, values: Ints | Floats, columns: Matrix) -> None:
        rows = self.model.getConstrs()
        for place, value in enumerate(values.tolist()):
            span = slice(columns.indptr[place], columns.indptr[place + 1])
            column = gp.Column(columns.data[span].tolist(), [rows[row] for row in columns.indices[span]])
            self.model.addVar(ub=float(value > 0), obj=value, column=column)
        self.model.update()

    def add_rows(self, rows: Matrix, limits: Ints) -> None:
        _add_rows(self.model, rows, GRB.LESS_EQUAL, limits)
        self.model.update()

    def delete_rows(self, places: Ints) -> None:
        self.model.remove(self._rows(places))
        self.model.update()

    def set_values(self, places: Ints, values: Ints | Floats) -> None:
        self.model.setAttr("UB", self._columns(places), (values > 0).astype(float).tolist())
        self.model.setAttr("Obj", self._columns(places), values.astype(float).tolist())

    def set_limits(self, places: Ints, limits: Ints) -> None:
        self.model.setAttr("RHS", self._rows(places), limits.astype(float).tolist())

    def start_from(self, columns: Ints, rows: Ints) -> None:
        """Gurobi finds its own first basis."""

    def solve(self, seconds: float) -> tuple[Floats, Floats] | None:
        model = self.model
        _optimize(model, seconds)
        if model.Status != GRB.OPTIMAL:
            return None
        return np.array(model.getAttr("X", model.getVars())), np.array(
            model.getAttr("Pi", model.getConstrs())
        )

    def copy(self) -> "GurobiLinearProgram":
        self.model.update()
        return GurobiLinearProgram(self.model.copy())

    def _columns(self, places: Ints) -> list[gp.Var]:
        columns = self.model.getVars()
        return [columns[place] for place in places]

    def _rows(self, places: Ints) -> list[gp.Constr]:
        rows = self.model.getConstrs()
        return [rows[place] for place in places]


class Gurobi:
    name = "gurobi"

    def linear_program(self) -> GurobiLinearProgram:
        return GurobiLinearProgram(_model())

    def solve(self, program: IntegerProgram, seconds: float) -> IntegerResult:
        with _model() as model:
            columns = model.addMVar(len(program.values), obj=program.values.astype(float), vtype=GRB.BINARY)
            model.update()
            bounded = program.least > 0
            _add_rows(model, program.rows, GRB.LESS_EQUAL, program.most)
            _add_rows(model, program.rows[bounded], GRB.GREATER_EQUAL, program.least[bounded])
            model.Params.MIPGap = 0
            model.Params.IntFeasTol = 1e-9
            model.Params.Cutoff = program.target - 0.5
            _optimize(model, seconds)
            chosen = np.asarray(columns.X) > 0.5 if model.SolCount else None
            if model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD, GRB.CUTOFF):
                return IntegerResult(chosen, -math.inf)
            return IntegerResult(
                chosen, model.ObjBound if model.Status in (GRB.OPTIMAL, GRB.TIME_LIMIT) else math.inf
            )
