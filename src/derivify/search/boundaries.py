"""Boundaries: the terms at whose zeros a claim has a pole, a kink, a jump or the end of a cut.

Their zeros must be tried, and their signs part a domain into regions, each of which must be too.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from derivify.functions.vocabulary import instance, record_of
from derivify.language.linear import linear_form
from derivify.language.terms import (
    PI,
    Apply,
    Binder,
    Call,
    Number,
    Term,
    call,
    infinite_sign,
    substitute,
)

_MAX_BOUNDARIES, _FEW_TERMS = 48, 12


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
        parts = term.args
        yield from _within(term.body, names - {term.variable}, set())
        for body in (substitute(term.body, {term.variable: at}) for at in _places(term)):
            if term.head == "Derivative":
                yield from _kinks(body, names)
            else:
                yield from _within(body, names, seen)
    for part in parts:
        yield from _within(part, names, seen)


def _places(term: Binder) -> list[Term]:
    """Where the body is evaluated, or nearly: at its point, its finite ends, or its few indices."""
    match term:
        case Binder("Sum" | "Product", _, _, (Number(a), Number(b))) if 0 < b - a < _FEW_TERMS:
            return [Number(a + j) for j in range(int(b - a) + 1)]
    ends = {"Derivative": term.args[1:], "Limit": term.args[:1]}.get(term.head, term.args)
    return [end for end in ends if not infinite_sign(end)]


def _kinks(body: Term, names: frozenset[str]) -> Iterator[Boundary]:
    """A derivative may have no value at any boundary of its body, nor at any jump of a floor."""
    floors = (part for part in body.walk() if isinstance(part, Call) and part.head == "floor")
    jumps = (call("sin", PI * part.args[0]) for part in floors if part.free <= names)
    found = (own.term for own in _within(body, names, set()))
    yield from (Boundary(term, singular=True) for term in (*found, *jumps))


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
