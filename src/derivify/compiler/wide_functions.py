"""Functions of `Wide` balls. Every series that is cut short adds a bound on its remainder.

Exported code carries a copy of what it needs, so this file keeps to what `c_source` translates.
"""

import math
from collections.abc import Sequence
from functools import cache

from derivify.compiler.doubles import (
    BERNOULLI_BOTTOMS,
    BERNOULLI_COUNT,
    BERNOULLI_TOPS,
    lower_slope,
    tail_factor,
    upper_slope,
)
from derivify.compiler.wide import (
    MAX_EXPONENT,
    Wide,
    blurred,
    floor_of_midpoint,
    is_above_zero,
    is_huge,
    is_integer,
    is_odd,
    is_unknown,
    is_zero,
    log_least,
    log_most,
    log_size,
    most_terms,
    nearest_double,
    overflowed,
    scaled,
    trimmed,
    whole_length,
    whole_of,
    wide_abs,
    wide_of,
    wide_sqrt,
    wide_unknown,
)

_EXACT_FACTORS = 256  # a product that is this short is multiplied out
_MAX_FACTORIAL = 4096


def _is_negligible(term: Wide, head: Wide) -> bool:
    return log_most(term) <= max(head.slack, log_size(head) - head.bits)


def _taylor(first: Wide, factor: Wide, order: int, step: int) -> Wide:
    """The sum of first * factor**j * order!/(order + step*j)!, for abs(factor) < 1."""
    head = wide_of(0, first.bits)
    term = first
    while not _is_negligible(term, head):
        head = head + term
        order += step
        term = term * factor / (order if step == 1 else order * (order - 1))
    return blurred(head, log_most(term) + 1)


def _odd_powers(x: Wide, sign: int) -> Wide:
    """atanh(x), or with a sign of -1 atan(x), for abs(x) < 1/2."""
    if log_most(x) > -1:
        return wide_unknown(x.bits)
    head = wide_of(0, x.bits)
    factor = x * x * sign
    order = 1
    while not _is_negligible(x, head):
        head = head + x / order
        order += 2
        x = x * factor
    return blurred(head, log_most(x) + 1)


@cache
def wide_pi(bits: int) -> Wide:
    one = wide_of(1, bits)
    return _odd_powers(one / 5, -1) * 16 - _odd_powers(one / 239, -1) * 4


@cache
def _log_two(bits: int) -> Wide:
    return _odd_powers(wide_of(1, bits) / 3, 1) * 2


def _times_log_two(count: int, bits: int) -> Wide:
    return wide_of(0, bits) if count == 0 else _log_two(bits) * count


def wide_expm1(x: Wide) -> Wide:
    if log_most(x) > -1:
        return wide_exp(x) - 1
    halvings = math.floor(max(log_most(x) + math.sqrt(x.bits) / 2, 0))
    x = scaled(x, -halvings)
    x = _taylor(x, x, 1, 1)
    for _ in range(halvings):
        x = x * (x + 2)
    return x


def wide_exp(x: Wide) -> Wide:
    if log_least(x) > math.log2(MAX_EXPONENT / 8):
        vanished = blurred(wide_of(0, x.bits), -MAX_EXPONENT / 3)
        return vanished if x.digits < 0 else overflowed(True, MAX_EXPONENT / 3, x.bits)
    if x.slack > -4:
        return wide_unknown(x.bits)
    twos = math.floor(nearest_double(x) / math.log(2) + 0.5)
    rest = x - _times_log_two(twos, x.bits)
    return scaled(wide_expm1(rest) + 1, twos)


def wide_log1p(x: Wide) -> Wide:
    return _odd_powers(x / (x + 2), 1) * 2 if log_most(x) < -2 else wide_log(x + 1)


def wide_log(x: Wide) -> Wide:
    if not is_above_zero(x):
        return wide_unknown(x.bits)
    twos = math.floor(log_size(x) + 0.5)
    x = scaled(x, -twos)
    return _odd_powers((x - 1) / (x + 1), 1) * 2 + _times_log_two(twos, x.bits)


def wide_pow(base: Wide, exponent: Wide) -> Wide:
    if is_unknown(base) or is_unknown(exponent):
        return wide_unknown(base.bits)
    if is_integer(exponent * 2) and log_size(exponent) < 32:
        count = abs(nearest_double(exponent))
        result = wide_of(1, base.bits) if is_integer(exponent) else wide_sqrt(base)
        while count >= 1:
            if math.fmod(count, 2) >= 1:
                result = result * base
            count /= 2
            base = base * base
        return wide_of(1, base.bits) / result if exponent.digits < 0 else result
    if is_zero(base) and is_above_zero(exponent):
        return base
    if base.digits < 0 and is_integer(exponent):
        return wide_pow(-base, exponent) * (-1 if is_odd(exponent) else 1)
    return wide_exp(exponent * wide_log(base))


def _wave(x: Wide, quarters: int) -> Wide:
    """sin(x + quarters*pi/2)."""
    if x.slack > -4 or log_size(x) > x.bits - 24:
        return blurred(wide_of(0, x.bits), math.inf if is_unknown(x) and not is_huge(x) else 0)
    turns = wide_of(0, x.bits)
    if log_size(x) > -0.5:
        right_angle = wide_pi(x.bits) / 2
        turns = floor_of_midpoint(x / right_angle + 0.5)
        x = x - turns * right_angle
    turns = turns + quarters
    cosine = is_odd(turns)
    value = _taylor(wide_of(1, x.bits) if cosine else x, -x * x, 0 if cosine else 1, 2)
    return -value if is_odd(floor_of_midpoint(turns / 2)) else value


def wide_sin(x: Wide) -> Wide:
    return _wave(x, 0)


def wide_cos(x: Wide) -> Wide:
    return _wave(x, 1)


def wide_atan(x: Wide) -> Wide:
    if is_huge(x):
        return wide_pi(x.bits) / (2 if x.digits > 0 else -2)
    for _ in range(3):
        x = x / (wide_sqrt(x * x + 1) + 1)  # halves the angle
    return _odd_powers(x, -1) * 8


def wide_asin(x: Wide) -> Wide:
    return wide_atan(x / (wide_sqrt(-(x - 1) * (x + 1)) + 1)) * 2


def wide_acos(x: Wide) -> Wide:
    return wide_asin(wide_sqrt(-(x - 1) / 2)) * 2


def wide_sinh(x: Wide) -> Wide:
    return (wide_expm1(x) - wide_expm1(-x)) / 2


def wide_cosh(x: Wide) -> Wide:
    return (wide_exp(x) + wide_exp(-x)) / 2


def wide_tanh(x: Wide) -> Wide:
    sign = -1 if x.digits < 0 else 1
    fall = wide_expm1(x * (-2 * sign))
    return fall / (fall + 2) * -sign


def wide_asinh(x: Wide) -> Wide:
    sign = -1 if x.digits < 0 else 1
    return wide_log1p(x * sign + x * x / (wide_sqrt(x * x + 1) + 1)) * sign


def wide_acosh(x: Wide) -> Wide:
    return wide_asinh(wide_sqrt((x - 1) / 2)) * 2


def wide_atanh(x: Wide) -> Wide:
    return (wide_log1p(x) - wide_log1p(-x)) / 2


def _is_far(x: Wide) -> bool:
    """Here the asymptotic series of erfc gives half of the bits, and so does 1 - erf."""
    return x.slack > -4 or 2 * log_size(x) > math.log2(0.35 * x.bits)


def wide_erf(x: Wide) -> Wide:
    if _is_far(x):
        return (wide_erfc(wide_abs(x)) - 1) * (1 if x.digits < 0 else -1)
    factor = x * x * 2
    head = wide_of(0, x.bits)
    term = x
    order = 1
    while log_most(factor) > math.log2(order) - 1 or not _is_negligible(term, head):
        head = head + term
        order += 2
        term = term * factor / order
    return blurred(head, log_most(term) + 1) * wide_exp(-x * x) * 2 / wide_sqrt(wide_pi(x.bits))


def wide_erfc(x: Wide) -> Wide:
    if not _is_far(x):
        return -wide_erf(x) + 1
    if not is_above_zero(wide_abs(x)):
        return wide_unknown(x.bits)
    return -wide_erfc(-x) + 2 if x.digits < 0 else wide_erfcx(x) * wide_exp(-x * x)


def wide_erfcx(x: Wide) -> Wide:
    """The remainder of the asymptotic series is less than its first term (DLMF 7.12(i))."""
    if not (_is_far(x) and is_above_zero(x)):
        return wide_erfc(x) * wide_exp(x * x)
    factor = x * x * -2
    head = wide_of(0, x.bits)
    term = wide_of(1, x.bits)
    order = 1
    while math.log2(order) < log_size(factor) and not _is_negligible(term, head):
        head = head + term
        term = term * order / factor
        if is_unknown(term):
            break
        order += 2
    return blurred(head, log_most(term)) / x / wide_sqrt(wide_pi(x.bits))


def _bernoulli(j: int, bits: int) -> Wide:
    """B(2j + 2)."""
    return wide_of(BERNOULLI_TOPS[j], bits) / BERNOULLI_BOTTOMS[j]


def _steps_out(x: Wide) -> int:
    """How far x must be moved for the series in Bernoulli's numbers. They give some 230 bits."""
    return math.ceil(max(min(x.bits / 2, 800) - max(nearest_double(x), 0), 0))


def _coarsened(x: Wide, scale: float) -> Wide:
    """Without the bits that those series cannot use at an argument of 2**scale."""
    bits = min(x.bits, math.floor(384 + 28 * max(scale, 0)))
    return trimmed(Wide(x.digits, x.exponent, x.slack, bits))


def _multiplied_out(x: Wide, count: float) -> Wide:
    result = wide_of(1, x.bits)
    for j in range(math.floor(count)):
        result = result * (x + j)
    return result


def _has_factorial(x: Wide) -> bool:
    return is_integer(x) and 1 <= nearest_double(x) <= _MAX_FACTORIAL


@cache
def _factorial(n: float, bits: int) -> Wide:
    result = wide_of(1, bits)
    factor = whole_of(1)
    for j in range(math.floor(n)):
        factor = factor * whole_of(j + 1)
        if j + 1 == n or whole_length(factor) > bits:
            result = result * trimmed(Wide(factor, 0, -math.inf, bits))
            factor = whole_of(1)
    return result


def wide_log_gamma(x: Wide) -> Wide:
    """Stirling's series, whose remainder is less than its first term (DLMF 5.11(ii))."""
    if not is_above_zero(x):
        return wide_unknown(x.bits)
    if _has_factorial(x):
        return wide_log(_factorial(nearest_double(x) - 1, x.bits))
    steps = _steps_out(x)
    x = _coarsened(x, log_size(x))
    far = x + steps
    head = (far - 0.5) * wide_log(far) - far + wide_log(wide_pi(x.bits) * 2) / 2
    power = far
    term = wide_of(0, x.bits)
    for j in range(BERNOULLI_COUNT):
        head = head + term
        term = _bernoulli(j, x.bits) / power / ((2 * j + 2) * (2 * j + 1))
        power = power * far * far
    return blurred(head, log_most(term)) - wide_log(_multiplied_out(x, steps))


def _is_count(n: Wide) -> bool:
    return is_integer(n) and abs(nearest_double(n)) <= _EXACT_FACTORS


def _is_pole(x: Wide) -> bool:
    return is_integer(x) and x.digits <= 0


def wide_gamma(x: Wide) -> Wide:
    if not is_above_zero(x):
        return wide_of(1, x.bits) / wide_rgamma(x)
    if _has_factorial(x):
        return _factorial(nearest_double(x) - 1, x.bits)
    return wide_exp(wide_log_gamma(x))


def wide_rgamma(x: Wide) -> Wide:
    if _is_pole(x):
        return wide_of(0, x.bits)
    if _has_factorial(x):
        return wide_of(1, x.bits) / wide_gamma(x)
    if is_above_zero(x):
        return wide_exp(-wide_log_gamma(x))
    return wide_exp(wide_log_gamma(-x + 1)) * wide_sin(wide_pi(x.bits) * x) / wide_pi(x.bits)


def wide_rf(x: Wide, count: Wide) -> Wide:
    end = x + count
    if is_unknown(end):
        return wide_unknown(x.bits)
    if _is_count(count):
        n = nearest_double(count)
        return _multiplied_out(x, n) if n >= 0 else wide_of(1, x.bits) / _multiplied_out(end, -n)
    if is_above_zero(x) and is_above_zero(end):
        return wide_exp(wide_log_gamma(end) - wide_log_gamma(x))
    if is_integer(count) and is_above_zero(-x + 1) and is_above_zero(-end + 1):
        return wide_rf(-end + 1, count) * (-1 if is_odd(count) else 1)
    return wide_gamma(end) * wide_rgamma(x)


def _log_binomial(n: Wide, k: Wide) -> Wide:
    return wide_log_gamma(n + 1) - wide_log_gamma(k + 1) - wide_log_gamma(n - k + 1)


def _whole_near(x: Wide) -> Wide:
    """For what is known to be a whole number."""
    return floor_of_midpoint(x + 0.5) if x.slack < -4 and log_size(x) < x.bits - 4 else x


def wide_binomial(n: Wide, k: Wide) -> Wide:
    if is_unknown(n + k):
        return wide_unknown(n.bits)
    if is_integer(k) and is_integer(n) and n.digits >= 0 and is_above_zero(k * 2 - n):
        k = n - k
    if is_integer(k) and k.digits < 0:
        return wide_of(0, n.bits)
    if _has_factorial(n + 1) and _has_factorial(k + 1):
        return _whole_near(wide_gamma(n + 1) / wide_gamma(k + 1) / wide_gamma(n - k + 1))
    if _is_count(k):
        return wide_rf(n - k + 1, k) / wide_gamma(k + 1)
    if is_above_zero(n + 1) and is_above_zero(k + 1) and is_above_zero(n - k + 1):
        return wide_exp(_log_binomial(n, k))
    if is_integer(k):
        return wide_rf(n - k + 1, k) * wide_rgamma(k + 1)
    return wide_gamma(n + 1) * wide_rgamma(k + 1) * wide_rgamma(n - k + 1)


def wide_binomial_half(n: Wide, d: Wide) -> Wide:
    k = (n + d) / 2
    if log_size(n) > 32 and is_above_zero(n - wide_abs(d) + 2):
        return wide_exp(_log_binomial(n, k) - n * _log_two(n.bits))
    return wide_binomial(n, k) * wide_pow(wide_of(0.5, n.bits), n)


def wide_digamma(x: Wide) -> Wide:
    """The derivative of Stirling's series, whose remainder is bounded in the same way."""
    if is_above_zero(-x):
        angle = wide_pi(x.bits) * x
        return wide_digamma(-x + 1) - wide_pi(x.bits) * wide_cos(angle) / wide_sin(angle)
    head = wide_of(0, x.bits)
    for _ in range(_steps_out(x)):
        head = head - wide_of(1, x.bits) / x
        x = x + 1
    head = head + wide_log(x) - wide_of(0.5, x.bits) / x
    power = x * x
    term = wide_of(0, x.bits)
    for j in range(BERNOULLI_COUNT):
        head = head - term
        term = _bernoulli(j, x.bits) / power / (2 * j + 2)
        power = power * x * x
    return blurred(head, log_most(term))


def wide_zeta(s: Wide) -> Wide:
    """Euler and Maclaurin's sum, whose remainder is less than its first term (DLMF 25.2.9)."""
    if is_above_zero(-s - 1):
        if is_integer(s / 2):
            return wide_of(0, s.bits)
        pi = wide_pi(s.bits)
        factor = wide_pow(pi * 2, s) / pi * wide_sin(pi * s / 2) * wide_gamma(-s + 1)
        return factor * wide_zeta(-s + 1)
    if s.slack > -4:
        return wide_unknown(s.bits)
    cut = min(math.floor(s.bits / 8), 64)
    exponent = _coarsened(-s, 0)
    head = wide_of(0, s.bits)
    for k in range(cut - 1):
        head = head + wide_pow(wide_of(k + 1, exponent.bits), exponent)
    last = wide_pow(wide_of(cut, exponent.bits), exponent)
    head = head + last * cut / (s - 1) + last / 2
    factor = last * s / (2 * cut)
    term = wide_of(0, s.bits)
    for j in range(BERNOULLI_COUNT):
        head = head + term
        term = _bernoulli(j, s.bits) * factor
        factor = factor * (s + (2 * j + 1)) * (s + (2 * j + 2))
        factor = factor / (cut * cut * (2 * j + 3) * (2 * j + 4))
    return blurred(head, log_most(term))


def _fourier_theta(kind: float, z: Wide, t: Wide) -> Wide:
    """For t > 1, where each exponential is less than a third of the last."""
    head = wide_of(0 if kind <= 2 else 1, z.bits)
    n = 0.5 if kind <= 2 else 1.0
    sign = -2 if kind == 4 else 2
    weight = wide_exp(-t * (n * n))
    least = log_most(weight) - z.bits
    while max(least, -MAX_EXPONENT / 4) < log_most(weight) < math.inf:
        head = head + weight * _wave(z * (2 * n), 0 if kind == 1 else 1) * sign
        sign = -sign if kind == 1 or kind == 4 else sign
        n += 1
        weight = wide_exp(-t * (n * n))
    return blurred(head, log_most(weight) + 2)


def _gaussian_theta(kind: float, z: Wide, t: Wide) -> Wide:
    """Poisson's sum (DLMF 20.7(viii)), for t < 4. Each pair is less than a third of the last."""
    pi = wide_pi(z.bits)
    turns = z / pi - (0.5 if kind == 1 or kind == 4 else 0)
    nearest = floor_of_midpoint(turns + 0.5)
    offset = (turns - nearest) * pi
    if offset.slack > -4:
        return wide_unknown(z.bits)
    head = wide_exp(-offset * offset / t)
    least = max(log_most(head) - z.bits, -MAX_EXPONENT / 4)
    pair = head
    n = 0
    while n == 0 or least < log_most(pair) < math.inf:
        n += 1
        below = offset - pi * n
        above = offset + pi * n
        pair = wide_exp(-below * below / t) + wide_exp(-above * above / t)
        head = head - pair if kind <= 2 and math.fmod(n, 2) == 1 else head + pair
    head = blurred(head, log_most(pair)) * wide_sqrt(pi / t)
    return -head if kind <= 2 and is_odd(nearest) else head


def wide_theta(kind: Wide, z: Wide, log_q: Wide) -> Wide:
    k = nearest_double(kind)
    if not (is_integer(kind) and 1 <= k <= 4 and is_above_zero(-log_q)) or is_unknown(z):
        return wide_unknown(z.bits)
    if k == 1 and is_zero(z):
        return z
    return _fourier_theta(k, z, -log_q) if log_size(log_q) > 1.2 else _gaussian_theta(k, z, -log_q)


def _radius(x: Wide) -> float:
    """With what is lost on the way to a double."""
    lost = 1e-15 * abs(nearest_double(x))
    return math.inf if x.slack > 1000 else math.pow(2, x.slack) + lost


def _hyper_tail(upper: Sequence[Wide], lower: Sequence[Wide], z: Wide, k: float) -> float:
    """log2 of a bound on the sum from term k on, over term k."""
    slope = lower_slope(1, k)
    for a in upper:
        slope = slope - upper_slope(nearest_double(a), k) - 2 * _radius(a)
    for b in lower:
        slope = slope + lower_slope(nearest_double(b) - _radius(b), k)
    size = 1.0 if is_zero(wide_abs(z) - 1) else abs(nearest_double(z)) + _radius(z)
    return math.log2(tail_factor(size, len(upper) - len(lower) - 1, slope, k))


def wide_hyper(upper: Sequence[Wide], lower: Sequence[Wide], z: Wide) -> Wide:
    """By the ratio of its terms. Half of the bits are asked of the tail."""
    last = 0.0 if is_zero(z) else math.inf
    for a in upper:
        last = min(last, -nearest_double(a)) if _is_pole(a) else last
    limit = most_terms(z.bits)
    if last > limit and _hyper_tail(upper, lower, z, limit) == math.inf:
        return wide_unknown(z.bits)
    term = wide_of(1, z.bits)
    head = term
    k = 0.0
    while k < last and not is_unknown(head):
        term = term * z
        for a in upper:
            term = term * (a + k)
        for b in lower:
            term = term / (b + k)
        k += 1
        term = term / k
        enough = max(head.slack, log_size(head) - z.bits / 2)
        if last > limit and (k >= limit or log_most(term) < enough):
            rest = log_most(term) + _hyper_tail(upper, lower, z, k)
            if k >= limit or rest < enough:
                return blurred(head, rest)
        head = head + term
    return head if k >= last else wide_unknown(z.bits)
