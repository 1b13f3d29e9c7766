"""What one point shows about a claim."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import inf, log10

from flint import acb, arb, ctx, fmpq

from derivify.claims import Claim, Kind
from derivify.evaluation import values
from derivify.evaluation.evaluator import Evaluator, Point
from derivify.evaluation.failures import (
    INCONCLUSIVE,
    Diverges,
    Imprecise,
    NoEnclosure,
    Undefined,
    Unsupported,
)
from derivify.evaluation.formal import SeriesExpansion
from derivify.evaluation.values import Value, ball
from derivify.results import UNDEFINED, Counterexample
from derivify.terms import Binder, Call, Term, infinite_sign

SERIES_LENGTH = 24
_MAX_SERIES_LENGTH = 400
_SIGNS = {"=": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}


@dataclass(frozen=True)
class Agreement:
    """The claim holds at the point, or its sides agree to `bits` bits.

    The bits are relative, unless both sides may be 0; `bits` is infinite if nothing is in doubt.
    """

    bits: float = inf
    relative: bool = True


@dataclass(frozen=True)
class _Infinite:
    sign: int


Side = Value | _Infinite | Undefined


def stated(point: Point) -> dict[str, Fraction | str]:
    return {
        name: Fraction(int(v.p), int(v.q)) if isinstance(v, fmpq) else stated_value(v)
        for name, v in point.items()
    }


def stated_value(value: Value) -> str:
    if isinstance(value, acb) and value.is_exact() and not values.is_real(value):
        real, imaginary = value.real.fmpq(), value.imag.fmpq()
        unit = "I" if abs(imaginary) == 1 else f"{abs(imaginary)}*I"
        sign = "-" if imaginary < 0 else "+"
        return f"{real} {sign} {unit}" if real else f"{sign}{unit}".lstrip("+")
    return values.describe(value)


def compare(claim: Claim, evaluator: Evaluator, point: Point) -> Agreement | Counterexample:
    """Compare the core sides of a claim at the current precision."""
    sides: list[Side] = []
    failure: Exception | None = None
    for term in (claim.left, claim.right):
        try:
            sides.append(_side(term, evaluator, point))
        except INCONCLUSIVE as error:
            failure = error
            sides.append(acb("nan"))
    left, right = sides
    for term, side, other in ((claim.left, left, claim.right), (claim.right, right, claim.left)):
        if infinite_sign(other) and isinstance(side, Undefined) and not isinstance(term, Binder):
            raise Unsupported(f"only a whole sum, integral or limit is compared with oo ({side})")
    for name, side in (("left", left), ("right", right)):
        if isinstance(side, Undefined):
            return _counterexample(point, left, right, f"the {name} side is undefined: {side}")
    if failure is not None:
        raise failure
    assert not isinstance(left, Undefined)
    assert not isinstance(right, Undefined)
    if isinstance(left, _Infinite) or isinstance(right, _Infinite):
        return _compare_infinite(claim, point, left, right)
    if claim.relation not in ("=", "!="):
        for name, side in (("left", left), ("right", right)):
            if not ball(side).imag.contains(0):
                return _counterexample(point, left, right, f"the {name} side is not real")
        left, right = values.real_part(left), values.real_part(right)
    gap = values.sub(left, right)
    if isinstance(gap, acb) and gap.contains(0) and not gap.is_zero():
        if 0 not in _SIGNS[claim.relation]:
            raise Imprecise("the sides could not be told apart")
        return closeness(ball(left), ball(right))
    sign = values.sign(gap) if values.is_real(gap) else 1
    return Agreement() if sign in _SIGNS[claim.relation] else _counterexample(point, left, right)


def closeness(left: acb, right: acb) -> Agreement:
    error = abs(left - right).upper()
    size = left.abs_lower().max(right.abs_lower())
    relative = bool(size > 0)
    bits = ((size if relative else arb(1)) / error).log_base(2)
    return Agreement(min(float(bits.lower()), 1e6), relative) if error > 0 else Agreement()


def _side(term: Term, evaluator: Evaluator, point: Point) -> Side:
    if sign := infinite_sign(term):
        return _Infinite(sign)
    try:
        return evaluator.value(term, point)
    except Diverges as divergence:
        whole = isinstance(term, Binder | Call) and term.head != "Derivative"
        return _Infinite(divergence.towards) if whole and divergence.towards else divergence
    except Undefined as undefined:
        return undefined


def _compare_infinite(
    claim: Claim, point: Point, left: Value | _Infinite, right: Value | _Infinite
) -> Agreement | Counterexample:
    a, b = (side.sign if isinstance(side, _Infinite) else 0 for side in (left, right))
    if (a > b) - (a < b) in _SIGNS[claim.relation]:
        if a == b and not (infinite_sign(claim.left) or infinite_sign(claim.right)):
            return _counterexample(point, left, right, "both sides diverge")
        return Agreement()
    name, term = ("left", claim.left) if a else ("right", claim.right)
    return _counterexample(
        point, left, right, "" if infinite_sign(term) else f"the {name} side diverges"
    )


def _counterexample(point: Point, left: Side, right: Side, reason: str = "") -> Counterexample:
    digits = 12
    if not isinstance(left, Undefined | _Infinite) and not isinstance(right, Undefined | _Infinite):
        digits = _digits_to_separate(ball(left), ball(right))
    return Counterexample(stated(point), shown(left, digits), shown(right, digits), reason)


def _digits_to_separate(left: acb, right: acb) -> int:
    gap, size = (left - right).abs_lower(), left.abs_upper().max(right.abs_upper())
    if not gap > 0:
        return 12
    return min(
        max(12, int(float((size / gap).log_base(10).upper())) + 5), int(ctx.prec * log10(2)) + 5
    )


def shown(side: Side, digits: int = 12) -> str:
    if isinstance(side, Undefined):
        return UNDEFINED
    if isinstance(side, _Infinite):
        return "oo" if side.sign > 0 else "-oo"
    if isinstance(side, acb) and not side.is_finite():
        return "not evaluated"
    if (
        isinstance(side, acb)
        and side.is_exact()
        and side.bits() < 20
        and abs(side) < 2**20 < 2**40 * abs(side)
    ):
        return stated_value(side)
    if isinstance(side, acb) and side.imag.contains(0) and side.imag.rad() > 0:
        radius = side.real.rad() + side.imag.rad()  # as a disc, this holds the whole ball
        side = acb(arb(side.real.mid(), radius))
    return values.describe(side, digits)


def compare_series(
    claim: Claim, evaluator: Evaluator, point: Point, length: int
) -> Agreement | Counterexample:
    """Compare the first coefficients of two formal series."""
    name = claim.domain.formal
    assert name is not None
    direction = 1 if claim.domain.kinds[name] is Kind.FORMAL else -1
    length = min(length, _MAX_SERIES_LENGTH)
    for terms in (length, 2 * length):  # a division by a high power uses terms up
        expansion = SeriesExpansion(evaluator, name, direction, terms)
        try:
            left, right = expansion.of(claim.left, point), expansion.of(claim.right, point)
        except Undefined as undefined:
            reason = f"a coefficient is undefined: {undefined}"
            return Counterexample(stated(point), UNDEFINED, UNDEFINED, reason)
        known = min(left.known, right.known)
        for power in range(min(left.low, right.low), known):
            if left[power] != right[power]:
                reason = f"these are the coefficients of {name}**{direction * power}"
                return Counterexample(stated(point), str(left[power]), str(right[power]), reason)
        if known >= length // 2:
            return Agreement()
    raise NoEnclosure("too few coefficients of the series could be found")
