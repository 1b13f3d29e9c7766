"""The solutions of equations on slots: as formulas, by elimination, or as isolated real roots."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from itertools import pairwise

from flint import acb, fmpq, fmpq_poly

from derivify.functions import values
from derivify.functions.failures import INCONCLUSIVE, Undefined
from derivify.functions.values import Value
from derivify.language.terms import HALF, ONE, PI, TRUE, ZERO, Call, Term, Variable, call
from derivify.search.models.arithmetic import (
    MINUS_ONE,
    add,
    applied,
    degree,
    div,
    mul,
    neg,
    number,
    power,
    powers,
    sub,
    whole,
)
from derivify.search.zeros import roots_of

_MAX_DEGREE, _HALVINGS = 24, 110
_SCANNED = [fmpq(n, 11) for n in (1, 3, 6, 10, 14, 19, 27, 40, 70, 150, 1200)]


def formulas(term: Term, name: str, target: Term = ZERO) -> list[Term]:
    """Values of the variable at which term = target, wherever they are defined and real."""
    if type(term) is Variable:
        return [target]
    if degree(term, frozenset([name])) == 1:
        constant, slope = powers(term, name)
        return [div(sub(target, constant), slope)]
    if found := [
        own for part, aim in _unwrapped(term, name, target) for own in formulas(part, name, aim)
    ]:
        return found
    above = numerator(sub(term, target), name)
    if degree(above, frozenset([name])) not in (1, 2):
        return []
    c, b, *lead = powers(above, name)
    if lead in ([], [ZERO]) or c is ZERO:
        return [ZERO, div(neg(b), lead[0])] if c is ZERO and lead else [div(neg(c), b)]
    square = sub(mul(b, b), mul(number(4), lead[0], c))
    root = _given(power(square, HALF), "<=", ZERO, square)
    return [div(sub(own, b), mul(number(2), lead[0])) for own in (root, neg(root))]


def _given(value: Term, relation: str, a: Term, b: Term) -> Term:
    return applied("provided", value, applied(relation, a, b))


def _unwrapped(term: Term, name: str, y: Term) -> list[tuple[Term, Term]]:
    """Parts of the term, each with a value that gives the term the value y."""
    moving = [part for part in term.children if name in part.free]
    fixed = [part for part in term.children if name not in part.free]
    match term:
        case Call("mul") if y is ZERO:
            return [(part, ZERO) for part in moving]
        case Call("provided", (value, _)) if name in value.free:
            return [(value, y)]
        case _ if len(moving) != 1:
            return []
        case Call("add"):
            return [(moving[0], sub(y, add(*fixed)))]
        case Call("mul"):
            return [(moving[0], div(y, mul(*fixed)))]
        case Call("pow", (base, exponent)) if name in exponent.free:
            aim = _given(div(applied("log", y), call("log", base)), "<", ZERO, y)
            return [(exponent, _given(aim, "<", ZERO, base))]
        case Call("pow", (base, exponent)):
            k, inverse = whole(exponent), power(exponent, MINUS_ONE)
            if k is not None and k % 2:
                signed = (
                    power(y, inverse),
                    applied("<=", ZERO, y),
                    neg(power(neg(y), inverse)),
                    TRUE,
                )
                return [(base, signed[0] if k == -1 else applied("Piecewise", *signed))]
            root = _given(power(y, inverse), "<=", ZERO, y)
            return [(base, root), *[(base, neg(root))] * (k is not None)]
        case Call("exp", (inner,)):
            return [(inner, _given(applied("log", y), "<", ZERO, y))]
        case Call("log", (inner,)):
            return [(inner, _given(applied("exp", y), "=", applied("im", y), ZERO))]
        case Call("Abs", (inner,)):
            return [(inner, _given(own, "<=", ZERO, y)) for own in (y, neg(y))]
        case Call("sin" | "cos" as head, (inner,)):
            angle = _given(call("asin", y), "<=", mul(y, y), ONE)
            shift = mul(HALF, PI) if head == "cos" else ZERO
            turns = (angle, sub(PI, angle), add(angle, mul(number(2), PI)))
            return [(inner, sub(own, shift)) for own in turns]
    return []


def numerator(whole_term: Term, name: str) -> Term:
    """With the divisors that have the variable multiplied away."""

    @cache
    def split(term: Term) -> tuple[Term, Term]:
        match term:
            case Call("add", args) if name in term.free:
                parts = [*map(split, args)]
                below = list(dict.fromkeys(own for _, own in parts))
                above = (mul(a, *(other for other in below if other is not b)) for a, b in parts)
                return add(*above), mul(*below)
            case Call("mul", args) if name in term.free:
                return mul(*(split(a)[0] for a in args)), mul(*(split(a)[1] for a in args))
            case Call("pow", (base, exponent)) if name in term.free and (k := whole(exponent)):
                a, b = split(base)[:: 1 if k > 0 else -1]
                return power(a, number(abs(k))), power(b, number(abs(k)))
        return term, ONE

    return split(whole_term)[0]


def polynomial_of(term: Term, name: str) -> list[Term]:
    """The coefficients of its numerator, if that is a polynomial in the variable."""
    above = numerator(term, name)
    return powers(above, name) if degree(above, frozenset([name])) <= _MAX_DEGREE else []


def real_roots(polynomial: Sequence[fmpq]) -> list[Value]:
    return [root for root in roots_of(fmpq_poly(list(polynomial))) if values.is_real(root)]


def crossings(at: Callable[[Value], Value]) -> list[tuple[fmpq, fmpq]]:
    """Intervals at whose ends a function has opposite signs."""
    signs = {}
    for x in (*(-x for x in reversed(_SCANNED)), *_SCANNED):
        with suppress(Undefined, *INCONCLUSIVE):
            signs[x] = values.sign(at(x))
    return [(a, b) for a, b in pairwise(signs) if signs[a] * signs[b] < 0]


def crossing(at: Callable[[Value], Value], low: fmpq, high: fmpq) -> Value:
    """A narrow ball with a zero in it: a function that has a value on a ball has no jump there."""
    below = values.sign(at(low))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        if not (sign := values.sign(at(middle))):
            return middle
        low, high = (middle, high) if sign == below else (low, middle)
    enclosure = acb(acb(low).real.union(acb(high).real))
    values.finite(values.ball(at(enclosure)))
    return enclosure


def eliminated(rows: list[list[Value]]) -> dict[int, int]:
    """Each row (a, ..., b) says a*x + ... + b = 0. They are reduced in place, by Gauss and Jordan.

    For each row that has a pivot, it gives the column of that.
    """
    pivots: dict[int, int] = {}
    for column in range(len(rows[0]) - 1):
        usable = (i for i, row in enumerate(rows) if values.differ(row[column], values.ZERO))
        if (chosen := next((i for i in usable if i not in pivots), None)) is None:
            continue
        pivots[chosen], inverse = column, values.div(values.ONE, rows[chosen][column])
        pivot = rows[chosen] = [values.mul(entry, inverse) for entry in rows[chosen]]
        for i, row in enumerate(rows):
            if i != chosen and not values.is_zero(factor := row[column]):
                rows[i] = [
                    values.sub(a, values.mul(factor, b)) for a, b in zip(row, pivot, strict=True)
                ]
                rows[i][column] = values.ZERO
    return pivots
