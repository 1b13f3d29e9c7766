"""`~` and O(...): put in closed forms, take each residue class apart, and expand far enough."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from derivify.kernel.goals import Goal, Proof
from derivify.kernel.normal_form import Normaliser
from derivify.kernel.obstacles import Obstacle, TooShort
from derivify.kernel.structure import Unsettled, settle
from derivify.language.terms import (
    INFINITY,
    ONE,
    ZERO,
    Binder,
    Call,
    Term,
    Variable,
    call,
    head_of,
    infinite_sign,
)
from derivify.provers import sums
from derivify.provers.attempt import NORMALISE, Attempt, Stuck, committed
from derivify.provers.cases import moduli
from derivify.provers.sequences import closed_form
from derivify.provers.terms import exposed, is_plausible

_START = 10  # past the edge cases of any cited fact, as a rule
_ORDERS = (2, 4, 6, 8, 12)


def asymptotic(attempt: Attempt, stuck: Stuck) -> Proof | None:
    goal = stuck.goal
    if not goal.growing:
        return None
    if goal.towards == INFINITY and head_of(goal.statement) == "~":
        with suppress(Obstacle):
            return _by_limit(attempt, stuck)
    if (proof := _summed(attempt, goal, goal.growing)) is not None:
        return proof
    *others, last = (
        {"rule": "approach", "position": position, "length": length}
        for length in (*_lengths(goal, goal.growing), ZERO)
        for position in range(len(goal.statement.children) - 1)
    )
    for node in others:
        with suppress(Obstacle):
            return attempt.by(goal, node, attempt.prove)
    return committed(lambda: attempt.by(goal, last, attempt.prove))


def _summed(attempt: Attempt, goal: Goal, n: str) -> Proof | None:
    """Put in the closed form of a sum up to n: by Gosper's algorithm, or as a harmonic number."""
    for part in exposed(goal.statement):
        if isinstance(part, Binder) and part.head == "Sum" and n in part.args[1].free:
            harmonic = [call("harmonic", part.args[1], order) for order in (1, 2)]
            for value in (*sums.closed_forms(goal.stating(ZERO), part), *harmonic):
                node = {"rule": "replace", "old": part, "new": value}
                if is_plausible(goal.stating(call("=", part, value))):
                    return committed(partial(attempt.by, goal, node, attempt.prove))
    return None


def _lengths(goal: Goal, x: str) -> Iterator[Term]:
    """The distance over which the first exponential in x changes by a factor of e."""
    for part in goal.statement.walk() if infinite_sign(goal.towards) else ():
        if isinstance(part, Call) and part.head == "exp" and x in part.free:
            rate = Binder("Derivative", x, part.args[0], (ONE, ONE))
            yield call("Abs", rate) ** -1
            return


def further(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """Take more terms of each series, until enough are left after those that cancel."""
    goal = stuck.goal
    for order in _ORDERS if isinstance(stuck.cause, TooShort) else ():
        try:
            settle(replace(goal.context, order=order, searches=False), goal.statement)
            return {"rule": "witnessed", "order": order, "cases": [NORMALISE]}
        except Unsettled as unsettled:
            if not isinstance(unsettled.__cause__, TooShort):
                break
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
