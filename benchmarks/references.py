"""Reference values for the evaluators, by routes that share no formula with them."""

from fractions import Fraction

import mpmath
import numpy as np
from flint import arb, arb_mat, ctx


def half_line_survival(start, N):
    """The binomial distribution's mass within `start` of its centre, term by term."""
    with ctx.workprec(200):
        low, high = max((N - start) // 2 + 1, 0), min((N + start) // 2, N)
        term, total = _binomial(N, low), arb(0)
        for k in range(low, high + 1):
            total, term = total + term, term * (N - k) / (k + 1)
        return total


def _binomial(N, k):
    logs = arb(N + 1).lgamma() - arb(k + 1).lgamma() - arb(N - k + 1).lgamma()
    return (logs - N * arb(2).log()).exp()


def half_line_hit(start, N):
    with ctx.workprec(200):
        return (
            _binomial(N, (N + start) // 2) * start / N
            if start <= N and (N - start) % 2 == 0
            else arb(0)
        )


def interval(width, start, N):
    """(survival, hit) from the sine modes that matter, with bits to spare as they cancel."""
    with ctx.workprec(1400):
        live = min(width // 2, int(14 * width / max(N - 1, 1) ** 0.5) + 2)
        modes = {j for low in range(1, live + 1) for j in (low, width - low) if j % 2}
        survival, hit = arb(0), arb(0)
        for j in modes:
            angle = arb(j) / width
            weight = (
                2
                * (angle * start).sin_pi()
                * (angle / 2).cot_pi()
                / width
                * angle.cos_pi() ** (N - 1)
            )
            survival, hit = survival + weight * angle.cos_pi(), hit + weight * (1 - angle.cos_pi())
        return survival, hit


def stepped(nodes, walls, start, steps):
    """(survival, absorption, incidence) for N = 0 .. steps, by stepping in extended precision.

    Every term is positive, so the relative error is at most steps * 1e-19 on x86.
    """
    mass, (left, right) = np.zeros(nodes + 2, np.longdouble), map(np.longdouble, walls)
    for node in ((nodes - 1) // 2, nodes // 2) if start is None else (start, start):
        mass[node + 1] += 0.5
    curves = np.zeros((3, steps + 1), np.longdouble)
    curves[0, 0] = 1
    for N in range(1, steps + 1):
        first, last = mass[1], mass[-2]
        mass[0], mass[-1] = (1 - left) * first, (1 - right) * last
        mass[1:-1] = (mass[:-2] + mass[2:]) / 2
        curves[:, N] = mass[1:-1].sum(), (left * first + right * last) / 2, (first + last) / 2
    return curves


def powered(nodes, walls, start, N):
    """The same at one N >= 1, from a power of the transfer matrix in balls."""
    with ctx.workprec(200):
        left, right = map(arb, walls)
        matrix = arb_mat(nodes, nodes)
        for node in range(nodes):
            for target, wall in ((node - 1, left), (node + 1, right)):
                inside = 0 <= target < nodes
                matrix[target if inside else node, node] += arb(1) / 2 if inside else (1 - wall) / 2
        power = matrix ** (N - 1)
        mass = [power[node, start] for node in range(nodes)]
        absorbed = (left * mass[0] + right * mass[-1]) / 2
        return sum(mass) - absorbed, absorbed, (mass[0] + mass[-1]) / 2


def channel(length, diffusion, walls, release, x, t, digits):
    """(survival, rate, concentration), by Talbot's inversion of the textbook transform."""
    with mpmath.workdps(digits):
        length, D, release, x, t = map(mpmath.mpf, (length, diffusion, release, x, t))

        def from_wall(reactivity, distance, k):
            h = mpmath.mpf(reactivity) / D
            slope, value = (1, 0) if reactivity == float("inf") else (h, 1)
            cosh, sinh = mpmath.cosh(k * distance), mpmath.sinh(k * distance)
            return value * cosh + slope * sinh / k, value * k * sinh + slope * cosh

        def transforms(s):
            k = mpmath.sqrt(s / D)
            (u, du), (v, dv) = (
                from_wall(w, length / 2 + sign * release, k)
                for w, sign in zip(walls, (1, -1), strict=True)
            )
            wronskian = u * dv + v * du
            rate = (from_wall(walls[0], 0, k)[1] * v + from_wall(walls[1], 0, k)[1] * u) / wronskian
            low, high = min(x, release), max(x, release)
            density = (
                from_wall(walls[0], length / 2 + low, k)[0]
                * from_wall(walls[1], length / 2 - high, k)[0]
            )
            return (1 - rate) / s, rate, density / (D * wronskian)

        known = {}

        def part(which):
            return lambda s: (known.get(s) or known.setdefault(s, transforms(s)))[which]

        return [mpmath.invertlaplace(part(which), t, method="talbot") for which in range(3)]


def error(value, reference):
    """Relative, where the reference is above 1e-300; else inf if the value is not as small."""
    if isinstance(reference, Fraction | arb):
        reference = float(reference)
    return (
        float(abs(value / reference - 1))
        if reference > 1e-300
        else 0.0
        if 0 <= value < 1e-299
        else float("inf")
    )
