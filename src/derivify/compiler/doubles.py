"""Arrays of doubles, each with a bound on its error. This is the first try at every value.

An entry whose bound is infinite or NaN is unknown. The bounds rest on the library's elementary
functions being right to 4 units in the last place, and its erf and gamma to the units named here.

Exported code carries a copy of what it needs, so this file keeps to what `c_source` translates.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from derivify.compiler.runtime import EPSILON, MAX_TERMS, Array, binomial_half, rising, theta

TOLERANCE = 1e-13
_LONG_RUN = 256  # once a series needs this many more terms, ask if its limit will do
_TINY = 2e-323  # what a result may lose by underflow
_FLUSHED = 1e-300  # a special function may give 0 for anything below this
_BLOCK = 16384  # entries at a time, in a sum
_PATIENCE = 4096  # terms of a series, before its tail must have a bound
# B(2), B(4), and so on.
BERNOULLI_TOPS = (1, -1, 1, -1, 5, -691, 7, -3617, 43867, -174611, 854513, -236364091, 8553103)
BERNOULLI_BOTTOMS = (6, 30, 42, 30, 66, 2730, 6, 510, 798, 330, 138, 2730, 6)
BERNOULLI_COUNT = 13


@dataclass(frozen=True)
class Rounded:
    value: Array
    error: Array

    def __neg__(self) -> "Rounded":
        return rounded_neg(self)

    def __add__(self, other: Any) -> "Rounded":
        return rounded_add(self, _as_rounded(other))

    def __sub__(self, other: Any) -> "Rounded":
        return rounded_sub(self, _as_rounded(other))

    def __mul__(self, other: Any) -> "Rounded":
        return rounded_mul(self, _as_rounded(other))

    def __truediv__(self, other: Any) -> "Rounded":
        return rounded_div(self, _as_rounded(other))


RoundedTerm = Callable[[Rounded, Sequence[Rounded]], Rounded]


def _as_rounded(x: Any) -> Rounded:
    return x if isinstance(x, Rounded) else rounded_of(x)


def rounded_of(value: Array) -> Rounded:
    return Rounded(np.float64(value), np.float64(0))


def rounded_unknown() -> Rounded:
    return Rounded(np.float64(math.nan), np.float64(math.inf))


def rounded_pi() -> Rounded:
    return _inexact(np.float64(math.pi), 0, 0.2)


def is_settled(x: Rounded) -> Array:
    return np.isfinite(x.value) & (x.error <= TOLERANCE * abs(x.value))


def is_exportable(x: Rounded) -> Array:
    """Exported code lets an underflow stand, since a curve's whole tail may consist of them."""
    return is_settled(x) | ((x.value == 0) & (x.error < 1e-315))


def _inexact(value: Array, inherited: Array, ulps: Array) -> Rounded:
    return Rounded(value, inherited + ulps * EPSILON * abs(value) + _TINY)


def _drifting(value: Array, drift: Array, ulps: Array) -> Rounded:
    """The logarithm of the value inherits an error of `drift`."""
    return _inexact(value, (abs(value) + _FLUSHED) * np.expm1(drift) + _FLUSHED, ulps)


def _image(x: Rounded, value: Array, inherited: Array) -> Rounded:
    """Of an elementary function that is 0 only at its roots."""
    error = _inexact(value, np.where(x.error == 0, 0, inherited), 4).error
    return Rounded(value, np.where((x.error == 0) & (value == 0), 0, error))


def _only(holds: Array, x: Rounded) -> Rounded:
    return Rounded(x.value, np.where(holds, x.error, math.inf))


def _picked(first: Array, a: Rounded, b: Rounded) -> Rounded:
    return Rounded(np.where(first, a.value, b.value), np.where(first, a.error, b.error))


def _is_known(x: Rounded) -> Array:
    return np.isfinite(x.value) & np.isfinite(x.error)


def _is_whole(x: Rounded) -> Array:
    return (x.error == 0) & (x.value - np.floor(x.value) == 0)


def _is_nought(x: Rounded) -> Array:
    return (x.value == 0) & (x.error == 0)


def _is_positive(x: Rounded) -> Array:
    return np.isfinite(x.value) & (x.value > 2 * x.error)


def _is_power_of_two(x: Array) -> Array:
    return abs(np.frexp(x)[0]) == 0.5


def _inner(x: Rounded) -> Array:
    """The least that abs(x) may be."""
    return np.maximum(abs(x.value) - 2 * x.error, 0)


def _outer(x: Rounded) -> Array:
    return abs(x.value) + x.error


def rounded_neg(x: Rounded) -> Rounded:
    return Rounded(-x.value, x.error)


def rounded_abs(x: Rounded) -> Rounded:
    return Rounded(abs(x.value), x.error)


def rounded_add(a: Rounded, b: Rounded) -> Rounded:
    value = a.value + b.value
    from_b = value - a.value  # Knuth's two-sum gives the rounding error exactly
    lost = (a.value - (value - from_b)) + (b.value - from_b)
    return Rounded(value, a.error + b.error + abs(lost))


def rounded_sub(a: Rounded, b: Rounded) -> Rounded:
    return a + -b


def rounded_mul(a: Rounded, b: Rounded) -> Rounded:
    value = a.value * b.value
    inherited = abs(a.value) * b.error + abs(b.value) * a.error + a.error * b.error
    exact = _is_power_of_two(a.value) | _is_power_of_two(b.value)
    exact = exact | (_is_whole(a) & _is_whole(b) & (abs(value) < 2.0**53))
    exact = exact & (abs(value) > _FLUSHED) & np.isfinite(value) & (a.error + b.error == 0)
    exact = exact | _is_nought(a) | _is_nought(b)
    return _picked(exact, Rounded(value, inherited), _inexact(value, inherited, 0.5))


def rounded_div(a: Rounded, b: Rounded) -> Rounded:
    value = a.value / b.value
    least = abs(b.value) - b.error
    inherited = a.error / least + abs(value) * (b.error / least)
    exact = _is_nought(rounded_of(value) * b - a) | _is_nought(a)
    error = np.where(exact, 0, _inexact(value, inherited, 0.5).error)
    return _only(_is_positive(rounded_abs(b)), Rounded(value, error))


def rounded_sqrt(x: Rounded) -> Rounded:
    root = rounded_of(np.sqrt(x.value))
    near = _only(_is_positive(x), _inexact(root.value, x.error / root.value / 1.7, 0.5))
    return _picked(_is_nought(root * root - x), root, near)


def rounded_pow(base: Rounded, exponent: Rounded) -> Rounded:
    value = np.power(base.value, exponent.value)
    stretch = -np.log1p(-base.error / abs(base.value))
    drift = _outer(exponent) * stretch + abs(np.log(abs(base.value))) * exponent.error
    clear = _is_positive(base) | (_is_positive(-base) & _is_whole(exponent))
    result = _only(clear, _drifting(value, drift, 2))
    # A base that may be 0 has small powers.
    small = Rounded(value, 2 * np.power(2 * _outer(base), exponent.value) + _TINY)
    result = _picked(~clear & _is_whole(exponent) & (exponent.value > 0), small, result)
    whole = _is_whole(base) & _is_whole(exponent) & (abs(value) < 2.0**48)
    exact = whole & ((exponent.value >= 0) | (abs(base.value) == 1))
    exact = exact | (_is_known(base) & _is_nought(exponent))
    exact = exact | (_is_nought(base) & _is_positive(exponent))
    return _picked(exact, rounded_of(np.rint(value)), result)


def _exp_change(x: Rounded) -> Array:
    return np.exp(x.value + 2 * x.error) * np.minimum(x.error, 1)


def rounded_exp(x: Rounded) -> Rounded:
    near = _only(_is_known(x), _inexact(np.exp(x.value), _exp_change(x), 4))
    return _picked(_is_nought(x), rounded_of(1), near)


def rounded_expm1(x: Rounded) -> Rounded:
    return _only(_is_known(x), _image(x, np.expm1(x.value), _exp_change(x)))


def rounded_log(x: Rounded) -> Rounded:
    return _image(x, np.log(x.value), x.error / _inner(x))


def rounded_log1p(x: Rounded) -> Rounded:
    return _image(x, np.log1p(x.value), x.error / _inner(x + 1))


def rounded_sin(x: Rounded) -> Rounded:
    return _image(x, np.sin(x.value), x.error * np.minimum(abs(np.cos(x.value)) + x.error, 1))


def rounded_cos(x: Rounded) -> Rounded:
    near = _image(x, np.cos(x.value), x.error * np.minimum(abs(np.sin(x.value)) + x.error, 1))
    return _picked(_is_nought(x), rounded_of(1), near)


def rounded_sinh(x: Rounded) -> Rounded:
    return _image(x, np.sinh(x.value), x.error * np.cosh(_outer(x)))


def rounded_cosh(x: Rounded) -> Rounded:
    return _image(x, np.cosh(x.value), x.error * np.sinh(_outer(x)))


def rounded_tanh(x: Rounded) -> Rounded:
    return _image(x, np.tanh(x.value), x.error / np.cosh(_inner(x)) ** 2)


def rounded_atan(x: Rounded) -> Rounded:
    return _image(x, np.arctan(x.value), x.error / (1 + _inner(x) ** 2))


def rounded_asinh(x: Rounded) -> Rounded:
    return _image(x, np.arcsinh(x.value), x.error / np.hypot(1, _inner(x)))


def _from_one(x: Rounded) -> Array:
    return _inner(rounded_abs(x) - 1)


def rounded_asin(x: Rounded) -> Rounded:
    return _image(x, np.arcsin(x.value), x.error / np.sqrt(_from_one(x)))


def rounded_acos(x: Rounded) -> Rounded:
    return _image(x, np.arccos(x.value), x.error / np.sqrt(_from_one(x)))


def rounded_acosh(x: Rounded) -> Rounded:
    return _image(x, np.arccosh(x.value), x.error / np.sqrt(_from_one(x)) / np.sqrt(_inner(x)))


def rounded_atanh(x: Rounded) -> Rounded:
    return _image(x, np.arctanh(x.value), x.error / _from_one(x))


def _erf_change(x: Rounded) -> Array:
    return 1.13 * x.error * np.exp(-(_inner(x) ** 2))


def rounded_erf(x: Rounded) -> Rounded:
    return _picked(_is_nought(x), x, _inexact(special.erf(x.value), _erf_change(x), 8))


def rounded_erfc(x: Rounded) -> Rounded:
    ulps = 16 + np.minimum(np.maximum(x.value, 0), 30) ** 2  # the library rounds x*x
    return _inexact(special.erfc(x.value), _erf_change(x) + _FLUSHED, ulps)


def rounded_erfcx(x: Rounded) -> Rounded:
    slope = np.where(_is_positive(x), 2 / (1 + _inner(x)), 2 + 2 * _outer(x))  # of its logarithm
    return _drifting(special.erfcx(x.value), slope * x.error, 32 + np.minimum(x.value, 0) ** 2)


def _gamma_drift(x: Rounded) -> Array:
    """abs(digamma(x)) is below abs(log(x)) + 1/x."""
    drift = x.error * (abs(np.log(x.value)) + 1) + 2 * x.error / x.value
    return np.where(_is_positive(x), drift, math.inf)


def rounded_gamma(x: Rounded) -> Rounded:
    return _drifting(special.gamma(x.value), _gamma_drift(x), 24)


def rounded_rgamma(x: Rounded) -> Rounded:
    return _picked(_is_whole(x) & (x.value <= 0), rounded_of(0), rounded_of(1) / rounded_gamma(x))


def rounded_log_gamma(x: Rounded) -> Rounded:
    return _inexact(special.gammaln(x.value), _gamma_drift(x) + 8 * EPSILON, 8)


def rounded_digamma(x: Rounded) -> Rounded:
    """As in `wide_functions`, for x > 0."""
    head = rounded_of(0)
    far = _only(_is_positive(x), x)
    for _ in range(10):
        head = head - rounded_of(1) / far
        far = far + 1
    head = head + rounded_log(far) - rounded_of(0.5) / far
    power = rounded_of(1)
    for j in range(8):
        power = power / far / far
        head = head - power * BERNOULLI_TOPS[j] / (BERNOULLI_BOTTOMS[j] * (2 * j + 2))
    return Rounded(head.value, head.error + _outer(power))  # which exceeds the next term


def rounded_zeta(s: Rounded) -> Rounded:
    """As in `wide_functions`, for s > 0."""
    last = rounded_pow(rounded_of(10), -_only(_is_positive(s), s))
    head = last * 10 / (s - 1) + last / 2
    factor = last * s / 20
    term = rounded_of(0)
    for j in range(9):
        head = head + term + rounded_pow(rounded_of(j + 1), -s)
        term = factor * BERNOULLI_TOPS[j] / BERNOULLI_BOTTOMS[j]
        factor = factor * (s + (2 * j + 1)) * (s + (2 * j + 2)) / (100 * (2 * j + 3) * (2 * j + 4))
    return Rounded(head.value, head.error + _outer(term))


def rounded_rf(x: Rounded, count: Rounded) -> Rounded:
    end = x + count
    least = np.minimum(_inner(x), _inner(end))
    large = (x.value > 12) & (end.value > 12) & (least > 6)
    drift = 2 * _outer(count) * (x.error / least) + count.error * (np.log(end.value) + 1)
    ulps = 16 + 4 * abs(count.value) * (1 + x.value / end.value)
    value = rising(np.where(large, x.value, 13), np.where(large, count.value, 0))
    result = _picked(large, _drifting(value, drift, ulps), rounded_gamma(end) / rounded_gamma(x))
    return _whole_if(_is_whole(x) & _is_whole(count) & (count.value >= 0), result)


def _whole_if(whole: Array, x: Rounded) -> Rounded:
    return _picked(whole & (x.error < 0.25), rounded_of(np.rint(x.value)), x)


def _is_beyond(n: Rounded, k: Rounded) -> Array:
    """Whether binomial(n, k) is 0 because k is out of range."""
    above = _is_whole(n) & (n.value >= 0) & (k.value > n.value)
    return _is_known(n) & _is_whole(k) & ((k.value < 0) | above)


def rounded_binomial(n: Rounded, k: Rounded) -> Rounded:
    fewer = _picked(2 * k.value > n.value, n - k, k)
    result = rounded_rf(n - fewer + 1, fewer) / rounded_gamma(fewer + 1)
    return _picked(_is_beyond(n, k), rounded_of(0), _whole_if(_is_whole(n) & _is_whole(k), result))


def rounded_binomial_half(n: Rounded, d: Rounded) -> Rounded:
    gap = n - rounded_abs(d)
    inside = _is_positive(gap) & (gap.value >= 1) & (n.value < 1e150)
    value = binomial_half(np.where(inside, n.value, 2), np.where(inside, d.value, 0))
    slope = np.log((n.value + abs(d.value) + 2) / gap.value) + 2  # of its logarithm
    deviance = abs(np.log(value * np.sqrt(n.value)))
    ulps = 64 + np.where(2 * gap.value >= n.value, 4, 12) * deviance
    result = _only(inside, _drifting(value, slope * (n.error + d.error), ulps))
    result = _picked(_is_nought(gap), rounded_pow(rounded_of(0.5), n), result)
    return _picked(_is_beyond(n, gap / 2), rounded_of(0), result)


def rounded_theta(kind: Rounded, z: Rounded, log_q: Rounded) -> Rounded:
    """The slope of its logarithm in z is that of a Gaussian, and of a sine where it has roots."""
    value = theta(kind.value, z.value, log_q.value)
    t = -log_q.value
    shift = z.error + np.where(z.value == 0, 0, 2 * EPSILON * (abs(z.value) + 2))
    root = np.where(kind.value == 1, np.sin(z.value), np.where(kind.value == 2, np.cos(z.value), 1))
    logs = abs(np.log(abs(value))) + abs(np.log(t)) + 4
    drift = shift * (4 / t + 2 / abs(root)) + 2 * logs * log_q.error / t
    known = _is_whole(kind) & (abs(kind.value - 2.5) < 2) & (drift < 0.01)
    return _only(known, _drifting(value, drift, 16 + 4 * logs))


def rounded_floor(x: Rounded) -> Rounded:
    value = np.floor(x.value)
    clear = _is_whole(x) | (np.minimum(x.value - value, value + 1 - x.value) > 2 * x.error)
    return _only(clear, rounded_of(value))


def rounded_positive(x: Rounded) -> Rounded:
    """A condition is 1 or 0, or unknown."""
    clear = _is_nought(x) | _is_positive(rounded_abs(x))
    return _only(clear, rounded_of(np.where(x.value > 0, 1, 0)))


def rounded_choose(condition: Rounded, a: Rounded, b: Rounded) -> Rounded:
    return _only(_is_whole(condition), _picked(condition.value == 1, a, b))


def rounded_better(a: Rounded, b: Rounded) -> Rounded:
    """Of two forms of one value."""
    return _picked(_is_known(b) & ~(_is_known(a) & (a.error <= b.error)), b, a)


def _folded(
    term: RoundedTerm, given: Sequence[Rounded], first: Rounded, count: Array, multiply: bool
) -> Rounded:
    """In pairs, so that a sum's rounding grows with the logarithm of its length."""
    shape = np.broadcast_shapes(*(np.shape(x.value + x.error + count) for x in (first, *given)))
    combine, empty = (rounded_mul, rounded_of(1)) if multiply else (rounded_add, rounded_of(0))
    longest, rows = int(np.max(count, initial=0)), max(_BLOCK // max(math.prod(shape), 1), 1)

    def between(low: int, high: int) -> Rounded:
        if high - low > rows:
            return combine(between(low, (low + high) // 2), between((low + high) // 2, high))
        j = np.arange(low, low + (1 << (high - low - 1).bit_length())).reshape(
            -1, *[1] * len(shape)
        )
        x = _picked(j < np.minimum(count, high), term(rounded_of(first.value + j), given), empty)
        while len(x.value) > 1:
            x = combine(Rounded(x.value[::2], x.error[::2]), Rounded(x.value[1::2], x.error[1::2]))
        return Rounded(x.value[0], x.error[0])

    return between(0, longest) if longest else empty


def _repeated(
    term: RoundedTerm, given: Sequence[Rounded], first: Rounded, last: Rounded, multiply: bool
) -> Rounded:
    count = np.maximum(last.value - first.value + 1, 0)
    known = _is_whole(first) & _is_whole(last) & (count <= MAX_TERMS)
    known = known & (np.maximum(abs(first.value), abs(last.value)) < 2.0**53)
    return _only(known, _folded(term, given, first, np.where(known, count, 0), multiply))


def rounded_sum(
    term: RoundedTerm, given: Sequence[Rounded], first: Rounded, last: Rounded
) -> Rounded:
    return _repeated(term, given, first, last, False)


def rounded_product(
    term: RoundedTerm, given: Sequence[Rounded], first: Rounded, last: Rounded
) -> Rounded:
    return _repeated(term, given, first, last, True)


def rounded_series(
    term: RoundedTerm, tail: RoundedTerm, given: Sequence[Rounded], first: Rounded
) -> Rounded:
    """tail(k) bounds the sum of the terms from k on."""
    farthest: Array = 0.0
    result = rounded_unknown()
    head = rounded_of(0)
    going: Array = _is_whole(first)
    count = 0
    while np.any(going) and count < MAX_TERMS:
        more = count + 8
        head = head + rounded_sum(term, given, first + count, first + going * (count + more) - 1)
        count += more
        rest = _outer(tail(first + count, given))
        if more == _LONG_RUN:
            farthest = _outer(tail(first + MAX_TERMS, given))
        result = _picked(going, Rounded(head.value, head.error + rest), result)
        hopeless = np.isfinite(farthest) & (farthest > TOLERANCE * (_outer(head) + rest))
        hopeless = hopeless | ~_is_known(head) | (~np.isfinite(rest) & (count > _PATIENCE))
        going = going & ~hopeless & ~(rest <= head.error + TOLERANCE / 16 * abs(head.value))
    return result


def tail_factor(z: Array, excess: Array, slope: Array, k: Array) -> Array:
    """The tail from term k, over term k, if ratio j is at most z j**excess exp(-slope/j)."""
    ratio = z * np.power(np.float64(k), excess)
    widest = ratio * np.exp(np.maximum(-slope, 0) / k)
    geometric = np.where(widest < 0.999999, 1.01 / np.maximum(1 - widest, 1e-6), math.inf)
    power = np.where((ratio <= 1) & (slope > 2), 1 + 1.01 * k / np.maximum(slope - 1, 1), math.inf)
    return np.where(excess <= 0, np.minimum(geometric, power), math.inf)


def lower_slope(b: Array, k: Array) -> Array:
    """s, such that log(1 + b/j) >= s/j for every j >= k."""
    near = np.minimum(b, k / 2)
    return np.where(b >= -k / 2, near - near * near / k, -math.inf)


def upper_slope(a: Array, k: Array) -> Array:
    """s, such that log(abs(1 + a/j)) <= s/j for every j >= k."""
    return np.where(a >= -k / 2, a, -a)


def rounded_hyper(upper: Sequence[Rounded], lower: Sequence[Rounded], z: Rounded) -> Rounded:
    """By the ratio of its terms. After `_PATIENCE` of them, their rounding is too much."""
    term = rounded_of(1)
    head = rounded_of(0)
    result = rounded_unknown()
    going: Array = (len(upper) <= len(lower)) | (abs(z.value) < 0.99)
    for a in upper:
        going = going | (_is_whole(a) & (a.value <= 0))
    k = 0.0
    while np.any(going) and k < _PATIENCE:
        head = head + term
        ratio = z / (k + 1)
        ends = _is_nought(term)
        slope = lower_slope(1, k + 1)
        for a in upper:
            ratio = ratio * (a + k)
            ends = ends | _is_nought(a + k)
            slope = slope - upper_slope(a.value, k + 1) - 2 * a.error
        for b in lower:
            ratio = ratio / (b + k)
            slope = slope + lower_slope(b.value - 2 * b.error, k + 1)
        k += 1
        term = term * ratio
        factor = tail_factor(_outer(z), len(upper) - len(lower) - 1, slope, k)
        rest = np.where(ends, 0, _outer(term) * factor)
        result = _picked(going, Rounded(head.value, head.error + rest), result)
        going = going & _is_known(head) & ~(rest <= head.error + EPSILON * abs(head.value))
    return result
