"""What the paper's symbols mean: the walks, counted exactly, and Brownian motion, by its modes."""

from fractions import Fraction
from typing import Any

from sympy import Sum, cos, erf, exp, oo, pi, sin, sqrt, symbols

from derivify import named, oracle
from derivify.derivations.walks import transfer

Expression = Any
mode = symbols("j")

# One wall, from x steps away: P[M > N] and P[M = N].
P = oracle(transfer.half_line_survival, "P")
hit = oracle(transfer.half_line_hit, "hit")

# Among the orders of so many moves away from the wall and towards it, the share that avoid it.
share = oracle(transfer.ballot_share, "share")

# Two walls, a given width apart.
P2 = oracle(transfer.interval_survival, "P2")
hit2 = oracle(transfer.interval_hit, "hit2")

# The lattice of 2H nodes, whose walls absorb with probability p. From an end node: the chance
# that step N is the next incidence, and that it is an incidence.
R_2 = oracle(lambda H, N: transfer.lattice_incidence(2 * H, Fraction(1), 0, N), "R_2")
R_h = oracle(lambda H, p, N: transfer.lattice_incidence(2 * H, p, 0, N), "R_h")

# From its centre: the chance that step N is the first incidence, an incidence, the absorption.
R_1 = oracle(lambda H, N: transfer.lattice_incidence(2 * H, Fraction(1), None, N), "R_1")
R = oracle(lambda H, p, N: transfer.lattice_incidence(2 * H, p, None, N), "R")
R_A = oracle(lambda H, p, N: transfer.lattice_absorption(2 * H, p, None, N), "R_A")


@named
def Phi(x: Expression) -> Expression:
    """The standard normal distribution function."""
    return (1 + erf(x / sqrt(2))) / 2


@named
def phi(x: Expression) -> Expression:
    """The standard normal density."""
    return exp(-(x**2) / 2) / sqrt(2 * pi)


def _over_modes(weight: Expression, H: Expression, N: Expression) -> Expression:
    """Between walls 2H apart, the mode sin((2j + 1) pi x / 2H) fades at this rate."""
    return Sum(weight * exp(-((2 * mode + 1) ** 2) * pi**2 * N / (8 * H**2)), (mode, 0, oo))


@named
def brownian_survival(x: Expression, H: Expression, N: Expression) -> Expression:
    """For Brownian motion of variance N, from x, between walls at 0 and 2H."""
    return 4 / pi * _over_modes(sin((2 * mode + 1) * pi * x / (2 * H)) / (2 * mode + 1), H, N)


@named
def edge_survival(H: Expression, N: Expression) -> Expression:
    """The term of `brownian_survival` that is of first order in x, at x = 1."""
    return 2 / H * _over_modes(1, H, N)


@named
def edge_rate(H: Expression, N: Expression) -> Expression:
    """The rate at which `edge_survival` falls."""
    return pi**2 / (4 * H**3) * _over_modes((2 * mode + 1) ** 2, H, N)


@named
def centre_rate(H: Expression, N: Expression) -> Expression:
    """The rate at which `brownian_survival` falls, from x = H."""
    return pi / (2 * H**2) * _over_modes((-1) ** mode * (2 * mode + 1), H, N)


@named
def next_incidence_rate(H: Expression, t: Expression) -> Expression:
    """R_2 for a walker that steps at the times of a Poisson process of rate 1."""
    angle = (2 * mode + 1) * pi / (2 * H + 1)
    return 2 * Sum(sin(angle) ** 2 * exp((cos(angle) - 1) * t), (mode, 0, H - 1)) / (2 * H + 1)


@named
def incidence_rate(H: Expression, t: Expression) -> Expression:
    """R_h for the same walker, between walls that absorb nothing."""
    angle = mode * pi / H
    modes = Sum((1 + cos(angle)) * exp((cos(angle) - 1) * t), (mode, 1, H - 1))
    return (1 + modes) / (2 * H)
