"""SymPy's expressions as the text of an entry, by their structure. Their printed form loses digits and meaning."""

import ast
import re
from operator import add, mul, sub, truediv
from typing import Any

import sympy
from mpmath import libmp
from sympy.matrices.expressions.matexpr import MatrixElement

from . import _core
from ._numbers import integer_text

# It counts as a letter, and no name that a user types has it.
PRIVATE_LETTER = "\N{LATIN LETTER LATERAL CLICK}"


_FUNCTION_NAMES = """exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan acot asinh acosh atanh
    Abs sign erf erfc gamma zeta"""
FUNCTIONS = {name.lower(): getattr(sympy, name) for name in _FUNCTION_NAMES.split()}


def expression_of(name: str, symbols: dict[str, Any]) -> Any:
    """What a variable of an answer stands for: a symbol, the imaginary unit or a call. No text is run as code."""
    if name in symbols:
        return symbols[name]
    if name == "I":
        return sympy.I
    if "(" not in name or name.split("(")[0].endswith("_"):
        return sympy.Symbol(name)
    indexed: dict[str, str] = {}
    plain = re.sub(r"\w+\[[^]]*]", lambda it: indexed.setdefault(it[0], f"_{len(indexed)}"), name).replace("^", "**")
    originals = {alias: own for own, alias in indexed.items()}

    def build(node: ast.AST) -> Any:
        match node:
            case ast.Constant(value=int() | float()):
                return sympy.Rational(ast.get_source_segment(plain, node))
            case ast.Name(id=word):
                return expression_of(originals.get(word, word), symbols)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                return -build(operand) if isinstance(sign, ast.USub) else build(operand)
            case ast.BinOp(left=left, op=operation, right=right) if type(operation) in _OPERATIONS:
                return _OPERATIONS[type(operation)](build(left), build(right))
            case ast.Call(func=ast.Name(id=word), args=arguments):
                known = (
                    sympy.sqrt if word == "sqrt" else FUNCTIONS.get({"ln": "log"}.get(word, word).replace("arc", "a"))
                )
                return (known or sympy.Function(word))(*map(build, arguments))
        raise SyntaxError

    try:
        return build(ast.parse(plain, mode="eval").body)
    except SyntaxError:
        return sympy.Symbol(name)


_OPERATIONS: dict[type, Any] = {ast.Add: add, ast.Sub: sub, ast.Mult: mul, ast.Div: truediv, ast.Pow: pow}


def augmented(equations: Any, unknowns: Any) -> Any:
    """The matrix of SymPy's equations, with their right-hand side as its last column."""
    try:
        matrix, right = sympy.linear_eq_to_matrix(list(equations), list(unknowns))
    except ValueError:
        sides = [it.lhs - it.rhs if isinstance(it, sympy.Equality) else it for it in equations]
        matrix, right = sympy.linear_eq_to_matrix([sympy.expand(it) for it in sides], list(unknowns))
    return matrix.row_join(right)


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
    if value.is_Pow and value.exp.is_Rational and value.exp.q == 2:
        return f"sqrt({expression_text(value.base, variables)})^({integer_text(value.exp.p)})"
    if value.is_Function and len(value.args) == 1 and (name := str(value.func).lower()) in FUNCTIONS:
        if isinstance(value, FUNCTIONS[name]):
            return f"{name}({expression_text(value.args[0], variables)})"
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
    if value.is_Function:
        return f"`{value}` calls the function `{value.func}`, which has no exact meaning here"
    return f"`{value}` is not a rational function, and as a variable it would lose its relations"
