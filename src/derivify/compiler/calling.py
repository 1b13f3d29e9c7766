"""How exported Python takes its arguments, and which arithmetic it tries on them.

Exported code carries a copy of what it needs.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np

from derivify.compiler.doubles import Rounded, is_exportable
from derivify.compiler.runtime import Array
from derivify.compiler.wide import FIRST_BITS, LAST_BITS, Wide, settled_double, trimmed

RoundedValue = Callable[[Sequence[Rounded]], Rounded]
WideValue = Callable[[Sequence[Wide], int], Wide]


def unrounded(numbers: Any) -> Array:
    """An array. NumPy would make floats of a list such as [2**63 + 1, 3] or [2**53 + 1, 0.5]."""
    array = np.asarray(numbers)
    if array.dtype.kind in "fc" and not isinstance(numbers, np.ndarray | np.generic | float):
        large = abs(array) >= 2.0**53
        if large.any():
            objects = np.array(numbers, dtype=object)
            if any(not isinstance(x, float | complex) for x in objects[large]):
                return objects
    return array


def as_doubles(array: Array) -> Rounded:
    """An entry that is not a double is unknown."""
    if array.dtype.kind in "cO":
        flat = [
            x if isinstance(x, int | float) and abs(x) < 2**53 else math.nan for x in array.flat
        ]
        array = np.array(flat, dtype=float).reshape(array.shape)
    value = array.astype(float)
    unchanged = value == array if array.dtype.kind == "f" else abs(value) < 2**53
    return Rounded(value, np.where(unchanged & np.isfinite(value), 0, np.inf))


def _as_ratio(number: Any) -> tuple[int, int]:
    """Raises ValueError for what is not a finite real number."""
    try:
        if isinstance(number, Integral | np.bool_):
            return int(number), 1
        if hasattr(number, "_mpf_") and math.isfinite(number):  # of mpmath or SymPy
            sign, digits, exponent, _ = number._mpf_
            number = (-1) ** sign * int(digits) * Fraction(2) ** exponent
        elif hasattr(number, "denominator"):
            number = Fraction(int(number.numerator), int(number.denominator))
        elif isinstance(number, complex) and not number.imag:
            number = number.real
        top, bottom = number.as_integer_ratio()
        return top, bottom
    except (AttributeError, OverflowError):
        raise ValueError from None


def refined(value: WideValue, numbers: Sequence[Any]) -> float:
    """In ever wider balls; and NaN if the widest do not settle it."""
    ratios, bits, result = list(map(_as_ratio, numbers)), FIRST_BITS, math.nan
    while math.isnan(result) and bits <= LAST_BITS:
        balls = [[trimmed(Wide(n, 0, -math.inf, bits)) for n in ratio] for ratio in ratios]
        result = settled_double(value([top / bottom for top, bottom in balls], bits))
        bits *= 3
    return result


def _values(fast: RoundedValue, slow: WideValue, arrays: Sequence[Array], wanted: Array) -> Array:
    first = fast([as_doubles(array) for array in arrays])
    result = np.where(wanted, first.value, math.nan)
    for index in map(tuple, np.argwhere(wanted & ~is_exportable(first))):
        result[index] = refined(slow, [array[index] for array in arrays])
    return result


def _evaluated(
    name: str,
    domain: tuple[RoundedValue, WideValue],
    value: tuple[RoundedValue, WideValue],
    *arguments: Any,
) -> Array:
    """The domain's test and the value each come as a function of doubles, and one of balls."""
    outside = ValueError(f"an argument is outside the domain of {name}")
    arrays = np.broadcast_arrays(*map(unrounded, arguments))
    with np.errstate(all="ignore"):
        try:
            for array in arrays:
                for number in array[as_doubles(array).error > 0]:
                    _as_ratio(number)
        except ValueError:
            raise outside from None
        inside = _values(*domain, arrays, np.ones(arrays[0].shape if arrays else (), bool))
        if np.any(inside == 0):
            raise outside
        return _values(*value, arrays, inside == 1) + 0.0
