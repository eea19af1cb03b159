"""Plans for SciPy, NumPy and SymPy matrices and for files."""

import json
from os import PathLike
from typing import Any

import numpy as np

from . import _core


def plan(
    matrix: Any,
    domain: str = "field",
    *,
    strategy: str = "search",
    budget: float = 2.0,
    iterations: int | None = None,
    seed: int = 0,
    modulus: int | None = None,
    memory: int = 4096,
    checkpoint: str | PathLike[str] | None = None,
) -> dict[str, Any]:
    """A cheap order of pivots for exact elimination, as `pivotgym plan --json` gives it.

    `matrix` is a SciPy sparse matrix, a NumPy array, a SymPy matrix of rational functions, nested lists
    or a file's path. A float stands for its shortest decimal, so 0.1 is one tenth. `strategy` is
    "markowitz", "min-fill", "learned" or "search"; a search takes `budget` seconds, or `iterations` rounds
    if it should be repeatable. `modulus` is a prime to work modulo, `memory` is in MiB, and `checkpoint`
    is a trained rule to use in place of the built-in one.
    """
    settings = {"domain": domain, "strategy": strategy, "budget": budget, "iterations": iterations, "seed": seed}
    settings |= {"modulus": modulus, "memory": memory, "checkpoint": checkpoint}
    return dict(json.loads(_core.plan(matrix if isinstance(matrix, str | PathLike) else _entries(matrix), settings)))


def _entries(matrix: Any) -> tuple[int, int, list[tuple[int, int, str]]]:
    if hasattr(matrix, "to_Matrix"):
        matrix = matrix.to_Matrix()
    elif not hasattr(matrix, "todok"):
        # As objects, so that long integers in lists do not become floats.
        matrix = np.asarray(matrix, None if hasattr(matrix, "dtype") else object)
    if len(matrix.shape) != 2:
        raise ValueError(f"a matrix has rows of one length and two dimensions, not the shape {matrix.shape}")
    if hasattr(matrix, "tocoo"):
        stored = matrix.tocoo()
        cells: Any = zip(zip(stored.row, stored.col, strict=True), stored.data, strict=True)
    elif hasattr(matrix, "todok"):
        cells = matrix.todok().items()
    else:
        cells = ((cell, matrix[cell]) for cell in zip(*np.nonzero(matrix != 0), strict=True))
    renamed: dict[Any, Any] = {}
    return (
        int(matrix.shape[0]),
        int(matrix.shape[1]),
        [(int(row), int(column), _text(value, renamed)) for (row, column), value in cells],
    )


def _text(value: Any, renamed: dict[Any, Any]) -> str:
    if isinstance(value, bool | np.bool_):
        return str(int(value))
    if isinstance(value, complex | np.complexfloating):
        return f"{value.real!s}+({value.imag!s})*I"
    if symbols := getattr(value, "free_symbols", None):
        import sympy

        # SymPy's names may hold any character, or be `I`, or be the same for two symbols.
        for symbol in sorted(symbols - renamed.keys(), key=str):
            stem = "".join(filter(str.isalpha, str(symbol))) or "x"
            renamed[symbol] = sympy.Symbol(f"{stem}_{len(renamed)}")
        value = value.xreplace(renamed)
    return str(value)
