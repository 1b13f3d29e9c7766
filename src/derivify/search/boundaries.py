"""Boundaries: the terms at whose zeros a claim has a pole, a kink, a jump or the end of a cut.

Their zeros must be tried, and their signs part a domain into regions, each of which must be too.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from flint import acb, fmpq, fmpq_poly

from derivify.evaluation.evaluator import Evaluator
from derivify.functions import values
from derivify.functions.failures import INCONCLUSIVE, Undefined
from derivify.functions.values import Point, Value
from derivify.functions.vocabulary import instance, record_of
from derivify.language.linear import linear_form
from derivify.language.terms import Apply, Binder, Call, Number, Term, infinite_sign, substitute
from derivify.search.polynomials import coefficients

_MAX_BOUNDARIES, _MAX_DEGREE, _BITS, _WORK = 48, 24, 128, 500
_HALVINGS = 48
_SCANNED = [fmpq(n, 7) for n in (-701, -115, -57, -29, -15, -8, -4, -1)]
_SCANNED += [-x for x in reversed(_SCANNED)]


class Boundary(NamedTuple):
    """At a zero of one that is `singular`, the claim may well be undefined."""

    term: Term
    singular: bool


def boundaries(terms: Sequence[Term], names: frozenset[str]) -> list[Boundary]:
    """Those in these variables alone, and cheap to evaluate."""
    found: dict[object, Boundary] = {}
    for own, singular in (b for term in terms for b in _within(term, names, set())):
        for factor in _factors(own):
            if factor.free and not any(isinstance(p, Apply | Binder) for p in factor.walk()):
                key = _key(factor)
                found[key] = Boundary(factor, singular or (key in found and found[key].singular))
    return list(found.values())[:_MAX_BOUNDARIES]


def _key(term: Term) -> object:
    """The same for linear terms that have the same zeros."""
    form = linear_form(term)
    if form is None or not form.slopes:
        return term
    form *= 1 / form[min(form.slopes)]
    return str(sorted(form.slopes.items())), str(form.constant)


def _within(term: Term, names: frozenset[str], seen: set[Term]) -> Iterator[Boundary]:
    if term in seen or not term.free & names:
        return
    seen.add(term)
    yield from (own for own in _own(term) if own.term.free <= names)
    parts = term.children
    if isinstance(term, Binder):
        # A body is evaluated at the point of a derivative, and at or near each finite end.
        ends = {"Derivative": term.args[1:], "Limit": term.args[:1]}.get(term.head, term.args)
        at_ends = (substitute(term.body, {term.variable: e}) for e in ends if not infinite_sign(e))
        parts = (*term.args, *at_ends)
        yield from _within(term.body, names - {term.variable}, set())
    for part in parts:
        yield from _within(part, names, seen)


def _own(term: Term) -> list[Boundary]:
    plain: list[Term] = []
    match term:
        case Call("pow", (base, Number(n))):
            return [Boundary(base, n < 0)] if n < 0 or n.q > 1 else []
        case Call("pow", (base, _)):
            plain = [base]
        case Call("=" | "!=" | "<" | "<=", (left, right)):
            plain = [right - left]
        case Call("hyper", (upper, lower, z)):
            plain = [*upper.children, *lower.children, z - 1, z + 1]
        case Call(_, args) if record := record_of(term):
            marks = [(own, True) for own in record.poles] + [(own, False) for own in record.corners]
            return [Boundary(instance(record, own, args), singular) for own, singular in marks]
        case Binder("Sum" | "Product" | "Integral", _, _, ends) if not any(
            map(infinite_sign, ends)
        ):
            plain = [ends[1] - ends[0]]
    return [Boundary(own, False) for own in plain]


def _factors(term: Term) -> list[Term]:
    match term:
        case Call("mul", args):
            return [factor for arg in args for factor in _factors(arg)]
        case Call("pow" | "Abs", (base, *_)):
            return _factors(base)
        case Call("exp"):
            return []
    return [term]


def _value(term: Term, point: Point) -> Value | None:
    evaluator = Evaluator()
    evaluator.allowance = _WORK
    with suppress(Undefined, *INCONCLUSIVE), values.precision(_BITS):
        return evaluator.value(term, point)
    return None


def sign_at(term: Term, point: Point) -> int | None:
    """None where the term is not known to be real, or its sign cannot be told."""
    with suppress(Undefined, *INCONCLUSIVE):
        return None if (value := _value(term, point)) is None else values.sign(value)
    return None


def zeros(term: Term, name: str, point: Point, scan: bool) -> list[Value]:
    """Real zeros in one variable, the others being at the point: exact, or as narrow balls.

    Those of a term that is no polynomial are sought only with `scan`, by its changes of sign.
    """
    found = [_value(own, point) for own in coefficients(term, name, _MAX_DEGREE) or ()]
    known = [own for own in found if own is not None]
    exact = [own for own in known if isinstance(own, fmpq)]
    with suppress(Undefined, *INCONCLUSIVE), values.precision(_BITS):
        if len(found) == len(known) == 2:
            root = values.div(values.neg(known[0]), known[1])
            return [root] if values.is_real(root) else []
        if found and len(exact) == len(found):
            return _roots(fmpq_poly(exact))
        if scan:
            return list(_crossings(term, name, point))
    return []


def _roots(polynomial: fmpq_poly) -> list[Value]:
    found: list[Value] = []
    for factor, _ in polynomial.factor()[1]:
        if factor.degree() == 1:
            found.append(-factor[0] / factor[1])
        else:
            roots: list[tuple[acb, int]] = factor.complex_roots()  # type: ignore[assignment]
            found += [root for root, _ in roots if root.imag.is_zero()]
    return found


def _crossings(term: Term, name: str, point: Point) -> Iterator[Value]:
    def sign(x: fmpq) -> int | None:
        return sign_at(term, {**point, name: x})

    for (low, below), (high, above) in pairwise((x, sign(x)) for x in _SCANNED):
        if below and above and below != above:
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                low, high = (middle, high) if sign(middle) == below else (low, middle)
            simplest = Fraction(int(high.p), int(high.q)).limit_denominator(1000)
            guess = fmpq(simplest.numerator, simplest.denominator)
            yield guess if low <= guess <= high else acb(low).union(acb(high))
