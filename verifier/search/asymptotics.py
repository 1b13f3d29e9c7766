"""left ~ right at one choice of the other variables: does the ratio tend to 1?"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

from flint import acb, fmpq

from derivify.claims import Claim, Domain, Kind
from derivify.evaluation import values
from derivify.evaluation.evaluator import Evaluator, Point
from derivify.evaluation.failures import Diverges, Imprecise, NoEnclosure, Undefined, Unsupported
from derivify.evaluation.limits import limit_at_infinity
from derivify.evaluation.values import ball
from derivify.results import Counterexample
from derivify.search.comparison import Agreement, closeness, shown, stated
from derivify.terms import Term, Variable, substitute

_FIRST_SIZE, _LAST_SIZE = 4, 1 << 14
_ENCLOSED_BITS = 20


@dataclass(frozen=True)
class Trend:
    """No enclosure was found, but the ratio was seen to close on 1, up to this size."""

    size: int


def other_variables(domain: Domain) -> Domain:
    """The domain without its growing variable, whose conditions all hold in the end."""
    name = domain.growing
    kinds = {other: kind for other, kind in domain.kinds.items() if other != name}
    return Domain(kinds, tuple(c for c in domain.conditions if name not in c.free))


def compare_asymptotically(
    claim: Claim, evaluator: Evaluator, point: Point
) -> Agreement | Trend | Counterexample:
    name = claim.domain.growing
    assert name is not None
    kind, n = claim.domain.kinds[name], Variable(name)
    paths = {Kind.EVEN: [n * 2], Kind.ODD: [n * 2 + 1], Kind.INTEGER: [n * 2, n * 2 + 1]}
    worst: Agreement | Trend = Agreement()
    for path in paths.get(kind, [n]):
        ratio = substitute(claim.left / claim.right, {name: path})
        outcome = _enclosed(ratio, name, kind.is_integer, evaluator, point)
        if isinstance(outcome, Counterexample):
            return outcome
        if outcome is None:
            worst = _trend(ratio, name, path, evaluator, point)
        elif isinstance(worst, Agreement):
            worst = min(worst, outcome, key=lambda agreement: agreement.bits)
    return worst


def _enclosed(
    ratio: Term, name: str, integer: bool, evaluator: Evaluator, point: Point
) -> Agreement | Counterexample | None:
    def refuted(limit: str) -> Counterexample:
        reason = (
            f"left is the limit of the sides' ratio as {name} -> oo, and right what it should be"
        )
        return Counterexample({**stated(point), name: "oo"}, limit, "1", reason)

    try:
        limit = limit_at_infinity(evaluator, ratio, name, point, integer)
    except Diverges as divergence:
        return refuted({1: "oo", -1: "-oo"}.get(divergence.towards, shown(divergence)))
    except (NoEnclosure, Undefined):
        return None
    gap = values.sub(limit, values.ONE)
    if not ball(gap).contains(0):
        return refuted(shown(limit))
    agreement = Agreement() if values.is_zero(gap) else closeness(ball(limit), acb(1))
    return agreement if agreement.bits >= _ENCLOSED_BITS else None


def _trend(ratio: Term, name: str, path: Term, evaluator: Evaluator, point: Point) -> Trend:
    """Double the variable until the last four errors fall steadily, and point to a limit of 0."""
    errors: list[complex] = []
    size = _FIRST_SIZE // 2
    while size <= _LAST_SIZE:
        at = {**point, name: fmpq(size)}
        reached = evaluator.integer(path, at)
        try:
            error = ball(evaluator.value(ratio, at)) - 1
            if error.rad() > 1e-20:
                raise Imprecise("the ratio of the sides is not known well enough")
            errors.append(0 if error.contains(0) else complex(error))
        except Undefined:
            errors.clear()
        if len(errors) >= 4 and _closes_on_zero(errors[-4:]):
            return Trend(reached)
        if len(errors) >= 6 and _settles_elsewhere(errors[-3:]):
            break
        size *= 2
    last = f"{(1 + errors[-1]).real:.6g}" if errors else "undefined"
    raise Unsupported(f"the sides appear to differ: their ratio is {last} at {name} = {reached}")


def _closes_on_zero(errors: list[complex]) -> bool:
    if not any(errors[-2:]):
        return True
    if abs(errors[-1]) > 0.02 or any(abs(b) > 0.8 * abs(a) for a, b in pairwise(errors)):
        return False
    a, b, c = errors[-3:]
    extrapolated = c - (c - b) ** 2 / (c - 2 * b + a)  # Aitken's, exact for a geometric fall
    return abs(extrapolated) <= 0.1 * abs(c) or abs(c) <= 1e-3 * abs(b)


def _settles_elsewhere(errors: list[complex]) -> bool:
    return all(abs(b) > 0.95 * abs(a) for a, b in pairwise(errors))
