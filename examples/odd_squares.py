"""The sum of the first n odd squares. The last line has a planted slip."""

from sympy import Sum, binomial, symbols

from derivify import Derivation

n, k = symbols("n k")

with Derivation("Odd squares", where="integer n; n >= 0") as d:
    eq1 = d.step(1, Sum((2 * k - 1) ** 2, (k, 1, n)), "=", Sum(4 * k**2 - 4 * k, (k, 1, n)) + n)
    eq2 = eq1.then(2, "=", n * (4 * n**2 - 1) / 3)
    eq3 = eq2.then(3, "=", binomial(2 * n, 3))
