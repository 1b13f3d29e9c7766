"""An identity of formal Laurent series, as an identity of their coefficients."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from itertools import count

from derivify.kernel.goals import Goal
from derivify.kernel.obstacles import Obstacle
from derivify.language.linear import linear_form
from derivify.language.terms import (
    INFINITY,
    ONE,
    TRUE,
    ZERO,
    Binder,
    Call,
    Number,
    Term,
    Variable,
    as_term,
    call,
    fresh_name,
    substitute,
)

_MAX_POWER, _MAX_PARTS = 6, 64
_LEADING = 4  # a divisor must have a nonzero coefficient among this many


@dataclass(frozen=True)
class _Part:
    """The sum of at(n) * w**n over n >= low, or that one term alone for n = low."""

    low: int
    at: Callable[[Term], Term]
    alone: bool = False


Series = list[_Part]
Fraction = tuple[Series, Series | None]  # None is the denominator 1


def _monomial(c: Term, power: int = 0) -> Series:
    return [_Part(power, lambda _: c, alone=True)]


def _coefficient(series: Series, n: Term) -> Term:
    cases = ((p.at(n), call("=" if p.alone else "<=", p.low, n)) for p in series)
    return call(
        "add", *(call("Piecewise", value, condition, 0, TRUE) for value, condition in cases)
    )


def coefficients(goal: Goal, index: str) -> list[Goal]:
    """Each divisor is nonzero; and with divisors cleared, the sides agree at the power `index`."""
    if goal.formal is None or goal.context.fresh(index, goal.statement).name != index:
        raise Obstacle("this rule needs formal series, and a new variable")
    expander, n = (
        _Expander(
            *goal.formal, goal.context.integers, goal.context.names | goal.statement.free | {index}
        ),
        Variable(index),
    )
    (a, b), (c, d) = map(expander.of, goal.sides)
    left, right = expander.times(a, d), expander.times(c, b)
    goals = []
    for divisor in expander.divisors:
        low = min(part.low for part in divisor)
        nonzero = (call("!=", _coefficient(divisor, as_term(low + j)), 0) for j in range(_LEADING))
        goals.append(goal.stating(call("Or", *nonzero)))
    context = goal.context.with_integer(n, call("<=", min(part.low for part in left + right), n))
    return [*goals, goal.stating(call("=", _coefficient(left, n), _coefficient(right, n)), context)]


class _Expander:
    """Expands in w, which is the variable (direction 1) or its reciprocal (direction -1)."""

    def __init__(
        self, variable: str, direction: int, integers: frozenset[str], taken: frozenset[str]
    ) -> None:
        self._integers = integers
        self._variable, self._direction = variable, direction
        self._indices = (Variable(fresh_name(f"i{j or ''}", taken)) for j in count())
        self.divisors: list[Series] = []

    def of(self, term: Term) -> Fraction:
        match term:
            case _ if self._variable not in term.free:
                return _monomial(term), None
            case Variable():
                return _monomial(ONE, self._direction), None
            case Call("add" | "mul" as head, args):
                return reduce(self._add if head == "add" else self._mul, map(self.of, args))
            case Call("pow", (base, Number(n))) if n.q == 1 and 0 < abs(n) <= _MAX_POWER:
                top, bottom = self.of(base)
                if n < 0:
                    self.divisors.append(top)
                    top, bottom = bottom or _monomial(ONE), top
                return reduce(self._mul, [(top, bottom)] * abs(int(n)))
            case Call("pow", (base, a)) if self._variable not in a.free:
                c = self._slope(base, 1)
                return [_Part(0, lambda n: call("binomial", a, n) * c**n)], None
            case Call("exp", (argument,)):
                c = self._slope(argument, 0)
                return [_Part(0, lambda n: c**n * call("rgamma", n + 1))], None
            case Call("log", (argument,)):
                c = self._slope(argument, 1)
                return [_Part(1, lambda n: -((-c) ** n) / n)], None
            case Binder("Sum", k, body, (Number(first), upper)) if (
                upper == INFINITY and first.q == 1 and k != self._variable
            ):
                c, power = self._split(body, k)
                offset = linear_form(power * self._direction - Variable(k))
                if offset is not None and not offset.slopes and offset.constant.q == 1:
                    shift = int(offset.constant)
                    return [
                        _Part(int(first) + shift, lambda n: substitute(c, {k: n - shift}))
                    ], None
        raise Obstacle("a formal series is not of a form whose coefficients the kernel knows")

    def _split(self, term: Term, index: str = "") -> tuple[Term, Term]:
        """(c, e) such that the term is c * variable**e."""
        match term:
            case _ if self._variable not in term.free:
                return term, ZERO
            case Variable():
                return ONE, ONE
            case Call("mul", factors):
                cs, powers = zip(*(self._split(f, index) for f in factors), strict=True)
                return call("mul", *cs), call("add", *powers)
            case Call("pow", (base, exponent)) if self._variable not in exponent.free:
                c, power = self._split(base, index)
                form = linear_form(exponent) if exponent.free <= self._integers | {index} else None
                if form is not None and all(
                    x.q == 1 for x in (form.constant, *form.slopes.values())
                ):
                    return c if c == ONE else c**exponent, power * exponent
        raise Obstacle("a term of a formal series is not a multiple of a power")

    def _slope(self, term: Term, constant: int) -> Term:
        """c, where the term is constant + c*w."""
        parts = list(term.args) if isinstance(term, Call) and term.head == "add" else [term]
        if constant and as_term(constant) in parts:
            parts.remove(as_term(constant))
            constant = 0
        c, power = self._split(parts[0])
        form = linear_form(power)
        if (
            constant
            or len(parts) > 1
            or form is None
            or form.slopes
            or form.constant != self._direction
        ):
            raise Obstacle("a function of a formal series is expanded only at 1 + c*w or c*w")
        return c

    def _add(self, x: Fraction, y: Fraction) -> Fraction:
        return self.times(x[0], y[1]) + self.times(y[0], x[1]), self._below(x, y)

    def _mul(self, x: Fraction, y: Fraction) -> Fraction:
        return self.times(x[0], y[0]), self._below(x, y)

    def _below(self, x: Fraction, y: Fraction) -> Series | None:
        return y[1] if x[1] is None else self.times(x[1], y[1])

    def times(self, a: Series, b: Series | None) -> Series:
        if b is not None and len(a) * len(b) > _MAX_PARTS:
            raise Obstacle("a product of formal series has too many parts")
        return a if b is None else [self._product(p, q) for p in a for q in b]

    def _product(self, p: _Part, q: _Part) -> _Part:
        if q.alone and not p.alone:
            p, q = q, p
        if p.alone:
            return _Part(p.low + q.low, lambda n: p.at(as_term(p.low)) * q.at(n - p.low), q.alone)
        i = next(self._indices)
        return _Part(
            p.low + q.low,
            lambda n: Binder("Sum", i.name, p.at(i) * q.at(n - i), (as_term(p.low), n - q.low)),
        )
