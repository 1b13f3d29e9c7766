"""Powers with any exponent, written in atoms that are as small as possible."""

from flint import fmpq

from derivify.kernel.algebra import (
    ANY,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO_REAL,
    POSITIVE,
    REAL,
    Algebra,
    Ratio,
    constant,
    factors,
)
from derivify.kernel.obstacles import NeedsResidues, Obstacle

_SMOOTH_BITS = 24  # larger primes are left unsplit, which only hides some identities


def power(algebra: Algebra, base: Ratio, exponent: Ratio) -> Ratio:
    """The principal power, with 0**0 = 1."""
    number = exponent.number
    if number is not None and number.q == 1:
        return algebra.power(base, int(number))
    if algebra.signs(base) == {0}:
        if algebra.signs(exponent) == {0}:
            return constant(1)
        algebra.require(exponent, POSITIVE, "0 may be raised to a power that is not positive")
        return constant(0)
    negative, parts = _oriented_factors(algebra, base)
    result = _minus_one_to(algebra, exponent) if negative else constant(1)
    for factor, multiplicity in parts:
        # (a*b)**e = a**e * b**e needs a, b >= 0, or else an integer e.
        if not algebra.is_integer(exponent):
            algebra.require(factor, NONNEGATIVE, "the base of a power may be negative")
        result *= _factor_to(algebra, factor, exponent * multiplicity)
    return result


def exponential(algebra: Algebra, exponent: Ratio) -> Ratio:
    return _factor_to(algebra, algebra.atom(("e",), POSITIVE), exponent)


def _oriented_factors(algebra: Algebra, base: Ratio) -> tuple[bool, list[tuple[Ratio, int]]]:
    """base = (-1 if negative else 1) * a product of primes and polynomials, none known to be < 0."""
    unit, polynomials = factors(base)
    parts = []
    for factor, multiplicity in polynomials:
        if algebra.signs(factor) <= NONPOSITIVE:
            factor, unit = factor * -1, unit * (-1) ** (multiplicity % 2)
        parts.append((factor, multiplicity))
    for whole, direction in ((abs(unit.p), 1), (unit.q, -1)):
        primes = whole.factor_smooth(_SMOOTH_BITS)
        parts += [(constant(fmpq(prime)), direction * int(count)) for prime, count in primes]
    return unit < 0, parts


def _minus_one_to(algebra: Algebra, exponent: Ratio) -> Ratio:
    require_integer(algebra, exponent, "a negative number is raised to a fractional power")
    sign = 1
    for coefficient, monomial in algebra.monomials(exponent):
        if coefficient.p % 2:
            for name in algebra.variables(monomial) or []:
                raise NeedsResidues(name, 2)
            sign = -sign
    return constant(sign)


def require_integer(algebra: Algebra, ratio: Ratio, otherwise: str) -> None:
    if not algebra.is_integer(ratio):
        raise residue_obstacle(algebra, ratio) or Obstacle(otherwise)


def residue_obstacle(algebra: Algebra, ratio: Ratio) -> NeedsResidues | None:
    """The case split that would clear a fraction from a polynomial in integer variables."""
    names = algebra.variables(ratio)
    if names is not None and algebra.integers.issuperset(names):
        for coefficient, monomial in algebra.monomials(ratio):
            if coefficient.q > 1 and (own := algebra.variables(monomial)):
                return NeedsResidues(own[0], int(coefficient.q))
    return None


def _factor_to(algebra: Algebra, factor: Ratio, exponent: Ratio) -> Ratio:
    """factor**exponent, for a factor that is nonnegative or an exponent that is an integer."""
    if exponent.number is None or exponent.number < 0:
        algebra.require(factor, ANY - {0}, "the base of a power may be 0")
    signs = algebra.signs(factor)
    parts = algebra.monomials(exponent) if exponent.bottom.is_one() else [(fmpq(1), exponent)]
    result = constant(1)
    for coefficient, monomial in parts:
        if monomial.number is not None:
            atom = algebra.root(factor, int(coefficient.q)) if coefficient.q > 1 else factor
        else:
            known = ANY - {0}
            if signs <= REAL and algebra.signs(monomial) <= REAL:
                known = POSITIVE if signs <= POSITIVE else NONZERO_REAL
            atom = algebra.atom(("power", factor.key, monomial.key, int(coefficient.q)), known)
        result *= algebra.power(atom, int(coefficient.p))
    return result
