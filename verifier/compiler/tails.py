"""A term that bounds the tail of an infinite sum, from the form of what is summed.

The bound and the conditions under which it holds are terms in the index, so they are settled
when the sum is computed, at its own arguments.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache, reduce
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq

from derivify.compiler.tidying import factors, product, tidied, total
from derivify.terms import (
    HALF,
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
    spliced,
    substitute,
)
from derivify.vocabulary import unfold

_MAX_DEGREE = 6
_BELOW_ARGUMENT = ("sin", "atan", "erf", "tanh", "asinh")  # abs(f(u)) <= 2*abs(u)
_BOUNDED = ("sin", "cos", "atan", "erf", "erfc", "tanh")  # abs(f(u)) <= 2
_KEPT = frozenset({"erfc", "tanh", "asinh", "Mod"})


class _Unbounded(Exception):
    pass


class _Envelope(NamedTuple):
    """At k >= K it is size * (k/K)**degree * the product of ratio * (j/K)**order over K <= j < k.

    Each field is a term in K, which goes by the name of the index.
    """

    size: Term
    ratio: Term = ONE
    degree: Term = ZERO
    order: Term = ZERO
    holds: Term = TRUE

    def power(self, n: Term) -> "_Envelope":
        size, ratio = (x if x == ONE else x**n for x in (self.size, self.ratio))
        return _Envelope(size, ratio, _scaled(self.degree, n), _scaled(self.order, n), self.holds)

    def provided(self, *conditions: Term) -> "_Envelope":
        return self._replace(holds=_all(self.holds, *conditions))


def tail_bound(body: Term, index: str) -> Term | None:
    """At least the sum of abs(body) from the index on; or undefined, where that is not shown."""
    bounds = _Bounds(index)
    try:
        whole = bounds.tail(body := unfold(body, _KEPT))
        if len(parts := spliced(body, "add")) == 1:
            return whole
        return call("in_range", whole, total(list(map(bounds.tail, parts))))
    except _Unbounded:
        return None


def _scaled(x: Term, n: Term) -> Term:
    return ZERO if x == ZERO else product([x, n])


def _all(*conditions: Term) -> Term:
    kept = [c for c in dict.fromkeys(conditions) if c != TRUE]
    return call("And", *kept) if len(kept) > 1 else kept[0] if kept else TRUE


def _at_most(a: Term, b: Term) -> Term:
    settled = a == b or (isinstance(a, Number) and isinstance(b, Number) and a.value <= b.value)
    return TRUE if settled else call("<=", a, b)


def _largest(*terms: Term) -> Term:
    def larger(a: Term, b: Term) -> Term:
        return b if _at_most(a, b) == TRUE else a if _at_most(b, a) == TRUE else call("Max", a, b)

    return reduce(larger, terms)


def _product_of(parts: Sequence[_Envelope]) -> _Envelope:
    sizes, ratios, degrees, orders, holds = map(list, zip(*parts, strict=True))
    degree, order = unfold(total(degrees), _KEPT), unfold(total(orders), _KEPT)
    return _Envelope(product(sizes), product(ratios), degree, order, _all(*holds))


def _sum_of(parts: Sequence[_Envelope]) -> _Envelope:
    sizes, ratios, degrees, orders, holds = map(list, zip(*parts, strict=True))
    return _Envelope(
        total(sizes), _largest(*ratios), _largest(*degrees), _largest(*orders), _all(*holds)
    )


class _Bounds:
    def __init__(self, index: str) -> None:
        self._index, self._K = index, Variable(index)
        self._envelope, self._degree = cache(self._envelope_of), cache(self._degree_of)

    def tail(self, term: Term) -> Term:
        size, ratio, degree, order, holds = self._envelope(term, True)
        widest = self._widest(ratio, degree)
        by_power = _all(_at_most(ratio, ONE), call("<", degree, -1))
        factor = call(
            "Piecewise",
            *((ONE - widest) ** -1, call("<", widest, 1)),
            *(ONE + self._K / (-degree - 1), by_power),
        )
        going = call("provided", size * factor, _at_most(order, ZERO))
        ended = call("provided", 0, call("=", size, 0))
        return call("provided", call("in_range", going, ended), _all(call("<=", 1, self._K), holds))

    def _widest(self, ratio: Term, degree: Term) -> Term:
        """The ratio, with that of (k/K)**degree."""
        rising = _largest(degree, ZERO)
        return ratio if rising == ZERO else ratio * (ONE + self._K**-1) ** rising

    def _grows_no_faster(self, a: _Envelope, b: _Envelope) -> Term:
        widest = self._widest(a.ratio, unfold(a.degree - b.degree, _KEPT))
        return _all(a.holds, b.holds, _at_most(a.order, b.order), _at_most(widest, b.ratio))

    def _at(self, term: Term, shift: int) -> Term:
        return substitute(term, {self._index: self._K + shift})

    def _degree_of(self, term: Term) -> int:
        """As a polynomial in the index; and more than _MAX_DEGREE for what is not one."""
        match term:
            case _ if self._index not in term.free:
                return 0
            case Variable():
                return 1
            case Call("add" | "mul" as head, args):
                return (max if head == "add" else sum)(map(self._degree, args))
            case Call("pow", (base, Number(n))) if n.q == 1 and n > 0:
                return int(n) * self._degree(base)
        return _MAX_DEGREE + 1

    def _differences(self, polynomial: Term) -> list[Term]:
        """The first, the second, and so on to the one that is constant."""
        if self._degree(polynomial) > _MAX_DEGREE:
            raise _Unbounded
        if self._degree(polynomial) == 1:
            return [self._slope(polynomial)]
        row, found = [self._at(polynomial, j) for j in range(self._degree(polynomial) + 1)], []
        while row := [b - a for a, b in pairwise(row)]:
            found.append(row[0])
        return found

    def _slope(self, linear: Term) -> Term:
        if self._degree(linear) > 1:
            raise _Unbounded
        match linear:
            case _ if self._index not in linear.free:
                return ZERO
            case Call("add", args):
                return tidied(total([self._slope(arg) for arg in args]))
            case Call("mul", args):
                return product([self._slope(x) if self._index in x.free else x for x in args])
            case Call("pow", (base, _)):
                return self._slope(base)
        return ONE

    def _envelope_of(self, term: Term, above: bool) -> _Envelope:
        """Of abs(term), from above or from below."""
        index, of = self._index, self._envelope
        match term:
            case Number(value):
                return _Envelope(Number(abs(value)))
            case _ if index not in term.free:
                return _Envelope(call("Abs", term))
            case Variable():
                return _Envelope(term, degree=ONE)
            case Call("provided", (value, _)) | Call("Abs" | "re", (value,)):
                return of(value, above)
            case Call("add", args):
                return self._sum(term) if above else self._dominant(args)
            case Call("mul"):
                return _product_of([of(factor, above) for factor in factors(term)])
            case Call("pow", (base, Number(n))):
                return of(base, above == (n > 0)).power(Number(n))
            case Call("pow", (base, n)) if index not in n.free:
                return self._power(base, n, above)
            case Call("pow", (base, n)) if index not in base.free:
                return self._exponential(base, n, above)
            case Call("pow", (base, n)):
                return self._self_power(base, n, above)
            case Call("exp", (u,)) if self._degree(u) <= _MAX_DEGREE:
                return self._exponential(None, u, above)
            case Call("exp", (u,)):
                return self._general_exp(u, above)
            case Call("gamma", (u,)):
                return self._gamma(u, above)
            case Call("rgamma", (u,)):
                return self._gamma(u, not above).power(-ONE)
            case Call("rf", (x, count)) if index not in x.free:
                return self._gamma(x + count, above)._replace(size=call("Abs", term))
            case Call("binomial", (n, k)) if index not in n.free:  # by reflection
                rising = call("rf", -n, k) * call("rgamma", k + 1)
                whole = (call("=", x, call("floor", x)) for x in (k, self._slope(k)))
                return of(rising, above)._replace(size=call("Abs", term)).provided(*whole)
            case Call("binomial", (n, k)):
                bottoms = call("rgamma", k + 1) * call("rgamma", n - k + 1)
                return of(call("gamma", n + 1) * bottoms, above)
            case Call("rf", (x, count)):
                return of(call("gamma", x + count) * call("rgamma", x), above)
            case Binder("Sum", inner, body, (first, last)) if above and index not in body.free:
                return self._partial_sums(term, substitute(body, {inner: self._K}), first, last)
            case Call(head, args) if above:
                return self._function(head, args)
        raise _Unbounded

    def _function(self, head: str, args: Sequence[Term]) -> _Envelope:
        """From above."""
        u = args[0]
        if head == "Piecewise":
            return _sum_of([self._envelope(value, True) for value in args[::2]])
        if head == "Mod":
            return self._envelope(args[1], True)
        if head == "floor":
            return _sum_of([self._envelope(u, True), _Envelope(ONE)])
        if head == "log" and ONE in (parts := spliced(u, "add")) and self._degree(u) > _MAX_DEGREE:
            parts.remove(ONE)
            small = self._envelope(total(parts), True)
            stays_small = self._grows_no_faster(small, _Envelope(HALF)), _at_most(small.size, HALF)
            return small._replace(size=small.size * 2).provided(*stays_small)
        if head == "log":  # abs(log(u)) < 2*u**(1/4) + 2*u**(-1/4)
            return _sum_of([self._envelope(u ** Number(fmpq(n, 4)) * 2, True) for n in (1, -1)])
        if head == "erfc" and self._degree(u) == 1:  # below exp(-u**2)
            rising = call("<=", 0, u), call("<=", 0, self._slope(u))
            return self._exponential(None, -(u**2), True).provided(*rising)
        if head in _BELOW_ARGUMENT and self._degree(u) > _MAX_DEGREE:
            with suppress(_Unbounded):
                small = self._envelope(u * 2, True)
                if head not in _BOUNDED:
                    return small
                fades = self._grows_no_faster(small, _Envelope(ONE))
                return _chosen([(small, fades), (_Envelope(as_term(2)), TRUE)])
        if head == "zeta":
            return _Envelope(as_term(2)).provided(call("<=", 2, u), call("<=", 0, self._slope(u)))
        if head in _BOUNDED:
            return _Envelope(as_term(2))
        if head in ("legendre", "chebyshevt", "chebyshevu") and self._index not in args[1].free:
            size = u + 1 if head == "chebyshevu" else ONE
            return self._envelope(size, True).provided(call("<=", call("Abs", args[1]), 1))
        raise _Unbounded

    def _partial_sums(self, term: Term, body: Term, first: Term, last: Term) -> _Envelope:
        """From above: fewer than k terms are added, under an envelope that is made to rise."""
        if self._index in first.free or self._slope(last) != ONE:
            raise _Unbounded
        part = self._envelope(substitute(body, {self._index: last}), True)
        ratio, degree = _largest(part.ratio, ONE), _largest(part.degree, ZERO) + 1
        size = call("Abs", term) + part.size * self._K
        envelope = _Envelope(size, ratio, degree, _largest(part.order, ZERO), part.holds)
        return envelope.provided(call("<=", first, last))

    def _sum(self, term: Term) -> _Envelope:
        """What tends to a limit is taken apart from it, since the limits may cancel."""
        limit, rest = self._limit(term)
        if limit == ZERO:
            return _sum_of(rest)
        fading = _sum_of(rest)
        return _chosen([(fading, call("=", limit, 0)), (_sum_of([fading, _abs(limit)]), TRUE)])

    def _limit(self, term: Term) -> tuple[Term, list[_Envelope]]:
        """A term that is free of the index, and envelopes of what is left."""
        if self._index not in term.free:
            return term, []
        moving = [x for x in factors(term) if self._index in x.free]
        match term:
            case Call("add", args):
                limits, rests = zip(*map(self._limit, args), strict=True)
                return total(list(limits)), [part for rest in rests for part in rest]
            case Call("mul") if len(moving) == 1:
                scale = product([x for x in factors(term) if self._index not in x.free])
                limit, rest = self._limit(moving[0])
                scaled = [_product_of([_abs(scale), part]) for part in rest]
                return _scaled(limit, scale), scaled
            case Call("erf", (u,)) if self._degree(u) == 1:
                sign = call("Piecewise", 1, call("<", 0, self._slope(u)), -1, TRUE)
                return sign, [self._function("erfc", [u * sign])]
        return ZERO, [self._envelope(term, True)]

    def _dominant(self, parts: Sequence[Term]) -> _Envelope:
        """From below: a part that outgrows the others, less those."""
        cases = []
        for position, part in enumerate(parts):
            try:
                large = self._envelope(part, False)
                others = self._envelope(total([*parts[:position], *parts[position + 1 :]]), True)
            except _Unbounded:
                continue
            leads = _all(self._grows_no_faster(others, large), call("<", others.size, large.size))
            cases.append((large._replace(size=large.size - others.size), leads))
        return _chosen(cases)

    def _power(self, base: Term, n: Term, above: bool) -> _Envelope:
        signs = ((above, call("<=", 0, n)), (not above, TRUE))
        return _chosen([(self._envelope(base, side).power(n), test) for side, test in signs])

    def _exponential(self, base: Term | None, exponent: Term, above: bool) -> _Envelope:
        """Its ratio never rises, unless a higher difference makes it. A base of None is e."""
        if base in (ONE, -ONE):
            return _Envelope(ONE)

        def power(n: Term) -> Term:
            return call("exp", n) if base is None else call("Abs", base) ** n

        first, *higher = self._differences(exponent)
        growth = ONE if base is None else call("Abs", base) - 1  # has the sign of its logarithm
        bends = (call("<=", x * growth * (1 if above else -1), 0) for x in higher)
        return _Envelope(power(exponent), power(first)).provided(*bends)

    def _general_exp(self, u: Term, above: bool) -> _Envelope:
        parts = spliced(u, "add")
        if len(parts) > 1:
            return _product_of([self._envelope(call("exp", part), above) for part in parts])
        small = self._envelope(u, True)
        bound = _Envelope(call("exp", small.size * (1 if above else -1)))
        return bound.provided(self._grows_no_faster(small, _Envelope(ONE)))

    def _self_power(self, base: Term, n: Term, above: bool) -> _Envelope:
        """base**n, where both are linear. The slope of its logarithm is s log(base) + a n/base."""
        a, s = self._slope(base), self._slope(n)
        # Each of these moves one way only, from its value at K to its limit.
        near, far = (
            call("Max" if above else "Min", *ends)
            for ends in (
                (s * call("log", base / self._K), s * call("log", a)),
                (a * n / base, s),
            )
        )
        step = call("Max" if above else "Min", *(s * call("log", self._K + j) for j in (0, 1)))
        envelope = _Envelope(base**n, call("exp", near + far + step), order=s)
        return envelope.provided(call("<", 0, a), call("<", 0, base))

    def _gamma(self, u: Term, above: bool) -> _Envelope:
        """gamma(u + s)/gamma(u) lies between (u - 1)**s and (u + s)**s."""
        if self._index not in u.free or (s := self._slope(u)) == ZERO:
            return _Envelope(call("Abs", call("gamma", u)))
        base = call("Max", u + s, s * self._K) if above else call("Min", u - 1, s * self._K)
        envelope = _Envelope(call("gamma", u), base**s, order=s)
        return envelope.provided(call("<", 0, s), call("<", 1, u))


def _abs(constant: Term) -> _Envelope:
    return _Envelope(
        Number(abs(constant.value)) if isinstance(constant, Number) else call("Abs", constant)
    )


def _chosen(cases: Sequence[tuple[_Envelope, Term]]) -> _Envelope:
    """The first envelope whose condition holds."""
    if not cases:
        raise _Unbounded

    def field(values: Sequence[Term]) -> Term:
        pairs = zip(values, (test for _, test in cases), strict=True)
        same = len(set(values)) == 1
        return values[0] if same else call("Piecewise", *(x for pair in pairs for x in pair))

    chosen = _Envelope(*map(field, zip(*(envelope for envelope, _ in cases), strict=True)))
    tests = [test for _, test in cases]
    return chosen if TRUE in tests else chosen.provided(call("Or", *tests))
