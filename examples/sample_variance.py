"""The mean square about the sample's own mean falls short of the variance, by one part in n."""

from sympy import IndexedBase, Sum, symbols
from sympy.stats import Expectation, Variance
from sympy.stats.rv import RandomSymbol

from derivify import Derivation

i, n, mu, sigma = symbols("i n mu sigma")
X = IndexedBase(RandomSymbol("X"))

SAMPLE = "random sequence X; iid X; integer n; n >= 2; real mu, sigma"

with Derivation("The bias of the sample variance", where=SAMPLE) as d:
    moments = [d.given(1, Expectation(X[i]), "=", mu), d.given(2, Variance(X[i]), "=", sigma**2)]
    mean = d.define(3, "Xbar", Sum(X[i], (i, 1, n)) / n)
    S = d.define(4, "S", Sum((X[i] - mean) ** 2, (i, 1, n)))

    d.step(5, S, "=", Sum(X[i] ** 2, (i, 1, n)) - n * mean**2)
    d.step(6, Expectation(mean**2), "=", mu**2 + sigma**2 / n, uses=moments)
    eq7 = d.step(7, Expectation(S / n), "=", mu**2 + sigma**2 - Expectation(mean**2), uses=moments)
    eq8 = eq7.then(8, "=", (n - 1) / n * sigma**2).conclude("The bias")
    eq8.hence(9, Expectation(S / (n - 1)), "=", sigma**2).conclude("Bessel's correction")
