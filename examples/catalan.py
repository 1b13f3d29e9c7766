"""Catalan numbers by reflection: count the paths of steps up and down that never go below 0."""

from itertools import accumulate, combinations

from sympy import Sum, binomial, oo, sqrt, symbols

from derivify import Derivation, OutOfReach, oracle

n, u, d, x = symbols("n u d x")


@oracle
def paths(ups, downs):
    """By listing them all, so that the count owes nothing to the formulas."""
    if ups + downs > 12:
        raise OutOfReach("too many paths to list")
    steps = range(ups + downs)
    walks = ([-1 if k in down else 1 for k in steps] for down in combinations(steps, downs))
    return sum(min(accumulate(walk, initial=0)) >= 0 for walk in walks)


with Derivation("Catalan numbers", where="integer n, u, d; n >= 0; u >= 0") as catalan:
    last_step = paths(u - 1, d) + paths(u, d - 1)
    laws = [
        catalan.law("last-step", paths(u, d), "=", last_step, where="1 <= d <= u"),
        catalan.law("all-up", paths(u, 0), "=", 1),
        catalan.law("too-low", paths(u, u + 1), "=", 0),
    ]
    eq1 = catalan.step(
        1, paths(u, d), "=", binomial(u + d, d) - binomial(u + d, d - 1),
        where="0 <= d <= u + 1", given=laws,
        note="Reflected from where it first reaches -1, a bad path has d - 1 steps down.",
    )  # fmt: skip
    eq2 = catalan.step(2, paths(n, n), "=", binomial(2 * n, n) - binomial(2 * n, n - 1), uses=eq1)
    eq3 = eq2.then(3, "=", binomial(2 * n, n) / (n + 1)).conclude("The Catalan numbers")

    series = Sum(binomial(2 * n, n) / (n + 1) * x**n, (n, 0, oo))
    catalan.step(4, series, "=", (1 - sqrt(1 - 4 * x)) / (2 * x), where="formal x")
