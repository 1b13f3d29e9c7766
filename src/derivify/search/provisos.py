"""Hypotheses that an author may have taken for granted, as "if X and Y are independent"."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

from derivify.language.claims import Claim, Kind
from derivify.language.printing import show
from derivify.language.terms import (
    ONE,
    ZERO,
    Apply,
    Arbitrary,
    Call,
    Term,
    Variable,
    call,
    fresh_name,
)

Proviso = tuple[Term, str]


def _named(claim: Claim, *kinds: Kind) -> list[str]:
    names = claim.left.names | claim.right.names
    return [name for name, kind in claim.domain.kinds.items() if kind in kinds and name in names]


def _squares(claim: Claim) -> list[Term]:
    sizes = claim.domain.sizes
    return [Variable(name) for name in _named(claim, Kind.MATRIX) if len({*sizes[name]}) == 1]


def _listed(terms: list[Term]) -> str:
    return f"{', '.join(map(show, terms[:-1]))} and {show(terms[-1])}"


def usual(claim: Claim) -> Iterator[Proviso]:
    """Independence and symmetry."""
    randoms: list[Term] = [*map(Variable, _named(claim, Kind.RANDOM, Kind.RANDOM_SEQUENCE))]
    for group in [*map(list, combinations(randoms[:4], 2)), *[randoms] * (len(randoms) > 2)]:
        yield call("independent", *group), f"{_listed(group)} are independent"
    for name in _named(claim, Kind.RANDOM_SEQUENCE):
        yield call("independent", Variable(name)), f"the members of {name} are independent"
        yield call("iid", Variable(name)), f"the members of {name} are iid"
    for matrix in _squares(claim):
        yield call("symmetric", matrix), f"{show(matrix)} is symmetric"
    taken = frozenset(claim.domain.kinds)
    i, j = (Variable(fresh_name(letter, taken)) for letter in "ij")
    parts = (own for own in (claim.left - claim.right).walk() if isinstance(own, Apply))
    for table in dict.fromkeys(own.unknown for own in parts if len(own.args) == 2):
        if claim.domain.kinds.get(table.name) is Kind.SEQUENCE:
            condition = call("=", Apply(table, (i, j)), Apply(table, (j, i)))
            yield condition, f"{table.name} is symmetric: {show(condition)}"


def rarer(claim: Claim) -> Iterator[Proviso]:
    for a, b in combinations(_squares(claim)[:3], 2):
        yield call("=", a * b, b * a), f"{_listed([a, b])} commute"
    for matrix in _squares(claim):
        identity = call("Identity", claim.domain.sizes[show(matrix)][0])
        yield call("invertible", matrix), f"{show(matrix)} is invertible"
        yield (
            call("=", call("Transpose", matrix) * matrix, identity),
            f"{show(matrix)} is orthogonal",
        )
    for x in map(Variable, _named(claim, Kind.RANDOM)):
        yield from _worded(call("=", call("Expectation", x), ZERO), call(">=", x, ZERO))
    index = Variable(fresh_name("i", frozenset(claim.domain.kinds)))
    for name in _named(claim, Kind.SEQUENCE):
        yield from _worded(call(">", Apply(Arbitrary(name, "sequence"), (index,)), ZERO))


def for_a_value(claim: Claim) -> Iterator[Proviso]:
    """That a divisor is not 0, where a side was undefined."""
    for part in (claim.left - claim.right).walk():
        if part.names and part.free <= claim.domain.kinds.keys():
            match part:
                case Call("Inverse", (matrix,)):
                    yield call("invertible", matrix), f"{show(matrix)} is invertible"
                case Call("pow", (base, exponent)) if exponent == -ONE:
                    yield from _worded(call("!=", base, ZERO))
                case Call("log" | "sqrt", (inner,)):
                    yield from _worded(call(">", inner, ZERO))


def _worded(*conditions: Term) -> Iterator[Proviso]:
    return ((condition, show(condition)) for condition in conditions)
