"""What the gap between two sides shows: that they nearly meet, or that they never do."""

from contextlib import suppress
from fractions import Fraction

from flint import fmpq

from derivify.documents.answers.surveys import has_values
from derivify.evaluation.evaluator import Evaluator
from derivify.functions import values
from derivify.functions.failures import INCONCLUSIVE, Undefined
from derivify.functions.values import Point
from derivify.functions.vocabulary import unfold
from derivify.language.claims import Claim
from derivify.language.results import Counterexample
from derivify.language.terms import Binder, Call, infinite_sign
from derivify.search.points import few

_NEAR, _FAR = 50, 1000  # sides within 1/50 are near; a limit is tried 1000 times further out
_POINTS, _WORK, _BITS, _AGREED_BITS = 5, 100_000, 128, 40


def is_near_miss(claim: Claim, witness: Counterexample, has_decimals: bool) -> bool:
    """Between exact rational numbers, no miss is near."""
    if claim.relation != "=" or not has_values(witness):
        return False
    is_inexact = not witness.at and "+/-" in witness.left + witness.right
    return (has_decimals or is_inexact) and _are_near(claim, _point(witness, 1))


def agree_in_a_limit(claim: Claim, witness: Counterexample) -> bool:
    """As the sides of Stirling's formula do."""
    scales = (fmpq(_FAR), fmpq(1, _FAR)) if witness.at else ()
    return any(_are_near(claim, _point(witness, scale)) for scale in scales)


def _point(witness: Counterexample, scale: fmpq | int) -> Point:
    numbers = {name: own for name, own in witness.at.items() if isinstance(own, Fraction)}
    return {name: fmpq(own.numerator, own.denominator) * scale for name, own in numbers.items()}


def _are_near(claim: Claim, point: Point) -> bool:
    if claim.domain.formal or not (claim.left - claim.right).free <= point.keys():
        return False
    evaluator = Evaluator()
    evaluator.allowance = _WORK
    with suppress(Undefined, *INCONCLUSIVE), values.precision(_BITS):
        left, right = (
            values.ball(evaluator.value(unfold(s), point)) for s in (claim.left, claim.right)
        )
        return bool(abs(left - right) * _NEAR < abs(left))
    return False


def differ_by_a_constant(claim: Claim) -> bool:
    """As far as some scattered points show. It only decides whether a failure is an error."""
    evaluator, gap, seen = Evaluator(), unfold(claim.left - claim.right), []
    evaluator.allowance = _WORK
    for sample in few(claim.domain, _POINTS, thorough=False):
        with suppress(Undefined, *INCONCLUSIVE), values.precision(_BITS):
            seen.append(values.ball(evaluator.value(gap, sample.point)))
    return len(seen) >= _POINTS and all(
        abs(own - seen[0]) * 2**_AGREED_BITS < abs(seen[0]) for own in seen
    )


def diverges_outright(claim: Claim, witness: Counterexample) -> bool:
    """The new side is infinite, and not as a formal power series may be."""
    series = [
        p
        for p in claim.right.walk()
        if isinstance(p, Binder) and p.head == "Sum" and any(map(infinite_sign, p.args))
    ]
    powers = [
        (s, p) for s in series for p in s.body.walk() if isinstance(p, Call) and p.head == "pow"
    ]
    formal = any(
        s.variable in p.args[1].free and p.args[0].free & claim.right.free for s, p in powers
    )
    diverges = (
        "right side" in witness.reason
        and "diverges" in witness.reason
        and "tend to 0" not in witness.reason
    )
    return (
        diverges and bool(series) and not formal and witness.left not in ("undefined", "oo", "-oo")
    )
