"""The order in which the provers are tried."""

from collections.abc import Mapping

from derivify.kernel.goals import Proof
from derivify.kernel.rules import Theorem, admissible, first_goal
from derivify.language.claims import Claim
from derivify.provers import (
    asymptotics,
    cases,
    citations,
    generating,
    integrals,
    parameters,
    sequences,
    series,
    sums,
    zeilberger,
)
from derivify.provers.attempt import Attempt

_SPLITTERS = (
    cases.few_values(3, closing=True),
    cases.residues(closing=True),
    cases.signs(closing=True),
)
_PROVERS = (
    asymptotics.asymptotic,
    generating.coefficients,
    cases.few_values(3),
    integrals.antiderivative,
    cases.piecewise,
    citations.same_term,
    sequences.closed_forms,
    sequences.levelling,
    sequences.inside_sums,
    sequences.induction,
    sequences.by_facts,
    sequences.by_facts_in_cases,
    cases.residues(),
    parameters.terminating_hyper,
    parameters.generic,
    sums.telescoping,
    sums.termwise,
    series.by_lemma,
    sums.one_sum,
    zeilberger.induction,
    sums.in_parts,
    cases.fractional_slopes,
    cases.signs(),
    cases.unbounded,
    cases.parity,
    cases.few_values(64),
)


def find_proof(claim: Claim, premises: Mapping[str, Theorem]) -> list[Proof]:
    """Raises Obstacle or GaveUp, with the reason, if no proof is found."""
    goal = first_goal(claim, admissible(claim, premises))
    steps, pending = [], [Attempt(_PROVERS, _SPLITTERS).prove(goal)]
    while pending:  # from a tree of "cases" to the list that the kernel takes
        step = dict(pending.pop())
        pending += reversed(step.pop("cases", []))
        steps.append(step)
    return steps
