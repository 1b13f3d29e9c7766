"""SymPy's own objects say what the text notation says."""

from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy
from sympy import (
    And,
    Derivative,
    Determinant,
    Eq,
    Function,
    Identity,
    Idx,
    IndexedBase,
    Inverse,
    Matrix,
    MatrixSymbol,
    Max,
    O,
    Piecewise,
    Q,
    Subs,
    Sum,
    Symbol,
    Trace,
    det,
    exp,
    log,
    oo,
    sin,
    symbols,
    trace,
)
from sympy.stats import Covariance, Expectation, Normal, Probability, Variance
from sympy.stats.rv import RandomIndexedSymbol, RandomMatrixSymbol, RandomSymbol

from derivify import Derivation, InputError, named
from derivify.authoring.one_claim import read_claim
from derivify.functions.symbolic.reading import read_expression
from derivify.functions.symbolic.writing import as_expression
from derivify.functions.text import read_term
from derivify.functions.vocabulary import unfold
from derivify.language.linear import shape
from derivify.language.terms import Apply, Arbitrary, Variable

a, b, t, u, x = symbols("a b t u x", real=True)
i, j, m, n = symbols("i j m n", integer=True)
f, q = Function("f"), Function("q")
s, Z = IndexedBase("s"), IndexedBase(RandomSymbol("Z"))
X, Y = RandomSymbol("X"), RandomSymbol("Y")
A, B, C = MatrixSymbol("A", n, n), MatrixSymbol("B", n, n), MatrixSymbol("C", m, n)
v = MatrixSymbol("v", n, 1)
M = Matrix([[a, 1], [0, b]])
DECLARED = (
    "real a, b, t, u, x; integer i, j, m, n; function f, q; sequence s; random X, Y;"
    " random sequence Z; matrix A(n, n), B(n, n), C(m, n), v(n, 1), P(2, 2)"
)


def stated(write, where="", outer=""):
    with Derivation("", outer) as d:
        return d.step(1, *write(), where=where)._claim


def content(claim):
    domain = claim.domain
    return str(claim), dict(domain.kinds), set(domain.conditions), domain.growing, domain.towards


@pytest.mark.parametrize(
    ("write", "text"),
    [
        (lambda: Derivative(f(x * t), x), "Derivative(f(x*t), x)"),
        (lambda: Derivative(Derivative(f(x), x), x), "Derivative(f(x), (x, 2))"),
        (lambda: f(x, t).diff(t), "Derivative(f(x, t), t)"),
        (lambda: Subs(Derivative(f(u), u), u, x**2), "Subs(Derivative(f(u), u), u, x**2)"),
        (lambda: Subs(f(x, t), (x, t), (a, b)), "f(a, b)"),
        (lambda: Subs(Subs(f(x, t), x, t), t, 2), "f(2, 2)"),
        (
            lambda: Derivative(Derivative(q(t), t) ** 2, Derivative(q(t), t)),
            "Derivative(Derivative(q(t), t)**2, Derivative(q(t), t))",
        ),
        (
            lambda: Derivative(Sum(s[i] ** 2, (i, 1, n)), s[j]),
            "Derivative(Sum(s[i]**2, (i, 1, n)), s[j])",
        ),
        (lambda: Max(Derivative(t, x), A[i, j]), "Max(Derivative(t, x), A[i, j])"),
        (lambda: Sum(s[Idx(i, (1, n)), j], Idx(i, (1, n))), "Sum(s[i, j], (i, 1, n))"),
        (lambda: Expectation(X * Y) - Variance(X), "Expectation(X*Y) - Variance(X)"),
        (lambda: Covariance(Y, X), "Covariance(Y, X)"),
        (lambda: Probability(a < X, b < Y), "Probability(a < X, b < Y)"),
        (lambda: Probability(And(a < X, b < Y)), "Probability(And(a < X, b < Y))"),
        (lambda: Expectation(Sum(Z[i], (i, 1, n))), "Expectation(Sum(Z[i], (i, 1, n)))"),
        (
            lambda: Expectation(Sum(RandomIndexedSymbol(IndexedBase("Z")[i]), (i, 1, n))),
            "Expectation(Sum(Z[i], (i, 1, n)))",
        ),
        (
            lambda: Sum(Expectation(Piecewise((1, Z[i] > 0), (0, True))), (i, 1, n)),
            "Sum(Expectation(Piecewise((1, Z[i] > 0), (0, True))), (i, 1, n))",
        ),
        (lambda: A * A.I - A.inv().inv(), "A*Inverse(A) - Inverse(Inverse(A))"),
        (lambda: (A @ B).T - B * A + 2 * A / x, "Transpose(A*B) - B*A + 2*A/x"),
        (lambda: x / x * A**0 * Identity(n), "x/x*A**0*Identity(n)"),
        (lambda: (C * A)[i, j] + A[0, j] + v[i], "(C*A)[i, j] + A[0, j] + v[i, 0]"),
        (lambda: det(A * B) * trace(A + B), "Determinant(A*B)*Trace(A + B)"),
        (lambda: log(A.det()) + Trace(A**-1), "log(Determinant(A)) + Trace(1/A)"),
        (lambda: a + v.T * v, "a + Transpose(v)*v"),
        (lambda: exp(-v.T * v) / (v.T * v), "exp(-Transpose(v)*v)/(Transpose(v)*v)"),
        (lambda: (v.T * v) * A, "Transpose(v)*v*A"),
        (lambda: Derivative(v.T * A * v, v) - A * v, "Derivative(Transpose(v)*A*v, v) - A*v"),
        (lambda: Sum(A**i, (i, 0, m)) * v, "Sum(A**i, (i, 0, m))*v"),
        (lambda: M * M.T, "Matrix([[a, 1], [0, b]])*Transpose(Matrix([[a, 1], [0, b]]))"),
        (lambda: M - MatrixSymbol("P", 2, 2), "Matrix([[a, 1], [0, b]]) - P"),
        (lambda: Determinant(2 * M), "Determinant(2*Matrix([[a, 1], [0, b]]))"),
        (lambda: Inverse(M) + M**2, "Inverse(Matrix([[a, 1], [0, b]])) + Matrix([[a,1],[0,b]])**2"),
    ],
)
def test_an_object_gives_the_claim_that_its_text_does(write, text):
    claim = stated(lambda: (write(), "=", 0))
    worded = read_claim(f"{text} = 0", DECLARED)
    assert str(claim) == str(worded)
    assert claim.domain.kinds.items() <= worded.domain.kinds.items()
    assert set(claim.domain.conditions) <= set(worded.domain.conditions)


def test_a_defined_matrix_is_a_matrix():
    @named
    def gram(matrix):
        return matrix.T * matrix

    with Derivation("") as d:
        H = d.define(1, "H", A * B)
        claim = d.step(2, H.T * H + gram(C).inv(), "=", H[0, 0] * A)._claim
    assert str(claim) == "Transpose(H)*H + Inverse(gram(C)) = H[0, 0]*A"
    assert claim.spelt_out.startswith("Transpose(A*B)*A*B + Inverse(Transpose(C)*C) = (A*B)[0, 0]")


def test_explicit_matrices_still_have_their_entries():
    with Derivation("") as d:
        square = M * M
        assert d.step(1, square[0, 1], "=", 0)._claim.left.free == {"a", "b"}
        square[0, 0] = x
        assert "x" in d.step(2, square, "=", M)._claim.left.free
        assert d.step(3, det(M), "=", a * b)._claim.has_things is False


def test_sympy_is_as_usual_outside_the_block_and_when_it_is_asked_to_compute():
    def simplified():
        return A * A.I, x**3 + O(x**2), trace(Identity(2))

    usual = (Identity(n), sympy.Order(x**2), 2)
    with Derivation(""), ThreadPoolExecutor(1) as pool:
        elsewhere, asked, typed = pool.submit(simplified).result(), (A * A.I).doit(), A * A.I
    assert (simplified(), elsewhere, asked) == (usual, usual, Identity(n))
    assert typed != Identity(n)


@pytest.mark.parametrize(
    ("write", "where", "text", "limit"),
    [
        (lambda: x + x**7 + O(x**3), "", "x + x**7 + O(x**3)", "x -> 0"),
        (lambda: x + x**7 + O(x**2 + 1 / x), "x -> oo", "x + x**7 + O(x**2 + 1/x)", "x -> oo"),
        (lambda: x + O(1), "x -> oo", "x + O(1)", "x -> oo"),
        (lambda: O(a * (x - 1), (x, 1)), "", "O(a*(x - 1))", "x -> 1"),
        (lambda: sin(x).series(x, 0, 3), "", "x + O(x**3)", "x -> 0"),
    ],
)
def test_a_remainder_swallows_nothing(write, where, text, limit):
    claim = stated(lambda: (sin(x), "=", write()), where)
    assert content(claim) == content(read_claim(f"sin(x) = {text}", f"real a, x; {limit}"))


def test_twenty_matrices_are_read_as_they_are_written():
    def product():
        result = M
        for _ in range(19):
            result = result * M.T
        return result, "=", M

    assert len(stated(product).left.children) == 20


k, p, w = Idx("k", (1, n)), Symbol("p"), Symbol("w", positive=True)


@pytest.mark.parametrize(
    ("side", "where", "domain"),
    [
        (s[1], s[i] > 0, "sequence s; s[i] > 0"),
        (Sum(s[i], (i, 1, n)), s[i] > 0, "sequence s; integer n; s[i] > 0"),
        (s[j], [s[i] > 0, "integer i"], "sequence s; integer i, j; s[i] > 0"),
        (s[i], s[i] > 0, "sequence s; integer i; s[i] > 0"),
        (s[Idx(i)] * s[j], s[Idx(i)] > 0, "sequence s; integer i, j; s[i_] > 0"),
        (s[1], s[k] > 0, "sequence s; integer n; Or(Not(k >= 1), Not(k <= n), s[k] > 0)"),
        (s[k], "", "sequence s; integer k, n; k >= 1; k <= n"),
        (f(x), Eq(f(-p), f(p)), "function f; real x; f(-p) = f(p)"),
        (Derivative(f(x), x), Eq(f(x), 0), "function f; real x; f(x) = 0"),
        (f(x), [f(w) > 1, "real w"], "function f; real x, w; f(w) > 1; w > 0"),
        (Function("f", positive=True)(x), "", "function f; real x; f(u) > 0"),
        (IndexedBase("s", nonnegative=True)[i], "", "sequence s; integer i; s[i_] >= 0"),
        (Expectation(RandomSymbol(w)), "", "random w; w > 0"),
        (Variance(X + Y), "independent X, Y", "random X, Y; independent X, Y"),
        (Variance(Z[1]), "iid Z", "random sequence Z; iid Z"),
        (A, Q.symmetric(A), "integer n; matrix A(n, n); symmetric A"),
        (MatrixSymbol("A", Symbol("p"), 1), "", "integer p; matrix A(p, 1)"),
        (Symbol("c"), "positive c", "real c; c > 0"),
        (Function("gamma")(x), "function gamma", "function gamma; real x"),
        (Function("prime")(x), "function prime", "function prime; real x"),
    ],
)
def test_what_objects_and_conditions_declare(side, where, domain):
    for claim in (
        read_claim((side, "=", 0), where),
        stated(lambda: (side, "=", 0), where),
    ):
        assert content(claim) == content(read_claim(str(claim), domain))


@pytest.mark.parametrize(
    ("side", "where", "cause"),
    [
        (Expectation(Normal("N", 0, 1) ** 2), "", "N carries a distribution"),
        (Expectation(Symbol("X")), "random X", "make it by RandomSymbol"),
        (Expectation(s[1]), "random sequence s", r"IndexedBase\(RandomSymbol"),
        (Symbol("A") * Symbol("B"), "matrix A(2, 2), B(2, 2)", "make it by MatrixSymbol"),
        (RandomMatrixSymbol("R", 2, 2), "", "not one random number"),
        (Function("gamma")(x), "", "declare it as 'function gamma'"),
        (Function("g", complex=True)(x), "", "g is not assumed real"),
        (f(x) + f(x, t), "", "f is given both"),
        (f, "", "f is a function and not a number"),
        (s, "", "undeclared symbol s"),
        (s[i] * s[j], s[i] > 0, "for every i, or for one"),
        (f(x), Eq(f(a), 0), "for every a, or for one"),
        (C * C.T * v, "", "m by m and n by 1"),
        (Subs(f(x, t), (x, t), (t, x)), "", "several in turn"),
        (x + O(1 / x), "x -> oo", "is SymPy's for x -> 0"),
        (x + O(1), "x -> oo", "the one variable that moves"),
        (O(a * x), "x -> 0", "the one variable that moves"),
        (O(x, (x, oo)), "x -> 0", "but here x -> 0"),
    ],
)
def test_what_sympy_may_have_misread_is_bad_input(side, where, cause):
    with pytest.raises(InputError, match=cause):
        read_claim((side, "=", 0), where)


def test_shapes_that_do_not_fit_are_named_with_their_line():
    wide, tall = MatrixSymbol("W", 2, 3), Matrix([1, 2])
    for write in (lambda: wide * wide, lambda: tall * Matrix([[1, 2, 3], [4, 5, 6]])):
        with pytest.raises(InputError, match=r"by \d and 2 by 3") as error:
            stated(lambda write=write: (write(), "=", 0))
        assert error.value.place.file == __file__


@pytest.mark.parametrize(
    "expression",
    [
        f(x) * s[i, j],
        Expectation(X * Y) + Probability(a > X),
        Variance(Z[i]),
        Trace(A * Inverse(B)) + Determinant(A.T),
        A[i, j] * v,
        Derivative(Trace(A * B), A),
        Derivative(s[i] ** 2, s[j]),
        M.as_immutable(),
    ],
    ids=str,
)
def test_a_term_goes_back_to_sympy(expression):
    objects = {str(own): own for own in (a, b, x, i, j, X, Y, Z, A, B, v)}
    term = unfold(read_expression(expression))
    again = read_expression(as_expression(term, list(objects))(*objects.values()))
    assert shape(unfold(again)) == shape(term)


def test_a_differentiated_function_goes_back_to_sympy():
    term = Apply(Arbitrary("f", "function", (2, 1)), (Variable("x"), read_term("x**2")))
    expression = as_expression(term, ["x"])(x)
    assert expression.replace(f, lambda p, r: p**3 * r**2).doit() == 12 * x**3
