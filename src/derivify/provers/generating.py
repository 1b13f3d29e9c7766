"""Generating functions and z-transforms: compare coefficients, so a product is a convolution."""

from derivify.kernel.goals import Proof
from derivify.provers.attempt import Attempt, Stuck, committed


def coefficients(attempt: Attempt, stuck: Stuck) -> Proof | None:
    goal = stuck.goal
    if goal.formal is None:
        return None
    node = {"rule": "coefficients", "variable": goal.context.fresh("n", goal.statement).name}
    return committed(lambda: attempt.by(goal, node, attempt.prove))
