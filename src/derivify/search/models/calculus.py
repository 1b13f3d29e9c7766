"""Derivatives and integrals of grounded terms, in closed form so that their values stay exact.

A slope is `provided` that the rule for it applies. Where one does not, the evaluator must be
asked for the derivative itself.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from functools import cache

from derivify.functions.vocabulary import conditions, instance, record_of
from derivify.language.terms import (
    COMPARISONS,
    INFINITY,
    ONE,
    ZERO,
    Binder,
    Call,
    Term,
    Variable,
    call,
    infinite_sign,
)
from derivify.search.models.arithmetic import (
    add,
    applied,
    bound,
    degree,
    div,
    is_entire,
    mul,
    neg,
    number,
    power,
    powers,
    put,
    replaced,
    sub,
    whole,
)

_MAX_DEGREE, _MAX_ORDER = 40, 64


class _NoRule(Exception):
    pass


class Derivatives:
    """It keeps what it has worked out, since the entries of a matrix share most of their parts."""

    def __init__(self) -> None:
        self._slope = cache(_slope_in)
        self._done: dict[tuple[str, Term], dict[Term, Term]] = defaultdict(dict)

    def of(self, body: Term, name: str, order: Term, at: Term) -> Term:
        count, slope = whole(order), body
        try:
            if count is None or not 0 <= count <= _MAX_ORDER:
                raise _NoRule
            for _ in range(count):
                slope = self._slope(name)(slope)
        except _NoRule:
            return Binder("Derivative", name, body, (order, at))
        value = add(slope, mul(ZERO, body, at))
        return value if at == Variable(name) else put(value, {name: at}, self._done[name, at])


def _of_bell(body: Term, name: str, low: Term, high: Term) -> Term | None:
    """Of a polynomial times exp(-k x**2), over the line or from 0: each moment is a gamma value."""
    x, unknown = Variable(name), Variable("(bell)")
    body = replaced(body, x.free, {call("exp", neg(mul(x, x))): unknown})
    if (
        high != INFINITY
        or low not in (ZERO, -INFINITY)
        or degree(body, (x * unknown).free) > _MAX_DEGREE
    ):
        return None
    plain, *rest = powers(body, unknown.name)
    parts = []
    for k, polynomial in enumerate(rest, 1):
        for m, own in enumerate(powers(polynomial, name)):
            share, half = number(1, 2) if low == ZERO else number(1 - m % 2), number(m + 1, 2)
            parts.append(mul(share, own, call("gamma", half), power(number(k), neg(half))))
    return add(*parts) if plain == ZERO else None


def integral(body: Term, name: str, low: Term, high: Term) -> Term:
    if infinite_sign(low) or infinite_sign(high) or degree(body, frozenset([name])) > _MAX_DEGREE:
        return _of_bell(body, name, low, high) or bound("Integral", name, body, low, high)
    return add(
        *(
            mul(number(1, k), own, sub(power(high, number(k)), power(low, number(k))))
            for k, own in enumerate(powers(body, name), 1)
        )
    )


def _provided(value: Term, *needed: Term) -> Term:
    return applied("provided", value, applied("And", *needed))


def _slope_in(x: str) -> Callable[[Term], Term]:
    @cache
    def of(term: Term) -> Term:
        if x not in term.free:
            return ZERO
        match term:
            case Variable():
                return ONE
            case Call("add", args):
                return add(*map(of, args))
            case Call("mul", args):
                moving = (j for j, arg in enumerate(args) if x in arg.free)
                return add(*(mul(*args[:j], of(args[j]), *args[j + 1 :]) for j in moving))
            case Call("pow", (base, exponent)) if x not in exponent.free:
                slope = mul(exponent, power(base, sub(exponent, ONE)), of(base))
                is_whole = whole(exponent) is not None
                return slope if is_whole else _provided(slope, applied("<", ZERO, base))
            case Call("pow", (base, exponent)):
                rate = add(mul(of(exponent), call("log", base)), div(mul(exponent, of(base)), base))
                return _provided(mul(term, rate), applied("<", ZERO, base))
            case Call("Abs", (inner,)):
                slope = mul(div(inner, term), applied("re", of(inner)))
                return _provided(slope, call("<", ZERO, mul(inner, inner)))
            case Call("provided", (value, condition)):
                return applied("provided", of(value), condition)
            case Call("Piecewise", args):
                slope = applied("Piecewise", *(a if j % 2 else of(a) for j, a in enumerate(args)))
                gaps = [gap for own in args[1::2] for gap in _gaps(own) if x in gap.free]
                smooth = add(slope, mul(ZERO, *map(of, gaps)))
                return _provided(smooth, *(call("!=", gap, ZERO) for gap in gaps))
            case Call(_, (*fixed, last)) if (record := record_of(term)) and record.slope:
                if not any(x in arg.free for arg in fixed):
                    own = mul(instance(record, record.slope.statement, term.args), of(last))
                    return _provided(own, *conditions(record, record.slope.where, term.args))
            case Binder("Integral", t, body, (low, high)) if is_entire(term):  # Leibniz's rule
                upper, lower = (mul(put(body, {t: end}), of(end)) for end in (high, low))
                inside = ZERO if t == x else of(body)
                return add(sub(upper, lower), integral(inside, t, low, high))
        raise _NoRule

    return of


def _gaps(condition: Term) -> list[Term]:
    if isinstance(condition, Call) and condition.head in COMPARISONS:
        return [sub(*condition.args)]
    return [gap for part in condition.children for gap in _gaps(part)]
