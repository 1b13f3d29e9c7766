"""Claims about unknown things in LaTeX: how they read, and that what is typeset reads back."""

import latex2mathml.converter
import pytest

from derivify.authoring.one_claim import read_claim
from derivify.compiler.typesetting import typeset_claim, typeset_domain
from derivify.functions.vocabulary import unfold
from derivify.language.errors import InputError
from derivify.language.linear import shape
from derivify.language.terms import Call, call, spliced

F = "function f, g, q; real x, y, t, m; integer n"
S = "sequence x, a; real c, xbar; integer n, j"
R = "random X, Y, Z; real a, b, mu"
M = "integer m, n, i, j; real c; matrix A(n, n), B(n, n), X(m, n), v(n, 1), y(m, 1), beta_hat(n, 1)"

READINGS = [
    (r"f'(x)", "Derivative(f(x), x)", F),
    (r"f''(g(x)) g'(x)^2", "Subs(Derivative(f(u), u, 2), u, g(x))*Derivative(g(x), x)**2", F),
    (
        r"f^{(n)}(0) + f^{\prime}(x)",
        "Subs(Derivative(f(x), (x, n)), x, 0) + Derivative(f(x), x)",
        F,
    ),
    (r"m \ddot q + \dot{q}^2 + q", "m*Derivative(q(t), t, 2) + Derivative(q(t), t)**2 + q(t)", F),
    (r"\dot q(2t)", "Subs(Derivative(q(t), t), t, 2*t)", F),
    (r"\frac{\partial^2 f}{\partial x \partial y} + f", "Derivative(f(x, y), x, y) + f(x, y)", F),
    (r"\frac{\partial f}{\partial x}(t, x)", "Derivative(f(t, x), x)", F),
    (r"f_t - f_{xx}", "Derivative(f(x, t), t) - Derivative(f(x, t), x, 2)", F),
    (r"\partial_x f(x t)", "Derivative(f(x*t), x)", F),
    (r"(f(x) g(x))'' + f' g", "Derivative(f(x)*g(x), x, 2) + Derivative(f(x), x)*g(x)", F),
    (r"\frac{d}{dt} (q^2)", "Derivative(q(t)**2, t)", F),
    (
        r"\frac{\partial}{\partial \dot q} (m \dot q^2)",
        "Derivative(m*Derivative(q(t), t)**2, Derivative(q(t), t))",
        F,
    ),
    (r"\int_0^m f' \, dx - f(m)", "Integral(Derivative(f(x), x), (x, 0, m)) - f(m)", F),
    (r"\int_0^x f'(t) \, dt", "Integral(Derivative(f(t), t), (t, 0, x))", F),
    (
        r"x \left. \frac{d}{dx} f(x^2) \right|_{x = 1} + x",
        "x*Subs(Derivative(f(x**2), x), x, 1) + x",
        F,
    ),
    (
        r"\left[ f g \right]_0^1 + \int_0^1 f' \, dx",
        "f(1)*g(1) - f(0)*g(0) + Integral(Derivative(f(x), x), (x, 0, 1))",
        F,
    ),
    (r"\sum_{i=1}^n (x_i - \bar{x})^2", "Sum((x[i] - xbar)**2, (i, 1, n))", S),
    (r"x_{j+1} x_{2j} x_1^2 x_{12}", "x[j + 1]*x[2*j]*x[1]**2*x[12]", S),
    (r"a_{jn} + a_{2j} + a_{12} + a_{j+1,n}", "a[j, n] + a[2, j] + a[1, 2] + a[j + 1, n]", S),
    (r"x_{j \cdot n} (c + 1)", "x[j*n]*(c + 1)", S),
    (
        r"\frac{\partial}{\partial x_j} \sum_{i=1}^n x_i^2",
        "Derivative(Sum(x[i]**2, (i, 1, n)), x[j])",
        S,
    ),
    (r"\frac{\partial^2 x_j^3}{\partial x_j^2}", "Derivative(x[j]**3, (x[j], 2))", S),
    (r"\left(\sum_{j=1}^n x_j\right) + x_j", "Sum(x[j], (j, 1, n)) + x[j]", S),
    (r"\prod_{i=1}^n (x_i c)", "Product(x[i]*c, (i, 1, n))", S),
    (r"x_1 + x_2 + \dots + x_n", "Sum(x[k], (k, 1, n))", S),
    (r"E[XY] - E[X]E[Y]", "Expectation(X*Y) - Expectation(X)*Expectation(Y)", R),
    (
        r"\mathbb{E}\left[(X - \mu)^2\right] + \mathbf{E}(X)^2",
        "Expectation((X - mu)**2) + Expectation(X)**2",
        R,
    ),
    (r"\mathbb{E}X \, \mathbb{E}Y", "Expectation(X)*Expectation(Y)", R),
    (r"\operatorname{Var}(aX + b) + \text{Var}[Y]", "Variance(a*X + b) + Variance(Y)", R),
    (r"\mathrm{Cov}(X, Y \mid Z > 0)", "Covariance(X, Y, Z > 0)", R),
    (r"P(X > a \mid Y > b)", "Probability(X > a, Y > b)", R),
    (r"\Pr[|X| \ge a, Y < b]", "Probability(And(Abs(X) >= a, Y < b))", R),
    (r"\mathbb{P}(\{X > a\} \cup \{\neg (Y = b)\})", "Probability(Or(X > a, Not(Eq(Y, b))))", R),
    (
        r"P(a < X \le b \text{ and } (Y > 0 \lor Z > 0))",
        "Probability(And(a < X, X <= b, Or(Y > 0, Z > 0)))",
        R,
    ),
    (r"Var(X) + Cov(X, Y)", "Variance(X) + Covariance(X, Y)", R),
    (
        r"\operatorname{Var}\left(\frac1n \sum_{i=1}^n X_i\right)",
        "Variance(Sum(X[i], (i, 1, n))/n)",
        "random sequence X; iid X; integer n",
    ),
    (
        r"(AB)^T + B^\top A^{\mathsf{T}} + A'B",
        "Transpose(A*B) + Transpose(B)*Transpose(A) + Transpose(A)*B",
        M,
    ),
    (r"A^{-1} B^{-\top} A^2", "Inverse(A)*Transpose(Inverse(B))*A**2", M),
    (
        r"\operatorname{tr}(AB) + \det A \det B + \log |A|",
        "Trace(A*B) + Determinant(A)*Determinant(B) + log(Determinant(A))",
        M,
    ),
    (
        r"(X^T X + c I)^{-1} X^T (I - X X^T) y",
        "Inverse(X.T*X + c*Identity(n))*X.T*(Identity(m) - X*X.T)*y",
        M,
    ),
    (r"I_n (A + B) + 0_{n \times n}", "Identity(n)*(A + B) + ZeroMatrix(n, n)", M),
    (r"\mathbf{y} - \mathbf{X} \hat{\boldsymbol{\beta}}", "y - X*beta_hat", M),
    (r"\frac{v^T A v}{v^T v} + \|y\|^2", "v.T*A*v/(v.T*v) + y.T*y", M),
    (r"\frac12 \left(\sum_{k=1}^{3} A^k\right) B", "Sum(A**k, (k, 1, 3))*B/2", M),
    (r"B A^{-1} B", "B/A*B", M),
    (r"(AB)_{ij} + A_{ij}^2 + v_i + A^T_{01}", "(A*B)[i, j] + A[i, j]**2 + v[i] + A.T[0, 1]", M),
    (
        r"\frac{\partial}{\partial v} v^T A v + \nabla_v (y^T X v)",
        "Derivative(v.T*A*v, v) + Derivative(y.T*X*v, v)",
        M,
    ),
    (r"\frac{\partial \log\det A}{\partial A_{ij}}", "Derivative(log(Determinant(A)), A[i, j])", M),
    (
        r"\begin{pmatrix} a & b \\ 0 & a \end{pmatrix}^{-1} - I",
        "Inverse(Matrix([[a, b], [0, a]])) - Identity(2)",
        "real a, b",
    ),
    (
        r"\begin{vmatrix} a & b \\ -b & a \\ \end{vmatrix}",
        "Determinant(Matrix([[a, b], [-b, a]]))",
        "real a, b",
    ),
    (r"x^2 (1 + O(x^3)) + \mathcal{O}(x^4)", "x**2*(1 + O(x**3)) + O(x**4)", "real x; x -> 0"),
    (r"x_1 \lambda_{0} + \hat\sigma", "x_1*lambda_0 + sigmahat", "real x_1, lambda_0, sigmahat"),
    (
        r"{}_1F_0(a;x) H_n \cdot (a + 1)",
        "hyper([a], [], x)*harmonic(n)*(a + 1)",
        "real a, x; integer n",
    ),
    (
        r"\left[\begin{array}{cc} 1 & e \\[2pt] \exp(1) & 0 \end{array}\right]",
        "Matrix([[1, e], [E, 0]])",
        "real e",
    ),
    (r"\frac{d}{dx} \frac{d}{dy} \sin(x y)", "Derivative(sin(x*y), y, x)", "real x, y"),
    (r"E \, (P + O)", "E*(P + O)", "real E, P, O"),
]

DOMAINS = [
    (r"sequence x; x_i > 0", "sequence x; x[i] > 0", "x[1]"),
    (r"sequence x; integer i; x_i > 0 \;\forall i", "sequence x; x[k] > 0; integer i", "x[i]"),
    (
        r"sequence x; real m; n \in \mathbb{N}; m = \frac1n \sum_{i=1}^n x_i",
        "sequence x; real m; integer n; n > 0; m = Sum(x[i], (i, 1, n))/n",
        "m",
    ),
    (
        r"function f; real x; f(-u) = f(u) \text{ for all } u",
        "function f; real x; f(-u) = f(u)",
        "f(x)",
    ),
    (
        r"function q; real t, k; \ddot q = -k q",
        "function q; real t, k; Derivative(q(t), t, 2) = -k*q(t)",
        "q(t)",
    ),
    (
        r"random X, Y; real \mu; E[X] = \mu; X, Y \text{ are independent}",
        "random X, Y; real mu; Expectation(X) = mu; independent X, Y",
        "Variance(X)",
    ),
    (
        r"integer m, n; X \in \mathbb{R}^{m \times n}; invertible X^\top X",
        "integer m, n; matrix X(m, n); invertible X.T*X",
        "X",
    ),
    (
        r"integer n; matrix Q(n, n); Q^T Q = I; Q \text{ is positive definite}",
        "integer n; matrix Q(n, n); Q.T*Q = Identity(n); positive_definite Q",
        "Q",
    ),
    (r"real p, m, v; p = mv; m \ne 0", "real p, m, v; p = m*v; m != 0", "p"),
    (r"real x, a; x \to a^+", "real x, a; x > a; x -> a", "O(x)"),
    (r"real x; x \to -\infty", "real x; x -> -oo", "O(x)"),
    (r"real a, b; a, b \in (0, 1]", "real a, b; 0 < a; 0 < b; a <= 1; b <= 1", "a + b"),
    (r"1/z \text{ formal}; n \text{ even}", "formal 1/z; even n", "z**n"),
]


def meaning(claim):
    """The same for claims that differ in brackets, bound names, and the order of numbers."""

    def plain(term):
        term = term.map(plain)
        if isinstance(term, Call) and term.head in ("times", "plus", "And"):
            return call(term.head, *spliced(term, term.head))
        return term

    left, right, conditions = claim.lowered
    shapes = [
        shape(plain(unfold(term))) for term in (left, right, claim.domain.towards, *conditions)
    ]
    return (
        shapes[:3],
        set(shapes[3:]),
        claim.relation,
        dict(claim.domain.kinds),
        claim.domain.growing,
    )


def typeset_and_read(claim):
    latex, clauses = typeset_claim(claim), typeset_domain(claim.domain)
    for formula in (latex, *clauses):
        assert "<mi>\\" not in latex2mathml.converter.convert(formula)
    return read_claim(f"${latex}$", [f"${clause}$" for clause in clauses])


@pytest.mark.parametrize(("latex", "text", "where"), READINGS)
def test_latex_says_what_the_text_does(latex, text, where):
    claim = read_claim(f"{text} = 0", where)
    assert meaning(read_claim(f"{latex} = 0", where)) == meaning(claim)
    assert meaning(typeset_and_read(claim)) == meaning(claim)


@pytest.mark.parametrize(("latex", "text", "side"), DOMAINS)
def test_a_domain_in_latex_says_what_the_text_does(latex, text, side):
    claim = read_claim(f"{side} = 0", text)
    assert meaning(read_claim(f"{side} = 0", latex)) == meaning(claim)
    assert meaning(typeset_and_read(claim)) == meaning(claim)


def test_a_claim_may_end_with_its_limit():
    claim = read_claim("sin(x) ~ x", "real x; x -> 0")
    assert read_claim(r"\sin x \sim x \quad (x \to 0)", "real x") == claim
    assert read_claim(r"\sin x \sim x \text{ as } x \to 0", "real x") == claim


@pytest.mark.parametrize(
    ("text", "where", "latex"),
    [
        ("Subs(Derivative(f(u), u, 2), u, g(x))", F, r"f''\left(g\left(x\right)\right)"),
        (
            "Derivative(f(x, y), x, y, y)",
            F,
            r"\frac{\partial^{3} f\left(x, y\right)}{\partial x \, \partial y^{2}}",
        ),
        ("a[j, n + 1]**2", S, "a_{j, n + 1}^{2}"),
        (
            "Probability(And(X > a, Y > b), Z > 0)",
            R,
            r"\mathbb{P}\left(X > a, Y > b \mid Z > 0\right)",
        ),
        ("v.T*B*A*v/2", M, r"\frac{1}{2} v^{\top} \, B \, A \, v"),
        ("B/A/c", M, r"\frac{1}{c} B \, A^{-1}"),
    ],
)
def test_it_is_typeset_as_it_is_written_by_hand(text, where, latex):
    assert typeset_claim(read_claim(f"{text} = 0", where)) == f"{latex} = 0"


@pytest.mark.parametrize(
    ("latex", "where", "cause"),
    [
        (r"f^2(x)", F, "iterate"),
        (r"f^{-1}(x)", F, "iterate"),
        (r"f' + g", F, "function of"),
        (r"f'(x, y)", F, "several variables"),
        (r"(f(x t))'", F, "which variable"),
        (r"\frac{df}{dx} \frac{dg}{dy}", F, "function of"),
        (r"\frac{df}{dg} g'(x)", F, "with its arguments"),
        (r"\frac{df}{dx}(x + 1)", F, "a point or a factor"),
        (r"\frac{\partial^2 f}{\partial x}", F, "do not agree"),
        (r"\sin x f(x)", F, "how far"),
        (r"\frac{d}{dx} f(x) g(x)", F, "how far"),
        (r"\frac{d}{dx} x^2 \cdot f(x)", F, "how far"),
        (r"\dot m", F, "function m"),
        (r"x + 1", S, "needs an index"),
        (r"x_{(1)}", S, "order statistic"),
        (r"x_j + x_{jn}", S, "1 and 2 indices|two letters"),
        (r"\sum_i x_i", S, "no limits"),
        (r"\prod_{i=1}^n x_i c", S, "outside the product"),
        (r"x_0", "sequence x; real x0", "member"),
        (r"E(X - \mu)^2", R, "inside the expectation"),
        (r"\mathbb{E} X Y", R, "how far"),
        (r"E[X \mid Y]", R, "comparison"),
        (r"P(X > 0, Y > 0 \lor Z > 0)", R, "ambiguous"),
        (r"E[X]", "random X; real E", "E is declared"),
        (r"\frac{A}{B}", M, "either side"),
        (r"\operatorname{tr} A B", M, "how far"),
        (r"\operatorname{tr}(I) + \det A", M, "size of I"),
        (r"A^{-1}_{ij}", M, "add brackets"),
        (r"|v|", M, "not square"),
        (r"\|A\|", M, "several meanings"),
        (r"A^T", f"{M}; real T", "may be a power"),
        (r"A X", M, "n by n and m by n"),
        (r"\mathbf{1}^T v", M, "mathbf"),
        (r"\begin{pmatrix} 1 & 2 \\ 3 \end{pmatrix}", "", "one length"),
    ],
)
def test_what_is_ambiguous_is_refused(latex, where, cause):
    with pytest.raises(InputError, match=cause):
        read_claim(f"${latex} = 0$", where)


def test_a_fault_in_a_clause_names_the_clause():
    with pytest.raises(InputError, match=r"clause 'x_\{\(1\)\} > 0'"):
        read_claim("x[1] = 0", "sequence x; x_{(1)} > 0")


def test_sympys_notation_with_a_slip_is_not_taken_for_latex():
    with pytest.raises(InputError, match="a product needs"):
        read_claim("f(x) = exp(p x)", "function f; real x, p")
