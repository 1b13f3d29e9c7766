"""A stabilised term in the operations that `doubles` and `wide` both have.

What is put together from them here inherits their bounds. A condition becomes a number, 1 or 0.
"""

from collections.abc import Callable
from functools import cache, reduce

from flint import fmpq

from derivify.compiler.tidying import factors
from derivify.functions.registry import arities
from derivify.language.terms import HALF, ONE, PI, ZERO, Binder, Call, Number, Term, as_term, call
from derivify.language.terms import infinite_sign as _infinite

UNKNOWN = call("unknown")
_CHUNK = 2**48


def _unless(condition: Term, value: Term) -> Term:
    return call("choose", condition, ZERO, value)


def _less(a: Term, b: Term) -> Term:
    if _infinite(a) or _infinite(b):
        return as_term(int(_infinite(a) < _infinite(b)))
    return call("positive", call("together", b - a))


def _differ(a: Term, b: Term) -> Term:
    return call("positive", call("abs", call("together", a - b)))


def _extreme(a: Term, b: Term, sign: int) -> Term:
    """The second form serves where the two cannot be told apart."""
    chosen = call("choose", _less(a, b), *((b, a) if sign > 0 else (a, b)))
    return call("better", chosen, (a + b + call("abs", a - b) * sign) / 2)


def _piecewise(*cases: Term) -> Term:
    pairs = reversed(list(zip(cases[::2], cases[1::2], strict=True)))
    return reduce(lambda rest, case: call("choose", case[1], case[0], rest), pairs, UNKNOWN)


def _jtheta(kind: Term, z: Term, q: Term) -> Term:
    """A change in the sign of q swaps the kinds 3 and 4, and makes the others complex."""
    even = call("<", 2, kind)
    swapped = call("choose", even, as_term(7) - kind, UNKNOWN)
    value = call("theta", call("choose", _less(q, ZERO), swapped, kind), z, call("log", _abs(q)))
    return call("choose", _differ(q, ZERO), value, even + z * 0)


def _abs(x: Term) -> Term:
    return call("abs", x)


def _polynomial(n: Term, upper: list[Term], lower: Term, z: Term) -> Term:
    series = call("hyper", call("list", -n, *upper), call("list", lower), z)
    return call("provided", series, call("=", n, call("floor", n)))


def _chebyshev_u(n: Term, x: Term) -> Term:
    value = (n + 1) * _polynomial(n, [n + 2], HALF * 3, (ONE - x) / 2)
    return call("choose", _differ(n, -ONE), value, x * 0)


_FORMS: dict[str, Callable[..., Term]] = {
    "tan": lambda x: call("sin", x) / call("cos", x),
    "Abs": _abs,
    "sign": lambda x: _less(ZERO, x) - _less(x, ZERO),
    "re": lambda x: x,
    "im": lambda x: x * 0,
    "ceiling": lambda x: -call("floor", -x),
    "Mod": lambda a, b: call("together", a - b * call("floor", a / b)),
    "Max": lambda a, b: _extreme(a, b, 1),
    "Min": lambda a, b: _extreme(a, b, -1),
    "in_range": lambda a, b: call("better", a, b),
    "power1p": lambda u, n: call("better", (u + 1) ** n, call("exp", n * call("log1p", u))),
    "exp_erfc": lambda u, v, rest: call(
        "better", call("exp", u) * call("erfc", v), call("exp", rest) * call("erfcx", v)
    ),
    "erfc_deficit": lambda x: ONE - PI**HALF * x * call("erfcx", x),
    "jtheta": _jtheta,
    "legendre": lambda n, x: _polynomial(n, [n + 1], ONE, (ONE - x) / 2),
    "chebyshevt": lambda n, x: _polynomial(n, [n], HALF, (ONE - x) / 2),
    "chebyshevu": _chebyshev_u,
    "laguerre": lambda n, x: call("provided", _polynomial(n, [], ONE, x), call("<=", 0, n)),
    "Piecewise": _piecewise,
    "provided": lambda value, holds: call("choose", holds, value, UNKNOWN),
    "<": _less,
    "<=": lambda a, b: _unless(_less(b, a), ONE),
    "!=": _differ,
    "=": lambda a, b: _unless(_differ(a, b), ONE),
    "True": lambda: ONE,
    "Not": lambda a: _unless(a, ONE),
    "And": lambda *tests: reduce(lambda a, b: call("choose", a, b, ZERO), tests or [ONE]),
    "Or": lambda *tests: reduce(lambda a, b: call("choose", a, ONE, b), tests or [ZERO]),
    "oo": lambda: call("exp", _CHUNK),  # overflows in either arithmetic
}


def lowered(term: Term) -> Term:
    """Its sums and products have two operands, and its numbers are whole doubles."""

    @cache
    def lower(part: Term) -> Term:
        match part:
            case Number(value):
                return _quotient(_whole(int(value.p)), _whole(int(value.q)))
            case Call(head, args) if head in _FORMS:
                return lower(_FORMS[head](*args))
            case Call(head, args) if arities(head)[1:] and len(args) != arities(head)[0]:
                return Call(f"{head} of {len(args)} arguments", tuple(map(lower, args)))
            case Call("together", (x,)):
                return _quotient(*fraction(x))
            case Call("floor", (x,)):
                return call("floor", _quotient(*fraction(x)))
            case Call("add", args):
                return reduce(_plus, map(lower, args))
            case Call("mul" | "pow") if _is_product(part):
                pairs = [split(factor) for factor in factors(part)]
                return _quotient(*(reduce(_times, side) for side in zip(*pairs, strict=True)))
            case Call("pow", (x, n)) if n == HALF:
                return call("sqrt", lower(x))
            case Call("pow", (x, Number(value))) if value == 2:
                return _times(lower(x), lower(x))
            case Call("pow", (x, n)):
                return call("pow", lower(x), _quotient(*fraction(n)))
            case Binder(head, index, body, (first, last)):
                ends = _quotient(*fraction(first)), _quotient(*fraction(last))
                return Binder(head, index, lower(body), ends)
        return part.map(lower)

    def split(factor: Term) -> tuple[Term, Term]:
        match factor:
            case Number(value):
                return _whole(int(value.p)), _whole(int(value.q))
            case Call("pow", (base, Number(value))) if value == -1:
                return ONE, lower(base)
        return lower(factor), ONE

    @cache
    def fraction(part: Term) -> tuple[Term, Term]:
        """Over one denominator, so that n/3 + 2/3 is exact where it is whole."""
        match part:
            case Call("add" | "mul" as head, (first, *others)):
                top, bottom = fraction(first)
                for a, b in map(fraction, others):
                    if head == "add" and b == bottom:
                        top = _plus(top, a)
                    else:
                        top = _times(top, a) if head == "mul" else _crossed(top, bottom, a, b)
                        bottom = _times(bottom, b)
                return top, bottom
            case Call("pow", (base, Number(value))) if value == -1:
                top, bottom = fraction(base)
                # Squared, so that a divisor of 0 stays a divisor.
                return (bottom, top) if not bottom.free else (bottom * bottom, top * bottom)
        return split(part)

    return lower(term)


def _is_product(term: Call) -> bool:
    return term.head == "mul" or term.args[1] == -ONE


def _whole(n: int) -> Term:
    if abs(n) <= 2**53:
        return as_term(n)
    high, low = divmod(n, _CHUNK ** max(n.bit_length() // 96, 1))
    scale = call("pow", _CHUNK, n.bit_length() // 96) if n.bit_length() >= 192 else as_term(_CHUNK)
    return _plus(_times(_whole(high), scale), _whole(low))


def _crossed(a: Term, b: Term, c: Term, d: Term) -> Term:
    return _plus(_times(a, d), _times(c, b))


def _plus(a: Term, b: Term) -> Term:
    match b:
        case Number(value) if value <= 0:
            return call("sub", a, -b) if value else a
        case Call("neg", (x,)):
            return call("sub", a, x)
    return b if a == ZERO else call("add", a, b)


def _times(a: Term, b: Term) -> Term:
    for unit, other in ((a, b), (b, a)):
        if unit == ONE:
            return other
        if unit == Number(fmpq(-1)):
            return -other if isinstance(other, Number) else call("neg", other)
    return call("mul", a, b)


def _quotient(a: Term, b: Term) -> Term:
    return a if b == ONE else call("div", a, b)
