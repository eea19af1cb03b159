"""Exact answers to questions about a matrix."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import partial
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import checked, warn_of
from ._numbers import number_text
from ._source import Columns, Source, columns

Terms = list[tuple[str, list[int]]]


@dataclass(frozen=True)
class Answer:
    """A sparse matrix of exact values: `int` or `Fraction` with no variables, and else SymPy expressions."""

    shape: tuple[int, int]
    entries: dict[tuple[int, int], Any]
    free: list[int]
    kernel: "Answer | None" = None
    """For a general solution, the null space."""

    def __getitem__(self, cell: tuple[int, int]) -> Any:
        if not all(0 <= index < size for index, size in zip(cell, self.shape, strict=True)):
            raise IndexError(f"{cell} lies outside the shape {self.shape}")
        return self.entries.get(cell, 0)

    def to_sympy(self) -> Any:
        import sympy

        return sympy.SparseMatrix(*self.shape, self.entries)


class System:
    """A question about a matrix, compiled once. Call it on an array of points, or ask for its `answer()`.

    `question` is "det", "linsolve", "nullspace", "reduce", "inverse", "charpoly" or "rank".
    `matrix` and `rhs` are what `plan` takes, and so are the options that have no line here. `wanted`, `free` and
    `prefer` list columns by number or by name. `left`, `integers` and `general` are the flags of those names. `at` maps
    variables to exact numbers or formulas. `plan` is the path of a plan to follow. With no `strategy`, `budget` or
    `checkpoint`, planning takes what the evaluations will repay.
    """

    @checked
    def __init__(
        self,
        question: str,
        matrix: Any,
        rhs: Any = None,
        *,
        wanted: Columns = None,
        free: Columns = None,
        prefer: Columns = None,
        left: bool = False,
        integers: bool = False,
        general: bool = False,
        at: Mapping[Any, Any] | None = None,
        modulus: int | None = None,
        strategy: str | None = None,
        budget: float | None = None,
        iterations: int | None = None,
        seed: int = 0,
        memory: int = 4096,
        max_terms: int | None = None,
        checkpoint: str | PathLike[str] | None = None,
        plan: str | PathLike[str] | None = None,
        format: str | None = None,
        header: bool | None = None,
        row_names: bool | None = None,
        pattern: str | None = None,
        floats: str | None = None,
    ) -> None:
        names: dict[Any, str] = {}
        reading = {"header": header, "row_names": row_names, "pattern": pattern, "floats": floats}
        if _are_equations(matrix, rhs):
            from ._symbolic import augmented

            order = {symbol: column for column, symbol in enumerate(rhs)}
            wanted = None if wanted is None else [order.get(it, it) for it in wanted]
            matrix, rhs = augmented(matrix, rhs), None
        source = Source(matrix, modulus, names, format=format, **reading)
        if _lists_unknowns(rhs, source, names):
            rhs = None
        right = None if rhs is None else Source(_as_columns(rhs), source.modulus, names, floats=floats)
        self.modulus = (right or source).modulus
        by_text = {str(symbol): name for symbol, name in names.items()}
        values = [
            (names.get(key) or by_text.get(str(key), str(key)), _formula(it, names))
            for key, it in dict(at or {}).items()
        ]
        asked: dict[str, Any] = {"question": question, "wanted": columns(wanted), "free": columns(free), "at": values}
        asked |= {"prefer": columns(prefer), "left": left, "integers": integers, "general": general}
        asked |= {"plan": plan, "max_terms": max_terms}
        asked |= {"chosen": (strategy is not None, (budget, iterations) != (None, None))}
        settings: dict[str, Any] = {"domain": "field", "strategy": strategy or "search", "budget": budget or 0}
        settings |= {"seed": seed, "memory": memory, "cost": "multiplications"}
        settings |= {"iterations": iterations, "modulus": self.modulus, "checkpoint": checkpoint}
        self._request = (source.native, right.native if right else None, asked, settings)
        self._native = _core.NativeSystem(*self._request)
        warn_of(self._native.warnings)
        self._symbols = {name: symbol for symbol, name in names.items()}
        self._variables = [self._symbols.get(name, name) for name in self._native.variables]
        self.variables: list[Any] = sorted(self._variables, key=str)
        """Those with no value, in the order of a point's coordinates: the caller's symbols, or else names."""
        self._cells: list[tuple[int, int]] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_native"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._native = _core.NativeSystem(*self._request)

    def __deepcopy__(self, memo: dict[int, Any]) -> "System":
        # The compiled part gives the same to every caller, so it is shared.
        twin = object.__new__(type(self))
        vars(twin).update(deepcopy(self.__getstate__(), memo), _native=self._native)
        return twin

    @property
    def cells(self) -> list[tuple[int, int]]:
        """The row and column in the answer of each value that a call gives."""
        if self._cells is None:
            self._cells = [(row, column) for row, column in self._native.evaluate([])[0]]
        return self._cells

    @checked
    def __call__(self, points: Iterable[Iterable[Any]]) -> NDArray[np.object_]:
        """A row of exact values for each point; a row of `None` at a pole."""
        order, texts = [self.variables.index(variable) for variable in self._variables], []
        for point in map(list, points):
            if len(point) != len(order):
                raise ValueError(f"a point has {len(point)} values for the variables {self.variables}")
            texts.append([_text(point[place]) for place in order])
        cells, rows = self._native.evaluate(texts)
        values = np.full((len(rows), len(cells)), None, object)
        for index, row in enumerate(rows):
            if row is not None:
                values[index] = [_number(*text.split("/")) for text in row]
        return values

    def answer(self) -> Answer:
        """The exact answer, checked against the matrix at a fresh point and prime."""
        answer = None
        for (height, width), free, names, entries in reversed(self._native.answer()):
            value = partial(_expression, self._expressions(names)) if names else _constant
            answer = Answer((height, width), {(row, column): value(*it) for row, column, *it in entries}, free, answer)
        assert answer is not None
        return answer

    def _expressions(self, names: list[str]) -> list[Any]:
        from ._symbolic import expression_of

        return [expression_of(name, self._symbols) for name in names]

    @checked
    def source(self, language: str = "python") -> str:
        """The program that evaluates the answer, in "python" or "c", as `--program` writes it."""
        return self._native.source(language)


def _expression(symbols: list[Any], numerator: Terms, denominator: list[tuple[Terms, int]]) -> Any:
    import sympy

    def polynomial(terms: Terms) -> Any:
        def term(coefficient: str, exponents: list[int]) -> Any:
            return sympy.Mul(_number(coefficient), *(x**n for x, n in zip(symbols, exponents, strict=True) if n))

        return sympy.Add(*(term(*it) for it in terms))

    return sympy.Mul(polynomial(numerator), *(polynomial(factor) ** -power for factor, power in denominator))


def _are_equations(system: Any, unknowns: Any) -> bool:
    """As `sympy.linsolve` takes them: a flat collection of expressions, and one of symbols."""
    if not isinstance(system, list | tuple | set) or not isinstance(unknowns, list | tuple) or not unknowns:
        return False
    are_flat = all(hasattr(it, "free_symbols") and not getattr(it, "is_Matrix", False) for it in system)
    return are_flat and all(hasattr(it, "free_symbols") for it in unknowns)


def _formula(value: Any, names: dict[Any, str]) -> str:
    if not hasattr(value, "free_symbols") or value.is_Number:
        return _text(value)
    from ._symbolic import expression_text

    return expression_text(value, names)


def _lists_unknowns(rhs: Any, source: Source, names: dict[Any, str]) -> bool:
    """SymPy's users pass an augmented matrix and its unknowns. Where those could be a right-hand side too, they are."""
    if not isinstance(rhs, list | tuple) or "shape" not in source.native:
        return False
    rows, width = source.native["shape"]
    are_new_symbols = all(getattr(it, "is_Symbol", False) and it not in names for it in rhs)
    if not are_new_symbols or not 0 < len(set(rhs)) == len(rhs) == width - 1:
        return False
    if len(rhs) == rows:
        doubt = f"{list(rhs)} was taken as a right-hand side, but may be the unknowns; leave it out if it is"
        warn_of([f"{doubt}, or else give it as a column"])
    return bool(len(rhs) != rows)


def _as_columns(rhs: Any) -> Any:
    is_flat = isinstance(rhs, list | tuple | np.ndarray) and np.ndim(np.asarray(rhs, object)) == 1
    return [[value] for value in rhs] if is_flat else rhs


def _text(value: Any) -> str:
    if getattr(value, "is_Float", False):
        value = float(value)
    return number_text(value) or str(value)


def _number(above: str, below: str = "1") -> int | Fraction:
    # `int` refuses texts of more than 4,300 digits.
    whole, parts = (int(text) if len(text) < 4000 else int(Decimal(text)) for text in (above, below))
    return whole if parts == 1 else Fraction(whole, parts)


def _constant(numerator: Terms, denominator: list[tuple[Terms, int]]) -> int | Fraction:
    return _number(numerator[0][0], *(factor[0][0] for factor, _ in denominator))


def det(matrix: Any, **options: Any) -> Any:
    """The determinant. The options are those of `System`."""
    return System("det", matrix, **options).answer()[0, 0]


def linsolve(matrix: Any, rhs: Any = None, *more: Any, **options: Any) -> Answer:
    """Solves `A x = b`, with a row for each unknown and a column for each right-hand side.

    It also takes SymPy's equations and their unknowns, as `sympy.linsolve` does.
    With no `rhs` the last column is one. Free unknowns are set to 0, and `wanted` leaves the others out.
    """
    if more or getattr(rhs, "is_Symbol", False):
        rhs = [rhs, *more]
    return System("linsolve", matrix, rhs, **options).answer()


def nullspace(matrix: Any, **options: Any) -> Answer:
    """A basis of the null space, with a row for each vector."""
    return System("nullspace", matrix, **options).answer()


def reduce(matrix: Any, **options: Any) -> Answer:
    """Where `A x = 0`, each `wanted` unknown `i` is the sum of `answer[i, j] * x[j]` over the `free` ones."""
    return System("reduce", matrix, **options).answer()


def inverse(matrix: Any, **options: Any) -> Answer:
    """The inverse; a `ValueError` that gives the rank if there is none."""
    return System("inverse", matrix, **options).answer()


def charpoly(matrix: Any, **options: Any) -> list[Any]:
    """The coefficients of `det(t I - A)`, from the highest power."""
    answer = System("charpoly", matrix, **options).answer()
    return [answer[place, 0] for place in range(answer.shape[0])]


def rank(matrix: Any, **options: Any) -> int:
    """The rank, where the variables are generic."""
    return int(System("rank", matrix, **options).answer()[0, 0])
