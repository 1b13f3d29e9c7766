"""The order in which the provers are tried."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial

from derivify.kernel.goals import Goal, Proof
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.rules import Theorem, admissible, first_goal
from derivify.language.claims import Claim
from derivify.language.terms import Call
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
from derivify.provers.attempt import Attempt, GaveUp, Prover
from derivify.provers.things import elimination, ideals, matrices, positivity, relations
from derivify.provers.things.tidying import Tidier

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
    asymptotics.further,
    cases.signs(),
    cases.unbounded,
    cases.parity,
    cases.few_values(64),
)


def _for_things() -> tuple[Prover, ...]:
    tidier = Tidier(plain=Tidier())
    return (
        asymptotics.asymptotic,
        elimination.divisors,
        citations.same_term,
        partial(positivity.termwise, tidier),
        integrals.antiderivative,
        tidier.prover,
        matrices.definition,
        elimination.variable,
        ideals.combination,
        matrices.one_sided,
        matrices.by_product,
        matrices.inverses,
        matrices.reduction,
        matrices.determinants,
        matrices.explicit,
        matrices.entrywise,
        relations.indicators,
        partial(relations.dependent, tidier),
        elimination.value,
        positivity.products,
        elimination.both_sides,
        ideals.by_contradiction,
        positivity.through_a_function,
        partial(positivity.squares, tidier),
        positivity.moduli,
        relations.induction,
        *_PROVERS,
    )


def _tree(claim: Claim, goal: Goal) -> Proof:
    """A closed identity has its own provers, which know more of sums than their algebra."""
    if claim.has_things:
        return Attempt(_for_things(), _SPLITTERS).prove(goal)
    has_equations = any(
        part.head == "="
        for own in claim.domain.conditions
        for part in own.walk()
        if isinstance(part, Call)
    )
    if has_equations or claim.relation not in ("=", "~"):
        with suppress(Obstacle, GaveUp):
            return Attempt(_for_things(), _SPLITTERS).prove(goal)
    return Attempt(_PROVERS, _SPLITTERS).prove(goal)


def find_proof(claim: Claim, premises: Mapping[str, Theorem]) -> list[Proof]:
    """Raises Obstacle or GaveUp, with the reason, if no proof is found."""
    goal = first_goal(claim, admissible(claim, premises))
    steps, pending = [], [_tree(claim, goal)]
    while pending:  # from a tree of "cases" to the list that the kernel takes
        step = dict(pending.pop())
        pending += reversed(step.pop("cases", []))
        steps.append(step)
    return steps
