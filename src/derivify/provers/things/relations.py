"""What is left between tidy sums: a linear relation among their terms, cases, or induction."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

from derivify.kernel import equations
from derivify.kernel.goals import HYPOTHESIS, Goal, Proof
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.ratios import ONE, common_factor
from derivify.kernel.things import at
from derivify.language import terms
from derivify.language.linear import shape
from derivify.language.terms import Apply, Binder, Variable, substitute
from derivify.provers.attempt import Attempt, Stuck, committed
from derivify.provers.polynomials import dependence
from derivify.provers.terms import exposed
from derivify.provers.things.linearity import by_monomial, linear
from derivify.provers.things.moves import Operator, rank
from derivify.provers.things.tidying import Tidier, by_cases, open_conditions


def operators(goal: Goal) -> list[list[Binder]]:
    """The sums, integrals and expectations in a goal, grouped by their range."""
    groups: dict[object, list[Binder]] = {}
    for part in (p for own in (goal.statement, *goal.context.hypotheses) for p in exposed(own)):
        if isinstance(part, Binder) and part.head in ("Sum", "Integral", "Expectation"):
            group = groups.setdefault((part.head, *map(shape, part.args)), [])
            group += [part] * (shape(part) not in map(shape, group))
    return [sorted(group, key=rank) for group in groups.values()]


def dependent(tidier: Tidier, attempt: Attempt, stuck: Stuck) -> Proof | None:
    """Quotients such as 1/(1 + u) and u/(1 + u) are different monomials, and yet add up to 1."""
    goal = stuck.goal
    for group in [] if goal.growing or goal.formal else operators(goal):
        for count, term in enumerate(group):
            op = Operator.of(tidier, term, goal.context)
            bodies = [
                terms.ONE,
                *(at(own, op.k) for own in group[:count] if op.k.name not in own.free),
            ]
            forms = [op.inner.form(body) for body in (*bodies, op.body)]
            below = common_factor([ONE, *forms]).denominator
            columns = [
                {m: c.numerator() for m, c in by_monomial(op, f * below).items()} for f in forms
            ]
            found = dependence(columns, op.inner.algebra.remainder)  # type: ignore[arg-type]
            if found is not None and term not in attempt.spent:
                parts = zip(found, bodies, strict=False)
                move = linear(op, [(op.write(-c), op.over(b)) for c, b in parts if not c.is_zero])
                return attempt.by(goal, move.node, tidier.pointwise, attempt.without([term]))
    return None


def indicators(attempt: Attempt, stuck: Stuck) -> Proof | None:
    goal = stuck.goal
    found = () if goal.growing or goal.formal else open_conditions(stuck.normaliser, goal.statement)
    for condition in found:
        return committed(partial(by_cases, goal, condition, attempt.prove))
    return None


def induction(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """On the length of a sum or on an index, with the goal one place earlier as a hypothesis."""
    goal = stuck.goal
    for name in _lengths(goal) if stuck.gap is not None and goal.statement.things else ():
        if ("induction", name) not in attempt.spent:
            with suppress(Obstacle):
                node = {"rule": "induction", "on": Variable(name)}
                return attempt.by(goal, node, partial(_from_the_last, attempt, name))
    return None


def _lengths(goal: Goal) -> list[str]:
    places = (
        place
        for part in goal.statement.walk()
        if isinstance(part, Apply) or getattr(part, "head", "") in ("Sum", "Product")
        for place in part.children[isinstance(part, Binder) :]
    )
    names = (name for place in places for name in sorted(place.free))
    return [
        name for name in dict.fromkeys(names) if name in goal.context.integers & goal.statement.free
    ]


def _from_the_last(attempt: Attempt, name: str, goal: Goal) -> Proof:
    earlier, then = {name: Variable(name) - 1}, attempt.without([("induction", name)])
    cite = {"rule": "premise", "name": HYPOTHESIS, "at": earlier, "times": terms.ONE}
    justify = attempt.after(cite)

    def step(case: Goal) -> Proof:
        node = {"rule": "suppose", "condition": substitute(case.statement, earlier)}
        return attempt.by(case, node, justify, then)

    conditions = equations.conditions(goal.facts[HYPOTHESIS], earlier)
    return attempt.spending([("induction", name)], partial(attempt.where, goal, conditions, step))
