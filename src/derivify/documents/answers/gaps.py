"""Whether an equation has no solution: its sides differ by a constant, or one is infinite."""

from contextlib import suppress

from derivify.evaluation.evaluator import Evaluator
from derivify.functions import values
from derivify.functions.failures import INCONCLUSIVE, Undefined
from derivify.functions.vocabulary import unfold
from derivify.language.claims import Claim
from derivify.language.results import Counterexample
from derivify.language.terms import Binder, Call, infinite_sign
from derivify.search.points import few

_POINTS, _WORK, _BITS, _AGREED_BITS = 5, 100_000, 128, 40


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
