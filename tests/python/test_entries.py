from fractions import Fraction

import numpy as np
import pivotgym
import pytest
import sympy
from sympy import GF, Float, Matrix
from sympy.abc import x
from sympy.polys.matrices import DomainMatrix

SINGULAR_MODULO_5 = [[1, 2], [3, 1]]


def rank(matrix, **settings):
    return pivotgym.plan(matrix, budget=0, **settings)["rank"]


def test_a_matrix_brings_its_modulus():
    over_five = DomainMatrix.from_list(SINGULAR_MODULO_5, GF(5))
    residues = [[GF(5)(value) for value in row] for row in SINGULAR_MODULO_5]
    polynomials = [[sympy.Poly(value, x, modulus=5) for value in row] for row in SINGULAR_MODULO_5]
    for matrix in [over_five, DomainMatrix.from_list([[1, 2], [3, 1]], GF(5)[x]), residues, polynomials]:
        plan = pivotgym.plan(matrix, budget=0)
        assert (plan["rank"], plan["modulus"]) == (1, 5)
    assert rank(DomainMatrix.from_list(SINGULAR_MODULO_5, sympy.QQ)) == 2
    with pytest.raises(ValueError, match="modulo 5, so it cannot be taken modulo 7"):
        rank(over_five, modulus=7)


def test_sympys_floats_keep_their_digits():
    assert rank(Matrix([[1 / 3, 1], [2 / 3, 2]])) == 1
    assert rank(Matrix([[x / 3.0, 1], [2 * x / 3.0, 2]])) == 1
    assert rank(Matrix([[0.1, 0.3], [1, 3]])) == 1
    assert rank(Matrix([[1.0 + 2**-52, 1], [1, 1]])) == 2
    assert rank(Matrix([[Float("1." + "0" * 40 + "1"), 1], [10**41 + 1, 10**41]])) == 1


def test_huge_numbers_and_matrix_symbols_are_entries():
    huge = 10**5000
    for convert in [list, Matrix]:
        assert rank(convert([[huge, 1], [1, Fraction(1, huge)]])) == 1
        assert rank(convert([[huge + 1, 1], [huge, 1]])) == 2
    a = sympy.MatrixSymbol("A", 2, 2)
    assert rank(Matrix(a)) == rank(a) == 2
    assert rank(Matrix([[a[0, 0], a[0, 1]], [a[0, 0] ** 2, a[0, 0] * a[0, 1]]])) == 1
    assert rank(Matrix([[sympy.pi, 1], [sympy.pi**2, sympy.pi]])) == 1


@pytest.mark.parametrize(
    "entry", [sympy.GoldenRatio, sympy.TribonacciConstant, sympy.cbrt(2), sympy.CRootOf(x**5 + x + 3, 0)]
)
def test_an_algebraic_constant_is_no_variable(entry):
    with pytest.raises(ValueError, match=r"entry \(0, 0\): .* not a rational function"):
        rank(Matrix([[entry, 1], [1, entry - 1]]))


def test_what_has_no_value_is_refused():
    for matrix, cause in [
        (Matrix([[sympy.Symbol("a", commutative=False)]]), "does not commute"),
        (np.ma.masked_equal([[1, 2], [3, 4]], 4), "masked"),
        ([[object()]], "not a number"),
    ]:
        with pytest.raises(ValueError, match=cause):
            rank(matrix)
