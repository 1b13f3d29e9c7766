"""A claim with ~ or O(...) at one choice of the fixed variables.

The expansions of the sides settle most. Else the limit of their ratio may; and else a trend.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from math import inf

from flint import acb

from derivify.evaluation.evaluating import Unsettled
from derivify.evaluation.evaluator import Evaluator
from derivify.evaluation.limits import limit_at_infinity
from derivify.functions import values
from derivify.functions.failures import Diverges, NoEnclosure, Undefined, Unsupported
from derivify.functions.values import Point, ball
from derivify.functions.vocabulary import unfold
from derivify.language.claims import Claim
from derivify.language.printing import show
from derivify.language.results import Counterexample
from derivify.language.terms import Term, call, substitute
from derivify.search.approaches import Path, paths
from derivify.search.approaches import other_variables as other_variables
from derivify.search.comparison import Agreement, closeness, differing, shown, stated
from derivify.search.remainders import Appears, Expander, Statement
from derivify.search.trends import Trend as Trend
from derivify.search.trends import Watch

_ENCLOSED_BITS = 20


def marks(claim: Claim) -> list[Term]:
    """The terms whose boundaries the fixed variables are tried at."""
    statement = Statement.of(claim)
    return [statement.left, statement.right, *statement.bounds]


def compare_asymptotically(
    claim: Claim, evaluator: Evaluator, point: Point, solved: Mapping[str, Term]
) -> Agreement | Trend | Counterexample:
    """The sides are core terms, which no longer have the variables that are `solved` for."""
    domain = claim.domain
    conditions = tuple(substitute(condition, solved) for condition in domain.conditions)
    target = substitute(unfold(domain.towards), solved)
    claim = replace(claim, domain=replace(domain, conditions=conditions, towards=target))
    try:
        sides = paths(claim, evaluator, point)
    except Undefined as undefined:
        raise Unsupported(f"the limit {show(target)} cannot be approached: {undefined}") from None
    statement, kind = Statement.of(claim), domain.kinds[sides[0].name]
    outcomes: list[Agreement | Trend] = []
    open_paths: list[Path] = []
    doubts: list[str] = []
    for side in sides:
        try:
            outcome = Expander(statement, kind, evaluator, point).on_side(side)
        except NoEnclosure as failure:
            doubts += [str(failure)] * isinstance(failure, Appears)
            open_paths += side.parities(kind)
            continue
        if isinstance(outcome, Counterexample):
            return outcome
        outcomes.append(outcome)
    wanted: list[tuple[Path, float]] = []
    for path in open_paths:
        found = inf if statement.bounds else _enclosed(statement, path, evaluator, point)
        if isinstance(found, Counterexample):
            return found
        if isinstance(found, Agreement):
            outcomes.append(found)
        else:
            wanted.append((path, found))
    if doubts:
        raise Unsupported(doubts[0])
    outcomes += [_trend(statement, *own, evaluator, point) for own in wanted]
    return min(outcomes, key=lambda own: own.bits if isinstance(own, Agreement) else -inf)


def _trend(
    statement: Statement, path: Path, needed: float, evaluator: Evaluator, point: Point
) -> Trend:
    if not statement.bounds:
        return Watch(statement.left / statement.right, path, evaluator, point).to_one(needed)
    size = call("add", *(call("Abs", bound) for bound in statement.bounds))
    return Watch((statement.left - statement.right) / size, path, evaluator, point).bounded()


def _enclosed(
    statement: Statement, path: Path, evaluator: Evaluator, point: Point
) -> Agreement | Counterexample | float:
    """What the limit of the ratio shows; or else the error that a trend must get below."""
    ratio, name, integer = path.along(statement.left / statement.right), path.name, path.integer
    at = {**stated(point), name: show(path.target)}
    reason = f"left is the limit of the sides' ratio as {path.words}, and right what it should be"
    amplitude: float | None = None
    try:
        limit = limit_at_infinity(evaluator, ratio, name, point, integer)
    except Diverges as divergence:
        text = {1: "oo", -1: "-oo"}.get(divergence.towards or 0, shown(divergence))
        return Counterexample(at, text, "1", reason)
    except Unsettled as unsettled:
        limit, amplitude = unsettled.enclosure, unsettled.amplitude
    except (NoEnclosure, Undefined):
        return inf
    if values.differ(limit, values.ONE):
        return differing(at, limit, values.ONE, reason + ", if it exists" * (amplitude is not None))
    if amplitude is not None:  # something may oscillate, so a trend must be seen well below that
        return amplitude / 64
    same = values.is_zero(values.sub(limit, values.ONE))
    agreement = Agreement() if same else closeness(ball(limit), acb(1))
    return agreement if agreement.bits >= _ENCLOSED_BITS else inf
