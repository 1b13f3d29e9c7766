"""Points at which plain doubles fail. Every form of a formula must give mpmath's value."""

import json
import re
from math import isnan
from pathlib import Path

import mpmath
import pytest
from compiling import compiled_c, in_python, step_of

from derivify.compiler.exporting import exported
from derivify.compiler.formula import Formula

# A formula in x and y; the points; and for mpmath, another way to write it if it needs one.
CANCELLING = [
    ("x - sin(x)", [1e-9, 1e-100]),
    ("(tan(x) - sin(x))/x**3", [1e-5, 1e-300]),
    ("(exp(x) - 1 - x)/x**2", [1e-9, -1e-200]),
    ("sqrt(x + 1) - sqrt(x)", [1e16, 1e300]),
    ("-x + sqrt(x**2 - 4*y)", [(1e9, 1), (1e200, -3)]),
    ("log(x + y) + y", [(1, 1e-19)]),
    ("log(x + 1) - log(x)", [1e17]),
    ("log(cosh(x))", [1e-9, 1e5]),
    ("coth(x) - 1/x", [1e-8, -1e-120, 900]),
    ("1 - tanh(x)", [30, 300]),
    ("atan(x + 1) - atan(x)", [1e9]),
    ("pi/2 - atan(x)", [1e20]),
    ("acos(1 - x) + acosh(1 + x)", [1e-20]),
    ("asin(x) - atanh(x) + asinh(x) - x", [1e-7]),
    ("(1 + 1/x)**x - E", [1e12]),
    ("x**(1/3) - (x - 1)**(1/3)", [1e18]),
    ("(1 - x)**2/(1 - 2*x*cos(y) + x**2)", [(0.99999999, 0)]),
    ("x**3 - 3*x**2 + 3*x - 1", [1.000001, 1]),
    ("erf(x) - erf(y)", [(9, 9.5), (25, 24), (1e-3, 1.0000001e-3)]),
    ("1 - sqrt(pi)*x*exp(x**2)*erfc(x)", [3, 1e9]),
    ("gamma(1 + x) - 1", [1e-20]),
    ("log(gamma(x + 1)) - x*log(x) + x", [1e10]),
    ("digamma(x) - log(x)", [0.5, 1e15]),
    ("zeta(x) - 1", [0.5, 60, -2.5, 1 + 1e-9]),
    ("legendre(40, x) + chebyshevt(9, x) + chebyshevu(30, x) + laguerre(25, x)", [0.3, -7]),
]
OUT_OF_RANGE = [
    ("cos(x - pi/4)", [1e20, 1e300]),
    ("sin(pi*x)", [1e15 + 0.5, 1 + 2**-52]),
    ("tan(x + 1/3)", [1e22]),
    ("(-2)**x/3**x", [700, 701, -900]),
    ("x**2*exp(x)/(exp(x) - 1)**2", [499, 1e-200]),
    ("sqrt(x**2 + y**2)", [(1e200, 3e200), (1e-200, 3e-200)]),
    ("x*y/(x + y)", [(1e-200, 1e-200), (1e300, 1e300)]),
    ("log(1 + exp(x))", [1000, -700]),
    ("1/(1 + exp(x)) + x/cosh(x)**2", [1e20, -1e300], "1 if x < 0 else 0"),
    ("coth(x)*sign(sinh(x) - 2)", [1e300, -1e15], "1"),
    ("sinh(x)/cosh(x + 1)", [1000]),
    ("exp(-x)*y", [(740, 1e100), (1e300, 1)]),
    ("log(erfc(x))", [27, 1000]),
    ("x**y", [(1 + 2**-52, 2**60), (-1, 1e300), (0, 0)]),
    ("gamma(x)", [-170.5, -3 + 1e-12, 1e-300, 171.5]),
    ("1/gamma(x)", [-3, -20.25, 172], "rgamma(x)"),
    ("binomial(x, y)", [(1e15, 3), (-3, 7), (-0.5, 1000), (1000, 500), (4, 9), (2.5, 4.25)]),
    ("rf(x, y)", [(-5, 3), (-5, 9), (1e10, 0.5), (0.5, -4), (-400.5, 2.25)]),
    ("jtheta(3, x, exp(-y))", [(1e-10, 1e-20)], "sqrt(pi/y)*exp(-x**2/y)"),
    ("jtheta(1, x, y)", [(1e-20, 0.5), (3.141592653589793, 0.01), (40, 0.9)]),
    ("jtheta(2, x, y)", [(1.5707963267948966, 0.5), (0, 1e-200)]),
    ("jtheta(4, x, y) - 1", [(1, 1e-30), (2, -1e-9)]),
    ("hyper([1], [2], x)", [-200, 1e-300]),
    ("hyper([1, 2], [20], x)", [1, -1], "hyp2f1(1, 2, 20, x)"),
]
JUMPS = [
    ("Mod(x, 7)", [1e18, -1e300, 14], "x % 7"),
    ("Mod(x, y)", [(-1e-30, 1), (1, 0.1), (1e300, 3.3)], "x % y"),
    ("floor(x/3 + 2/3)", [1, 4, 1e15], "floor((x + 2)/3)"),
    ("floor(x + y) + ceiling(x*y)", [(1, -1e-30), (0.1, 10)], "floor(x + y) + ceil(x*y)"),
    ("floor(sqrt(x))", [49, 2**52 + 2**27, 67108865**2 - 1]),
    ("Piecewise((1, x + y > 1), (2, True))", [(1, 1e-30), (1, 0)], "1 if x + y > 1 else 2"),
    ("Piecewise((1, x < 1/10), (2, True))", [0.1, 0.3 - 0.2], "1 if x < 1/10 else 2"),
    ("sign(sin(x) - x) + Max(x + 1, 1) - 1", [1e-20, -1e-20], "sign(sin(x) - x) + max(x, 0)"),
    ("Abs(x - 1/3)", [1 / 3], "abs(x - 1/3)"),
]
SUMS = [
    ("Sum((-1)**k*binomial(y, k)*exp(k*x), (k, 0, y))", [(2**-30, 2)], "(1 - exp(x))**y"),
    ("Sum((-x)**k/factorial(k), (k, 0, oo))", [0, 1, 40], "exp(-x)"),
    ("Sum(x**k, (k, 0, oo))", [0.999, -0.5], "1/(1 - x)"),
    ("Sum(k**2*x**k, (k, -3, oo))", [0.9], "x*(1 + x)/(1 - x)**3 + 9/x**3 + 4/x**2 + 1/x"),
    ("Sum(x**k*sin(k*y)/k, (k, 1, oo))", [(0.5, 2)], "atan(x*sin(y)/(1 - x*cos(y)))"),
    ("Sum(exp(-(k - x)**2), (k, 0, oo))", [100], "jtheta(3, 0, exp(-1))"),
    ("Sum(binomial(y, k)*x**k, (k, 0, oo))", [(0.5, -2.5), (3, 20)], "(1 + x)**y"),
    ("Sum(binomial(2*k, k)*x**k, (k, 0, oo))", [0.2], "1/sqrt(1 - 4*x)"),
    ("Sum(k**(k - 1)*x**k/factorial(k), (k, 1, oo))", [0.2], "-lambertw(-x)"),
    ("Sum(1/k**x, (k, 1, oo))", [4, 6.5], "zeta(x)"),
    ("Sum(1/(k**2 + x**2)**3, (k, 1, oo))", [0], "zeta(6)"),
    ("Sum(log(1 - x**k), (k, 1, oo))", [0.5], "log(qp(x))"),
    ("Sum(x**k/(1 - x**k), (k, 1, oo))", [0.5], "fsum(1/(x**-k - 1) for k in range(1, 99))"),
    ("Sum(erf(k*x) - erf((k - 1)*x), (k, 1, oo))", [0.3, -2], "sign(x)"),
    ("Sum(1/cosh(k*x), (k, -oo, oo))", [2], "jtheta(3, 0, exp(-x))**2"),
    ("Sum(x**k*Sum(1/j, (j, 1, k)), (k, 1, oo))", [0.5], "-log(1 - x)/(1 - x)"),
    ("Sum(x*(zeta(2*k) - 1), (k, 1, oo))", [2], "3*x/4"),
    ("Sum(log(cos(x/2**k)), (k, 1, oo))", [3], "log(sin(x)/x)"),
    ("Sum(x**(2**k)/(1 - x**(2**(k + 1))), (k, 0, oo))", [0.9], "x/(1 - x)"),
    ("Sum(x**floor(k/2), (k, 0, oo))", [0.5], "2/(1 - x)"),
    ("Sum(Product(x/j, (j, 1, k)), (k, 0, oo))", [-20], "exp(x)"),
    ("Sum(x**k*legendre(k, y), (k, 0, oo))", [(0.1, 2)], "1/sqrt(1 - 2*x*y + x**2)"),
    ("Sum(Piecewise((k, k < x), (0, True)), (k, 0, oo))", [100], "x*(x - 1)/2"),
    ("Sum(1/(k*(k + 1)), (k, 1, x))", [100_000], "x/(x + 1)"),
    ("Product(1 + 1/k, (k, 1, x))", [3000], "x + 1"),
]
ROWS = CANCELLING + OUT_OF_RANGE + JUMPS + SUMS


def reference(text, point):
    names = {**vars(mpmath), "E": mpmath.e, "chebyshevt": mpmath.chebyt}
    names |= {"chebyshevu": mpmath.chebyu, "laguerre": lambda n, x: mpmath.laguerre(n, 0, x)}
    slow = re.search(r"gamma|zeta|hyp|qp|binomial|\brf", text)
    with mpmath.workdps(80 if slow else 1000):
        names |= dict(zip("xy", map(mpmath.mpf, point), strict=False))
        return float(eval(re.sub(r"(\d+)/", r"mpf(\1)/", text), names))


@pytest.fixture(scope="module")
def forms(tmp_path_factory):
    steps = [step_of(row[0], str(j), "real x, y") for j, row in enumerate(ROWS)]
    c = compiled_c(exported(steps, "c"), tmp_path_factory.mktemp("c"), "-O0")
    return steps, in_python(steps), c


@pytest.mark.parametrize("position", range(len(ROWS)), ids=[row[0] for row in ROWS])
def test_every_form_is_right(position, forms):
    steps, python, c = forms
    text, given, *other = ROWS[position]
    points = [point if isinstance(point, tuple) else (point,) for point in given]
    true = [reference([text, *other][-1], point) for point in points]
    true, columns = pytest.approx(true, rel=1e-13, abs=0), list(zip(*points, strict=True))
    assert list(python[f"step_{position}"](*columns)) == true
    assert [c(f"step_{position}", *point) for point in points] == true
    assert list(Formula(steps[position])(*columns)) == true


def test_what_is_not_bounded_is_nan(tmp_path):
    texts = [
        "Sum(x/k, (k, 1, oo))",
        "Sum((3*x)**k, (k, 0, oo))",
        "Sum(exp(-k) + x*exp(k/100 - 900), (k, 0, oo))",
        "Sum(x**k/(k - 500), (k, 0, oo))",
        "floor(sin(x)**2 + cos(x)**2)",
        "exp(10**20*x) - exp(10**20*x - 1)",
        "sqrt(-x)",
        "1/(x - 1/2)",
    ]
    steps = [step_of(text, str(j)) for j, text in enumerate(texts)]
    python, c = in_python(steps), compiled_c(exported(steps, "c"), tmp_path, "-O0")
    for j, text in enumerate(texts):
        assert (isnan(python[f"step_{j}"](0.5)), isnan(c(f"step_{j}", 0.5))) == (True, True), text


def test_the_stored_numbers(tmp_path):
    lines = (Path(__file__).parents[1] / "stored" / "numbers.jsonl").read_text().splitlines()
    rows = list(map(json.loads, lines))
    steps = [step_of(row["expression"], str(j), row["where"]) for j, row in enumerate(rows)]
    python, c = in_python(steps), compiled_c(exported(steps, "c"), tmp_path, "-O0")
    for step, row in zip(steps, rows, strict=True):
        name, point = f"step_{step.label}", [row["at"][x] for x in step.claim.domain.kinds]
        seen = [Formula(step)(*point), python[name](*point), c(name, *point)]
        assert seen == pytest.approx([float(row["value"])] * 3, rel=1e-13, abs=0), row
