"""The rules that bring in an equation. Each gives (left, right, the goals that it rests on)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from derivify.kernel.binders import MAX_UNROLLED
from derivify.kernel.goals import Fact, Goal
from derivify.kernel.normal_form import Normaliser
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.signs import NONNEGATIVE, POSITIVE, REAL
from derivify.kernel.structure import is_open, replaced
from derivify.language.terms import (
    INFINITY,
    ONE,
    ZERO,
    Apply,
    Binder,
    Recurrence,
    Term,
    Variable,
    as_term,
    call,
    infinite_sign,
    substitute,
)

Equation = tuple[Term, Term, list[Goal]]


def conditions(fact: Fact, values: Mapping[str, Term]) -> list[Term]:
    needed = [substitute(hypothesis, values) for hypothesis in fact.context.hypotheses]
    if fact.measure is not None and fact.below is not None:
        needed.append(call("<", substitute(fact.measure, values), fact.below))
    return needed


def instance(
    goal: Goal,
    normaliser: Normaliser,
    fact: Fact,
    at: Mapping[str, Term],
    derivatives: Sequence[str],
) -> Equation:
    """The fact at a point of its domain, differentiated in variables in which that is open."""
    left, right, context = fact.left, fact.right, fact.context
    if not at.keys() <= fact.variables:
        raise Obstacle("a value is given for a variable that the fact does not have")
    for name in derivatives:
        bearing = [hypothesis for hypothesis in context.hypotheses if name in hypothesis.free]
        if name not in context.reals or fact.measure is not None or not all(map(is_open, bearing)):
            raise Obstacle(f"the fact is not known on an open set of {name}")
        left, right = (
            Binder("Derivative", name, side, (ONE, Variable(name))) for side in (left, right)
        )
    for name in sorted(fact.variables):
        value = at.get(name, Variable(name))
        form = normaliser.integer(value) if name in context.integers else normaliser.form(value)
        if name in context.reals:
            normaliser.algebra.require(form, REAL, f"the value for {name} may not be real")
    return (
        substitute(left, at),
        substitute(right, at),
        [goal.stating(call("And", *conditions(fact, at)))],
    )


def unfolding(term: Term) -> Equation:
    """A value of a sequence is what its rule says."""
    if not isinstance(term, Apply) or not isinstance(term.unknown, Recurrence):
        raise Obstacle("only a sequence with a recurrence can be unfolded")
    values = dict(zip(term.unknown.parameters, term.args, strict=True))
    return term, substitute(term.unknown.rule, values), []


def _as_sum(term: Term) -> Binder:
    if not isinstance(term, Binder) or term.head != "Sum":
        raise Obstacle("this rule needs a sum")
    return term


def split(normaliser: Normaliser, term: Term, after: Term) -> Equation:
    """A sum is its part up to `after`, and the rest."""
    whole, middle = _as_sum(term), normaliser.integer(after)
    lower, upper = whole.args
    normaliser.algebra.require(
        middle - normaliser.integer(lower) + 1, NONNEGATIVE, "a sum is split before its start"
    )
    if upper != INFINITY:
        normaliser.algebra.require(
            normaliser.integer(upper) - middle, NONNEGATIVE, "a sum is split after its end"
        )
    return whole, replace(whole, args=(lower, after)) + replace(whole, args=(after + 1, upper)), []


def telescope(
    goal: Goal,
    normaliser: Normaliser,
    index: str,
    span: tuple[Term, Term],
    sums: Sequence[tuple[Term, Term, int, Term]],
    antidifference: Term,
) -> Equation:
    """If the sum of c*f(k) is G(k + 1) - G(k) for a <= k <= b, then the sum of c*Sum(f) is
    G(b + 1) - G(a), and the terms by which each sum's own range differs from that span.

    Each of `sums` is (c, Sum, direction, shift), and its own index is direction*k + shift. The
    goal that is left has every term, and G, defined at each k in the span: no pole is passed over.
    """
    algebra, (a, b), k = normaliser.algebra, span, Variable(index)
    outside = [*span, goal.statement, *(part for c, s, _, shift in sums for part in (c, s, shift))]
    if goal.context.fresh(index, *outside) != k:
        raise Obstacle("the index of a telescoping sum must be a new variable")
    infinite = b == INFINITY
    first, last = normaliser.integer(a), normaliser.integer(a if infinite else b)

    def at(term: Term, value: Term) -> Term:
        return substitute(term, {index: value})

    def run(term: Term, start: Term, count: int | None) -> Term:
        """The sum of `count` values from `start` on; a negative count takes away earlier ones."""
        if count is None or abs(count) > MAX_UNROLLED:
            raise Obstacle("a sum's range differs from the span by more than a few terms")
        values = (at(term, start + j) for j in range(min(count, 0), max(count, 0)))
        return call("add", 0, *values) * (-1 if count < 0 else 1)

    terms, ends, lengths, same_span = [], [], [last - first + 1], antidifference == ZERO
    for c, whole, direction, shift in sums:
        own = _as_sum(whole)
        if (
            direction not in (1, -1)
            or (own.args[1] == INFINITY) != infinite
            or (infinite and direction < 0)
        ):
            raise Obstacle("a sum does not run the way that the span does")
        normaliser.integer(shift)
        term = c * substitute(own.body, {own.variable: k * direction + shift})
        lower, upper = ((end - shift) * direction for end in own.args[::direction])
        before = (first - normaliser.integer(lower)).integer
        after = 0 if infinite else (normaliser.integer(upper) - last).integer
        ends += [run(term, lower, before), run(term, b + 1, after)]
        terms.append(term)
        lengths.append(lengths[0] + (before or 0) + (after or 0))
        same_span = same_span and not before and not after
    for length in () if infinite or same_span else lengths:
        algebra.require(length, NONNEGATIVE, "the range of a sum may run backwards")

    end = (
        Binder("Limit", index, antidifference, (INFINITY, ONE))
        if infinite
        else at(antidifference, b + 1)
    )
    in_span = [call("<=", a, k)] + ([] if infinite else [call("<=", k, b)])
    step = call("=", call("add", 0, *terms), at(antidifference, k + 1) - antidifference)
    left = call("add", 0, *(c * whole for c, whole, _, _ in sums))
    right = call("add", end, -at(antidifference, a), *ends)
    return left, right, [goal.stating(step, goal.context.with_integer(k, *in_span))]


def integration(goal: Goal, normaliser: Normaliser, term: Term, primitive: Term) -> list[Goal]:
    """If F' = f between the limits, the integral of f may be replaced by the difference of F's.

    The kernel differentiates analytic terms only, so F has no jump and f is continuous.
    """
    if not isinstance(term, Binder) or term.head != "Integral":
        raise Obstacle("this rule needs an integral")
    (a, b), context, name = term.args, goal.context, term.variable
    if infinite_sign(a) > 0 or infinite_sign(b) < 0:
        raise Obstacle("an integral runs backwards")
    finite = [end for end in term.args if not infinite_sign(end)]
    for end in finite:
        normaliser.algebra.require(
            normaliser.form(end), REAL, "a limit of an integral may not be real"
        )
    if len(finite) == 2 and normaliser.form(b - a).is_zero:
        return [goal.stating(replaced(goal.statement, term, ZERO))]
    if len(finite) == 2:
        normaliser.algebra.require(
            normaliser.form(b - a), POSITIVE, "an integral may run backwards"
        )
    normaliser.algebra.lemmas.add("fundamental-theorem")
    x = context.fresh(name, term, goal.statement, Binder("Limit", name, primitive, (ZERO, ZERO)))
    between = [call("<", *pair) for pair in ((a, x), (x, b)) if not any(map(infinite_sign, pair))]
    inside = replace(context.assuming(*between), reals=context.reals | {x.name})
    slope = call(
        "=", Binder("Derivative", name, primitive, (ONE, x)), substitute(term.body, {name: x})
    )
    upper, lower = (
        Binder("Limit", name, primitive, (end, as_term(side))) for end, side in ((b, -1), (a, 1))
    )
    return [
        goal.stating(slope, inside),
        goal.stating(replaced(goal.statement, term, upper - lower)),
    ]
