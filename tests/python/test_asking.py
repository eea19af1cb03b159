"""The further questions, equations, and entries with known relations, against SymPy on seeded random cases."""

import json
import math
import random
import warnings
from pathlib import Path

import pivotgym
import pytest
import sympy
from sympy import I, Matrix, cos, sin, sqrt, tan
from sympy.polys.matrices import DomainMatrix

x, y, t = sympy.symbols("x y t")
NUMBERS = [0, 0, 1, -1, 2, 6, sympy.Rational(2, 3), 10**20 + 1]
FORMULAS = [0, 0, 1, -2, x, y, x - 1, x * y, 1 / (x + 1), x**2]
SEEDS = range(40)


def drawn(seed, entries, is_square=False, most=4):
    """Often singular, and sometimes empty."""
    draw = random.Random(seed)
    rows = draw.randint(0, most)
    columns = rows if is_square else draw.randint(1, most)
    matrix = Matrix(rows, columns, lambda *_: draw.choice(entries))
    if rows > 1 and draw.random() < 0.4:
        matrix[-1, :] = (draw.choice(entries) * matrix[0, :] + matrix[-2, :]).expand()
    return matrix


def is_zero(matrix):
    return all(sympy.cancel(entry) == 0 for entry in matrix)


def plain_rank(matrix):
    return DomainMatrix.from_Matrix(matrix).to_field().rank()


@pytest.mark.parametrize("entries", [NUMBERS, FORMULAS], ids=["numbers", "formulas"])
@pytest.mark.parametrize("seed", SEEDS)
def test_square_questions(seed, entries):
    matrix = drawn(seed, entries, is_square=True)
    rank = plain_rank(matrix)
    assert pivotgym.rank(matrix) == rank
    expected = matrix.charpoly().all_coeffs()
    assert is_zero(Matrix(pivotgym.charpoly(matrix)) - Matrix(expected))
    if rank < matrix.rows:
        with pytest.raises(ValueError, match=f"rank {rank}"):
            pivotgym.inverse(matrix)
    else:
        assert is_zero(matrix * pivotgym.inverse(matrix).to_sympy() - sympy.eye(rank))


@pytest.mark.parametrize("entries", [NUMBERS, FORMULAS], ids=["numbers", "formulas"])
@pytest.mark.parametrize("seed", SEEDS)
def test_null_spaces_and_general_solutions(seed, entries):
    matrix = drawn(seed, entries)
    rank = plain_rank(matrix)
    left = pivotgym.nullspace(matrix, left=True).to_sympy()
    assert is_zero(left * matrix) and plain_rank(Matrix(left)) == left.rows == matrix.rows - rank
    whole = pivotgym.nullspace(matrix, integers=True).to_sympy()
    assert is_zero(matrix * whole.T) and plain_rank(Matrix(whole)) == whole.rows == matrix.cols - rank
    for vector in whole.tolist():
        polynomials = [sympy.Poly(entry, x, y, domain="ZZ") for entry in vector]
        assert abs(sympy.gcd_list([it.as_expr() for it in polynomials])) == 1
    right = matrix * Matrix(matrix.cols, 1, lambda row, _: row + 2)
    general = pivotgym.linsolve(matrix, right, general=True)
    assert is_zero(matrix * general.to_sympy() - right) and general.kernel == pivotgym.nullspace(matrix)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("spelling", ["{} = {}", "{} == {}", "{} ~ {}", "Eq({}, {})", "{} - ({})"])
def test_equations_give_what_their_matrix_gives(cli, seed, spelling):
    matrix = drawn(seed, FORMULAS)
    if not matrix.rows:
        matrix = sympy.ones(1, matrix.cols)
    unknowns = sympy.symbols(f"u:{matrix.cols}")
    right = matrix * sympy.ones(matrix.cols, 1)
    # Not expanded, and with unknowns on both sides.
    shift = (x + 2) * (unknowns[0] - y)
    sides = [(one + shift, other + shift) for one, other in zip(matrix * Matrix(unknowns), right, strict=True)]
    lines = [spelling.format(*pair) for pair in sides]
    Path("equations.txt").write_text("\n".join(lines) if seed % 2 else f"[{', '.join(lines)}]")
    printed = json.loads(cli("linsolve", "equations.txt", f"--unknowns={','.join(map(str, unknowns))}", "--json"))
    found = sympy.SparseMatrix(matrix.cols, 1, {(row, 0): sympy.sympify(text) for row, _, text in printed["entries"]})
    expected = pivotgym.linsolve(matrix, right).to_sympy()
    equations = [sympy.Eq(*pair, evaluate=False) for pair in sides]
    assert is_zero(found - expected) and is_zero(pivotgym.linsolve(equations, unknowns).to_sympy() - expected)


RELATED = {
    "complex": [0, 1, I, 1 + I, 2 - I, I * x, x, 1 / (x + I)],
    "roots of numbers": [0, 1, 2, sqrt(2), sqrt(3), sqrt(6), 1 + sqrt(2), sqrt(8), I * sqrt(2), 1 / (1 + sqrt(3))],
    "roots": [0, 1, x, sqrt(x), sqrt(x) + 1, 1 / sqrt(x), sqrt(x + y), y, sqrt(2)],
    "angles": [0, 1, sin(t), cos(t), -sin(t), tan(t), 1 + cos(t), 1 - cos(t), sin(t) ** 2, x],
}
POINT = {x: sympy.Rational(37, 11), y: sympy.Rational(13, 29), t: sympy.Rational(5, 7)}


def numeric(matrix):
    import mpmath

    return mpmath.matrix([[mpmath.mpmathify(it.evalf(80, POINT)) for it in row] for row in matrix.tolist()])


@pytest.mark.parametrize("kind", RELATED)
@pytest.mark.parametrize("seed", SEEDS)
def test_relations_hold_in_every_rank_and_division(seed, kind):
    import mpmath

    matrix = drawn(seed, RELATED[kind], is_square=True, most=3)
    if not matrix.rows:
        matrix = Matrix([[RELATED[kind][-2]]])
    with warnings.catch_warnings(), mpmath.workdps(60):
        warnings.simplefilter("error")
        table = numeric(matrix)
        rank = sum(value > 1e-40 for value in mpmath.svd(table, compute_uv=False))
        assert pivotgym.rank(matrix) == rank
        determinant = numeric(Matrix([pivotgym.det(matrix)]))[0]
        assert abs(determinant - (mpmath.det(table) if rank == matrix.rows else 0)) < 1e-40
        trace = -numeric(Matrix([pivotgym.charpoly(matrix)[1]]))[0]
        assert abs(trace - sum(table[line, line] for line in range(matrix.rows))) < 1e-40
        if rank == matrix.rows:
            assert mpmath.norm(table * numeric(pivotgym.inverse(matrix).to_sympy()) - mpmath.eye(rank)) < 1e-40
        else:
            kernel = pivotgym.nullspace(matrix).to_sympy()
            assert kernel.rows == matrix.rows - rank and mpmath.norm(table * numeric(kernel.T)) < 1e-40


def table(size, entry, more=0):
    return [[str(entry(i, j)) for j in range(size + more)] for i in range(size)]


DRAW = random.Random(5)
SHAPES = {
    "high powers": [["x^500", "y", "1"], ["1", "y^500+x", "0"]],
    "high powers and fractions": [["x^500", "1/y", "1"], ["1", "y^500+x", "1/(x+1)"]],
    "high powers and a shared factor": [["x^500*(x+y)", "y*(x+y)", "x+y"], ["1", "y^500+x", "0"]],
    "high powers below": [["1/(x^300+1)", "y/x^40"], ["2/(3*y+1)^2", "(x^300+1)*y^200"]],
    "fractions": table(20, lambda i, j: f"1/(x{i}+1)" if i == j else 0),
    "Cauchy": table(4, lambda i, j: f"1/(x{i}+y{j})"),
    "generic": table(6, lambda i, j: f"a{i}_{j}"),
    "generic system": table(4, lambda i, j: f"a{i}_{j}", 1),
    "Vandermonde": table(6, lambda i, j: f"x{i}^{j}"),
    "pencil": table(40, lambda i, j: "x+" * (i == j) + str(DRAW.randrange(10))),
    "long entries": table(60, lambda i, j: DRAW.getrandbits(70) - 2**69),
    "long entries, a solution": table(60, lambda i, j: DRAW.getrandbits(70) - 2**69, 1),
    "very long entries": table(5, lambda i, j: DRAW.getrandbits(2000), 3),
}


@pytest.mark.parametrize("name", SHAPES)
def test_each_method_agrees_with_flint_at_a_point(cli, name):
    import flint

    prime, rows = 2**61 - 1, SHAPES[name]
    Path("A.txt").write_text(str(rows).replace("'", ""))
    is_square = len(rows) == len(rows[0])
    answer = json.loads(cli("det" if is_square else "nullspace", "A.txt", "--json"))
    point = {
        name: flint.nmod(pow(7, 100 + 17 * place**2, prime), prime) for place, name in enumerate(answer["variables"])
    }

    def value(text):
        if not point:
            above, _, below = text.partition("/")
            return flint.nmod(flint.fmpz(above), prime) / flint.nmod(flint.fmpz(below or 1), prime)
        return flint.nmod(eval(text.replace("^", "**"), dict(point)), prime)

    matrix = flint.nmod_mat([[value(text) for text in row] for row in rows], prime)
    if is_square:
        assert value(answer["determinant"]) == matrix.det()
        return
    kernel = flint.nmod_mat(matrix.ncols(), answer["nullity"], prime)
    for vector, column, text in answer["entries"]:
        kernel[column, vector] = value(text)
        assert point or math.gcd(*(int(flint.fmpz(part)) for part in [*text.split("/"), "1"][:2])) == 1
    assert (matrix * kernel).rank() == 0 and kernel.rank() == matrix.ncols() - matrix.rank()


@pytest.mark.parametrize("modulus", [[], ["--modulus=1000000007"]], ids=["rational", "modular"])
@pytest.mark.parametrize("seed", SEEDS)
def test_minors_give_what_sampling_gives(cli, seed, modulus):
    draw = random.Random(seed)
    entries = "0 1 -2 x^3+y 1/y (x+1)^2 1/(x+1) y*(x+1)/2 (2*x+y)/x^2 1/(2*x+y)^2 x*y".split()
    size, command = draw.randint(1, 3), draw.choice(["det", "nullspace"])
    rows = [draw.choices(entries, k=size + (command != "det")) for _ in range(size)]
    rows[0][0] = "x^34"
    Path("A.txt").write_text(str(rows).replace("'", ""))

    def parts(*flags):
        answer = json.loads(cli(command, "A.txt", "--json", *modulus, *flags))
        texts = [entry[2] for entry in answer.get("entries", [[0, 0, answer.get("determinant")]])]
        domain = {"modulus": answer["modulus"]} if modulus else {"domain": "ZZ"}
        fractions = [sympy.fraction(sympy.parse_expr(text.replace("^", "**"), evaluate=False)) for text in texts]
        return [[sympy.Poly(part.doit(), x, y, **domain) for part in fraction] for fraction in fractions]

    # A strategy that is asked for is followed, so that is sampling.
    assert parts() == parts("--strategy=markowitz")


def test_a_characteristic_polynomial_prints_as_a_sum(cli):
    Path("A.txt").write_text("[[1/2, x], [1, 4]]")
    assert cli("charpoly", "A.txt") == "t^2 - 9/2*t + (-x + 2)\n"
