"""Which terms of an envelope last, though the balls before them may or may not be 0."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import combinations
from math import inf, isfinite

from flint import acb, ctx, fmpq

from derivify.evaluation.envelopes import Envelope, Region
from derivify.evaluation.scales import Drift, Scale
from derivify.functions import values
from derivify.functions.registry import value_of
from derivify.functions.values import ONE, ZERO, Value, ball

_NARROW = 2.0**-24  # a wider ball is not rounded


def lasting(f: Envelope) -> Iterator[Scale]:
    """The scales s of its terms for which f is certainly not o(s), largest first.

    The coefficient of s excludes 0. A term that is not smaller may have any coefficient, if that is
    a constant: of such terms, the largest that are not 0 cannot cancel each other.
    """
    region = f.region
    for coefficient, scale in f.parts:
        if ball(coefficient).contains(0):
            continue
        larger = [
            s for _, s in f.parts if s is not scale and not (s / scale).vanishes(region.start)
        ]
        if all(s.drift is Drift.FIXED for s in larger) and all(
            _are_apart(a, b, region) for a, b in combinations([*larger, scale], 2)
        ):
            yield scale


def _are_apart(a: Scale, b: Scale, region: Region) -> bool:
    """Whether one outgrows the other, or their ratio is a wave."""
    ratio = a / b
    if ratio.vanishes(region.start) or (b / a).vanishes(region.start):
        return True
    if ratio.drift is Drift.UNKNOWN or not replace(ratio, linear=ZERO, ratio=ONE).is_monomial(0):
        return False
    rate = ball(ratio.linear)
    if region.integer:
        return rate.is_zero() and values.rational(ratio.ratio) == -1
    return values.rational(ratio.ratio) == 1 and rate.real.is_zero() and not rate.contains(0)


def largest(scales: list[Scale], start: int) -> Scale | None:
    """One that each of them is at most a multiple of."""
    top = max(scales, key=lambda scale: scale.rank)
    return top if all((scale / top).is_bounded(start) for scale in scales) else None


def coefficient_of(f: Envelope, scale: Scale) -> Value:
    return next((c for c, own in f.parts if own.key == scale.key), ZERO)


@dataclass
class Rounding:
    """Takes narrow balls that overlap for one number. That may check a claim, but cannot refute it.

    What it took for equal agreed to `bits` bits.
    """

    bits: float = inf
    has_acted: bool = False
    _rates: list[Value] = field(default_factory=list)

    def of(self, f: Envelope) -> Envelope:
        if is_inexact := not all(scale.is_exact for _, scale in f.parts):
            f = f.region.of((c, self._scale(scale)) for c, scale in f.parts)
        parts = [p for p in f.parts if p[1].drift is not Drift.FIXED or not self.is_zero(p[0])]
        self.has_acted |= is_inexact or len(parts) < len(f.parts)
        return replace(f, parts=tuple(parts))

    def is_zero(self, value: Value) -> bool:
        if not isinstance(value, acb) or not value.contains(0) or not value.rad() < _NARROW:
            return values.is_zero(value)
        if not value.is_zero():
            self.bits = min(self.bits, ctx.prec, -float(value.rad().log_base(2).upper()))
        return True

    def _scale(self, scale: Scale) -> Scale:
        if scale.drift is Drift.UNKNOWN and not scale.is_exact:
            return scale
        rates = [scale.square, scale.factorial, scale.linear, scale.degree]
        ratio = scale.ratio
        if values.is_real(ratio) and not ball(ratio).contains(0):
            rates[2] = values.add(rates[2], value_of("log", value_of("Abs", ratio)))
            ratio = fmpq(values.sign(ratio))
        square, factorial, linear, degree = map(self._rate, rates)
        return Scale(square, factorial, linear, ratio, degree, scale.logs, scale.drift)

    def _rate(self, value: Value) -> Value:
        if not isinstance(value, acb) or any(value is known for known in self._rates):
            return value
        near = float(value.real)
        simple = Fraction(near if isfinite(near) else 0).limit_denominator(10**6)
        for known in (fmpq(simple.numerator, simple.denominator) or ZERO, *self._rates):
            if self.is_zero(values.sub(value, known)):
                return known
        if self.is_zero(acb(value.real)):
            value = acb(0, value.imag)
        self._rates.append(value)
        return value
