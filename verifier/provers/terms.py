"""Questions that the provers ask of terms and goals."""

from collections.abc import Iterator

from derivify.claims import Claim, Domain, Kind
from derivify.errors import InputError
from derivify.kernel.goals import Goal
from derivify.results import Verdict
from derivify.search.counterexamples import glance
from derivify.terms import Binder, Term


def exposed(term: Term, bound: frozenset[str] = frozenset()) -> Iterator[Term]:
    """The subterms in which no variable is bound from outside, outermost first."""
    if not term.free & bound:
        yield term
    for position, child in enumerate(term.children):
        binds = isinstance(term, Binder) and position == 0
        yield from exposed(
            child, bound | {term.variable} if binds and isinstance(term, Binder) else bound
        )


def is_plausible(goal: Goal) -> bool:
    """Whether an equation survives a few points. It spares the search a false trail."""
    context, (left, right) = goal.context, goal.sides
    kinds = {
        name: Kind.INTEGER if name in context.integers else Kind.REAL
        for name in sorted(context.names | goal.statement.free)
    }
    try:
        return (
            glance(Claim(left, "=", right, Domain(kinds, context.hypotheses))).verdict
            is not Verdict.REFUTED
        )
    except InputError:
        return True
