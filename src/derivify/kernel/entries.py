"""The rules that take a statement about matrices to one about numbers, and those for inverses."""

from __future__ import annotations

from derivify.kernel.equations import Equation
from derivify.kernel.goals import Goal
from derivify.kernel.matrices import entry, order_of, size_of
from derivify.kernel.normal_form import Normaliser
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.operators import operator
from derivify.kernel.things import at, inside
from derivify.language.matrices import times
from derivify.language.terms import ZERO, Call, Term, call


def entrywise(goal: Goal, normaliser: Normaliser) -> list[Goal]:
    """Two matrices are equal if their entries are."""
    if not isinstance(goal.statement, Call) or goal.statement.head != "alike":
        raise Obstacle("this rule needs an equation of matrices")
    context, place = goal.context, list[Term]()
    for stem, size in zip(("row", "column"), size_of(goal.statement), strict=True):
        normaliser.matrices.of(call("Identity", size))  # so there is an entry
        place.append(index := context.fresh(stem, goal.statement))
        context = context.with_integer(index, call("<=", 0, index), call("<", index, size))
    sides = (entry(side, *place) for side in goal.statement.args)
    return [goal.stating(call("=", *sides), context)]


def inverse(goal: Goal, normaliser: Normaliser, matrix: Term) -> list[Goal]:
    """A matrix that has an inverse gives the identity with it, from either side."""
    other, identity = call("Inverse", matrix), call("Identity", order_of(matrix))
    normaliser.matrices.of(other)
    products = times(matrix, other), times(other, matrix)
    return [goal.assuming(*(call("alike", product, identity) for product in products))]


def invertible(goal: Goal, matrix: Term, other: Term) -> list[Goal]:
    """Two square matrices whose product is the identity are each other's inverses."""
    product = call("alike", times(matrix, other), call("Identity", order_of(matrix)))
    order_of(other)
    known = goal.assuming(call("invertible", matrix), call("invertible", other))
    return [goal.stating(product), known.assuming(call("alike", call("Inverse", matrix), other))]


def sylvester(normaliser: Normaliser, u: Term, v: Term) -> Equation:
    """det(I + UV) = det(I + VU)."""
    normaliser.algebra.lemmas.add("sylvester-determinant")
    sums = [call("plus", call("Identity", order_of(m)), m) for m in (times(u, v), times(v, u))]
    return call("Determinant", sums[0]), call("Determinant", sums[1]), []


def traced(goal: Goal, normaliser: Normaliser, term: Term, matrix: Term) -> Equation:
    """The sum of the diagonal."""
    whole = operator(term, "Sum")
    k, context = inside(normaliser, whole, matrix)
    ends = zip(whole.args, (ZERO, order_of(matrix) - 1), strict=True)
    spans = goal.stating(call("And", *(call("=", *pair) for pair in ends)))
    diagonal = goal.stating(call("=", at(whole, k), entry(matrix, k, k)), context)
    return whole, call("Trace", matrix), [spans, diagonal]
