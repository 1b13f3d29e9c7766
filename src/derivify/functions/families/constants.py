"""Constants."""

from flint import acb, arb

from derivify.functions.record import Fact, Function
from derivify.functions.values import PI

RECORDS = (
    Function("pi", "", "3.12", latex=r"\pi", route=lambda: PI, numpy="np.pi"),
    Function("E", "", "4.2", latex="e", meaning="exp(1)"),
    Function("I", "", "1.9", latex=r"\mathrm{i}", route=lambda: acb(0, 1)),
    Function(
        "EulerGamma",
        "Euler's constant",
        "5.2",
        latex=r"\mathrm{EulerGamma}",
        meaning="-digamma(1)",
        facts=(Fact("EulerGamma = Limit(harmonic(n) - log(n), n, oo)", "5.2"),),
    ),
    Function(
        "Catalan",
        "Catalan's constant",
        "25.11",
        latex=r"\mathrm{Catalan}",
        route=lambda: acb(arb.const_catalan()),
        defined="",
        positive="",
        facts=(Fact("Catalan = Sum((-1)**k/(2*k + 1)**2, (k, 0, oo))", "25.11"),),
    ),
    Function("GoldenRatio", "", latex=r"\mathrm{GoldenRatio}", meaning="(1 + sqrt(5))/2"),
)
