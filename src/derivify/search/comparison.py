"""What one point shows about a claim."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from math import inf

from flint import acb, arb, fmpq

from derivify.evaluation.evaluating import Unsettled
from derivify.evaluation.evaluator import Evaluator
from derivify.functions import values, wording
from derivify.functions.failures import (
    INCONCLUSIVE,
    Diverges,
    Imprecise,
    Kink,
    Undefined,
    Unsupported,
)
from derivify.functions.values import Point, Value, ball
from derivify.functions.vocabulary import unfold
from derivify.language.claims import Claim
from derivify.language.results import UNDEFINED, Counterexample
from derivify.language.terms import Binder, Term, infinite_sign

_DIGITS, _MAX_DIGITS = 12, 36  # of a value that is shown
_NEARBY = fmpq(1, 2**40)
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


def is_allowed(relation: str, sign: int) -> bool:
    """Whether left - right may have this sign."""
    return sign in _SIGNS[relation]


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
    try:
        return _compare(claim, evaluator, point)
    except Unsettled:
        with evaluator.presuming_limits():
            outcome = _compare(claim, evaluator, point)
        if isinstance(outcome, Agreement):
            raise
        proviso = "these are the values if every limit exists"
        return replace(outcome, reason="; ".join(filter(None, [outcome.reason, proviso])))


def _compare(claim: Claim, evaluator: Evaluator, point: Point) -> Agreement | Counterexample:
    sides: list[Side] = []
    failure: Exception | None = None
    for term in (claim.left, claim.right):
        try:
            sides.append(_side(claim, term, evaluator, point))
        except INCONCLUSIVE as error:
            failure = error
            sides.append(acb("nan"))
    left, right = sides
    for term, side, other in ((claim.left, left, claim.right), (claim.right, right, claim.left)):
        whole = isinstance(term, Binder) and term.head != "Derivative"
        if infinite_sign(other) and isinstance(side, Undefined) and not whole:
            raise Unsupported(f"only a whole sum, integral or limit is compared with oo ({side})")
    for name, side in (("left", left), ("right", right)):
        if isinstance(side, Undefined):
            if _may_be_infinite(left, right) and _may_hold(claim, left, right):
                raise Unsupported(f"{side}, but it is not known whether to oo or to -oo")
            return _counterexample(point, left, right, f"the {name} side is undefined: {side}")
    if failure is not None:
        raise failure
    assert not isinstance(left, Undefined)
    assert not isinstance(right, Undefined)
    is_ordered = claim.relation not in ("=", "!=")
    for name, side in (("left", left), ("right", right)) if is_ordered else ():
        if not isinstance(side, _Infinite) and not ball(side).imag.contains(0):
            return _counterexample(point, left, right, f"the {name} side is not real")
    if isinstance(left, _Infinite) or isinstance(right, _Infinite):
        return _compare_infinite(claim, point, left, right)
    if is_ordered:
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


def _side(claim: Claim, term: Term, evaluator: Evaluator, point: Point) -> Side:
    if sign := infinite_sign(term):
        return _Infinite(sign)
    try:
        return evaluator.whole(term, point)
    except Diverges as divergence:
        return _Infinite(divergence.towards) if divergence.towards else divergence
    except Kink as kink:
        if all(_is_interior(claim, name, evaluator, point) for name in kink.places & point.keys()):
            return kink
        raise Unsupported(f"{kink}; but the domain ends here, so one side may be meant") from None
    except Undefined as undefined:
        return undefined


def _is_interior(claim: Claim, name: str, evaluator: Evaluator, point: Point) -> bool:
    """Whether the domain is seen to go on past the point, as one variable moves either way."""
    conditions = [unfold(c) for c in claim.domain.conditions if name in c.free]
    if not all(condition.free <= point.keys() for condition in conditions):
        return False
    moved = [{**point, name: values.add(point[name], step)} for step in (_NEARBY, -_NEARBY)]
    try:
        return all(evaluator.holds(condition, near) for condition in conditions for near in moved)
    except (Undefined, *INCONCLUSIVE):
        return False


def _may_be_infinite(*sides: Side) -> bool:
    """Whether each undefined side may yet be oo or -oo."""
    undefined = (side for side in sides if isinstance(side, Undefined))
    return all(isinstance(side, Diverges) and side.towards is None for side in undefined)


def _may_hold(claim: Claim, left: Side, right: Side) -> bool:
    """Whether the claim holds for some direction of the sides that diverge."""

    def signs(side: Side) -> tuple[int, ...]:
        if isinstance(side, _Infinite):
            return (side.sign,)
        return (-1, 1) if isinstance(side, Undefined) else (0,)

    return any(_holds_at_infinity(claim, *pair) for pair in product(signs(left), signs(right)))


def _holds_at_infinity(claim: Claim, a: int, b: int) -> bool:
    """For sides that are oo (1), -oo (-1) or finite (0). Two that diverge alike have no order."""
    stated_infinite = infinite_sign(claim.left) or infinite_sign(claim.right)
    return (a > b) - (a < b) in _SIGNS[claim.relation] and bool(a != b or stated_infinite)


def _compare_infinite(
    claim: Claim, point: Point, left: Value | _Infinite, right: Value | _Infinite
) -> Agreement | Counterexample:
    a, b = (side.sign if isinstance(side, _Infinite) else 0 for side in (left, right))
    if _holds_at_infinity(claim, a, b):
        return Agreement()
    if a == b and 0 in _SIGNS[claim.relation]:
        return _counterexample(point, left, right, "both sides diverge")
    name, term = ("left", claim.left) if a else ("right", claim.right)
    return _counterexample(
        point, left, right, "" if infinite_sign(term) else f"the {name} side diverges"
    )


def _counterexample(point: Point, left: Side, right: Side, reason: str = "") -> Counterexample:
    if isinstance(left, Undefined | _Infinite) or isinstance(right, Undefined | _Infinite):
        return Counterexample(stated(point), shown(left), shown(right), reason)
    return differing(stated(point), left, right, reason)


def differing(
    at: dict[str, Fraction | str], left: Value, right: Value, reason: str = ""
) -> Counterexample:
    """Show two values to enough digits to tell them apart; or, failing that, their difference."""
    a, b, digits = _as_shown(left), _as_shown(right), _DIGITS
    if values.differ(left, right) and not (wording.in_full(a) and wording.in_full(b)):
        longest = _MAX_DIGITS if values.is_real(a) and values.is_real(b) else _DIGITS
        for digits in range(_DIGITS, longest + 1, 6):
            if not wording.as_printed(a, digits).overlaps(wording.as_printed(b, digits)):
                break
        else:
            digits, gap = _DIGITS, f"left - right = {wording.number(values.sub(left, right))}"
            reason = f"{reason}; {gap}" if reason else gap
    return Counterexample(at, shown(left, digits), shown(right, digits), reason)


def _as_shown(value: Value) -> Value:
    if isinstance(value, acb) and value.imag.contains(0) and value.imag.rad() > 0:
        radius = value.real.rad() + value.imag.rad()  # as a disc, this holds the whole ball
        return acb(arb(value.real.mid(), radius))
    return value


def shown(side: Side, digits: int = _DIGITS) -> str:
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
        and len(text := stated_value(side)) <= wording.WIDTH
    ):
        return text
    return wording.number(_as_shown(side), digits)
