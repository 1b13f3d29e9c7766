"""`~` and O(...): put in closed forms, take each residue class apart, and expand far enough."""

from contextlib import suppress
from dataclasses import replace

from derivify.kernel.goals import Proof
from derivify.kernel.normal_form import Normaliser
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.structure import settle
from derivify.language.terms import INFINITY, Variable, call
from derivify.provers.attempt import NORMALISE, Attempt, Stuck, committed
from derivify.provers.cases import moduli
from derivify.provers.sequences import closed_form

_START = 10  # past the edge cases of any cited fact, as a rule
_ORDERS = (2, 4, 6, 8, 12)


def asymptotic(attempt: Attempt, stuck: Stuck) -> Proof | None:
    goal = stuck.goal
    if not goal.growing:
        return None
    if goal.towards == INFINITY and getattr(goal.statement, "head", "") == "~":
        return committed(lambda: _by_limit(attempt, stuck))
    *others, last = (
        {"rule": "approach", "position": j} for j in range(len(goal.statement.children) - 1)
    )
    for node in others:
        with suppress(Obstacle):
            return attempt.by(goal, node, attempt.prove)
    return committed(lambda: attempt.by(goal, last, attempt.prove))


def further(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """Take more terms of each series, until enough are left after those that cancel."""
    goal = stuck.goal
    is_limit = any(
        getattr(part, "head", "") in ("Limit", "Bounded") for part in goal.statement.walk()
    )
    for order in _ORDERS if is_limit and not goal.growing and not goal.formal else ():
        with suppress(Obstacle):
            settle(replace(goal.context, order=order), goal.statement)
            return {"rule": "expand", "order": order, "cases": [NORMALISE]}
    return None


def _by_limit(attempt: Attempt, stuck: Stuck) -> Proof:
    goal, name = stuck.goal, stuck.goal.growing
    assert name is not None
    later = goal.stating(goal.statement, goal.context.assuming(call("<=", _START, Variable(name))))
    normaliser = Normaliser(later.context)
    sides = [closed_form(later, normaliser, side) for side in goal.sides]
    tidied, seen = list(sides), Stuck(later, normaliser)
    with suppress(Obstacle):
        tidied = [seen.write(normaliser.form(side)) for side in sides]
    for variable, modulus in [] if normaliser.algebra.is_empty else moduli(seen):
        return attempt.by(
            goal, {"rule": "residues", "variable": variable, "modulus": modulus}, attempt.prove
        )
    for left, right in ([call("add", 1)] * 2,) if normaliser.algebra.is_empty else (sides, tidied):
        with suppress(Obstacle):
            return attempt.by(
                goal,
                {"rule": "eventually", "start": _START, "left": left, "right": right},
                attempt.prove,
            )
    raise Obstacle("the limit of the sides' ratio was not found")
