"""An expectation factors over independent variables, and iid ones share their moments."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

from derivify.kernel.chance import is_said, members
from derivify.kernel.structure import replaced
from derivify.kernel.things import at
from derivify.language.linear import shape
from derivify.language.lowering import indicator
from derivify.language.terms import ONE, Apply, Binder, Term, call, head_of
from derivify.provers.terms import exposed
from derivify.provers.things.moves import Move, Operator, Tidy, factors, having, product_of


def factored(tidy: Tidy, op: Operator) -> Iterator[Move]:
    context, variables = op.outer.algebra.context, members(op.body, op.k)

    def are_independent(*some: Apply) -> bool:
        is_pair = len(some) == 2 and is_said(context.hypotheses, "independent", *some)
        return is_pair or is_said(context.hypotheses, "iid", *some)

    if not are_independent(*variables):
        return
    if len(variables) == 1 and any(index != ONE for index in variables[0].args[1:]):
        yield Move({"rule": "same law", "term": op.term})
    for a, b in combinations(variables, 2):
        equal = [call("=", *pair) for pair in zip(a.args[1:], b.args[1:], strict=False)]
        truths = [op.outer.holds(own) for own in equal]
        if a.unknown == b.unknown and False not in truths:
            if None in truths:
                yield from _by_cases(tidy, op, equal[truths.index(None)], a, b)
            return
    first, rest = _first_group(op, factors(op.body))
    if rest:
        left, right = (op.over(product_of(group)) for group in (first, rest))
        yield Move({"rule": "independent", "term": op.term, "left": left, "right": right})


def of_a_product(op: Operator) -> Iterator[Move]:
    """A product of any length, or exp of a multiple of a sum."""
    if head_of(op.body) == "Product":
        yield Move({"rule": "all independent", "term": op.term, "other": op.term.body})
    for part in exposed(op.body) if head_of(op.body) == "exp" else ():
        if isinstance(part, Binder) and part.head == "Sum" and op.k.name in part.free:
            j = op.inner.algebra.context.fresh(part.variable, op.body)
            each = replaced(op.body, part, at(part, j))
            if not op.moving(op.inner.form(op.body.children[0]) / op.inner.form(part)):
                other = op.bound(Binder("Product", j.name, each, part.args))
                yield Move({"rule": "all independent", "term": op.term, "other": other})


def _by_cases(tidy: Tidy, op: Operator, equal: Term, a: Apply, b: Apply) -> Iterator[Move]:
    """Two indices are the same, or they are not."""
    i, j = equal.children
    apart = tidy.normal(op.term, op.outer.algebra.context.assuming(call("!=", i, j)))
    if shape(apart) != shape(op.term):
        merged = Apply(b.unknown, tuple(i if index == j else index for index in b.args))
        together, delta = op.over(replaced(op.body, b, merged)), indicator(equal)
        new = delta * together + (-delta + 1) * apart
        yield having(op.term, new, {"rule": "cases", "condition": equal})


def _first_group(op: Operator, parts: list[Term]) -> tuple[list[Term], list[Term]]:
    """The factors that share a variable with the first, at any remove; and the others."""
    own = set(members(parts[0], op.k))
    for _ in parts:
        own = own.union(*(found for p in parts if own & (found := set(members(p, op.k)))))
    first = [part for part in parts if own.intersection(members(part, op.k))]
    return first, [part for part in parts if part not in first]
