import pytest
import sympy

import derivify

AB = "real a, b; a > 0; b > 0"


@pytest.mark.parametrize(
    ("claim", "where", "mended"),
    [
        ("Integral(x**(a-1)*exp(-b*x), (x,0,oo)) = gamma(a)*b**a", AB, "gamma(a)*b**(-a)"),
        ("Integral(exp(-a*x), (x,0,b)) = (1 - exp(a*b))/a", AB, "(1 - exp(-a*b))/a"),
        ("Integral(b*exp(-a*x), (x,0,oo)) = a/b", AB, "b/a"),
        ("Integral(exp(-a*x**2), (x,-oo,oo)) = sqrt(a/pi)", AB, "sqrt(pi/a)"),
        ("Integral(exp(-a*x)*sin(b*x), (x,0,oo)) = a/(a**2 + b**2)", AB, "b/(a**2 + b**2)"),
        ("sqrt(a)/sqrt(b) + 1 = sqrt(b/a) + 1", AB, "sqrt(a/b) + 1"),
        ("binomial(n, n - k) = binomial(k, n)", "integer n, k; 0 <= k <= n", "binomial(n, k)"),
        ("exp(a*log(b)) = a**b", AB, "b**a"),
    ],
)
def test_the_right_side_is_mended(claim, where, mended):
    repair = derivify.prove(claim, where).repair
    assert repair.claim.partition(" = ")[2] == mended
    assert repair.result.holds


def test_the_smallest_edit_is_preferred():
    # Halving the right side, or the 4 in it, would do as well.
    repair = derivify.prove("(x + 1)**2 - (x - 1)**2 = 8*x", "real x").repair
    assert repair.claim.endswith("= 4*x")


def test_a_repair_that_holds_only_at_simple_points_is_not_offered():
    repair = derivify.prove(
        "Integral(x**3/(exp(x/T)-1), (x,0,oo)) = 2*pi**4*T**5/15", "real T; T > 0"
    ).repair
    assert repair is None


def test_a_side_that_is_established_is_left_alone():
    n, k = sympy.symbols("n k")
    with derivify.Derivation("", "integer n; n >= 1") as d:
        total, wrong = sympy.Sum(k, (k, 1, n)), (n**2 - n) / 2
        d.step("alone", total, "=", n**2 / 2 + 3 * n / 2 + 1)
        first = d.step(1, total, "=", n * (n + 1) / 2)
        first.then(2, "=", n**2 / 2 + 3 * n / 2 + 1)
        d.step(3, wrong, "=", total, uses=first)
    report = d.check()
    assert report["alone"].repair.change.endswith("on the left")
    assert report[2].repair is None
    assert report[3].repair.change.endswith("on the left")
