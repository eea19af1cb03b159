"""SymPy's expressions as the text of an entry, by their structure. Their printed form loses digits and meaning."""

from typing import Any

import sympy
from mpmath import libmp
from sympy.matrices.expressions.matexpr import MatrixElement

from . import _core
from ._numbers import integer_text

# It counts as a letter, and no name that a user types has it.
PRIVATE_LETTER = "\N{LATIN LETTER LATERAL CLICK}"


def expression_text(value: Any, variables: dict[Any, str]) -> str:
    """`variables` gets a name for each symbol that it lacks."""
    if value.is_Integer:
        return integer_text(value)
    if value.is_Rational:
        return f"{integer_text(value.p)}/{integer_text(value.q)}"
    if value.is_Float:
        return float_text(value)
    if value is sympy.I:
        return "I"
    if not value.is_commutative:
        raise ValueError(f"`{value}` does not commute, but entries must")
    if value.is_Add or value.is_Mul:
        return ("+" if value.is_Add else "*").join(f"({expression_text(part, variables)})" for part in value.args)
    if value.is_Pow and value.exp.is_Integer:
        return f"({expression_text(value.base, variables)})^({integer_text(value.exp)})"
    if not _is_variable(value):
        raise ValueError(_refusal(value))
    if value not in variables:
        variables[value] = _name(value, variables)
    return variables[value]


def _name(symbol: Any, variables: dict[Any, str]) -> str:
    """Its own, so that a text can mean it too. But that may hold any character, or be `I`, or be another symbol's."""
    own = str(symbol).replace(", ", ",")
    if _core.is_variable(own) and own not in variables.values():
        return own
    return f"{''.join(filter(str.isalpha, own))}{PRIVATE_LETTER}{len(variables)}"


def float_text(value: Any) -> str:
    """The shortest decimal that rounds to a `Float` at its own precision."""
    digits = libmp.prec_to_dps(value._prec)
    while libmp.from_str(text := libmp.to_str(value._mpf_, digits), value._prec, "n") != value._mpf_:
        digits += 1
    return str(text)


def _is_variable(value: Any) -> bool:
    # With symbolic indices, two elements that look different may be one.
    if isinstance(value, MatrixElement):
        return isinstance(value.parent, sympy.MatrixSymbol) and all(index.is_Integer for index in value.indices)
    if isinstance(value, sympy.Indexed):
        return all(index.is_Integer for index in value.indices)
    # A transcendental number obeys no polynomial relation, as a variable does not.
    return isinstance(value, sympy.Symbol) or value in (sympy.pi, sympy.E)


def _refusal(value: Any) -> str:
    if value in (sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
        return f"`{value}` is not an exact value"
    if value.is_Pow and abs(value.exp) == sympy.S.Half:
        return f"`{value}` calls the function `sqrt`, but entries are rational"
    if value.is_Function:
        return f"`{value}` calls the function `{value.func}`, but entries are rational"
    return f"`{value}` is not a rational function, and as a variable it would lose its relations"
