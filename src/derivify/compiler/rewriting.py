"""Rewrite a term so that doubles can evaluate it. Every rule is an identity.

The new heads are expm1, log1p, erfcx, and the functions of `runtime`.
"""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import cache, reduce

from flint import fmpq

from derivify.compiler.tails import tail_bound
from derivify.compiler.tidying import expanded, factors, product, summands, tidied, total
from derivify.functions.vocabulary import unfold
from derivify.kernel.derivatives import is_whole, written_out
from derivify.kernel.obstacles import Obstacle
from derivify.language.terms import (
    HALF,
    INFINITY,
    ONE,
    PI,
    ZERO,
    Binder,
    Call,
    Number,
    Term,
    Variable,
    as_term,
    call,
    substitute,
)

_NATIVE = frozenset({"erfc", "tan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "acos"})
_NATIVE |= {"coth", "sign", "ceiling", "Mod", "Min", "Max"}

Parts = list[Term]


def stabilised(term: Term, integers: frozenset[str], with_tails: bool = False) -> Term:
    """`with_tails` makes an infinite sum a "series", of itself and a bound on its tail."""
    return _Rewriter(integers, with_tails).of(unfold(term, _NATIVE))


def _argument(term: Term, head: str) -> Term | None:
    return term.args[0] if isinstance(term, Call) and term.head == head else None


def _less_one(term: Term) -> Term | None:
    """u, where the term is written 1 + u."""
    parts = summands(term)
    return total(_without(parts, ONE)) if ONE in parts and len(parts) > 1 else None


def _without(parts: Parts, *taken: Term) -> Parts:
    rest = list(parts)
    for part in taken:
        rest.remove(part)
    return rest


def _size(term: Term) -> int:
    """Of its tree, without its numbers."""

    @cache
    def size(part: Term) -> int:
        return (not isinstance(part, Number)) + sum(map(size, part.children))

    return size(term)


class _Rewriter:
    def __init__(self, integers: frozenset[str], with_tails: bool) -> None:
        self._integers, self._with_tails = integers, with_tails
        self.of = cache(self._of)

    def _of(self, term: Term) -> Term:
        match term:
            case Binder("Derivative"):
                with suppress(Obstacle):
                    return self.of(written_out(unfold(term), self._integers))
            case Binder("Sum", index, body, (lower, upper)) if lower == -INFINITY:
                mirrored = substitute(body, {index: -Variable(index)})
                if upper != INFINITY:
                    return self.of(Binder("Sum", index, mirrored, (-upper, INFINITY)))
                both = Binder("Sum", index, body + mirrored, (ONE, INFINITY))
                return self.of(substitute(body, {index: ZERO}) + both)
            case Binder(head, index):
                counted = (
                    self._integers | {index}
                    if head in ("Sum", "Product")
                    else self._integers - {index}
                )
                first, last = map(self.of, term.args)
                body = _Rewriter(counted, self._with_tails).of(term.body)
                binder = Binder(head, index, body, (first, last))
                is_series = self._with_tails and head == "Sum" and last == INFINITY
                if is_series and (tail := tail_bound(term.body, index)) is not None:
                    return call("series", binder, Binder("Tail", index, tail, (ZERO, ZERO)))
                return binder
            case Call("add"):
                return _sum([self.of(part) for part in summands(term)])
            case Call("mul"):
                return _product([self.of(part) for part in factors(term)])
        return self._function(term.map(self.of))

    def _function(self, term: Term) -> Term:
        match term:
            case Call("log", (x,)) if (u := _less_one(x)) is not None:
                return call("log1p", u)
            case Call("pow", (Call("exp", (u,)), n)) if is_whole(n, self._integers):
                return call("exp", product([n, u]))
            case Call("pow", (x, n)) if n.free and (u := _less_one(x)) is not None:
                return call("power1p", u, n)
            case Call("coth", (x,)):
                return call("tanh", x) ** -1
            case Call("jtheta", (kind, z, Call("exp", (u,)))):
                return call("theta", kind, z, u)
        return term


def _sum(parts: Parts) -> Term:
    """c - c*exp(u), and the like for cos and erf."""
    for constant in (part for part in parts if isinstance(part, Number)):
        for part in _without(parts, constant):
            unit = product([part, Number(-1 / constant.value)]) if constant.value else ZERO
            if (gap := _one_less(unit)) is not None:
                return _sum([product([constant, gap]), *_without(parts, constant, part)])
    return total(parts)


def _one_less(term: Term) -> Term | None:
    """1 - term, in a form that does not cancel."""
    match term:
        case Call("exp", (u,)):
            return -call("expm1", u)
        case Call("erf", (u,)):
            return call("erfc", u)
        case Call("cos", (u,)):
            return call("sin", u / 2) ** 2 * 2
    for x in (_argument(part, "erfcx") for part in factors(term)):
        if x is not None and Counter(factors(term)) == Counter(
            factors(product([PI**HALF, x, call("erfcx", x)]))
        ):
            return call("erfc_deficit", x)
    return None


def _product(parts: Parts) -> Term:
    rules: tuple[Callable[[Parts], Parts | None], ...] = (
        _scaled_erfc,
        _halved_binomial,
        _gamma_ratio,
    )
    for rule in rules:
        while (changed := rule(parts)) is not None:
            parts = factors(product(changed))
    logarithms = {part: log for part in parts if (log := _logarithm(part)) is not None}
    large = [part for part in parts if part in logarithms]
    if len(large) < 2 or all(_argument(part, "exp") for part in large):
        return product(parts)
    through_logs = call("exp", total([logarithms[part] for part in large]))
    return product([*_without(parts, *large), call("in_range", product(large), through_logs)])


def _scaled_erfc(parts: Parts) -> Parts | None:
    for growing, u in ((part, _argument(part, "exp")) for part in parts):
        for fading, v in ((part, _argument(part, "erfc")) for part in parts):
            if u is not None and v is not None:
                rest = expanded(u - v**2)
                joined = call("erfcx", v) if rest == ZERO else call("exp_erfc", u, v, rest)
                return [joined, *_without(parts, growing, fading)]
    return None


def _binary_exponent(term: Term) -> Term | None:
    """e, where the term is written as a power of 2**e."""
    match term:
        case Number(value) if value > 0 and value != 1:
            exponent = int(value.p).bit_length() - int(value.q).bit_length()
            return as_term(exponent) if fmpq(2) ** exponent == value else None
        case Call("pow", (base, n)) if (inner := _binary_exponent(base)) is not None:
            return inner * n
    return None


def _halved_binomial(parts: Parts) -> Parts | None:
    """Where a power of 2 takes away the growth of a binomial coefficient."""
    twos = {part: e for part in parts if part.free and (e := _binary_exponent(part)) is not None}
    powers = [part for part in parts if part in twos]
    exponent = tidied(total([twos[part] for part in powers]))
    for part in parts:
        if isinstance(part, Call) and part.head == "binomial":
            n, k = part.args
            if _size(left := tidied(exponent + n)) < _size(exponent):
                rest = [] if left == ZERO else [as_term(2) ** left]
                return [
                    call("binomial_half", n, tidied(k * 2 - n)),
                    *rest,
                    *_without(parts, part, *powers),
                ]
    return None


def _gamma_ratio(parts: Parts) -> Parts | None:
    """The two gamma functions whose arguments are most alike."""
    pairs = [
        (tidied(a - b), b, above, below)
        for above in parts
        for below in parts
        if (a := _argument(above, "gamma")) is not None
        and (b := _argument(below, "rgamma")) is not None
    ]
    alike = [pair for pair in pairs if _size(pair[0]) < _size(pair[2].children[0])]
    if not alike:
        return None
    count, start, above, below = min(alike, key=lambda pair: _size(pair[0]))
    return [call("rf", start, count), *_without(parts, above, below)]


def _logarithm(term: Term) -> Term | None:
    """Of a factor that may overflow. It is NaN where the factor is not positive."""

    def of_gammas(top: Term, *bottoms: Term) -> Term:
        return reduce(lambda a, b: a - call("log_gamma", b), bottoms, call("log_gamma", top))

    match term:
        case _ if not term.free:
            return None
        case Call("exp", (u,)):
            return u
        case Call("gamma" | "rgamma" as head, (x,)):
            return of_gammas(x) if head == "gamma" else -of_gammas(x)
        case Call("rf", (x, count)) if count.free:
            return of_gammas(x + count, x)
        case Call("binomial", (n, k)) if k.free:
            return of_gammas(n + 1, k + 1, n - k + 1)
        case Call("pow", (base, n)) if (inner := _logarithm(base)) is not None:
            return inner * n
        case Call("pow", (base, n)) if n.free and not (isinstance(base, Number) and base.value < 0):
            return n * call("log", base)
        case Call("in_range", (_, Call("exp", (u,)))):
            return u
    return None
