"""The order in which the provers are tried."""

from collections.abc import Iterator, Mapping
from functools import partial

from derivify.kernel.goals import Goal, Proof
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.rules import Theorem, admissible, first_goal
from derivify.language.claims import Claim
from derivify.language.terms import head_of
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
from derivify.provers.needs import has_hypotheses
from derivify.provers.things import (
    determinants,
    elimination,
    ideals,
    matrices,
    merging,
    positivity,
    relations,
)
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


def _for_things(claim: Claim, eliminating: bool) -> tuple[Prover, ...]:
    tidier = Tidier(plain=Tidier())
    return (
        asymptotics.asymptotic,
        elimination.divisors,
        citations.same_term,
        partial(merging.squares, tidier),
        partial(merging.termwise, tidier, ("<", "<=")),
        *[tidier.prover] * claim.has_things,
        integrals.antiderivative,
        matrices.definition,
        *[elimination.variable] * eliminating,
        ideals.combination,
        ideals.other_root,
        asymptotics.further,
        matrices.one_sided,
        matrices.by_product,
        matrices.inverses,
        matrices.reduction,
        determinants.common_factor,
        determinants.sylvester,
        determinants.of_both_sides,
        matrices.explicit,
        matrices.entrywise,
        relations.indicators,
        relations.known_sums,
        merging.larger,
        relations.degenerate,
        partial(relations.dependent, tidier),
        elimination.value,
        relations.constant,
        relations.instances,
        positivity.products,
        positivity.exponents,
        elimination.both_sides,
        ideals.by_contradiction,
        positivity.moduli,
        positivity.through_a_function,
        relations.induction,
        partial(merging.termwise, tidier, ("=",)),
        *_PROVERS,
        positivity.any_sign,
    )


def _strategies(claim: Claim) -> Iterator[tuple[Prover, ...]]:
    """To eliminate a variable may hide what is known of it. Closed identities need none of this."""
    has_equations = any(head_of(own) == "=" for own in claim.domain.conditions)
    is_open = has_hypotheses(claim) or claim.relation not in ("=", "~")
    if is_open and not claim.domain.formal:
        yield _for_things(claim, eliminating=True)
        yield from [_for_things(claim, eliminating=False)] * has_equations
    if not claim.has_things:
        yield _PROVERS


def _tree(claim: Claim, goal: Goal) -> Proof:
    failures = list[Exception]()
    for provers in _strategies(claim):
        try:
            if provers is _PROVERS:
                return Attempt(provers, _SPLITTERS).prove(goal)
            attempt = Attempt(provers, _SPLITTERS, share=10)  # its goals are few, and costly
            return attempt.by(goal, {"rule": "witnessed", "order": 1}, attempt.prove)
        except (Obstacle, GaveUp) as failure:
            failures.append(failure)
    raise failures[-1] if failures else Obstacle("no prover applies")


def find_proof(claim: Claim, premises: Mapping[str, Theorem]) -> list[Proof]:
    """Raises Obstacle or GaveUp, with the reason, if no proof is found."""
    goal = first_goal(claim, admissible(claim, premises))
    steps, pending = [], [_tree(claim, goal)]
    while pending:  # from a tree of "cases" to the list that the kernel takes
        step = dict(pending.pop())
        pending += reversed(step.pop("cases", []))
        steps.append(step)
    return steps
