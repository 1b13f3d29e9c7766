"""Claims about unknown things. Each counterexample is read back and worked out again by SymPy."""

import re
from itertools import combinations, product
from math import prod

import pytest
import sympy
from sympy import Matrix, Rational, diff, sympify

import derivify
from derivify.authoring.one_claim import read_claim
from derivify.search.counterexamples import glance, search
from derivify.search.slips import next_slip

SQUARE = "integer n; matrix A(n, n), B(n, n)"
DATA = "sequence x; integer n; n >= 1"
IID = "random sequence X; iid X; integer n; n >= 2"
t = sympy.Symbol("t")


def refuted(claim, where):
    result = search(read_claim(claim, where))
    assert result.verdict == "refuted", result.reason
    return result.counterexample


def read(found):
    return {key: sympify(str(value)) for key, value in found.at.items()}


def sides(found):
    return sympify(found.left), sympify(found.right)


def members(at, name):
    (key,) = (key for key in at if key.startswith(f"{name}["))
    first = int(re.search(r"-?\d+", key).group())
    return dict(enumerate(at[key] if ".." in key else [at[key]], first))


def law(at, names):
    """The joint outcomes of these variables, with their probabilities."""
    tables = [[({name: at[name]}, 1)] for name in names if not isinstance(at[name], list)]
    for key in (key for key in at if key.startswith("P(")):
        own = key[2:-1].split(", ")
        assert sum(at[key]) == 1
        assert min(at[key]) > 0
        tables.append([({name: at[name][k] for name in own}, p) for k, p in enumerate(at[key])])
    return [
        (
            [next(own[name] for own, _ in row if name in own) for name in names],
            prod(p for _, p in row),
        )
        for row in product(*tables)
    ]


def mean(outcomes, f):
    return sum(p * f(*values) for values, p in outcomes)


def test_a_hypothesis_at_a_point_says_nothing_of_the_slope():
    found = refuted("Derivative(x*f(x), x) = 0", "function f; real x; f(x) = 0")
    at = read(found)
    assert at["f(t)"].subs(t, at["x"]) == 0
    assert sides(found) == (diff(t * at["f(t)"], t).subs(t, at["x"]), 0)


def test_a_law_for_every_argument_holds_of_the_function_shown():
    found = refuted("Integral(f(x), (x, 0, a)) = a*f(0)", "function f; real a; f(-u) = f(u)")
    f, a = read(found).values()
    assert sympy.expand(f - f.subs(t, -t)) == 0
    assert sides(found) == (sympy.integrate(f, (t, 0, a)), a * f.subs(t, 0))


@pytest.mark.parametrize(
    ("equation", "residual"),
    [
        ("Derivative(f(u), (u, 2)) = -4*f(u)", lambda f: diff(f, t, 2) + 4 * f),
        ("Derivative(f(u), u) = -u*f(u)", lambda f: diff(f, t) + t * f),
        ("f(u + 2) = f(u)", lambda f: f.subs(t, t + 2) - f),
    ],
)
def test_a_function_that_solves_an_equation_is_found(equation, residual):
    at = read(refuted("f(x) = f(0)", f"function f; real x; {equation}"))
    f = at["f(t)"]
    assert sympy.simplify(residual(f)) == 0
    assert abs(sympy.N(f.subs(t, at["x"]) - f.subs(t, 0))) > 1e-9


def test_data_are_short_and_plain():
    found = refuted(
        "Sum((x[i] - m)**2, (i, 1, n)) = Sum(x[i]**2, (i, 1, n)) - m**2",
        f"{DATA}; real m; m = Sum(x[i], (i, 1, n))/n",
    )
    at = read(found)
    x = list(members(at, "x").values())
    assert (at["n"], len(x), at["m"]) == (2, 2, Rational(sum(x), 2))
    assert {*x} <= {-1, 0, 1, 2}
    assert sides(found) == (
        sum((v - at["m"]) ** 2 for v in x),
        sum(v * v for v in x) - at["m"] ** 2,
    )


def test_a_recurrence_holds_of_the_members_shown():
    at = read(refuted("x[n + 2] = x[n] + 2*d", f"{DATA}; real d; x[i + 1] = 2*x[i] + d"))
    x, n = members(at, "x"), at["n"]
    assert all(x[i + 1] == 2 * x[i] + at["d"] for i in list(x)[:-1])
    assert x[n + 2] != x[n] + 2 * at["d"]


def test_pairwise_independence_is_not_mutual():
    found = refuted(
        "Expectation(X*Y*Z) = Expectation(X*Y)*Expectation(Z)",
        "random X, Y, Z; independent X, Y, Z",
    )
    outcomes = law(read(found), "XYZ")

    def chance(*fixed):
        return mean(outcomes, lambda *own: int(all(own[j] == value for j, value in fixed)))

    for (i, j), (a, _), (b, _) in product(combinations(range(3), 2), outcomes, outcomes):
        assert chance((i, a[i]), (j, b[j])) == chance((i, a[i])) * chance((j, b[j]))
    assert sides(found) == (
        mean(outcomes, lambda x, y, z: x * y * z),
        mean(outcomes, lambda x, y, _: x * y) * mean(outcomes, lambda *own: own[2]),
    )


def test_given_moments_are_met_exactly():
    found = refuted(
        "Expectation(X*Y)**2 = 1",
        "random X, Y; Expectation(X) = 0; Expectation(Y) = 0; Variance(X) = 1; Variance(Y) = 1",
    )
    outcomes = law(read(found), "XY")
    moments = [mean(outcomes, lambda *own, j=j, k=k: own[j] ** k) for j in (0, 1) for k in (1, 2)]
    assert moments == [0, 1, 0, 1]
    assert sides(found)[0] == mean(outcomes, lambda x, y: x * y) ** 2


def test_two_hundred_independent_terms_need_no_joint_table():
    found = refuted("Variance(Sum(X[i], (i, 1, 200))) = Variance(X[1])", "random sequence X; iid X")
    outcomes = law(read(found), ["X[i]"])
    variance = mean(outcomes, lambda x: x * x) - mean(outcomes, lambda x: x) ** 2
    assert sides(found) == (200 * variance, variance)


def test_matrices_are_shown_whole_and_meet_their_equations():
    found = refuted("B*A = 0", f"{SQUARE}; A*B = 0")
    a, b = (Matrix(read(found)[name]) for name in "AB")
    assert (a.shape, a * b) == ((2, 2), sympy.zeros(2))
    assert Matrix(sides(found)[0]) == b * a != sympy.zeros(2)


def test_a_matrix_is_not_square_unless_it_is_declared_so():
    where = "integer m, n; matrix Q(m, n); Transpose(Q)*Q = Identity(n)"
    q = Matrix(read(refuted("Q*Transpose(Q) = Identity(m)", where))["Q"])
    assert q.T * q == sympy.eye(q.cols)
    assert q.rows > q.cols


def test_each_branch_of_an_equation_is_tried():
    where = "real m, M, u, v, w; m > 0; M > 0; m*u = m*v + M*w; m*u**2 = m*v**2 + M*w**2"
    at = read(refuted("w = 2*m*u/(m + M)", where))
    assert (at["w"], at["v"]) == (0, at["u"])
    assert at["u"] != 0


@pytest.mark.parametrize(
    ("claim", "where"),
    [
        ("Integral(f(x), (x, -1, 1)) = (f(-1) + 4*f(0) + f(1))/3", "function f"),
        ("Derivative(f(x), (x, 9)) = 0", "function f; real x"),
        ("Derivative(Abs(f(x)), x)**2 = Derivative(f(x), x)**2", "function f; real x"),
        ("f(x + h) = f(x) + O(h**2)", "function f; real x, h; h -> 0"),
        ("Sum(x[i], (i, 1, n)) = Sum(x[i], (i, 1, Min(n, 12)))", DATA),
        ("x[n]/Sum(x[i], (i, 1, n))*Sum(x[i], (i, 1, n)) = x[n]", DATA),
        ("x[n/2] = x[n/2]", DATA),
        ("x[n] >= x[0] + n", f"{DATA}; x[i + 1] > x[i]"),
        ("Probability(X < a) = Probability(X <= a)", "random X; real a"),
        ("X - Expectation(X) = 0", "random X"),
        ("Covariance(X[3], T) = 0", "random sequence X; random T; iid X"),
        ("Covariance(X[0], Y[2]) = 0", "random sequence X, Y; iid X; iid Y"),
        ("Covariance(X, Y*Z) = 0", "random X, Y, Z; independent X, Y; independent X, Z"),
        (
            "Probability(And(X > 0, Y > 0), Z > 0) = Probability(And(X > 0, Y > 0))",
            "random X, Y, Z; independent X, Y, Z; Probability(Z > 0) > 0",
        ),
        ("Expectation(Sum(X[i], (i, 1, n))**4) = 3*n**2*Variance(X[1])**2", IID),
        (
            "Variance(X[1]) = Variance(X[2])",
            "random sequence X; sequence s; Covariance(X[i], X[j]) = s[i]**2*KroneckerDelta(i, j)",
        ),
        ("Inverse(A)*A = Identity(n)", SQUARE),
        ("Trace(A) = Sum(A[k, k], (k, 1, n))", SQUARE),
        ("Determinant(A) = 1", f"{SQUARE}; Transpose(A)*A = Identity(n)"),
        ("Transpose(A) = A", f"{SQUARE}; A*A = A"),
        ("Trace(A)**2 - Trace(A*A) = 2*Determinant(A)", f"{SQUARE}; n >= 2"),
        ("x = y", "real x, y, a, b; a > 0; b = a**x; b = a**y"),
        ("x = y", "real x, y; sin(x) + x**3 = 2*sin(y) + y**3"),
    ],
)
def test_a_failure_in_a_special_model_is_found(claim, where):
    assert refuted(claim, where).at


@pytest.mark.parametrize(
    ("claim", "where"),
    [
        ("Integral(f(x), (x, -a, a)) = 0", "function f; real a; f(-u) = -f(u)"),
        ("Derivative(Abs(f(x)), x)**2 = Derivative(f(x), x)**2", "function f; real x; f(x) != 0"),
        ("x[n] = a**n*x[0]", f"{DATA}; real a; x[i + 1] = a*x[i]"),
        ("Sum(x[i], (i, -n, n)) = 0", f"{DATA}; x[-i] = -x[i]"),
        ("Variance(Sum(X[i], (i, 1, n))) = n*Variance(X[1])", IID),
        (
            "Variance(X + Y + Z) = Variance(X + Y) + Variance(Z)",
            "random X, Y, Z; independent X, Y, Z",
        ),
        ("Variance(X) = p - p**2", "random X; real p; Or(X = 0, X = 1); Probability(X = 1) = p"),
        ("Derivative(Trace(A*B), A) = Transpose(B)", SQUARE),
        ("k*T = log(2)", "real k, T, a, b; a > 0; b = a*exp(-k*T); 2*b = a"),
    ],
)
def test_a_true_claim_is_checked_without_a_proof(claim, where):
    assert search(read_claim(claim, where)).verdict == "checked"


@pytest.mark.parametrize(
    ("claim", "where"),
    [
        ("f(x) = f(x)", "function f; real x; f(x) > 0; f(x) < 0"),
        # Every finite stretch of such a sequence can be had, but no whole one.
        ("x[1] = 5", "sequence x; x[i] > 0; x[i + 1] = x[i] - 1"),
    ],
)
def test_hypotheses_that_nothing_meets_give_no_verdict(claim, where):
    result = derivify.prove(claim, where)
    assert (result.verdict, "meets the hypotheses" in result.reason) == ("undecided", True)


def test_agreement_in_constant_models_is_no_evidence():
    where = "function f; real x; Derivative(f(u), u) = besselj(0, u)*f(u)"
    assert search(read_claim("f(x) = f(0)", where)).verdict == "undecided"


@pytest.mark.parametrize(
    ("claim", "where", "mended"),
    [
        (
            "Inverse(A*B) = Inverse(A)*Inverse(B)",
            f"{SQUARE}; invertible A*B",
            "Inverse(B)*Inverse(A)",
        ),
        ("Derivative(Trace(A*B), A) = B", SQUARE, "Transpose(B)"),
        (
            "Variance(Sum(X[i], (i, 2, n))) = n*Variance(X[1])",
            IID,
            "(n - 1)*Variance(X[1])",
        ),
        (
            "Expectation((X - Y)**2) = Expectation(X**2) + Expectation(Y**2)",
            "random X, Y",
            "Expectation(X**2) + Expectation(Y**2) - 2*Expectation(X*Y)",
        ),
        (
            "Derivative(exp(f(x)), x) = exp(f(x))",
            "function f; real x",
            "exp(f(x))*Derivative(f(x), x)",
        ),
        ("(a + b)**2 = a**2 + b**2", "real a, b", "a**2 + b**2 + 2*a*b"),
    ],
)
def test_a_slip_is_undone(claim, where, mended):
    claim = read_claim(claim, where)
    slip = next_slip(claim, glance(claim).counterexample, 0, {claim.left})
    assert str(slip.claim).partition(" = ")[2] == mended


@pytest.mark.parametrize(
    ("claim", "where", "change"),
    [
        ("Variance(X + Y) = Variance(X) + Variance(Y)", "random X, Y", "X and Y are independent"),
        ("Derivative(Transpose(v)*A*v, v) = 2*A*v", f"{SQUARE}; matrix v(n, 1)", "A is symmetric"),
    ],
)
def test_a_hypothesis_that_was_left_unsaid_is_offered(claim, where, change):
    repair = derivify.prove(claim, where).repair
    assert (repair.change, repair.result.holds) == (change, True)
