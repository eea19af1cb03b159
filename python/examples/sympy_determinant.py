"""Determinants of matrices of rational functions: in the planned order, in Markowitz's, and by SymPy.

Usage: sympy_determinant.py [SCALE], where a scale below 1 makes the matrices smaller.
"""

import random
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pivotgym
import sympy
from sympy.combinatorics import Permutation
from sympy.polys.matrices import DomainMatrix

x = sympy.Symbol("x")
FIELD = sympy.ZZ.frac_field(x)


def determinant(matrix: DomainMatrix, pivots: list[list[int]]) -> Any:
    """Eliminates a square matrix of full rank with the given pivots."""
    rows, product = {row: dict(entries) for row, entries in matrix.to_dod().items()}, FIELD.one
    for pivot_row, pivot_column in pivots:
        above = rows.pop(pivot_row)
        pivot = above.pop(pivot_column)
        product *= pivot
        for row in rows.values():
            if (below := row.pop(pivot_column, None)) and above:
                factor = below / pivot
                for column, value in above.items():
                    if difference := row.pop(column, FIELD.zero) - factor * value:
                        row[column] = difference
    return product * Permutation([column for _, column in sorted(pivots)]).signature()


def families(scale: float) -> Iterator[tuple[str, int, list[tuple[int, int]]]]:
    """Each family's name, size and cells off the diagonal."""
    side = round(6 * scale)
    neighbours = [
        (a, b)
        for a in range(side**2)
        for b in range(side**2)
        if abs(a // side - b // side) + abs(a % side - b % side) == 1
    ]
    yield "grid", side**2, neighbours
    size = round(36 * scale)
    yield "random", size, [(row, random.randrange(size)) for row in range(size) for _ in range(3)]
    yield (
        "tridiagonal",
        size,
        [(row, column) for row in range(size) for column in (row - 1, row + 1) if 0 <= column < size],
    )


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    started = time.process_time()
    return work(), time.process_time() - started


def main(scale: float) -> None:
    random.seed(0)
    for name, size, cells in families(scale):
        entries = {cell: sympy.Integer(random.randint(1, 9)) for cell in cells}
        entries |= {(line, line): (x + random.randint(1, 9)) / (x - 1) for line in range(size)}
        matrix = sympy.SparseMatrix(size, size, entries)
        plan, markowitz = pivotgym.plan(matrix, iterations=20), pivotgym.plan(matrix, strategy="markowitz")
        exact = DomainMatrix.from_Matrix(matrix).convert_to(FIELD)
        works = [
            partial(determinant, exact, plan["pivots"]),
            partial(determinant, exact, markowitz["pivots"]),
            exact.det,
        ]
        results, seconds = zip(*map(timed, works), strict=True)
        if results[0] != results[1] or results[0] != results[2]:
            raise SystemExit(f"{name}: the determinants differ")
        print(
            f"{name} {size}x{size}: plan {plan['cost']} operations in {seconds[0]:.2f} s, "
            f"Markowitz {markowitz['cost']} in {seconds[1]:.2f} s, SymPy {seconds[2]:.2f} s; equal results"
        )


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 1.0)
