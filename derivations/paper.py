"""The chains that `derivify audit` checks, in the order in which it reports them."""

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
