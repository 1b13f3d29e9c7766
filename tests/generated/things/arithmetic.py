"""Fractions with slopes, for derivatives; integrals of polynomials; and small matrices."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import count, pairwise

import numpy as np

from generated.reference import NoValue, Unsure

_tags = count(1)
_STEPS = 14


@dataclass(frozen=True)
class Dual:
    """value + slope*e, where e**2 = 0. Each derivative has its own e; the last is outermost."""

    tag: int
    value: object
    slope: object

    def __add__(self, other):
        tag, (a, da), (b, db) = _aligned(self, other)
        return Dual(tag, a + b, da + db)

    def __mul__(self, other):
        tag, (a, da), (b, db) = _aligned(self, other)
        return Dual(tag, a * b, a * db + da * b)

    def __sub__(self, other):
        return self + other * -1

    def __rsub__(self, other):
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__


def _parts(z, tag):
    return (z.value, z.slope) if isinstance(z, Dual) and z.tag == tag else (z, Fraction(0))


def _aligned(*operands):
    tag = max(z.tag for z in operands if isinstance(z, Dual))
    return tag, *(_parts(z, tag) for z in operands)


def slope(function):
    """Its derivative at 0. The value may be a matrix."""
    tag = next(_tags)
    found = function(Dual(tag, Fraction(0), Fraction(1)))
    return np.frompyfunc(lambda z: _parts(z, tag)[1], 1, 1)(found)


def chained(function, derivative, z):
    """A function of Fractions, at a number that may have slopes."""
    if not isinstance(z, Dual):
        return function(z)
    return Dual(z.tag, chained(function, derivative, z.value), derivative(z.value) * z.slope)


def plain(z):
    return plain(z.value) if isinstance(z, Dual) else z


def _vanishes(z):
    return _vanishes(z.value) and _vanishes(z.slope) if isinstance(z, Dual) else z == 0


@cache
def _mean_of_binomial(k):
    """Of binomial(s, k), for s from 0 to _STEPS."""
    powers = [Fraction(1)]
    for j in range(k):
        powers = [(a - j * b) / (j + 1) for a, b in zip([0, *powers], [*powers, 0], strict=True)]
    return sum(c * _STEPS**n / (n + 1) for n, c in enumerate(powers))


def integral(function, a, b):
    """By Newton's series. The integrand must be a polynomial, as its differences show."""
    try:
        row = [function(a + (b - a) * Fraction(j, _STEPS)) for j in range(_STEPS + 1)]
    except NoValue:
        raise Unsure from None
    total = Fraction(0)
    for k in range(_STEPS - 1):
        total, row = total + row[0] * _mean_of_binomial(k), [v - u for u, v in pairwise(row)]
    if not all(map(_vanishes, row)):
        raise Unsure
    return total * (b - a)


def is_matrix(z):
    return isinstance(z, np.ndarray)


def grid(z):
    """A number is a 1 by 1 matrix."""
    return z if is_matrix(z) else np.array([[z]], dtype=object)


def matrix(rows):
    found = np.array(rows, dtype=object)
    return found[0, 0] if found.shape == (1, 1) else found


def tabulated(size, entry):
    return matrix([[entry(i, j) for j in range(size[1])] for i in range(size[0])])


def identity(n):
    return tabulated((n, n), lambda i, j: Fraction(i == j))


def product(factors):
    """A run of matrices that comes to 1 by 1 is a number, wherever it stands."""
    number, runs = Fraction(1), []
    for factor in factors:
        if is_matrix(factor) and runs and runs[-1].shape[1] == factor.shape[0]:
            factor = matrix(runs.pop() @ factor)
        if is_matrix(factor):
            runs.append(factor)
        else:
            number = number * factor
    (whole,) = runs or [Fraction(1)]
    return whole * number


def cofactor(rows, i, j):
    return determinant(np.delete(np.delete(rows, i, 0), j, 1)) * (-1) ** (i + j)


def determinant(rows):
    parts = (rows[0, j] * cofactor(rows, 0, j) for j in range(len(rows)))
    return sum(parts) if len(rows) else Fraction(1)
