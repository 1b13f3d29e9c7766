"""Where a sum with an infinite limit stops, because a binomial coefficient is 0 from there on."""

from __future__ import annotations

from math import inf

from flint import fmpq

from derivify.functions import values
from derivify.functions.values import Point
from derivify.language.linear import linear_form
from derivify.language.terms import INFINITY, Call, Number, Term, spliced, substitute

Line = tuple[int, int]  # (a, b), for a + b*k


def last_term(body: Term, index: str, point: Point) -> int | None:
    """An index past which every term is defined, and is 0; if one is plain to see."""
    exact = {name: Number(v) for name, v in point.items() if isinstance(v, fmpq) and name != index}
    factors = spliced(substitute(body, exact), "mul")
    ends = [_last_nonzero(factor, index) for factor in factors]
    if min(ends, default=inf) == inf or not all(_is_defined(f, index) for f in factors):
        return None
    return int(min(ends))


def _line(term: Term, index: str) -> Line | None:
    form = linear_form(term)
    if form is None or not form.slopes.keys() <= {index} or form.constant.q * form[index].q != 1:
        return None
    return int(form.constant), int(form[index])


def _last_at_least(line: Line, bound: int) -> float:
    """An index past which the line is below the bound."""
    a, b = line
    return (a - bound) // -b if b < 0 else inf


def _last_nonzero(factor: Term, index: str) -> float:
    match factor:
        case Call("rgamma", (argument,)) if line := _line(argument, index):
            return _last_at_least(line, 1)
        case Call("binomial", (above, below)) if bottom := _line(below, index):
            negative, top = _last_at_least(bottom, 0), _line(above, index)
            if top is None or top[1] < 0 or (top[1] == 0 and top[0] < 0):
                return negative
            whole_from = -top[0] // top[1] + 1 if top[1] else -inf  # the top is >= 0 from here on
            gap = top[0] - bottom[0], top[1] - bottom[1]
            exceeded = whole_from if top[1] and gap[0] < 0 == gap[1] else _last_at_least(gap, 0)
            return min(negative, max(whole_from, exceeded))
    return inf


def _is_defined(term: Term, index: str) -> bool:
    """At every whole value of the index."""
    return all(_is_defined_if_parts_are(part, index) for part in term.walk())


def _is_defined_if_parts_are(term: Term, index: str) -> bool:
    match term:
        case Call("add" | "mul" | "rgamma"):
            return True
        case Call("binomial", (_, below)):
            return _line(below, index) is not None
        case Call("pow", (_, Number(power))) if power.q == 1 and power >= 0:
            return True
        case Call("pow", (base, _)):
            return _is_nonzero_constant(base)
    return not term.children and term.free <= {index} and term != INFINITY


def _is_nonzero_constant(term: Term) -> bool:
    match term:
        case Call("mul", args):
            return all(map(_is_nonzero_constant, args))
        case Call("pow", (base, exponent)) if not term.free and _line(exponent, ""):
            return _is_nonzero_constant(base)
    form = linear_form(term)
    return form is not None and not form.slopes and not values.is_zero(form.constant)
