"""Whether a condition holds for all real values of some variables, by exact interval arithmetic."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from functools import cache, reduce
from math import inf
from typing import NamedTuple

from flint import acb, fmpq, fmpq_poly

from derivify.evaluation.evaluator import Evaluator
from derivify.functions import values
from derivify.functions.failures import INCONCLUSIVE, Undefined
from derivify.functions.values import Point, Value, ball
from derivify.language.terms import ZERO, Call, Number, Term, quantified
from derivify.search.models.arithmetic import degree, is_entire, powers, sub

End = Fraction | float  # a float is infinite
_MAX_DEGREE = 24


class _Span(NamedTuple):
    """Of a term that is real, and smooth but for `Abs`."""

    low: End
    high: End
    avoids_zero: bool = False

    @property
    def is_nonzero(self) -> bool:
        return self.avoids_zero or self.low > 0 or self.high < 0

    @property
    def is_positive(self) -> bool:
        return self.low >= 0 and self.is_nonzero


_ANY = _Span(-inf, inf)


def holds_everywhere(condition: Term, evaluator: Evaluator, point: Point) -> bool:
    """False where that was not shown."""
    names, body = quantified(condition)
    with suppress(Undefined, OverflowError, *INCONCLUSIVE):
        return _Spans(names, evaluator, point).holds(body)
    return False


class _Spans:
    def __init__(self, names: dict[str, bool], evaluator: Evaluator, point: Point) -> None:
        self._wholes = frozenset(name for name, is_whole in names.items() if is_whole)
        self._names, self._evaluator, self._point = frozenset(names), evaluator, point
        self._span = cache(self._find)

    def holds(self, condition: Term) -> bool:
        match condition:
            case _ if not condition.free & self._names:
                return self._evaluator.holds(condition, self._point)
            case Call("And" | "Or" as head, args):
                return (all if head == "And" else any)(map(self.holds, args))
            case Call("=", (Call("im", (inner,)), zero)) if zero is ZERO:
                return bool(self._span(inner))
            case Call("<" | "<=" | "!=" as head, (left, right)):
                gap = self._span(sub(right, left))
                return {"<": gap.is_positive, "<=": gap.low >= 0, "!=": gap.is_nonzero}[head]
        return False

    def _find(self, term: Term) -> _Span:
        moving = term.free & self._names
        if not moving:
            return _around(self._evaluator.value(term, self._point))
        found = self._by_form(term)
        if len(moving) == 1 and 1 < degree(term, moving) <= _MAX_DEGREE:
            own = [self._evaluator.value(c, self._point) for c in powers(term, min(moving))]
            if len(exact := [c for c in own if isinstance(c, fmpq)]) == len(own):
                low, high, _ = _of_polynomial(fmpq_poly(exact))
                return _Span(max(low, found.low), min(high, found.high), found.avoids_zero)
        return found

    def _by_form(self, term: Term) -> _Span:
        match term:
            case Call("add" | "mul" as head, args):
                return reduce(_sum if head == "add" else _product, map(self._span, args))
            case Call("provided", (value, condition)) if self.holds(condition):
                return self._span(value)
            case Call("pow", (base, Number(n))) if n.q == 1 and abs(n) <= _MAX_DEGREE:
                return _power(self._span(base), int(n))
            case Call("pow", (base, exponent)):
                own, _ = self._span(base), self._span(exponent)
                if own.is_positive:
                    return _Span(Fraction(0), inf, True)
                if own.is_nonzero and exponent.free <= self._wholes and _is_whole(exponent):
                    return _Span(-inf, inf, True)
            case Call("exp", (inner,)):
                own = self._span(inner)
                return _Span(Fraction(own.low >= 0), Fraction(1) if own.high <= 0 else inf, True)
            case Call("log", (inner,)) if (own := self._span(inner)).is_positive:
                return _Span(Fraction(0) if own.low >= 1 else -inf, inf)
            case Call("sin" | "cos" | "erf" | "atan" as head, (inner,)) if self._span(inner):
                return _Span(Fraction(-1 - (head == "atan")), Fraction(1 + (head == "atan")))
            case Call("Abs", (inner,)):
                return _absolute(self._span(inner))
        if is_entire(term):
            return _ANY
        raise Undefined("it was not shown to be real everywhere")


def _is_whole(term: Term) -> bool:
    if isinstance(term, Call):
        return term.head in ("add", "mul") and all(map(_is_whole, term.args))
    return not term.children and (not isinstance(term, Number) or term.value.q == 1)


def _around(value: Value) -> _Span:
    if not values.is_real(value):
        raise Undefined("it is not real")
    real = ball(value).real
    ends = (value, value) if isinstance(value, fmpq) else (real.lower().fmpq(), real.upper().fmpq())
    low, high = (Fraction(int(end.p), int(end.q)) for end in ends)
    return _Span(low, high)


def _of_polynomial(p: fmpq_poly) -> _Span:
    if p.degree() < 1 or p.degree() % 2:
        return _around(p[0]) if p.degree() < 1 else _ANY
    turns: list[_Span] = []
    for factor, _ in p.derivative().factor()[1]:
        if factor.degree() == 1:
            turns.append(_around(p(-factor[0] / factor[1])))
            continue
        roots: list[tuple[acb, int]] = factor.complex_roots()  # type: ignore[assignment]
        for root in (root for root, _ in roots if root.imag.is_zero()):
            turns.append(_around(sum((root**j * c for j, c in enumerate(p.coeffs())), acb(0))))
    if p[p.degree()] > 0:
        return _Span(min(turn.low for turn in turns), inf)
    return _Span(-inf, max(turn.high for turn in turns))


def _sum(a: _Span, b: _Span) -> _Span:
    one_sign = min(a.low, b.low) >= 0 or max(a.high, b.high) <= 0
    return _Span(a.low + b.low, a.high + b.high, one_sign and (a.is_nonzero or b.is_nonzero))


def _product(a: _Span, b: _Span) -> _Span:
    corners = [x * y if x and y else Fraction(0) for x in a[:2] for y in b[:2]]
    return _Span(min(corners), max(corners), a.is_nonzero and b.is_nonzero)


def _absolute(a: _Span) -> _Span:
    return _Span(max(a.low, -a.high, Fraction(0)), max(-a.low, a.high), a.is_nonzero)


def _power(a: _Span, n: int) -> _Span:
    if n < 0:
        if not a.is_nonzero:
            raise Undefined("a divisor may be 0")
        if a.low < 0 < a.high:
            return _Span(-inf, inf, True)
        sign = 1 if a.low >= 0 else -1
        low, high = sorted(
            Fraction(0) if abs(end) == inf else 1 / end if end else sign * inf for end in a[:2]
        )
        return _power(_Span(low, high, True), -n)
    a = a if n % 2 else _absolute(a)
    return _Span(a.low**n, a.high**n, a.is_nonzero)
