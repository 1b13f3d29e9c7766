"""What independence and a common law say of an expectation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from derivify.kernel.equations import Equation
from derivify.kernel.goals import Goal
from derivify.kernel.normal_form import Normaliser
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.operators import operator
from derivify.kernel.structure import replaced
from derivify.kernel.things import at, inside
from derivify.language.terms import ONE, Apply, Arbitrary, Binder, Call, Term, Variable, call


def members(term: Term, outcome: Variable) -> list[Apply]:
    """The random variables that the term is a function of. Their indices must be fixed."""
    match term:
        case _ if outcome.name not in term.free:
            return []
        case Apply(Arbitrary(sort="random"), (first, *indices)) if first == outcome:
            if not any(outcome.name in index.free for index in indices):
                return [term]
        case Call() | Apply() | Binder():
            found = [own for child in term.children for own in members(child, outcome)]
            bound = term.variable if isinstance(term, Binder) else ""
            if not any(bound in own.free for own in found):
                return list(dict.fromkeys(found))
    raise Obstacle("a term is not a function of a few random variables")


def is_said(hypotheses: Sequence[Term], head: str, *variables: Apply) -> bool:
    """Whether one clause lists these. Of the members of one sequence, it lists no other name."""
    names = {Apply(own.unknown, ()) for own in variables}
    clauses = (set(h.args) for h in hypotheses if isinstance(h, Call) and h.head == head)
    if head == "iid":
        return len(names) == 1 and any(names <= clause for clause in clauses)
    return any(names <= clause and (len(names) > 1 or names == clause) for clause in clauses)


def independent(goal: Goal, normaliser: Normaliser, term: Term, u: Term, v: Term) -> Equation:
    """E[u*v] = E[u]*E[v]. Pairwise independence serves only if each is a function of one member."""
    whole, hypotheses = operator(term, "Expectation"), goal.context.hypotheses
    first, second = operator(u, "Expectation"), operator(v, "Expectation")
    outcome, context = inside(normaliser, whole, u, v)
    left, right = members(at(first, outcome), outcome), members(at(second, outcome), outcome)
    is_pair = len(left) == len(right) == 1 and is_said(hypotheses, "independent", *left, *right)
    if not is_pair and not is_said(hypotheses, "iid", *left, *right):
        raise Obstacle("two factors are not known to be independent")
    distinct = [
        call("Or", *(call("!=", *pair) for pair in zip(a.args[1:], b.args[1:], strict=False)))
        for a, b in product(left, right)
        if a.unknown == b.unknown
    ]
    split = call("=", at(whole, outcome), at(first, outcome) * at(second, outcome))
    return whole, first * second, [goal.stating(call("And", split, *distinct), context)]


def all_independent(goal: Goal, normaliser: Normaliser, term: Term, factors: Term) -> Equation:
    """The mean of a product, each of whose factors has its own member of an iid sequence."""
    whole = operator(term, "Expectation")
    outcome, context = inside(normaliser, whole, replace(whole, body=factors))
    moved = operator(at(replace(whole, body=factors), outcome), "Product")
    k, _ = inside(normaliser, moved, outcome)
    match members(factor := at(moved, k), outcome):
        case [member] if k in member.args and is_said(goal.context.hypotheses, "iid", member):
            if not any(outcome.name in end.free for end in moved.args):
                mean = replace(whole, variable=outcome.name, body=factor)
                equal = goal.stating(call("=", at(whole, outcome), moved), context)
                return whole, replace(moved, variable=k.name, body=mean), [equal]
    raise Obstacle("the factors of a product are not known to be independent")


def same_law(goal: Goal, normaliser: Normaliser, term: Term) -> Equation:
    """A function of one member of an iid sequence has the mean that it has of the first."""
    whole = operator(term, "Expectation")
    outcome, _ = inside(normaliser, whole)
    normaliser.form(whole)
    match members(body := at(whole, outcome), outcome):
        case [member] if is_said(goal.context.hypotheses, "iid", member):
            first = Apply(member.unknown, (outcome, *[ONE] * len(member.args[1:])))
            moved = replace(whole, variable=outcome.name, body=replaced(body, member, first))
            return whole, moved, []
    raise Obstacle("this rule needs a function of one member of an iid sequence")
