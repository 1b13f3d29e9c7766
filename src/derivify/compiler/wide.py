"""Balls of any precision, on whole numbers alone: exported code's second try at a value.

Exported code carries a copy of what it needs, so this file keeps to what `c_source` translates.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

Whole = int  # of any length, where a plain `int` fits a double

FIRST_BITS = 128
LAST_BITS = 3456  # a double's whole range, and as much again that may cancel
MAX_EXPONENT = 2.0**44
_WORK = 2.0**24  # terms times bits, in one sum
_SETTLED_BITS = 46


@dataclass(frozen=True, slots=True)
class Wide:
    """digits * 2**exponent, to within 2**slack. Results are cut to `bits`.

    A number that has overflowed is unknown, but for the sign of `digits` and a size of at least
    2**exponent. That is enough for 1/(1 + exp(1e300)).
    """

    digits: Whole
    exponent: int
    slack: float  # -inf for an exact number, and inf for an unknown one
    bits: int

    def __neg__(self) -> "Wide":
        return wide_neg(self)

    def __add__(self, other: Any) -> "Wide":
        return wide_add(self, _as_wide(other))

    def __sub__(self, other: Any) -> "Wide":
        return wide_sub(self, _as_wide(other))

    def __mul__(self, other: Any) -> "Wide":
        return wide_mul(self, _as_wide(other))

    def __truediv__(self, other: Any) -> "Wide":
        return wide_div(self, _as_wide(other))


WideTerm = Callable[[Wide, Sequence[Wide], int], Wide]


def _as_wide(x: Any) -> Wide:
    return x if isinstance(x, Wide) else wide_of(x, 0)


def whole_of(x: float) -> Whole:
    return int(x)


def whole_length(n: Whole) -> int:
    return n.bit_length()


def whole_shifted(n: Whole, places: int) -> Whole:
    """n * 2**places, cut towards 0."""
    return n << places if places >= 0 else n >> -places if n >= 0 else -(-n >> -places)


def whole_quotient(a: Whole, b: Whole) -> Whole:
    return a // b


def whole_scaled(n: Whole, exponent: int) -> float:
    """n * 2**exponent as a double, which must not overflow."""
    excess = max(n.bit_length() - 64, 0)
    return math.ldexp(whole_shifted(n, -excess), exponent + excess)


def whole_log2(n: Whole) -> float:
    return math.log2(abs(n)) if n else -math.inf


def wide_of(x: float, bits: int) -> Wide:
    if not math.isfinite(x):
        return wide_unknown(bits)
    if x == math.floor(x) and abs(x) < 2.0**53:
        return Wide(whole_of(x), 0, -math.inf, bits)
    exponent = math.floor(math.log2(abs(x))) - 54
    return Wide(whole_of(math.ldexp(x, -exponent)), exponent, -math.inf, bits)


def wide_unknown(bits: int) -> Wide:
    return Wide(whole_of(0), 0, math.inf, bits)


def overflowed(positive: bool, least: float, bits: int) -> Wide:
    if least < MAX_EXPONENT / 8:
        return wide_unknown(bits)
    return Wide(
        whole_of(1 if positive else -1), math.floor(min(least, MAX_EXPONENT)), math.inf, bits
    )


def is_huge(x: Wide) -> bool:
    return x.slack == math.inf and x.digits != 0


def log_least(x: Wide) -> float:
    return log_size(x) - 2 if is_huge(x) or is_above_zero(wide_abs(x)) else -math.inf


def log_add(a: float, b: float) -> float:
    """At least log2(2**a + 2**b)."""
    high = max(a, b)
    if min(a, b) == -math.inf or high == math.inf:
        return high
    return high + math.log2(1 + 2.0 ** (min(a, b) - high)) + 1e-9 + 1e-15 * abs(high)


def log_size(x: Wide) -> float:
    """log2 of the size of the midpoint."""
    return whole_log2(x.digits) + x.exponent


def log_most(x: Wide) -> float:
    return log_add(log_size(x), x.slack)


def is_unknown(x: Wide) -> bool:
    return x.slack == math.inf


def is_zero(x: Wide) -> bool:
    return x.slack == -math.inf and x.digits == 0


def is_above_zero(x: Wide) -> bool:
    return x.digits > 0 and x.slack < log_size(x) - 1


def is_integer(x: Wide) -> bool:
    return x.slack == -math.inf and (x.exponent >= 0 or _cut_at(x, 0).slack == -math.inf)


def is_odd(x: Wide) -> bool:
    return not is_integer(scaled(x, -1))


def nearest_double(x: Wide) -> float:
    """Of the midpoint."""
    if whole_length(x.digits) + x.exponent > 1024 and x.digits != 0:
        return math.inf if x.digits > 0 else -math.inf
    return 2 * whole_scaled(x.digits, x.exponent - 1) if log_size(x) > 0 else _small_double(x)


def _small_double(x: Wide) -> float:
    return whole_scaled(x.digits, x.exponent) if log_size(x) > -1100 else 0.0


def settled_double(x: Wide) -> float:
    """NaN, unless the ball is narrow, or too small to tell from 0."""
    if log_most(x) < -1075:
        return 0.0
    return nearest_double(x) if is_huge(x) or x.slack < log_size(x) - _SETTLED_BITS else math.nan


def blurred(x: Wide, slack: float) -> Wide:
    slack = log_add(x.slack, slack)
    return Wide(x.digits, x.exponent, slack, x.bits) if slack < math.inf else wide_unknown(x.bits)


def midpoint(x: Wide) -> Wide:
    return Wide(x.digits, x.exponent, -math.inf, x.bits)


def scaled(x: Wide, places: int) -> Wide:
    return Wide(x.digits, x.exponent + places, x.slack + places, x.bits)


def _cut_at(x: Wide, exponent: int) -> Wide:
    if x.digits == 0 or x.exponent == exponent:
        return Wide(x.digits, exponent, x.slack, x.bits)
    digits = whole_shifted(x.digits, x.exponent - exponent)
    if exponent < x.exponent:
        return Wide(digits, exponent, x.slack, x.bits)
    exact = digits != 0 and whole_shifted(digits, exponent - x.exponent) == x.digits
    return Wide(digits, exponent, x.slack if exact else log_add(x.slack, exponent), x.bits)


def trimmed(x: Wide) -> Wide:
    """To its precision, and to the range of exponents."""
    length = whole_length(x.digits)
    if is_unknown(x):
        return wide_unknown(x.bits)
    if log_most(x) > MAX_EXPONENT:
        return overflowed(x.digits > 0, log_least(x), x.bits)
    if length == 0:
        slack = x.slack if x.slack == -math.inf else max(x.slack, -MAX_EXPONENT)
        return Wide(x.digits, 0, slack, x.bits)
    if x.exponent + length < -MAX_EXPONENT:
        return Wide(whole_of(0), 0, log_add(x.slack, -MAX_EXPONENT), x.bits)
    return _cut_at(x, x.exponent + length - x.bits) if length > x.bits else x


def wide_neg(x: Wide) -> Wide:
    return Wide(-x.digits, x.exponent, x.slack, x.bits)


def wide_abs(x: Wide) -> Wide:
    return -x if x.digits < 0 else x


def wide_add(a: Wide, b: Wide) -> Wide:
    bits = max(a.bits, b.bits)
    if is_huge(a) or is_huge(b):
        huge = a if is_huge(a) else b
        other = b if is_huge(a) else a
        alike = is_huge(other) and (a.digits > 0) == (b.digits > 0)
        clear = alike or log_most(other) < log_least(huge)
        return overflowed(huge.digits > 0, log_least(huge) if clear else 0, bits)
    if a.digits == 0 or b.digits == 0:
        exponent = b.exponent if a.digits == 0 else a.exponent
    else:
        top = max(whole_length(a.digits) + a.exponent, whole_length(b.digits) + b.exponent)
        exponent = max(min(a.exponent, b.exponent), top - bits - 8)
    a = _cut_at(a, exponent)
    b = _cut_at(b, exponent)
    return trimmed(Wide(a.digits + b.digits, exponent, log_add(a.slack, b.slack), bits))


def wide_sub(a: Wide, b: Wide) -> Wide:
    return a + -b


def wide_mul(a: Wide, b: Wide) -> Wide:
    bits = max(a.bits, b.bits)
    if (is_huge(a) and is_zero(b)) or (is_zero(a) and is_huge(b)):
        return wide_of(0, bits)
    if is_unknown(a) or is_unknown(b):
        return overflowed((a.digits > 0) == (b.digits > 0), log_least(a) + log_least(b), bits)
    slack = log_add(log_most(a) + b.slack, log_size(b) + a.slack)
    return trimmed(Wide(a.digits * b.digits, a.exponent + b.exponent, slack, bits))


def wide_div(a: Wide, b: Wide) -> Wide:
    bits = max(a.bits, b.bits)
    if is_huge(b):
        return trimmed(blurred(wide_of(0, bits), log_most(a) - log_least(b)))
    if is_huge(a) and log_least(b) > -math.inf:
        return overflowed((a.digits > 0) == (b.digits > 0), log_least(a) - log_most(b), bits)
    if is_unknown(a) or not is_above_zero(wide_abs(b)):
        return wide_unknown(bits)
    places = bits + 2 + whole_length(b.digits) - whole_length(a.digits)
    above = whole_shifted(a.digits, places)
    digits = whole_quotient(above, b.digits)
    exponent = a.exponent - b.exponent - places
    least = log_size(b) + math.log2(1 - 2.0 ** (b.slack - log_size(b)))
    slack = log_add(a.slack, log_size(a) - log_size(b) + b.slack) - least
    slack = slack if digits * b.digits == above else log_add(slack, exponent)
    return trimmed(Wide(digits, exponent, slack, bits))


def wide_sqrt(x: Wide) -> Wide:
    if not is_above_zero(x):
        return x if is_zero(x) else wide_unknown(x.bits)
    exponent = math.floor(log_size(x) / 2) - x.bits - 1
    square = whole_shifted(x.digits, x.exponent - 2 * exponent)
    root = whole_shifted(whole_of(1), x.bits + 3)
    while True:  # Newton's method, from above
        lower = whole_shifted(root + whole_quotient(square, root), -1)
        if lower >= root:
            break
        root = lower
    slack = x.slack - log_size(x) / 2
    slack = slack if root * root == square else log_add(slack, exponent)
    return trimmed(Wide(root, exponent, slack, x.bits))


def floor_of_midpoint(x: Wide) -> Wide:
    if x.exponent >= 0:
        return midpoint(x)
    cut = _cut_at(midpoint(x), 0)
    return midpoint(cut) - 1 if x.digits < 0 and cut.slack > -math.inf else midpoint(cut)


def wide_floor(x: Wide) -> Wide:
    if is_unknown(x):
        return wide_unknown(x.bits)
    below = floor_of_midpoint(x)
    clear = x.slack == -math.inf or (is_above_zero(x - below) and is_above_zero(below + 1 - x))
    return below if clear else wide_unknown(x.bits)


def wide_positive(x: Wide) -> Wide:
    if is_zero(x) or log_least(x) > -math.inf:
        return wide_of(1 if x.digits > 0 else 0, x.bits)
    return wide_unknown(x.bits)


def wide_choose(condition: Wide, a: Wide, b: Wide) -> Wide:
    return condition if is_unknown(condition) else b if is_zero(condition) else a


def is_sharp(x: Wide) -> bool:
    """No other form of it is worth computing."""
    return x.slack <= log_size(x) - 0.75 * x.bits


def wide_better(a: Wide, b: Wide) -> Wide:
    return b if b.slack < a.slack or (is_unknown(a) and is_huge(b)) else a


def most_terms(bits: int) -> int:
    return math.floor(_WORK / bits)


def _wide_repeated(
    term: WideTerm, given: Sequence[Wide], first: Wide, last: Wide, multiply: bool
) -> Wide:
    count = nearest_double(last - first) + 1
    if not (is_integer(first) and is_integer(last - first)) or count > most_terms(first.bits):
        return wide_unknown(first.bits)
    result = wide_of(1 if multiply else 0, first.bits)
    j = 0
    while j < count and not is_unknown(result):
        part = term(first + j, given, first.bits)
        result = result * part if multiply else result + part
        j += 1
    return result if j >= count else wide_unknown(first.bits)


def wide_sum(term: WideTerm, given: Sequence[Wide], first: Wide, last: Wide) -> Wide:
    return _wide_repeated(term, given, first, last, False)


def wide_product(term: WideTerm, given: Sequence[Wide], first: Wide, last: Wide) -> Wide:
    return _wide_repeated(term, given, first, last, True)


def wide_series(term: WideTerm, tail: WideTerm, given: Sequence[Wide], first: Wide) -> Wide:
    """tail(k) bounds the sum of the terms from k on. Half of the bits are asked of it."""
    bits = first.bits
    farthest = -math.inf
    head = wide_of(0, bits)
    rest = math.inf
    count = 0
    while count < most_terms(bits) and farthest < math.inf and not is_unknown(head):
        more = count + 8
        head = head + wide_sum(term, given, first + count, first + (count + more - 1))
        count += more
        rest = log_most(tail(first + count, given, bits))
        if farthest == -math.inf and count * bits > _WORK / 1024:  # will the limit do?
            farthest = log_most(tail(first + most_terms(bits), given, bits))
        hopeless = farthest > log_add(log_most(head), rest) - _SETTLED_BITS
        if hopeless or rest <= max(head.slack, log_size(head) - bits / 2):
            break
    return blurred(head, rest)
