"""Answers against SymPy, python-flint and Storm, which share no code with ours."""

import gzip
import json
import os
import random
import re
import subprocess
from fractions import Fraction
from pathlib import Path

import flint
import numpy as np
import pandas as pd
import pivotgym
import pytest
import sympy

x, y, s = sympy.Symbol("x"), sympy.Symbol("y", positive=True), sympy.Symbol("σ 1")
A = sympy.Matrix([[x, 1, 0], [1 / (y + 1), y, s], [0, sympy.Rational(1, 3), x * y]])
DATA = Path(os.environ.get("PIVOTGYM_TEST_DATA", "")) / "systems"
PRIME = 2**61 - 1


def is_zero(matrix):
    return matrix.applyfunc(sympy.cancel).is_zero_matrix


def test_the_four_functions_agree_with_sympy_and_keep_its_symbols():
    assert sympy.cancel(pivotgym.det(A) - A.det()) == 0
    assert is_zero(pivotgym.linsolve(A, [1, s, 0]).to_sympy() - A.LUsolve(sympy.Matrix([1, s, 0])))
    assert is_zero(pivotgym.nullspace(A[:2, :]).to_sympy().T - A[:2, :].nullspace()[0])
    reduced = pivotgym.reduce(A[:1, :], wanted=[1], free=[0])
    assert (reduced.free, reduced.entries) == ([0], {(1, 0): -x})


def test_numbers_come_back_exact_and_columns_go_by_name():
    frame = pd.DataFrame([[2, 0, 1], [0, 10**5000, 1]], columns=["u", "v", "b"], dtype=object)
    assert pivotgym.linsolve(frame, wanted=["v"]).entries == {(1, 0): Fraction(1, 10**5000)}
    assert pivotgym.det(np.array([[0.5, 1], [1, 4]])) == 1 and pivotgym.det([[1, 2], [3, 4]], modulus=7) == 5
    assert pivotgym.det(A, at={x: 2, "y": Fraction(1, 2)}) == sympy.expand(A.det().subs({x: 2, y: sympy.S.Half}))
    assert pivotgym.plan(frame, free=["b"], wanted=["u"], budget=0)["free"] == [2]
    with pytest.raises(ValueError, match="no solution: row"):
        pivotgym.linsolve([[1, 1], [1, 1]], [1, 2])


def test_a_compiled_system_is_called_on_arrays():
    system = pivotgym.System("linsolve", sympy.Matrix([[x, 0, y], [0, x + y, x + y]]))
    assert (system.variables, system.cells) == ([x, y], [(0, 0), (1, 0)])
    assert system(np.array([[2, 3], [0, 1], [1, -1]])).tolist() == [[Fraction(3, 2), 1], [None, None], [-1, 1]]


def systems():
    if "PIVOTGYM_TEST_DATA" not in os.environ:
        return [pytest.param(None, None, marks=pytest.mark.skip("needs PIVOTGYM_TEST_DATA"))]
    rows = [line.split("\t") for line in (DATA / "REFERENCE.tsv").read_text().splitlines()[1:]]
    return [pytest.param(DATA / row[0], row[1], id=row[0]) for row in rows if row[13]]


def polynomial_value(text, point):
    total = 0
    for term in text.replace(" - ", " + -").split(" + "):
        value = -1 if term.startswith("-") else 1
        for factor in term.lstrip("-").split("*"):
            base, _, power = factor.partition("^")
            value *= (point[base] if base in point else flint.nmod(int(base), PRIME)) ** int(power or 1)
        total += value
    return total


def value(text, point):
    """Sums too long for Python's parser are taken term by term."""
    if len(text) > 2000 and "(" not in text and "/" not in text:
        return polynomial_value(text, point)
    wrapped = re.sub(r"(?<![\w^])\d+", lambda number: f"N({number[0]})", text).replace("^", "**")
    return eval(wrapped, {"N": lambda number: flint.nmod(number, PRIME)}, point)


@pytest.mark.parametrize(("path", "command"), systems())
def test_published_systems_agree_with_flint_at_a_random_point(binary, path, command):
    beside = {kind: DATA / f"{path.name.split('.')[0]}.{kind}" for kind in ("wanted", "free", "answer")}
    flags = [f"--{kind}=@{beside[kind]}" for kind in ("wanted", "free") if beside[kind].exists()]
    answer = json.loads(
        subprocess.run([binary, command, path, "--json", *flags], capture_output=True, check=True).stdout
    )
    point = {name: flint.nmod(random.Random(name).randrange(PRIME), PRIME) for name in answer["variables"]}
    header, *lines, _ = (gzip.decompress if path.suffix == ".gz" else bytes)(path.read_bytes()).decode().splitlines()
    rows, columns = map(int, header.split()[:2])
    free = answer.get("free", []) if beside["free"].exists() else []
    order = [column for column in range(columns) if column not in free] + free
    place, matrix = {column: index for index, column in enumerate(order)}, flint.nmod_mat(rows, columns, PRIME)
    for row, column, text in (line.split(maxsplit=2) for line in lines):
        matrix[int(row) - 1, place[int(column) - 1]] += value(text, point)
    if command == "det":
        assert value(answer["determinant"], point) == matrix.det()
        return
    form, rank = matrix.rref()
    form = [{order[index]: it for index, it in enumerate(row) if it != 0} for row in form.tolist()[:rank]]
    shares = {next(iter(row)): {column: -it for column, it in list(row.items())[1:]} for row in form}
    without_pivot = [column for column in range(columns) if column not in shares]
    shares |= {column: {column: 1} for column in without_pivot}
    wanted = list(map(int, beside["wanted"].read_text().split())) if beside["wanted"].exists() else range(columns)
    expected = {(unknown, column): it for unknown in wanted for column, it in shares[unknown].items()}
    if command == "linsolve":
        expected = {(i, 0): -it for (i, j), it in expected.items() if j == columns - 1 and i != j}
    if command == "nullspace":
        expected = {(without_pivot.index(j), i): it for (i, j), it in expected.items()}
    assert {(row, column): value(text, point) for row, column, text in answer["entries"]} == expected
    if beside["answer"].exists():
        ours, storms = (sympy.sympify(text) for text in (answer["entries"][0][2], beside["answer"].read_text()))
        assert sympy.cancel(ours - storms) == 0
    for *_, text in answer["entries"][:3] if len(point) <= 3 else []:
        assert sympy.gcd(*sympy.fraction(sympy.sympify(text))).is_number
