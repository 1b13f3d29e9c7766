"""Rational functions of atoms, and what is known of their signs on a goal's domain.

An atom is a variable, or any other quantity that is defined on the whole domain. Atoms are
treated as independent, which can hide an identity but cannot make a false one.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import reduce
from itertools import product

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from derivify.kernel.linear import Inequality, Linear, contradictory, inequalities_of
from derivify.kernel.obstacles import NeedsSign, Obstacle

_MAX_ATOMS = 64
_MAX_POWER = 1000
_MAX_TERMS = 20_000
_RING = fmpq_mpoly_ctx.get(("a", _MAX_ATOMS), "lex")

# The signs that a quantity may take. NOT_REAL stands for every number off the real line.
Signs = frozenset[int]
NOT_REAL = 2
POSITIVE, NONNEGATIVE, NONPOSITIVE = Signs({1}), Signs({0, 1}), Signs({-1, 0})
NONZERO_REAL, REAL, ANY = Signs({-1, 1}), Signs({-1, 0, 1}), Signs({-1, 0, 1, NOT_REAL})
SIGNS_OF_GAP = {"=": Signs({0}), "!=": ANY - {0}, "<": POSITIVE, "<=": NONNEGATIVE}


def _product_signs(a: Signs, b: Signs) -> Signs:
    if NOT_REAL in a | b:
        return ANY if 0 in a | b else ANY - {0}
    return Signs(x * y for x, y in product(a, b))


def _power_signs(signs: Signs, n: int) -> Signs:
    return _product_signs(signs, signs) if NOT_REAL in signs else Signs(s**n for s in signs)


def _sum_signs(a: Signs, b: Signs) -> Signs:
    if NOT_REAL in a | b:
        return ANY
    return Signs().union(*(REAL if x * y < 0 else {x or y} for x, y in product(a, b)))


@dataclass(frozen=True)
class Ratio:
    """top/bottom in lowest terms. The bottom is nonzero at every point of the domain."""

    top: fmpq_mpoly
    bottom: fmpq_mpoly

    @classmethod
    def of(cls, top: fmpq_mpoly, bottom: fmpq_mpoly | None = None) -> Ratio:
        if bottom is None:
            return cls(top, _RING.constant(1))
        common = top.gcd(bottom)
        common *= (bottom / common).leading_coefficient()
        return cls(top / common, bottom / common)

    def __add__(self, other: Ratio | fmpq | int) -> Ratio:
        other = self._within_reach(other)
        return Ratio.of(
            self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom
        )

    def __sub__(self, other: Ratio | fmpq | int) -> Ratio:
        return self + other * -1

    def __mul__(self, other: Ratio | fmpq | int) -> Ratio:
        other = self._within_reach(other)
        return Ratio.of(self.top * other.top, self.bottom * other.bottom)

    def _within_reach(self, other: Ratio | fmpq | int) -> Ratio:
        other = other if isinstance(other, Ratio) else constant(other)
        if max(len(self.top), len(self.bottom), len(other.top), len(other.bottom)) > _MAX_TERMS:
            raise Obstacle("the polynomials grow too long")
        return other

    @property
    def key(self) -> tuple[str, str]:
        return str(self.top), str(self.bottom)

    @property
    def number(self) -> fmpq | None:
        if not (self.top.is_constant() and self.bottom.is_one()):
            return None
        return fmpq(0) if self.top.is_zero() else self.top.leading_coefficient()


def constant(value: fmpq | int) -> Ratio:
    return Ratio.of(_RING.constant(value))


def factors(ratio: Ratio) -> tuple[fmpq, list[tuple[Ratio, int]]]:
    """A number, and irreducible polynomials with their exponents."""
    (above, top), (below, bottom) = ratio.top.factor(), ratio.bottom.factor()
    parts = [(Ratio.of(f), int(e)) for f, e in top] + [(Ratio.of(f), -int(e)) for f, e in bottom]
    return above / below, parts


class Algebra:
    """The atoms of one goal, and the facts known there."""

    def __init__(self, integers: frozenset[str], reals: frozenset[str]) -> None:
        self.integers, self._reals = integers, reals | integers
        self.inequalities: list[Inequality] = []
        self._keys: list[Hashable] = []
        self._atom_signs: list[Signs] = []
        self._roots: list[tuple[Ratio, int, Ratio]] = []
        self._assumed: dict[tuple[str, str], Signs] = {}
        self._assumed_factors: list[Ratio] = []

    def atom(self, key: Hashable, signs: Signs) -> Ratio:
        if key not in self._keys:
            if len(self._keys) == _MAX_ATOMS:
                raise Obstacle(f"the claim has more than {_MAX_ATOMS} independent parts")
            self._keys.append(key)
            self._atom_signs.append(signs)
        return Ratio.of(_RING.gen(self._keys.index(key)))

    def variable(self, name: str) -> Ratio:
        return self.atom(name, REAL if name in self._reals else ANY)

    def root(self, radicand: Ratio, degree: int) -> Ratio:
        """The principal root of a polynomial that is known to be nonnegative."""
        key = ("root", radicand.key, degree)
        is_new = key not in self._keys
        root = self.atom(key, self.signs(radicand))
        if is_new:
            self._roots.append((root, degree, radicand))
        return root

    def from_linear(self, form: Linear) -> Ratio:
        return sum((self.variable(n) * c for n, c in form.slopes), constant(form.constant))

    def monomials(self, ratio: Ratio) -> list[tuple[fmpq, Ratio]]:
        """The terms of a polynomial, as coefficient and monomial."""
        return [(c, Ratio.of(_RING.term(1, powers))) for powers, c in ratio.top.terms()]

    def variables(self, ratio: Ratio) -> list[str] | None:
        """The variables of a polynomial in variables alone."""
        keys = [
            key for key, degree in zip(self._keys, ratio.top.degrees(), strict=False) if degree > 0
        ]
        names = [key for key in keys if isinstance(key, str)]
        return names if ratio.bottom.is_one() and names == keys else None

    def linear(self, ratio: Ratio) -> Linear | None:
        """The ratio as a linear form in real variables, if it is one."""
        names = self.variables(ratio)
        if names is None or ratio.top.total_degree() > 1 or not self._reals.issuperset(names):
            return None
        slopes = {"".join(self.variables(m) or []): c for c, m in self.monomials(ratio)}
        offset = slopes.pop("", fmpq(0))
        return Linear.of(slopes, offset)

    def is_integer(self, ratio: Ratio) -> bool:
        names = self.variables(ratio)
        whole = all(c.q == 1 for c in ratio.top.coeffs())
        return names is not None and self.integers.issuperset(names) and whole

    def is_zero(self, ratio: Ratio) -> bool:
        return self.reduced(ratio).top.is_zero()

    def reduced(self, ratio: Ratio) -> Ratio:
        """The same value, with root**degree replaced by its radicand in the numerator."""
        top = ratio.top
        for root, degree, radicand in reversed(self._roots):
            index, parts = root.top.degrees().index(1), []
            for powers, c in top.terms():
                whole, rest = divmod(int(powers[index]), degree)
                lowered = (*powers[:index], rest, *powers[index + 1 :])
                parts.append(_RING.term(c, lowered) * radicand.top**whole)
            top = sum(parts, _RING.constant(0))
        return Ratio.of(top, ratio.bottom)

    def power(self, ratio: Ratio, n: int) -> Ratio:
        """ratio**n. For n < 0 the ratio must be shown to be nonzero."""
        if n < 0:
            self.require(ratio, ANY - {0}, "a divisor may be 0")
            ratio = Ratio.of(ratio.bottom, ratio.top)
        if abs(n) > _MAX_POWER:
            raise Obstacle(f"an exponent is above {_MAX_POWER}")
        return reduce(Ratio.__mul__, [ratio] * abs(n), constant(1))

    def assume(self, relation: str, gap: Ratio) -> None:
        """Record that `0 relation gap`."""
        form = self.linear(gap)
        if form is not None:
            self.inequalities += inequalities_of(relation, form)
        signs, (unit, parts) = SIGNS_OF_GAP[relation], factors(gap)
        if gap.number is not None and not self.signs(gap) & signs:
            self.inequalities.append(Inequality(Linear(), strict=True))
        for factor, exponent in parts:
            if len(parts) == 1 and exponent == 1:
                known = Signs(-s if unit < 0 and s != NOT_REAL else s for s in signs)
            else:
                known = ANY if 0 in signs else ANY - {0}
            self._assumed[factor.key] = self._assumed.get(factor.key, ANY) & known
            self._assumed_factors.append(factor)

    @property
    def is_empty(self) -> bool:
        """Whether the domain is known to have no point."""
        return contradictory(self.inequalities, self.integers) or any(
            not self._factor_signs(factor) for factor in self._assumed_factors
        )

    def signs(self, ratio: Ratio) -> Signs:
        unit, parts = factors(ratio)
        each = (
            _power_signs(self._factor_signs(f) - ({0} if e < 0 else set()), abs(e))
            for f, e in parts
        )
        return reduce(_product_signs, each, Signs({(unit > 0) - (unit < 0)}))

    def require(self, ratio: Ratio, allowed: Signs, otherwise: str) -> None:
        if not self.signs(ratio) <= allowed:
            raise self.obstacle(ratio, otherwise)

    def obstacle(self, ratio: Ratio, reason: str) -> Obstacle:
        """The sign of `ratio` is in doubt. Name a linear factor that is to blame, if any is."""
        for factor, _ in factors(ratio)[1]:
            form = self.linear(factor)
            if form is not None and len(self._factor_signs(factor)) > 1:
                return NeedsSign(form, reason)
        return Obstacle(reason)

    def _factor_signs(self, factor: Ratio) -> Signs:
        form = self.linear(factor)
        signs = self._termwise_signs(factor) if form is None else self.linear_signs(form)
        return signs & self._assumed.get(factor.key, ANY)

    def linear_signs(self, form: Linear) -> Signs:
        cases = {
            1: [Inequality(form, strict=True)],
            0: inequalities_of("=", form),
            -1: [Inequality(-form, strict=True)],
        }
        return Signs(
            s
            for s, case in cases.items()
            if not contradictory(self.inequalities + case, self.integers)
        )

    def _termwise_signs(self, polynomial: Ratio) -> Signs:
        atoms = [
            self.linear_signs(Linear.of({key: fmpq(1)}))
            if key in self._reals and degree > 0
            else signs  # type: ignore[dict-item]
            for key, signs, degree in zip(
                self._keys, self._atom_signs, polynomial.top.degrees(), strict=False
            )
        ]
        total = Signs({0})
        for powers, c in polynomial.top.terms():
            each = (_power_signs(s, int(n)) for s, n in zip(atoms, powers, strict=False) if n)
            total = _sum_signs(total, reduce(_product_signs, each, Signs({1 if c > 0 else -1})))
        return total
