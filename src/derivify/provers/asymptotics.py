"""left ~ right: put in closed forms, take each residue class apart, and leave a limit."""

from contextlib import suppress

from derivify.kernel.goals import Proof
from derivify.kernel.normal_form import Normaliser
from derivify.kernel.obstacles import Obstacle
from derivify.language.terms import Variable, call
from derivify.provers.attempt import Attempt, Stuck, committed
from derivify.provers.cases import moduli
from derivify.provers.sequences import closed_form

_START = 10  # past the edge cases of any cited fact, as a rule


def asymptotic(attempt: Attempt, stuck: Stuck) -> Proof | None:
    return committed(lambda: _by_limit(attempt, stuck)) if stuck.goal.growing else None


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
