"""What is left between tidy sums: a linear relation among their terms, cases, or induction."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice, product

from derivify.kernel import equations
from derivify.kernel.derivatives import derivative
from derivify.kernel.goals import HYPOTHESIS, Goal, Proof
from derivify.kernel.hypotheses import consequence
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.ratios import ONE, common_factor
from derivify.kernel.things import at
from derivify.language import terms
from derivify.language.linear import shape
from derivify.language.terms import Apply, Binder, Call, Term, Variable, call, head_of, substitute
from derivify.provers import sums
from derivify.provers.attempt import Attempt, Stuck, committed
from derivify.provers.polynomials import dependence
from derivify.provers.terms import exposed
from derivify.provers.things.instances import general_equations, places
from derivify.provers.things.linearity import by_monomial, linear
from derivify.provers.things.moves import Operator, rank
from derivify.provers.things.tidying import Tidier, by_cases, open_conditions

_MAX_INSTANCES = 4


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
    for group in operators(goal):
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


def known_sums(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """Put in the closed form of a sum that has no unknown thing in it."""
    goal = stuck.goal
    for part in exposed(goal.statement) if goal.statement.things else ():
        if isinstance(part, Binder) and part.head == "Sum" and not part.things:
            for value in sums.closed_forms(goal, part):
                node = {"rule": "replace", "old": part, "new": value}
                return attempt.by(goal, node, attempt.prove)
    return None


def indicators(attempt: Attempt, stuck: Stuck) -> Proof | None:
    goal = stuck.goal
    for condition in open_conditions(stuck.normaliser, goal.statement):
        return committed(partial(by_cases, goal, condition, attempt.prove))
    return None


def instances(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """Say what the general equations that are no rules for rewriting say of the values at hand."""
    goal, steps = stuck.goal, dict[Term, Proof]()
    values = [own for own in exposed(goal.statement) if isinstance(own, Apply)]
    for law, value in product(general_equations(goal), values):
        for point, slopes in islice(places(law, value), _MAX_INSTANCES):
            with suppress(Obstacle):
                found = consequence(goal, stuck.normaliser, law, point, slopes)
                if found not in goal.context.hypotheses:
                    steps[found] = {
                        "rule": "instance",
                        "condition": law,
                        "at": point,
                        "variables": slopes,
                    }
    if not steps or "instances" in attempt.spent:
        return None
    rules = [(node, attempt.close) for node in steps.values()]
    return attempt.by_each(goal, rules, attempt.without(["instances"]))


def degenerate(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """The case of 0, for the base of a moving power or a factor of an integral's variable."""
    goal, normaliser = stuck.goal, stuck.normaliser
    for term in (own for group in operators(goal) for own in group):
        for scale in _scales(term):
            if scale.free and scale.free <= goal.context.reals - {term.variable}:
                condition = call("=", stuck.write(normaliser.form(scale)), 0)
                if normaliser.holds(condition) is None:
                    return by_cases(goal, condition, attempt.prove)
    return None


def _scales(term: Binder) -> Iterator[Term]:
    for part in term.body.walk():
        match term.head, part:
            case "Sum", Call("pow", (base, power)) if term.variable in power.free:
                yield base
            case "Integral", Apply(_, args):
                yield from (derivative(arg, term.variable, frozenset()) for arg in args)


def constant(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """The gap has the slope 0 in a limit of an integral, and is 0 where that limit is."""
    goal = stuck.goal
    found = (own for own in exposed(goal.statement) if head_of(own) == "Integral")
    names = (name for own in found for end in own.children[1:] for name in sorted(end.free))
    if stuck.gap is None or "slope" in attempt.spent:
        return None
    for name in dict.fromkeys(names):
        x, gap = Variable(name), goal.sides[0] - goal.sides[1]
        slope = call("=", Binder("Derivative", name, gap, (terms.ONE, x)), 0)
        nothing = Binder("Integral", name, terms.ZERO, (terms.ZERO, x))
        node = {"rule": "parts", "term": nothing, "primitive": gap, "times": -terms.ONE}
        with suppress(Obstacle):
            attempt.briefly(attempt.without(["slope"]))(goal.stating(slope))
            return attempt.by(goal, node, attempt.without(["slope"]))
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
        if isinstance(part, Apply) or head_of(part) in ("Sum", "Product")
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
