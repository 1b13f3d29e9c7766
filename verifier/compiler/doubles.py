"""The NumPy back end: arrays of doubles, each with a running estimate of its error.

An entry that cannot be trusted gets an infinite error, and is left to ball arithmetic.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
from scipy import special

from derivify.terms import Call, Number, Term

Array = Any
_EPSILON, _TINY = 2.0**-52, 5e-324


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


def _exp(x: Rounded) -> Rounded:
    value = np.exp(x.value)
    return _rounded(value, value * np.expm1(x.error))


def _log(x: Rounded) -> Rounded:
    return _rounded(np.log(x.value), -np.log1p(-x.error / x.value))


def _gentle(function: Callable[[Array], Array]) -> Callable[[Rounded], Rounded]:
    """A function whose slope is at most 2."""
    return lambda x: _rounded(function(x.value), 2 * x.error, 4)


def _gamma(function: Callable[[Array], Array]) -> Callable[[Rounded], Rounded]:
    def apply(x: Rounded) -> Rounded:
        value = function(x.value)
        inherited = abs(value) * np.expm1((1 + abs(special.digamma(x.value))) * x.error)
        return _where(x.value > 2 * x.error, _rounded(value, inherited, 16 + x.value))

    return apply


def _binomial(n: Rounded, k: Rounded) -> Rounded:
    ordinary = _is_whole(n) & _is_whole(k) & (k.value >= 0) & (k.value <= n.value)
    ulps = 16 + 4 * special.gammaln(n.value + 1)  # SciPy may subtract logarithms of this size
    return _where(ordinary, _rounded(special.binom(n.value, k.value), 0, ulps))


def _floor(x: Rounded) -> Rounded:
    value = np.floor(x.value)
    clear = (x.error == 0) | (np.minimum(x.value - value, value + 1 - x.value) > 2 * x.error)
    return _where(clear, Rounded(value, 0))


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
    chosen = condition.value == 1
    result = Rounded(
        np.where(chosen, value.value, rest.value), np.where(chosen, value.error, rest.error)
    )
    return _where(condition.error == 0, result)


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
    "exp": _exp,
    "log": _log,
    "sin": _gentle(np.sin),
    "cos": _gentle(np.cos),
    "atan": _gentle(np.arctan),
    "erf": _gentle(special.erf),
    "gamma": _gamma(special.gamma),
    "rgamma": _gamma(special.rgamma),
    "binomial": _binomial,
    "floor": _floor,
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
    if isinstance(part, Call) and part.head in _OPERATIONS:
        return _OPERATIONS[part.head]
    return lambda *_: _UNKNOWN
