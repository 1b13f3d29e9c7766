"""Derivatives and integrals of grounded terms, in closed form so that their values stay exact.

A slope is `provided` that the rule for it applies. Where one does not, the evaluator must be
asked for the derivative itself.
"""

from __future__ import annotations

from functools import cache

from derivify.functions.vocabulary import conditions, instance, record_of
from derivify.language.terms import (
    COMPARISONS,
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
    number,
    power,
    powers,
    put,
    sub,
    whole,
)

_MAX_DEGREE, _MAX_ORDER = 40, 64


class _NoRule(Exception):
    pass


def derivative(body: Term, name: str, order: Term, at: Term) -> Term:
    count, slope = whole(order), body
    try:
        if count is None or not 0 <= count <= _MAX_ORDER:
            raise _NoRule
        for _ in range(count):
            slope = _slope(slope, name)
    except _NoRule:
        return Binder("Derivative", name, body, (order, at))
    return (
        put(add(slope, mul(ZERO, body, Variable(name))), {name: at})
        if count
        else put(body, {name: at})
    )


def integral(body: Term, name: str, low: Term, high: Term) -> Term:
    if infinite_sign(low) or infinite_sign(high) or degree(body, frozenset([name])) > _MAX_DEGREE:
        return bound("Integral", name, body, low, high)
    return add(
        *(
            mul(number(1, k), own, sub(power(high, number(k)), power(low, number(k))))
            for k, own in enumerate(powers(body, name), 1)
        )
    )


def _provided(value: Term, *needed: Term) -> Term:
    return applied("provided", value, applied("And", *needed))


def _slope(whole_term: Term, x: str) -> Term:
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

    return of(whole_term)


def _gaps(condition: Term) -> list[Term]:
    if isinstance(condition, Call) and condition.head in COMPARISONS:
        return [sub(*condition.args)]
    return [gap for part in condition.children for gap in _gaps(part)]
