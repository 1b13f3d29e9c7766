"""The walks by formula, in exact arithmetic: the ballot formula, and generating functions.

A lattice has n nodes, and the walker starts a steps from the left wall and b = n + 1 - a from the
right. The walls absorb with the chances `left` and `right`. The generating functions are rational
in s, where z = 2s/(1 + s**2). `extensions.lattice` verifies them, from these same definitions.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import count
from typing import Any

from flint import fmpq, fmpq_poly, fmpz

Ring = Any  # a SymPy expression, a rational number or a polynomial
Quotients = list[tuple[Ring, Ring]]  # a product of fractions
_BLOCK = 128  # coefficients of a series that are found at once


@dataclass(frozen=True)
class Start:
    n: Ring
    a: Ring
    left: Ring
    right: Ring

    @property
    def b(self) -> Ring:
        return self.n + 1 - self.a

    @property
    def mirrored(self) -> "Start":
        return Start(self.n, self.b, self.right, self.left)

    def by_walls(self, neither: Ring, left: Ring, right: Ring, both: Ring) -> Ring:
        """Bilinear in the walls, from its values where each only reflects or only absorbs."""
        p, q = self.left, self.right
        return (1 - p) * (1 - q) * neither + p * (1 - q) * left + (1 - p) * q * right + p * q * both

    def transforms(self, power: Callable[[Ring], Ring]) -> dict[str, Quotients]:
        """With power(k) = s**k. As sums of positive terms, which do not cancel near s = 1."""
        n, a, b, p, q = self.n, self.a, self.b, self.left, self.right

        def gap(k: Ring) -> Ring:
            return 1 - power(k)

        one_wall = gap(1) * (1 + power(2 * n + 1))
        below = self.by_walls(gap(1) ** 2 * gap(2 * n), one_wall, one_wall, gap(2 * n + 2))
        # The same at -s. The product is even, so the parities of N can be kept apart.
        mirror = gap(2 * n + 2) + ((1 - p) + (1 - q)) * power(1) * gap(2 * n)
        mirror += (1 - p) * (1 - q) * power(2) * gap(2 * n - 2)
        lost = p * (2 - p) * power(2) * gap(2 * a - 2)
        direct = gap(2) * gap(2 * a + 2 * n) + lost * gap(2 * n)
        direct += (1 - p) * (1 - q) * power(2 * a) * gap(2) * gap(2 * n - 2 * a)
        delayed = gap(2) * gap(2 * a + 2 * n - 2) + lost * gap(2 * n - 2)
        left, right = gap(1) * gap(n + b) * gap(a), gap(1) * gap(n + a) * gap(b)
        staying = self.by_walls(gap(1) ** 2 * gap(2 * n), left, right, gap(n + 1) * gap(a) * gap(b))
        return {
            "direct": [(direct, below * mirror)],
            "delayed": [(delayed, below * mirror)],
            "returned": [(gap(2) * gap(2 * b), below * mirror)],
            "staying": [(1 + power(2), gap(1) ** 2), (staying, below)],
        }

    def arrivals(self, power: Callable[[Ring], Ring]) -> dict[str, Ring]:
        """The weight of each transform in the incidences on the right wall."""
        return {
            "direct": power(self.b),
            "delayed": (1 - self.right) * power(self.b + 1),
            "returned": (1 - self.left) * power(self.b + 2 * self.a - 1),
        }


def first_hits(start: int, steps: int) -> int:
    """How many paths first reach 0 at their last step, by the ballot formula."""
    if steps < max(start, 1) or (steps - start) % 2:
        return int(steps == start)
    return int(start * fmpz.bin_uiui(steps, (steps - start) // 2) // steps)


def survival(starts: Sequence[Start], base: int) -> Iterator[fmpq]:
    """base**N times the survival, summed over the starts, for N = 0, 1, ..."""
    return _coefficients([own.transforms(_power)["staying"] for own in starts], base)


def incidence(starts: Sequence[Start], base: int) -> Iterator[fmpq]:
    """The same, of the incidences on both walls."""
    sides = [side for own in starts for side in (own, own.mirrored)]
    terms = [
        [(weight, 1), *side.transforms(_power)[name]]
        for side in sides
        for name, weight in side.arrivals(_power).items()
    ]
    return _coefficients(terms, base)


def _power(k: int) -> fmpq_poly:
    return fmpq_poly([1]).left_shift(k)


def _coefficients(terms: list[Quotients], base: int) -> Iterator[fmpq]:
    above, below = fmpq_poly(), fmpq_poly([1])
    for factors in terms:
        top, bottom = reduce(lambda x, y: (x[0] * y[0], x[1] * y[1]), factors)
        shared = below.gcd(bottom)
        above = above * (bottom // shared) + top * (below // shared)
        below = below * (bottom // shared)
    shared = above.gcd(below)
    above, below = above // shared, below // shared
    degree = max(above.degree(), below.degree()) // 2
    above, below = (_in_z(part, degree, base) for part in (above, below))
    inverse = _inverse(below)
    for _ in count():  # long division, from the lowest power up
        quotient = above.mul_low(inverse, _BLOCK)
        yield from (quotient[k] for k in range(_BLOCK))
        above = (above - quotient * below).right_shift(_BLOCK)


def _in_z(palindrome: fmpq_poly, degree: int, base: int) -> fmpq_poly:
    """z**d p(s)/s**d, at base*z, by Clenshaw's rule: s**k + s**-k is 2 T_k(1/z)."""
    w = fmpq_poly([0, 2])
    later, latest = fmpq_poly(), fmpq_poly()
    for k in range(degree, 0, -1):
        later, latest = palindrome[degree + k] + w * later - latest, later
    in_w = palindrome[degree] + w * later - 2 * latest
    return fmpq_poly([in_w[degree - k] * fmpz(base) ** k for k in range(degree + 1)])


def _inverse(series: fmpq_poly) -> fmpq_poly:
    """To _BLOCK terms, by Newton's iteration."""
    inverse = fmpq_poly([1 / series[0]])
    for _ in range((_BLOCK - 1).bit_length()):
        inverse = inverse.mul_low(2 - series.mul_low(inverse, _BLOCK), _BLOCK)
    return inverse
