"""Claims with ~ and O(...), by the search alone: no proof hides a fault."""

from fractions import Fraction

import mpmath
import pytest
import sympy
from flint import acb, arb, fmpq

from derivify import prove
from derivify.authoring.one_claim import read_claim
from derivify.evaluation.envelopes import Region
from derivify.evaluation.evaluator import Evaluator
from derivify.evaluation.germs import Germs
from derivify.evaluation.singular import FAR_SERIES, REWRITINGS
from derivify.functions import values
from derivify.functions.registry import RECORDS
from derivify.functions.text import read_term
from derivify.functions.vocabulary import conditions, instance, unfold
from derivify.language.errors import InputError
from derivify.language.terms import Number, call
from derivify.search.counterexamples import glance, probe, search

AT_0, ABOVE_0 = "real x; x -> 0", "real x; x > 0; x -> 0"
FAR, WHOLE = "real x; x -> oo", "integer n; n -> oo"


def searched(statement, where):
    return search(read_claim(statement, where))


@pytest.mark.parametrize(
    ("statement", "right", "wrong", "where"),
    [
        ("cot(x) = 1/x - x/# + O(x**3)", "3", "6", AT_0),
        ("sin(x) = x - x**3/6 + O(x**#)", "5", "6", AT_0),
        ("sin(tan(x)) - tan(sin(x)) ~ x**7/#", "-30", "30", AT_0),
        ("x**x = 1 + x*log(x) + O(x**2*log(x)**#)", "2", "1", ABOVE_0),
        ("sqrt(1 - cos(x)) ~ #/sqrt(2)", "Abs(x)", "x", AT_0),
        ("exp(-1/x**#) = O(x**10)", "2", "1", AT_0),
        ("x*sin(1/x) = O(x**#)", "1", "2", AT_0),
        ("gamma(x) = 1/x + #*EulerGamma + O(x)", "-1", "1", AT_0),
        ("LambertW(x) = x + #*x**2 + O(x**3)", "-1", "1", AT_0),
        ("besselj(-5, x) ~ x**5/#", "-3840", "3840", AT_0),
        ("zeta(1 + x) = 1/x + # + O(x)", "EulerGamma", "0.5772", AT_0),
        ("acos(x) ~ sqrt(#*(1 - x))", "2", "1", "real x; x < 1; x -> 1"),
        ("tan(x) ~ #/(x - pi/2)", "-1", "1", "real x; x -> pi/2"),
        ("sin(x) - sin(a) ~ #(a)*(x - a)", "cos", "sin", "real x, a; 0 < a < 1; x -> a"),
        ("(1 + x)**a = 1 + #*x + O(x**2)", "a", "a**2", "real x, a; x -> 0"),
        ("y*sin(x) = #*x + O(x**2)", "a**2", "a", "real x, y, a; y = a**2; x -> 0"),
        ("Abs(x) ~ x", "", None, "real x, a; x > a; a >= 0; x -> a"),
        ("sqrt(x**2 + x) = # - 1/2 + O(1/x)", "-x", "x", "real x; x -> -oo"),
        ("tanh(x) = 1 - #*exp(-2*x) + O(exp(-4*x))", "2", "1", FAR),
        ("erfc(x/sqrt(2)) = sqrt(2/pi)*exp(-x**2/2)*(1/x + #/x**3 + O(x**-5))", "-1", "1", FAR),
        (
            "Integral(exp(-t**2), (t, x, oo)) = exp(-x**2)*(2/x + #/x**3 + O(x**-5))/4",
            "-1",
            "1",
            FAR,
        ),
        ("besselj(0, x) = sqrt(2/(pi*x))*cos(x + #) + O(x**(-3/2))", "-pi/4", "pi/4", FAR),
        ("floor(x) = x + O(#)", "1", "1/x", FAR),
        ("log(log(x)) = O(#)", "log(x)", "1", FAR),
        ("exp(sqrt(x + 1)) ~ exp(sqrt(x) + #)", "0", "1", FAR),
        ("factorial(n) = sqrt(2*pi*n)*(n/E)**n*(1 + 1/(#*n) + O(1/n**2))", "12", "6", WHOLE),
        ("harmonic(n) = log(n) + EulerGamma + O(n**-#)", "1", "2", WHOLE),
        ("Sum(1/k**2, (k, 1, n)) = pi**2/6 + #/n + O(1/n**2)", "-1", "1", WHOLE),
        ("Sum(1/k**3, (k, n, oo)) ~ 1/(#*n**2)", "2", "3", WHOLE),
        ("Sum((-1)**k/factorial(k), (k, 0, n)) ~ #", "1/E", "0.368", WHOLE),
        ("fibonacci(n) ~ GoldenRatio**n/#", "sqrt(5)", "2.236", WHOLE),
        ("binomial(n, n/2) ~ 2**n*sqrt(#/(pi*n))", "2", "1", "even n; n -> oo"),
        ("(1 + #*(-1)**n)*n = O(1)", "-1", "1", "even n; n -> oo"),
    ],
)
def test_the_right_term_is_checked_and_a_wrong_one_refuted(statement, right, wrong, where):
    def verdict(part):
        return searched(statement.replace("#", part if part.isalpha() else f"({part})"), where)

    checked = verdict(right)
    assert checked.verdict == "checked"
    assert "trend" not in checked.evidence.summary
    assert wrong is None or verdict(wrong).verdict == "refuted"


@pytest.mark.parametrize(
    ("function", "point"),
    [("log(x)/(1 + x)", "1"), ("1/sin(x)**2", "0"), ("asin(x)*exp(x)", "0"), ("sqrt(x)/x**3", "4")],
)
@pytest.mark.parametrize("side", [">", "<"])
def test_the_first_wrong_coefficient_is_shown(function, point, side):
    x = sympy.Symbol("x")
    series = sympy.series(sympy.sympify(function).subs(x, x + int(point)), x, 0, 4).removeO()
    power = 3 if series.coeff(x, 3) else 2
    wanted, base = series.coeff(x, power), "x" if point == "0" else f"(x - {point})"
    stated = str(series + x**power).replace("x", base)
    found = searched(
        f"{function} = {stated} + O({base}**4)", f"real x; x {side} {point}; x -> {point}"
    )
    witness = found.counterexample
    assert abs(Fraction(witness.left.lstrip("[").split()[0]) - wanted) < 1e-10
    assert witness.right == str(wanted + 1)
    assert (
        f"{base}**{power}, as x -> {point} from {'above' if side == '>' else 'below'}"
        in witness.reason
    )


@pytest.mark.parametrize(
    "statement",
    ["Sum(1/(n + k), (k, 1, n))/log(2)/E ~ #", "Sum(1/(n + k), (k, 1, n))/log(2)/E = # + O(1/n)"],
)
def test_a_trend_tells_a_constant_from_one_that_is_nearly_right(statement):
    assert "trend" in searched(statement.replace("#", "1/E"), WHOLE).evidence.summary
    claim = read_claim(statement.replace("#", "0.368"), WHOLE)
    assert search(claim).verdict == "undecided"


@pytest.mark.parametrize(
    ("statement", "where"),
    [
        ("x*exp((3.14159265358979323846264338327950288419716939937510 - pi)*x) = O(1)", FAR),
        ("(sqrt(2)*sqrt(3) - sqrt(6))*x**2 + x = O(x)", FAR),
        ("n*(1 - cos(2*pi*n)) = O(1)", WHOLE),
        ("sqrt(x**2) ~ x", "real x; Or(x > 0, x < -1); x -> 0"),
    ],
)
def test_what_is_true_is_not_refuted(statement, where):
    assert searched(statement, where).verdict != "refuted"


def test_a_limit_that_the_domain_does_not_reach_is_no_pass():
    with pytest.raises(InputError, match="empty"):
        searched("x ~ 2*x", "real x; x > 1; x -> 0")
    assert searched("x ~ 2*x", "real x; x**2 > 1; x -> 0").verdict == "undecided"


def test_the_short_searches_see_a_remainder():
    claim = read_claim("exp(a*x) = 1 + x + O(x**2)", "real a, x; x -> 0")
    assert glance(claim).verdict == "refuted"
    assert probe(claim).at["a"] != 1


@pytest.mark.parametrize(
    ("statement", "change"),
    [
        ("log(cos(x)) = -x**2/2 - x**4/20 + O(x**6)", "-x**4/20 becomes -x**4/12"),
        ("cos(x) = 1 - x**2/2 + O(x**5)", "O(x**5) becomes O(x**4)"),
    ],
)
def test_a_repair_mends_a_coefficient_or_the_order(statement, change):
    assert prove(statement, AT_0).repair.change == change


ARGUMENTS = [fmpq(n, 4) for n in (-4005, -9, -4, -1, 0, 1, 4, 8, 9, 20, 4004)]


@pytest.mark.parametrize("key", REWRITINGS)
def test_each_rewriting_has_the_value_of_its_function(key):
    record, evaluator = RECORDS[key], Evaluator()
    lasts = [z for z in ARGUMENTS if z and not (z < 0 and z.q == 1)]
    firsts = [[a] for a in ARGUMENTS[1:-1]] if key[1] == 2 else [[]]
    for rule in REWRITINGS[key]:
        seen = 0
        for args in ([*map(Number, first), Number(z)] for first in firsts for z in lasts):
            args = args[::-1] if key == ("harmonic", 2) else args
            whole = all(args[record.parameters.index(n)].value.q == 1 for n in record.integers)
            pole = args[0].value == {"besselj": -1, "besseli": -1, "zeta": 1}.get(key[0])
            tests = conditions(record, rule.where, args)
            if whole and not pole and all(evaluator.holds(test, {}) for test in tests):
                with values.precision(128):
                    wanted = values.ball(evaluator.value(call(key[0], *args), {}))
                    found = values.ball(evaluator.value(instance(record, rule.equal, args), {}))
                    assert abs(found - wanted) <= abs(wanted) * 1e-20, (rule, args)
                seen += 1
        assert seen, rule


@pytest.mark.parametrize("key", FAR_SERIES)
@pytest.mark.parametrize("parameter", ["1/2", "-7/3", "6"])
def test_each_far_series_encloses_its_function(key, parameter):
    term = unfold(read_term(f"{key[0]}({parameter + ', ' if key[1] == 2 else ''}k)"))
    k = 1024
    with values.precision(200):
        germs = Germs(Evaluator(), {}, "k", Region(k, 4, False, resolves_waves=True))
        found = acb(0)
        for c, scale in germs.envelope(term).parts:
            rate, degree = values.ball(scale.linear), values.ball(scale.degree)
            found += values.ball(c) * (rate * k + degree * arb(k).log()).exp()
        names = {"uppergamma": "gammainc", "Ei": "ei", "Si": "si", "Ci": "ci"}
        with mpmath.workdps(80):
            args = [mpmath.mpmathify(Fraction(parameter)), k][-key[1] :]
            wanted = arb(str(getattr(mpmath, names.get(key[0], key[0]))(*args)))
        assert found.overlaps(acb(wanted))
        assert found.rad() < abs(wanted) * 1e-4
