"""A term that bounds the tail of an infinite sum, from the form of what is summed.

The bound and the conditions under which it holds are terms in the index, so they are settled
when the sum is computed, at its own arguments.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from itertools import pairwise

from flint import fmpq

from derivify.compiler.envelopes import (
    Envelope,
    Unbounded,
    added,
    all_of,
    at_most,
    chosen,
    constant,
    largest,
    product_of,
    sum_of,
    times,
)
from derivify.compiler.tidying import factors, product, tidied, total
from derivify.functions.vocabulary import unfold
from derivify.language.terms import (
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

_MAX_DEGREE = 6
_BOUNDED = ("sin", "cos", "atan", "erf", "erfc", "tanh")  # abs(f(u)) <= 2
_STRUCTURAL = "provided Abs re mul pow exp gamma rgamma rf binomial".split()
_KEPT = frozenset({"erfc", "tanh", "asinh", "Mod"})
# For each function, a bound on its slope within r of c. It is not positive if there is none.
_STEEPEST: dict[str, Callable[[Term, Term], Term]] = {
    **dict.fromkeys((*_BOUNDED, "asinh"), lambda c, r: as_term(2)),
    "exp": lambda c, r: call("exp", c + r),
    "log": lambda c, r: (c - r) ** -1,
    "asin": lambda c, r: (ONE - call("Abs", c) - r) ** -1,
}


def tail_bound(body: Term, index: str) -> Term | None:
    """At least the sum of abs(body) from the index on; or undefined, where that is not shown."""
    bounds = _Bounds(index)
    try:
        whole = bounds.tail(body := unfold(body, _KEPT))
        if len(parts := spliced(body, "add")) == 1:
            return whole
        return call("in_range", whole, total(list(map(bounds.tail, parts))))
    except Unbounded:
        return None


class _Bounds:
    def __init__(self, index: str) -> None:
        self._index, self._K = index, Variable(index)
        self._envelope, self._degree = cache(self._envelope_of), cache(self._degree_of)
        self._limit = cache(self._limit_of)

    def tail(self, term: Term) -> Term:
        size, ratio, degree, order, holds = self._envelope(term, True)
        widest = self._widest(ratio, degree)
        by_power = all_of(at_most(ratio, ONE), call("<", degree, -1))
        factor = call(
            "Piecewise",
            *((ONE - widest) ** -1, call("<", widest, 1)),
            *(ONE + self._K / (-degree - 1), by_power),
        )
        going = call("provided", size * factor, at_most(order, ZERO))
        ended = call("provided", 0, call("=", size, 0))
        return call(
            "provided", call("in_range", going, ended), all_of(call("<=", 1, self._K), holds)
        )

    def _widest(self, ratio: Term, degree: Term) -> Term:
        """The ratio, with that of (k/K)**degree."""
        rising = largest(degree, ZERO)
        return ratio if rising == ZERO else ratio * (ONE + self._K**-1) ** rising

    def _grows_no_faster(self, a: Envelope, b: Envelope) -> Term:
        widest = self._widest(a.ratio, added(a.degree, times(b.degree, -ONE)))
        return all_of(a.holds, b.holds, at_most(a.order, b.order), at_most(widest, b.ratio))

    def _never_grows(self, envelope: Envelope) -> Term:
        return self._grows_no_faster(envelope, Envelope(ONE))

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
            raise Unbounded
        if self._degree(polynomial) == 1:
            return [self._slope(polynomial)]
        row, found = [self._at(polynomial, j) for j in range(self._degree(polynomial) + 1)], []
        while row := [b - a for a, b in pairwise(row)]:
            found.append(row[0])
        return found

    def _slope(self, linear: Term) -> Term:
        if self._degree(linear) > 1:
            raise Unbounded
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

    def _envelope_of(self, term: Term, above: bool) -> Envelope:
        """Of abs(term), from above or from below."""
        index, of = self._index, self._envelope
        match term:
            case _ if index not in term.free:
                return constant(term)
            case Variable():
                return Envelope(term, degree=ONE)
            case Call("provided", (value, _)) | Call("Abs" | "re", (value,)):
                return of(value, above)
            case Call("add", args):
                return self._sum(term) if above else self._dominant(args)
            case Call("mul"):
                return product_of([of(factor, above) for factor in factors(term)])
            case Call("pow", (base, Number(n))):
                return of(base, above == (n > 0)).power(Number(n))
            case Call("pow", (base, n)) if index not in n.free:
                return self._power(base, n, above)
            case Call("pow", (base, n)) if index not in base.free:
                return self._exponential(base, n, above)
            case Call("pow", (base, n)) if self._degree(base) == self._degree(n) == 1:
                return self._self_power(base, n, above)
            case Call("pow", (base, n)):
                return self._exponential(None, n * call("log", base), above)
            case Call("exp", (u,)):
                return self._exponential(None, u, above)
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
            case Call("rf", (x, count)) if index not in (end := tidied(x + count)).free:
                whole = (call("=", y, call("floor", y)) for y in (count, self._slope(count)))
                return of(call("rf", ONE - end, count), above).provided(*whole)
            case Call("rf", (x, count)):
                return of(call("gamma", x + count) * call("rgamma", x), above)
            case Binder("Sum", inner, body, (first, last)) if above and index not in body.free:
                return self._partial_sums(term, substitute(body, {inner: self._K}), first, last)
            case Binder("Product", inner, body, (_, last)) if index not in body.free:
                return self._partial_products(term, substitute(body, {inner: last + 1}), above)
            case Call() if above:
                return self._sum(term)
            case Call():
                limit, rest = self._limit(term)
                size, fading = call("Abs", limit), sum_of(rest)
                clear = self._never_grows(fading), call("<", fading.size, size)
                return Envelope(size - fading.size).provided(*clear)
        raise Unbounded

    def _function(self, head: str, args: Sequence[Term]) -> Envelope:
        """From above, whatever its argument tends to."""
        u = args[0]
        if head == "Piecewise":
            return sum_of(list(map(self._case, args[::2], args[1::2])))
        if head == "Mod":
            return self._envelope(args[1], True)
        if head in ("floor", "asinh"):
            return sum_of([self._envelope(u, True), Envelope(ONE)])
        if head == "log":  # abs(log(u)) < 2*u**(1/4) + 2*u**(-1/4)
            return sum_of([self._envelope(u ** Number(fmpq(n, 4)) * 2, True) for n in (1, -1)])
        if head == "digamma":
            return self._envelope(u, True).provided(self._stays_above(u, 1))
        if head in _BOUNDED:
            return Envelope(as_term(2))
        if head in ("legendre", "chebyshevt", "chebyshevu") and self._index not in args[1].free:
            x = call("Abs", args[1])
            growth = largest(x, ONE) + (largest(x, ONE) ** 2 - 1) ** HALF
            size = (u + 1 if head == "chebyshevu" else ONE) * growth**u
            return self._envelope(size, True).provided(self._stays_above(u, 0))
        raise Unbounded

    def _stays_above(self, linear: Term, least: int) -> Term:
        return all_of(call("<=", least, linear), call("<=", 0, self._slope(linear)))

    def _case(self, value: Term, condition: Term) -> Envelope:
        envelope = self._envelope(value, True)
        match condition:
            case Call("<" | "<=", (a, b)) if self._degree(a - b) == 1:
                return chosen([(constant(ZERO), self._stays_above(a - b, 1)), (envelope, TRUE)])
        return envelope

    def _partial_products(self, term: Binder, following: Term, above: bool) -> Envelope:
        first, last = term.args
        if self._index in first.free or self._slope(last) != ONE:
            raise Unbounded
        factor = self._envelope(following, above)
        pairs = [(factor.ratio, ONE), (factor.order, ZERO)]
        steady = (at_most(a, b) if above else at_most(b, a) for a, b in pairs)
        envelope = Envelope(call("Abs", term), factor.size, order=factor.degree)
        return envelope.provided(factor.holds, call("<=", first, last), *steady)

    def _partial_sums(self, term: Term, body: Term, first: Term, last: Term) -> Envelope:
        """From above: fewer than k terms are added, under an envelope that is made to rise."""
        if self._index in first.free or self._slope(last) != ONE:
            raise Unbounded
        part = self._envelope(substitute(body, {self._index: last}), True)
        ratio, degree = largest(part.ratio, ONE), largest(part.degree, ZERO) + 1
        size = call("Abs", term) + part.size * self._K
        envelope = Envelope(size, ratio, degree, largest(part.order, ZERO), part.holds)
        return envelope.provided(call("<=", first, last))

    def _sum(self, term: Term) -> Envelope:
        """What tends to a limit is taken apart from it, since the limits may cancel."""
        limit, rest = self._limit(term)
        if limit == ZERO:
            return sum_of(rest)
        fading = sum_of(rest)
        return chosen([(fading, call("=", limit, 0)), (sum_of([fading, constant(limit)]), TRUE)])

    def _limit_of(self, term: Term) -> tuple[Term, list[Envelope]]:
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
                return times(limit, scale), [part.scaled(constant(scale).size) for part in rest]
            case Call("erf" | "erfc" | "tanh" as head, (u,)) if self._degree(u) == 1:
                sign = call("Piecewise", 1, call("<", 0, self._slope(u)), -1, TRUE)
                gap = self._exponential(None, u * sign * -2 if head == "tanh" else -(u**2), True)
                gap = gap.scaled(as_term(2)).provided(self._stays_above(u * sign, 0))
                return (ONE - sign if head == "erfc" else sign), [gap]
            case Call("zeta", (u,)):
                gap = self._exponential(HALF, u - 2, True)
                return ONE, [gap.provided(self._stays_above(u, 2))]
            case Call(head, (u,)) if head in _STEEPEST and self._degree(u) > _MAX_DEGREE:
                return self._smooth(term, u, lambda c: call(head, c), _STEEPEST[head])
            case Call("pow", (u, n)) if self._index not in n.free and u != self._K:

                def steepest(c: Term, r: Term) -> Term:
                    slope = call("Abs", n) * ((c - r) ** (n - 1) + (c + r) ** (n - 1))
                    return call("Piecewise", slope, call("<", r, c), 0, TRUE)

                return self._smooth(term, u, lambda c: c**n, steepest)
        return ZERO, [self._as_it_stands(term)]

    def _as_it_stands(self, term: Term) -> Envelope:
        if isinstance(term, Call) and term.head not in _STRUCTURAL:
            return self._function(term.head, term.args)
        return self._envelope(term, True)

    def _smooth(
        self,
        term: Term,
        u: Term,
        function: Callable[[Term], Term],
        steepest: Callable[[Term, Term], Term],
    ) -> tuple[Term, list[Envelope]]:
        """The mean value theorem, wherever u stays near a constant."""
        cases, limit = [], ZERO
        with suppress(Unbounded):
            centre, rest = self._limit(u)
            gap = sum_of(rest)
            slope = steepest(centre, gap.size)
            near = all_of(self._never_grows(gap), call("<", gap.size, 1), call("<", 0, slope))
            cases, limit = (
                [(gap.scaled(slope), near)],
                call("Piecewise", function(centre), near, 0, TRUE),
            )
        with suppress(Unbounded):
            cases.append((self._as_it_stands(term), TRUE))
        return limit, [chosen(cases)]

    def _dominant(self, parts: Sequence[Term]) -> Envelope:
        """From below: a part that outgrows the others, less those."""
        cases = []
        for position, part in enumerate(parts):
            try:
                large = self._envelope(part, False)
                others = self._envelope(total([*parts[:position], *parts[position + 1 :]]), True)
            except Unbounded:
                continue
            leads = all_of(self._grows_no_faster(others, large), call("<", others.size, large.size))
            cases.append((large._replace(size=large.size - others.size), leads))
        return chosen(cases)

    def _power(self, base: Term, n: Term, above: bool) -> Envelope:
        signs = ((above, call("<=", 0, n)), (not above, TRUE))
        return chosen([(self._envelope(base, side).power(n), test) for side, test in signs])

    def _exponential(self, base: Term | None, exponent: Term, above: bool) -> Envelope:
        """Its ratio never rises, unless a higher difference makes it. A base of None is e."""
        if base in (ONE, -ONE):
            return Envelope(ONE)

        def power(n: Term) -> Term:
            return call("exp", n) if base is None else call("Abs", base) ** n

        growth = ONE if base is None else call("Abs", base) - 1  # has the sign of its logarithm
        if self._degree(exponent) <= _MAX_DEGREE:
            first, *higher = self._differences(exponent) or [ZERO]
            bends = (call("<=", x * growth * (1 if above else -1), 0) for x in higher)
            return Envelope(power(exponent), power(first)).provided(*bends)
        match exponent:
            case Call("add", parts):
                return product_of([self._exponential(base, part, above) for part in parts])
            case Call("floor", (u,)):  # which is less than u by at most 1
                factor = call("Max" if above else "Min", power(-ONE), 1)
                return self._exponential(base, u, above).scaled(factor)
        return self._general_exp(
            exponent if base is None else exponent * call("log", growth + 1), above
        )

    def _general_exp(self, u: Term, above: bool) -> Envelope:
        """Where u is bounded; or falls like -(k/K)**d, which is below -1 - d log(k/K)."""
        cases = []
        with suppress(Unbounded):
            small = self._envelope(u, True)
            bound = Envelope(call("exp", small.size * (1 if above else -1)))
            cases.append((bound, self._never_grows(small)))
        moving = [x for x in factors(u) if self._index in x.free]
        if above and (positive := self._positive(product(moving))) is not None:
            with suppress(Unbounded):
                size, ratio, degree, order, holds = self._envelope(u, False)
                degree += self._K * call("log", ratio)
                rises = (
                    holds,
                    positive,
                    at_most(ONE, ratio),
                    at_most(ZERO, order),
                    at_most(ZERO, degree),
                )
                falls = all_of(call("<", u, 0), *rises)
                cases.insert(0, (Envelope(call("exp", -size), degree=-size * degree), falls))
        return chosen(cases)

    def _positive(self, term: Term) -> Term | None:
        """A condition under which it is positive from the index on."""
        match term:
            case _ if self._degree(term) <= 1:
                return all_of(call("<", 0, term), self._stays_above(term, 0))
            case Call("exp"):
                return TRUE
            case Call("pow", (base, _)) | Call("gamma", (base,)):
                return self._positive(base)
            case Call("add" | "mul", parts):
                tests = [test for test in map(self._positive, parts) if test is not None]
                return all_of(*tests) if len(tests) == len(parts) else None
        return None

    def _self_power(self, base: Term, n: Term, above: bool) -> Envelope:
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
        envelope = Envelope(base**n, call("exp", near + far + step), order=s)
        return envelope.provided(call("<", 0, a), call("<", 0, base))

    def _gamma(self, u: Term, above: bool) -> Envelope:
        """gamma(u + s)/gamma(u) lies between (u - 1)**s and (u + s)**s."""
        if self._index not in u.free or (s := self._slope(u)) == ZERO:
            return Envelope(call("Abs", call("gamma", u)))
        base = call("Max", u + s, s * self._K) if above else call("Min", u - 1, s * self._K)
        envelope = Envelope(call("gamma", u), base**s, order=s)
        return envelope.provided(call("<", 0, s), call("<", 1, u))
