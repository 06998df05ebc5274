"""Gurobi and HiGHS behind one seam."""

from importlib.util import find_spec

from ..errors import SolverError
from .base import IntegerProgram, IntegerResult, LinearProgram, Solver
from .highs import Highs

__all__ = ["SOLVERS", "IntegerProgram", "IntegerResult", "LinearProgram", "Solver", "solver_named"]

SOLVERS = ("auto", "highs", "gurobi")


def solver_named(name: str) -> Solver:
    """By default Gurobi, where it has a full licence: the one in its pip package forbids production use."""
    if name not in SOLVERS:
        raise SolverError(f"There is no solver {name!r}; use one of {', '.join(SOLVERS)}.")
    if name != "highs" and find_spec("gurobipy"):
        from . import gurobi

        if name == "gurobi" or gurobi.has_full_licence():
            return gurobi.Gurobi()
    if name == "gurobi":
        raise SolverError("Gurobi is not installed; install gurobipy or use the solver highs.")
    return Highs()
