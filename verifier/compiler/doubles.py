"""The NumPy back end: arrays of doubles, each with a running estimate of its error.

An entry that cannot be trusted gets an infinite error, and is left to ball arithmetic.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

import numpy as np
from scipy import special

from derivify.compiler import runtime
from derivify.compiler.runtime import Array
from derivify.terms import Binder, Call, Number, Term

_EPSILON, _TINY = runtime.EPSILON, 5e-324
_LEVER = 256
_MAX_LOOP = 10_000


@dataclass(frozen=True)
class Rounded:
    value: Array
    error: Array

    def is_within(self, tolerance: float) -> Array:
        return np.isfinite(self.value) & (self.error <= tolerance * abs(self.value))


_UNKNOWN = Rounded(np.float64("nan"), np.float64("inf"))


def _rounded(value: Array, inherited: Array, ulps: Array = 2) -> Rounded:
    return Rounded(value, inherited + ulps * _EPSILON * abs(value) + _TINY)


def _where(known: Array, result: Rounded) -> Rounded:
    return Rounded(result.value, np.where(known, result.error, np.inf))


def _is_whole(x: Rounded) -> Array:
    return (x.error == 0) & (x.value == np.floor(x.value))


def _number(exact: Fraction) -> Rounded:
    if abs(exact) > 1e308:
        return _UNKNOWN
    value = np.float64(float(exact))
    return Rounded(value, np.float64(0)) if Fraction(value) == exact else _rounded(value, 0, 1)


def _add(a: Rounded, b: Rounded) -> Rounded:
    total = a.value + b.value
    from_b = total - a.value  # Knuth's two-sum gives the rounding error exactly
    return Rounded(
        total, a.error + b.error + abs((a.value - (total - from_b)) + (b.value - from_b))
    )


def _mul(a: Rounded, b: Rounded) -> Rounded:
    product = a.value * b.value
    inherited = abs(a.value) * b.error + abs(b.value) * a.error + a.error * b.error
    scaling = (abs(np.frexp(a.value)[0]) == 0.5) | (abs(np.frexp(b.value)[0]) == 0.5)
    exact = (scaling & (abs(product) > 1e-300)) | (a.value == 0) | (b.value == 0)
    exact |= _is_whole(a) & _is_whole(b) & (abs(product) < 2**53)
    lost = np.where((inherited == 0) & (a.error > 0) & (b.value != 0), _TINY, 0)
    lost = np.where((inherited == 0) & (b.error > 0) & (a.value != 0), _TINY, lost)
    return Rounded(
        product, np.where(exact, inherited + lost, _rounded(product, inherited, 1).error)
    )


def _pow(base: Rounded, exponent: Rounded) -> Rounded:
    value = base.value**exponent.value
    drift = abs(exponent.value * np.log1p(-base.error / abs(base.value)))
    drift = drift + abs(np.log(abs(base.value))) * exponent.error
    result = _rounded(value, abs(value) * np.expm1(drift))
    exact = _is_whole(base) & _is_whole(exponent) & (exponent.value >= 0) & (abs(value) < 2**53)
    result = Rounded(value, np.where(exact, 0, result.error))
    return _where((base.value > 0) | _is_whole(exponent), result)


def _smooth(
    function: Callable[..., Array], ulps: Callable[..., Array] = lambda *_: 4
) -> Callable[..., Rounded]:
    """What each argument's error does is read off a longer step. `ulps` is the function's own."""

    def apply(*args: Rounded) -> Rounded:
        points = [arg.value for arg in args]
        value, inherited = function(*points), 0
        for position, arg in enumerate(args):
            if np.any(arg.error):
                step = np.where(arg.error < 1e-9 * abs(arg.value), _LEVER, 1)
                moved = [*points[:position], arg.value + step * arg.error, *points[position + 1 :]]
                inherited += abs(function(*moved) - value) / step
        return _rounded(value, inherited, ulps(value, *points))

    return apply


def _like_exp(value: Array, *_: Array) -> Array:
    """For a value that is found as an exponential."""
    return 32 + 3 * abs(np.log(abs(value)))


def _like_gamma(value: Array, *points: Array) -> Array:
    """Near a pole, SciPy's own error is not known."""
    return np.where(points[0] > 0, 16 + sum(map(abs, points)), np.inf)


def _binomial_ulps(value: Array, n: Array, k: Array) -> Array:
    ordinary = (k >= 0) & (k <= n)
    return np.where(ordinary, 16 + 4 * special.gammaln(n + 1), np.inf)  # SciPy subtracts such logs


def _binomial_half_ulps(value: Array, n: Array, d: Array) -> Array:
    return np.where(abs(d) <= n, _like_exp(value), np.inf)


def _rising_ulps(value: Array, x: Array, count: Array) -> Array:
    return np.where((x > 0) & (x + count > 0), 64 + 4 * abs(count), np.inf)


def _theta(function: Callable[..., Array]) -> Callable[..., Rounded]:
    def apply(kind: Rounded, z: Rounded, q: Rounded) -> Rounded:
        shifted = _rounded(z.value, z.error, np.where(z.value == 0, 0, 4))
        near_zero = (kind.value == 2) & (abs(np.cos(z.value)) < 0.1)
        return _where(~near_zero, _smooth(function, _like_exp)(kind, shifted, q))

    return apply


def _in_range(direct: Rounded, through_logs: Rounded) -> Rounded:
    sound = np.isfinite(direct.value) & ~(direct.error > through_logs.error)
    return _chosen(sound, direct, through_logs)


def _chosen(first: Array, a: Rounded, b: Rounded) -> Rounded:
    return Rounded(np.where(first, a.value, b.value), np.where(first, a.error, b.error))


def _repeated(combine: Callable[[Rounded, Rounded], Rounded], empty: int) -> Callable[..., Rounded]:
    def apply(body: Callable[[Rounded], Rounded], first: Rounded, last: Rounded) -> Rounded:
        count = last.value - first.value + 1
        known = _is_whole(first) & _is_whole(last) & (count <= _MAX_LOOP)
        result = Rounded(np.float64(empty), np.float64(0))
        for j in range(int(np.max(np.where(known, count, 0), initial=0))):
            result = _chosen(
                j < count, combine(result, body(Rounded(first.value + j, first.error))), result
            )
        return _where(known, result)

    return apply


def _hyper(upper: tuple[Rounded, ...], lower: tuple[Rounded, ...], z: Rounded) -> Rounded:
    """Only a series that ends, and whose parameters are exact."""
    ends = reduce(
        np.logical_or,
        (_is_whole(a) & (a.value <= 0) & (a.value > -_MAX_LOOP) for a in upper),
        False,
    )
    known = ends & (sum(x.error for x in (*upper, *lower, z)) == 0)
    above, below = ([np.where(known, x.value, 0) for x in group] for group in (upper, lower))
    value = runtime.hyper(above, below, np.where(known, z.value, 0))
    return _where(known, _rounded(value, 0, 32 * (len(upper) + len(lower) + 1)))


def _floor(x: Rounded) -> Rounded:
    value = np.floor(x.value)
    clear = (x.error == 0) | (np.minimum(x.value - value, value + 1 - x.value) > 2 * x.error)
    return _where(clear, Rounded(value, 0))


def _negated(x: Rounded) -> Rounded:
    return Rounded(-x.value, x.error)


def _mod(a: Rounded, b: Rounded) -> Rounded:
    value = np.mod(a.value, b.value)
    whole = _is_whole(a) & _is_whole(b) & (abs(b.value) < 2**53)
    return _where(a.error + b.error == 0, _chosen(whole, Rounded(value, 0), _rounded(value, 0, 1)))


def _comparison(test: Callable[[Array, Array], Array]) -> Callable[..., Rounded]:
    def compare(a: Rounded, b: Rounded) -> Rounded:
        error = a.error + b.error
        clear = np.isfinite(a.value - b.value) & (
            (error == 0) | (abs(a.value - b.value) > 2 * error)
        )
        return _where(clear, Rounded(test(a.value, b.value) * 1.0, 0))

    return compare


def _piecewise(*cases: Callable[[], Rounded]) -> Rounded:
    if not cases:
        return _UNKNOWN
    value, condition, rest = cases[0](), cases[1](), _piecewise(*cases[2:])
    return _where(condition.error == 0, _chosen(condition.value == 1, value, rest))


_TRUE = Rounded(np.float64(1), np.float64(0))


def _all(*conditions: Rounded) -> Rounded:
    return reduce(lambda a, b: Rounded(a.value * b.value, a.error + b.error), conditions, _TRUE)


def _not(condition: Rounded) -> Rounded:
    return Rounded(1 - condition.value, condition.error)


_OPERATIONS: dict[str, Callable[..., Rounded]] = {
    "add": lambda *terms: reduce(_add, terms),
    "mul": lambda *factors: reduce(_mul, factors),
    "pow": _pow,
    "pi": lambda: _rounded(np.float64(np.pi), 0, 1),
    **{
        name: _smooth(getattr(np, name))
        for name in ("exp", "expm1", "log", "log1p", "sin", "cos", "tan")
    },
    **{name: _smooth(getattr(np, name)) for name in ("sinh", "cosh", "tanh")},
    **{
        f"a{name}": _smooth(getattr(np, f"arc{name}"))
        for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")
    },
    **{name: _smooth(getattr(special, name), _like_exp) for name in ("erf", "erfc", "erfcx")},
    **{
        name: _smooth(getattr(runtime, name), _like_exp)
        for name in ("power1p", "exp_erfc", "erfc_deficit")
    },
    "gamma": _smooth(special.gamma, _like_gamma),
    "rgamma": _smooth(special.rgamma, _like_gamma),
    "log_gamma": lambda x: _add(_smooth(runtime.log_gamma)(x), Rounded(0, _EPSILON)),
    "binomial": _smooth(special.binom, _binomial_ulps),
    "binomial_half": _smooth(runtime.binomial_half, _binomial_half_ulps),
    "rf": _smooth(runtime.rising, _rising_ulps),
    "theta": _theta(runtime.theta),
    "jtheta": _theta(runtime.jtheta),
    "in_range": _in_range,
    "list": lambda *items: items,  # type: ignore[dict-item]
    "hyper": _hyper,
    "Sum": _repeated(_add, 0),
    "Product": _repeated(_mul, 1),
    "provided": lambda value, holds: _where((holds.value == 1) & (holds.error == 0), value),
    "floor": _floor,
    "ceiling": lambda x: _negated(_floor(_negated(x))),
    "Mod": _mod,
    "Min": lambda a, b: Rounded(np.minimum(a.value, b.value), np.maximum(a.error, b.error)),
    "Max": lambda a, b: Rounded(np.maximum(a.value, b.value), np.maximum(a.error, b.error)),
    "Abs": lambda x: Rounded(abs(x.value), x.error),
    "re": lambda x: x,
    "im": lambda x: _where(np.isfinite(x.value + x.error), Rounded(0 * x.value, 0)),
    "Piecewise": _piecewise,
    "=": _comparison(np.equal),
    "!=": _comparison(np.not_equal),
    "<": _comparison(np.less),
    "<=": _comparison(np.less_equal),
    "True": _all,
    "And": _all,
    "Or": lambda *conditions: _not(_all(*map(_not, conditions))),
    "Not": _not,
}


def operation(part: Term) -> Callable[..., Rounded]:
    if isinstance(part, Number):
        number = _number(Fraction(int(part.value.p), int(part.value.q)))
        return lambda: number
    if isinstance(part, Call | Binder) and part.head in _OPERATIONS:
        return _OPERATIONS[part.head]
    return lambda *_: _UNKNOWN
