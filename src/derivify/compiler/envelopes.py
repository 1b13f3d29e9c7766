"""Bounds on the size of a sequence from some index on, whose constants are terms in that index."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from flint import fmpq

from derivify.compiler.tidying import product, total
from derivify.language.terms import ONE, TRUE, ZERO, Number, Term, call


class Unbounded(Exception):
    """The form of a term gives no envelope."""


class Envelope(NamedTuple):
    """At k >= K it is size * (k/K)**degree * the product of ratio * (j/K)**order over K <= j < k.

    Each field is a term in K, which goes by the name of the index.
    """

    size: Term
    ratio: Term = ONE
    degree: Term = ZERO
    order: Term = ZERO
    holds: Term = TRUE

    def power(self, n: Term) -> "Envelope":
        size, ratio = (x if x == ONE else x**n for x in (self.size, self.ratio))
        return Envelope(size, ratio, times(self.degree, n), times(self.order, n), self.holds)

    def scaled(self, factor: Term) -> "Envelope":
        return self._replace(size=product([factor, self.size]))

    def provided(self, *conditions: Term) -> "Envelope":
        return self._replace(holds=all_of(self.holds, *conditions))


def constant(term: Term) -> Envelope:
    if isinstance(term, Number):
        return Envelope(Number(abs(term.value)), ONE if term.value else ZERO)
    return Envelope(call("Abs", term))


def times(x: Term, factor: Term) -> Term:
    return ZERO if x == ZERO else product([x, factor])


def added(*terms: Term) -> Term:
    """With its numbers gathered, so that they can be compared."""
    numbers = [term.value for term in terms if isinstance(term, Number)]
    others = [term for term in terms if not isinstance(term, Number)]
    return total([*others, Number(sum(numbers, fmpq(0)))])


def all_of(*conditions: Term) -> Term:
    kept = [c for c in dict.fromkeys(conditions) if c != TRUE]
    return call("And", *kept) if len(kept) > 1 else kept[0] if kept else TRUE


def at_most(a: Term, b: Term) -> Term:
    settled = a == b or (isinstance(a, Number) and isinstance(b, Number) and a.value <= b.value)
    return TRUE if settled else call("<=", a, b)


def largest(*terms: Term) -> Term:
    def larger(a: Term, b: Term) -> Term:
        return b if at_most(a, b) == TRUE else a if at_most(b, a) == TRUE else call("Max", a, b)

    return reduce(larger, terms)


def product_of(parts: Sequence[Envelope]) -> Envelope:
    sizes, ratios, degrees, orders, holds = map(list, zip(*parts, strict=True))
    return Envelope(
        product(sizes), product(ratios), added(*degrees), added(*orders), all_of(*holds)
    )


def sum_of(parts: Sequence[Envelope]) -> Envelope:
    sizes, *rates, holds = map(list, zip(*parts, strict=True))
    ratio, degree, order = (largest(*own) for own in rates)
    return Envelope(total(sizes), ratio, degree, order, all_of(*holds))


def chosen(cases: Sequence[tuple[Envelope, Term]]) -> Envelope:
    """The first envelope whose condition holds."""
    if not cases:
        raise Unbounded
    tests = [test for _, test in cases]

    def field(values: Sequence[Term]) -> Term:
        if len(set(values)) == 1:
            return values[0]
        return call("Piecewise", *(x for pair in zip(values, tests, strict=True) for x in pair))

    first = Envelope(*map(field, zip(*(envelope for envelope, _ in cases), strict=True)))
    return first if TRUE in tests else first.provided(call("Or", *tests))
