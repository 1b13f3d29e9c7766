"""Whether an equation has no solution, because its sides differ by a constant."""

from contextlib import suppress

from derivify.evaluation.evaluator import Evaluator
from derivify.functions import values
from derivify.functions.failures import INCONCLUSIVE, Undefined
from derivify.functions.vocabulary import unfold
from derivify.language.claims import Claim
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
