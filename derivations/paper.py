"""What `derivify audit` checks: the paper's chains, in the order of its report."""

from derivify.derivations.ballot import ballot, tail
from derivify.derivations.chebyshev import chebyshev
from derivify.derivations.laws import laws
from derivify.derivations.recursion import recursion
from derivify.derivations.reflection import reflection
from derivify.derivations.renewal import absorption, renewal
from derivify.derivations.resampling import resampling
from derivify.derivations.theta import rate, theta
from derivify.derivations.two_walls import two_walls
from derivify.derivations.units import units

TITLE = "Modelling 1D Partially Absorbing Boundaries for Brownian Molecular Communication Channels"
AUTHORS = "Caglar Koca and Ozgur B. Akan"
PREFACE = (
    "Each equation was transcribed as it is printed, and held to the walks themselves, counted"
    " exactly; a limit law was held to Brownian motion. Announced approximations and conventions"
    " are not counted as errors. A number is the paper's equation number, and a name stands for a"
    " claim in its text."
)
NOTATION = (
    (
        "P(x, N)",
        "is the survival P[M > N] with one wall, from x steps away. The paper has x' for x.",
    ),
    (r"\mathrm{hit}(x, N)", "is P[M = N], for the same walk."),
    (
        r"P_{2}(W, x, N),\ \mathrm{hit2}(W, x, N)",
        "are the same between two walls that are W apart.",
    ),
    (
        "R_{1}(H, N),\\ R_{2}(H, N)",
        "are the rates of the first and the second incidence, on 2H nodes.",
    ),
    (
        "R_{h}(H, p, N),\\ R(H, p, N),\\ R_{A}(H, p, N)",
        "are the paper's rates, where a wall absorbs with probability p.",
    ),
)

CHAINS = (
    laws,
    units,
    reflection,
    ballot,
    tail,
    theta,
    rate,
    recursion,
    chebyshev,
    two_walls,
    renewal,
    absorption,
    resampling,
)
