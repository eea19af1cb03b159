import json
import os
import signal
import subprocess
import sys
import threading
from fractions import Fraction
from pathlib import Path

import numpy as np
import pivotgym
import pytest
import scipy.io
import sympy

ROOT = Path(__file__).parents[2]
TORUS = ROOT / "examples" / "torus.mtx"


def test_solve_takes_text_and_arrays_and_agrees_with_the_command(cli):
    expected = json.loads(cli("solve", "111/011/110", "--json"))
    del expected["pattern"]
    cells = [[1, 2, 3], [0, -1, 0.5], [1, 1, 0]]
    assert pivotgym.solve(["111/011/110", cells]) + pivotgym.solve(np.array([cells])) == [expected] * 3


def test_names_and_callables_give_the_commands_report(cli):
    expected = json.loads(cli("evaluate", "--checkpoint", "paper-ring5", "--json"))
    policy = pivotgym.Policy("paper-ring5")
    assert pivotgym.evaluate("paper-ring5") == expected
    assert pivotgym.evaluate(lambda observations: list(policy(observations)), 5, "ring") == expected


def test_a_callables_faults_come_back_as_exceptions():
    with pytest.raises(ZeroDivisionError):
        pivotgym.evaluate(lambda observations: 1 // 0, 4)
    with pytest.raises(ValueError, match="not a legal pivot"):
        pivotgym.evaluate(lambda observations: np.zeros(len(observations), int), 4)
    with pytest.raises(ValueError, match="whole numbers as actions"):
        pivotgym.evaluate(lambda observations: observations, 4)
    with pytest.raises(ValueError, match="trained for the ring"):
        pivotgym.evaluate("ring", 4, "field")


def test_every_kind_of_matrix_gives_the_commands_plan(cli):
    expected = json.loads(cli("plan", str(TORUS), "--domain", "ring", "--iterations", "2", "--json"))
    sparse = scipy.io.mmread(TORUS, spmatrix=False)
    symbolic = sympy.SparseMatrix(*sparse.shape, dict(sparse.todok())) * sympy.Symbol("a_{1}")
    for matrix in [TORUS, str(TORUS), sparse.tocsr(), sparse.toarray() / 10, sparse.toarray().tolist(), symbolic]:
        assert pivotgym.plan(matrix, "ring", iterations=2) == expected


def test_entries_are_exact():
    first, second = sympy.Dummy("t"), sympy.Dummy("t")
    for matrix, rank in [
        ([[10**30, 10**30 + 1], [1, 1]], 2),
        ([[Fraction(1, 3), 1], [1, 3]], 1),
        (np.array([[0.1, 0.3], [1, 3]], np.float32), 1),
        (np.array([[1j, 1], [1, -1j]]), 1),
        (np.eye(2, dtype=bool), 2),
        (sympy.Matrix([[first, second], [1, 1]]), 2),
        (sympy.Matrix([[sympy.I / first**2, 1], [1, -sympy.I * first**2]]), 1),
        (np.zeros((0, 3)), 0),
    ]:
        assert pivotgym.plan(matrix, budget=0)["rank"] == rank, matrix


def test_bad_matrices_name_their_cause():
    for matrix, settings, cause in [
        (np.array([[1, np.nan]]), {}, r"entry \(0, 1\): `nan` is not an exact value"),
        (sympy.Matrix([[sympy.sqrt(2)]]), {}, "function `sqrt`"),
        ([1, 2], {}, "two dimensions"),
        ([[1]], {"strategy": "best"}, "strategy"),
        ([[1]], {"modulus": 6}, "must be a prime"),
    ]:
        with pytest.raises(ValueError, match=cause):
            pivotgym.plan(matrix, **settings)
    with pytest.raises(FileNotFoundError, match="missing.mtx"):
        pivotgym.plan("missing.mtx")


@pytest.mark.parametrize(
    "call", [lambda: pivotgym.plan(TORUS, budget=600), lambda: pivotgym.evaluate("ring", 8, sample=10**7)]
)
def test_ctrl_c_ends_a_long_call(call):
    # A shell starts background jobs with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        call()


def test_the_sympy_example_gets_equal_results():
    example = [sys.executable, ROOT / "python" / "examples" / "sympy_determinant.py", "0.4"]
    assert subprocess.run(example, check=True, stdout=subprocess.PIPE, text=True).stdout.count("equal results") == 3
