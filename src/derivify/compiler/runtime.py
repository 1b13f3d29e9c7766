"""Functions of plain doubles, on NumPy arrays. `doubles` bounds the error of those that it uses.

Exported Python carries a copy of those that it needs, so this file imports nothing of ours.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import prod
from typing import Any

import numpy as np
from scipy import special

Array = Any
EPSILON = 2.0**-52
MAX_TERMS = 1_000_000
MAX_CANCELLATION = 1e6  # a sum that is this much smaller than its terms is NaN


def stirling_error(x: Array) -> Array:
    """log(x!) less Stirling's (x + 1/2) log(x) - x + log(2 pi)/2, for x > 0."""
    least, y = np.min(x, initial=np.inf), 1 / (x * x)
    if least > 1000:
        return (1 / 12 - y / 360) / x
    series = 1 / 1260 - y * (1 / 1680 - y * (1 / 1188 - y * (691 / 360360)))
    series = (1 / 12 - y * (1 / 360 - y * series)) / x
    if least >= 12:
        return series
    small = np.minimum(x, 12)
    direct = np.log(
        special.gamma(small + 1) * np.exp(small) / small**small / np.sqrt(2 * np.pi * small)
    )
    return np.where(x < 12, direct, series)


def gamma(x: Array) -> Array:
    return np.where((x <= 0) & (x == np.floor(x)), np.nan, special.gamma(x))


def rising(x: Array, count: Array) -> Array:
    """gamma(x + count)/gamma(x), where neither need be finite."""
    y = x + count
    large = (x > 12) & (y > 12)
    a, b = np.where(large, x, 13), np.where(large, y, 13)
    exponent = (a - 0.5) * np.log1p(count / a) - count + stirling_error(b) - stirling_error(a)
    root = b ** (count / 2)
    return np.where(large, root * np.exp(exponent) * root, special.poch(x, count))


def binomial(n: Array, k: Array) -> Array:
    whole = k == np.floor(k)
    negated = whole & (n < 0)
    value = special.binom(np.where(negated, k - n - 1, n), k)
    return np.where(whole & (k < 0), 0, np.where(negated & (k % 2 == 1), -value, value))


def binomial_half(n: Array, d: Array) -> Array:
    """binomial(n, (n + d)/2) / 2**n, in Loader's saddle-point form: no large logs cancel."""
    d = np.abs(d)
    more, fewer, u = (n + d) / 2, (n - d) / 2, d / n
    deviance = d * np.arctanh(u) + n / 2 * np.log1p(-u * u)
    central = np.all((u <= 0.5) & (u >= 0))
    if not central:
        outer = more * np.log(2 * more / n) + fewer * np.log(2 * fewer / n)
        deviance = np.where(u <= 0.5, deviance, outer)
    errors = stirling_error(n) - stirling_error(more) - stirling_error(fewer)
    value = np.exp(errors - deviance) * np.sqrt(n / (2 * np.pi * more * fewer))
    if central or np.all(fewer > 0):
        return value
    beyond = binomial(np.where(fewer > 0, 0, n), np.where(fewer > 0, 0, (n + d) / 2))
    return np.where(fewer > 0, value, beyond * 0.5**n)


def power1p(u: Array, n: Array) -> Array:
    """(1 + u)**n."""
    near = np.abs(u) < 0.5
    return np.where(near, np.exp(n * np.log1p(np.where(near, u, 0))), (1 + u) ** n)


def exp_erfc(u: Array, v: Array, rest: Array) -> Array:
    """exp(u) erfc(v), given rest = u - v**2."""
    return np.where(v > 0, np.exp(rest) * special.erfcx(v), np.exp(u) * special.erfc(v))


def erfc_deficit(x: Array) -> Array:
    """1 - sqrt(pi) x erfcx(x). Far out, it is taken from Laplace's continued fraction."""
    far, tail = np.maximum(x, 2), 0.0
    for k in range(60, 0, -1):
        tail = k / 2 / (far + tail)
    return np.where(x > 2, tail / (far + tail), 1 - np.sqrt(np.pi) * x * special.erfcx(x))


def in_range(direct: Array, through_logs: Array) -> Array:
    """A product; or, where a factor has overflowed or underflowed, its value through logarithms."""
    lost = ~np.isfinite(direct) | (np.abs(direct) < 1e-290)
    return np.where(lost & ~np.isnan(through_logs), through_logs, direct)


def log_gamma(x: Array) -> Array:
    return np.where(x > 0, special.gammaln(x), np.nan)


def theta(kind: Array, z: Array, log_q: Array) -> Array:
    """jtheta(kind, z, exp(log_q)). For q near 1 it is a sum of Gaussians (DLMF 20.7(viii))."""
    t, odd = -log_q, kind <= 2
    z = z + np.where((kind == 2) | (kind == 3), np.pi / 2, 0)  # to kind 1 or 4
    turns = np.round(z / np.pi)
    z = z - turns * np.pi
    fourier, images = np.where(odd, 0.0, 1.0), 0.0
    for k in range(5):
        wave = np.where(odd, np.exp(-t * (k + 0.5) ** 2) * np.sin((2 * k + 1) * z), 0)
        wave = np.where(odd, wave, -np.exp(-t * (k + 1) ** 2) * np.cos((2 * k + 2) * z))
        centre = (k + 0.5) * np.pi
        mirror = np.expm1(-4 * np.abs(z) * centre / t)
        pair = np.where(odd, -((-1) ** k) * np.sign(z) * mirror, 2 + mirror)
        fourier = fourier + 2 * (-1) ** k * wave
        images = images + pair * np.exp(-((np.abs(z) - centre) ** 2) / t)
    value = np.where(t > np.pi, fourier, images * np.sqrt(np.pi / t))
    return np.where(t > 0, np.where(odd & (turns % 2 == 1), -value, value), np.nan)


def jtheta(kind: Array, z: Array, q: Array) -> Array:
    turned = np.where(q < 0, np.where(kind > 2, 7 - kind, np.nan), kind)
    return np.where(np.isnan(turned), np.nan, theta(turned, z, np.log(np.abs(q))))


def total(term: Callable[[Array], Array], first: Array, last: Array) -> Array:
    """An infinite sum stops once 16 terms in a row are negligible, which is no proof."""
    value: Array = 0.0
    size: Array = 0.0
    quiet: Array = 0
    for j in range(MAX_TERMS + 1):
        active = (first + j <= last) & (np.isfinite(last) | (quiet < 16))
        if not np.any(active):
            return np.where((size > MAX_CANCELLATION * np.abs(value)) & (value != 0), np.nan, value)
        part = np.where(active, term(np.add(first, j)), 0)
        value, size = value + part, size + np.abs(part)
        quiet = np.where(np.abs(part) > EPSILON / 16 * size, 0, quiet + 1)
    return np.where(active, np.nan, value)


def product(factor: Callable[[Array], Array], first: Array, last: Array) -> Array:
    """The exponent is carried apart, so that no partial product overflows."""
    mantissa: Array = 1.0
    exponent: Array = 0
    count = last - first + 1
    for j in range(int(np.max(np.where(count <= MAX_TERMS, count, 0), initial=0))):
        mantissa, shift = np.frexp(mantissa * np.where(j < count, factor(np.add(first, j)), 1))
        exponent = exponent + shift
    return np.where(count <= MAX_TERMS, np.ldexp(mantissa, exponent), np.nan)


def hyper(upper: Sequence[Array], lower: Sequence[Array], z: Array) -> Array:
    """By the ratio of its terms. A series that ends, and cancels, is summed again exactly."""
    columns = np.broadcast_arrays(*upper, *lower, z)
    ends = np.full(columns[-1].shape, np.inf)
    for a in upper:
        ends = np.where((a <= 0) & (a == np.floor(a)), np.minimum(ends, -a), ends)
    term = value = size = np.ones(ends.shape)
    for k in range(MAX_TERMS):
        ratio = prod(a + k for a in upper) * z / (prod(b + k for b in lower) * (k + 1.0))
        fading = np.isinf(ends) & (np.abs(term) < EPSILON * size * (1 - np.abs(ratio)) / 16)
        term = np.where((k >= ends) | fading | ~np.isfinite(size), 0, term * ratio)
        if not np.any(term):
            break
        value, size = value + term, size + (k + 2) * np.abs(term)
    sound = np.isfinite(size) & (term == 0)
    value = np.where(sound & (size < MAX_CANCELLATION * np.abs(value)), value, np.nan)
    for index in map(tuple, np.argwhere((ends < MAX_TERMS) & ~(size < 32 * np.abs(value)))):
        numbers = [float(column[index]) for column in columns]
        value[index] = hyper_exactly(
            numbers[: len(upper)], numbers[len(upper) : -1], numbers[-1], int(ends[index])
        )
    return value


def hyper_exactly(upper: list[float], lower: list[float], z: float, last: int) -> float:
    """Horner's rule on one fraction of whole numbers."""
    top = bottom = 1
    try:
        above, below = list(map(Fraction, upper)), list(map(Fraction, lower))
        for k in reversed(range(last)):
            ratio = prod((a + k for a in above), start=Fraction(z)) / prod(
                (b + k for b in below), start=k + 1
            )
            bottom *= ratio.denominator
            top = bottom + top * ratio.numerator
        return top / bottom
    except (ArithmeticError, ValueError):
        return float("nan")
