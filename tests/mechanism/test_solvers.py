"""The contract that every solver keeps."""

import math
import os
import re
import subprocess
import sys
from itertools import product
from random import Random

import numpy as np
import pytest
from scipy.sparse import csr_array

from auction.mechanism import Memory, SolverError
from auction.mechanism.solvers import IntegerProgram, solver_named

RING = csr_array([[1, 1, 0], [0, 1, 1], [1, 0, 1]])


@pytest.fixture
def ring(solver):
    program = solver_named(solver).linear_program()
    program.add_rows(csr_array((3, 0)), np.ones(3, int))
    program.add_columns(np.array([4, 5, 6]), RING.T.tocsr())
    return program


def shares(program):
    return program.solve(math.inf)[0].round(6).tolist()


def test_a_linear_program_gives_its_solution_and_duals(ring):
    found, duals = ring.solve(math.inf)
    assert found == pytest.approx([0.5, 0.5, 0.5])
    assert duals == pytest.approx([1.5, 3.5, 2.5])


def test_a_linear_program_follows_each_change(ring):
    ring.add_rows(csr_array([[1, 1, 1]]), np.array([1]))
    assert shares(ring) == [0, 0, 1]
    ring.set_values(np.array([2]), np.array([0]))
    assert shares(ring) == [0, 1, 0]
    ring.set_limits(np.array([0]), np.array([0]))
    assert shares(ring) == [0, 0, 0]
    ring.delete_rows(np.array([0, 3]))
    assert shares(ring) == [1, 1, 0]


def test_a_copy_changes_apart_from_its_original(ring):
    ring.solve(math.inf)
    twin = ring.copy()
    twin.set_values(np.array([0]), np.array([40]))
    assert (shares(twin), shares(ring)) == ([1, 0, 0], [0.5, 0.5, 0.5])


def test_an_integer_program_is_solved_with_no_relative_gap(solver):
    for seed in range(25):
        rng = Random(seed)
        values = np.array([10**7, *(rng.randint(1, 100) for _ in range(9))])
        rows = np.array([[0, *rng.choices([0, 0, 1, 2], k=9)] for _ in range(6)])
        least, most = np.array([rng.choice([0, 0, 2, 3]) for _ in range(6)]), np.full(6, 3)
        choices = np.array(list(product([0, 1], repeat=10)))
        loads = choices @ rows.T
        worth = choices[((least <= loads) & (loads <= most)).all(axis=1)] @ values
        result = solver_named(solver).solve(IntegerProgram(values, csr_array(rows), least, most, 1), math.inf)
        if len(worth):
            assert values @ result.chosen == worth.max() == round(result.bound)
        else:
            assert (result.chosen, result.bound) == (None, -math.inf)


def test_a_target_out_of_reach_is_proven_so(solver):
    program = IntegerProgram(np.array([4, 5, 6]), RING, np.zeros(3, int), np.ones(3, int), target=7)
    assert solver_named(solver).solve(program, math.inf).bound < 7


def test_an_unknown_solver_is_refused():
    with pytest.raises(SolverError, match="no solver 'cplex'"):
        Memory("cplex")


def test_a_licence_that_fails_is_named_when_highs_takes_over(tmp_path):
    pytest.importorskip("gurobipy")
    (licence := tmp_path / "gurobi.lic").write_text("TYPE=NODE\nVERSION=1\n")
    script = "from auction.mechanism.solvers import solver_named; print(solver_named('auto').name)"
    variables = os.environ | {"GRB_LICENSE_FILE": str(licence)}
    ended = subprocess.run([sys.executable, "-c", script], env=variables, capture_output=True, text=True)
    assert ended.stdout == "highs\n"
    assert re.search("Gurobi's licence failed: .*licen", ended.stderr, re.IGNORECASE)
