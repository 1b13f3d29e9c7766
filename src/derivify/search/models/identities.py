"""What makes a term vanish for all values of some variables: that each coefficient does.

The term is multiplied out in those variables, and in their exponentials, sines and cosines. Any
other function of them is taken as it stands, which may ask too much, but never too little.
"""

from __future__ import annotations

from collections import defaultdict
from functools import cache, reduce

from flint import fmpq

from derivify.language.terms import ZERO, Call, Number, Term, call
from derivify.search.models.arithmetic import add, mul, number, power, scaled, whole
from derivify.search.models.effort import METER

Monomial = frozenset[tuple[Term, int]]
Polynomial = dict[Monomial, fmpq]
_MOST_TURNS = 12
_UNIT: Polynomial = {frozenset(): fmpq(1)}


def collected(term: Term, names: frozenset[str]) -> dict[Term, Term]:
    """Products that hang on the names, with their coefficients. It is their sum, if defined."""
    expansion = _Expansion(names)
    groups: dict[Monomial, list[Term]] = defaultdict(list)
    for monomial, c in expansion.reduced(term).items():
        moving = frozenset(pair for pair in monomial if pair[0].free & names)
        groups[moving].append(scaled(c, expansion.written(monomial - moving)))
    found: dict[Term, Term] = {}
    for moving, parts in groups.items():
        product = expansion.written(moving)
        found[product] = add(*parts, found.get(product, ZERO))
    return found


class _Expansion:
    def __init__(self, names: frozenset[str]) -> None:
        self._names = names
        self._ranks: dict[Term, int] = {}
        self.of = cache(self._expand)

    def written(self, monomial: Monomial) -> Term:
        ordered = sorted(monomial, key=lambda pair: self._ranks[pair[0]])
        return mul(*(power(atom, number(k)) for atom, k in ordered))

    def reduced(self, term: Term) -> Polynomial:
        """With 1 - cos**2 for each square of a sine."""
        parts = []
        for monomial, c in self.of(term).items():
            sines = {(a, k) for a, k in monomial if getattr(a, "head", "") == "sin" and k > 1}
            part = {(monomial - sines) | {(a, 1) for a, k in sines if k % 2}: c}
            for sine, k in sorted(sines, key=lambda pair: self._ranks[pair[0]]):
                square = _sum(_UNIT, _negated(self._atom(call("cos", *sine.children), 2)))
                part = reduce(_product, [square] * (k // 2), part)
            parts.append(part)
        return _sum(*parts)

    def _atom(self, term: Term, exponent: int = 1) -> Polynomial:
        self._ranks.setdefault(term, len(self._ranks))
        return {frozenset([(term, exponent)]): fmpq(1)}

    def _parts(self, term: Term) -> list[tuple[int, Term]]:
        """It is the sum of k * part, for whole k."""
        return [
            (int(c.p), scaled(fmpq(1, c.q), self.written(monomial)))
            for monomial, c in self.of(term).items()
        ]

    def _expand(self, term: Term) -> Polynomial:
        match term:
            case Number(value):
                return {frozenset(): value} if value else {}
            case Call("add", args):
                return _sum(*map(self.of, args))
            case Call("mul", args):
                return reduce(_product, map(self.of, args))
            case Call("provided", (value, _)):
                return self.of(value)
            case Call("pow", (base, exponent)) if (k := whole(exponent)) is not None:
                inner = self.of(base)
                if k < 0 and len(inner) == 1:
                    ((monomial, c),) = inner.items()
                    return {frozenset((atom, j * k) for atom, j in monomial): c**k}
                return reduce(_product, [inner] * k, _UNIT) if k >= 0 else self._atom(base, k)
            case Call("exp", (exponent,)):
                factors = (self._atom(call("exp", part), k) for k, part in self._parts(exponent))
                return reduce(_product, factors, _UNIT)
            case Call("pow", (base, exponent)) if exponent.free & self._names:
                # The principal power b**(y + z) is b**y * b**z, for b other than 0.
                if not base.free & self._names:
                    factors = (
                        self._power(power(base, part), k) for k, part in self._parts(exponent)
                    )
                    return reduce(_product, factors, _UNIT)
            case Call("sin" | "cos" as head, (angle,)) if angle.free & self._names:
                return self._turned(angle)[head == "sin"]
        return self._atom(term)

    def _power(self, base: Term, k: int) -> Polynomial:
        return self._atom(base, k) if base.free & self._names else self.of(power(base, number(k)))

    def _turned(self, angle: Term) -> tuple[Polynomial, Polynomial]:
        """Its cosine and sine, by the addition theorems."""
        cos, sin = _UNIT, Polynomial()
        for k, part in self._parts(angle):
            if abs(k) > _MOST_TURNS or not part.free & self._names:
                k, part = (1 if k > 0 else -1), mul(number(abs(k)), part)
            c, s = self._atom(call("cos", part)), self._atom(call("sin", part))
            s = s if k > 0 else _negated(s)
            for _ in range(abs(k)):
                cos, sin = (
                    _sum(_product(cos, c), _negated(_product(sin, s))),
                    _sum(_product(sin, c), _product(cos, s)),
                )
        return cos, sin


def _negated(a: Polynomial) -> Polynomial:
    return {monomial: -c for monomial, c in a.items()}


def _sum(*parts: Polynomial) -> Polynomial:
    total: Polynomial = defaultdict(fmpq)
    for monomial, c in (item for part in parts for item in part.items()):
        total[monomial] += c
    return {monomial: c for monomial, c in total.items() if c}


def _product(a: Polynomial, b: Polynomial) -> Polynomial:
    METER.spend(len(a) * len(b))
    total: Polynomial = defaultdict(fmpq)
    for first, c in a.items():
        for second, d in b.items():
            exponents = dict(first)
            for atom, k in second:
                exponents[atom] = exponents.get(atom, 0) + k
            total[frozenset(pair for pair in exponents.items() if pair[1])] += c * d
    return {monomial: c for monomial, c in total.items() if c}
