"""Gamma functions of linear arguments, reduced to one atom for each class of arguments."""

from flint import fmpq

from derivify.kernel import powers
from derivify.kernel.algebra import NONZERO_REAL, POSITIVE, Algebra, Ratio, Signs, constant
from derivify.kernel.linear import Linear
from derivify.kernel.obstacles import Obstacle

LEMMAS = {
    "gamma-recurrence": "gamma(z + 1) = z*gamma(z) off the poles, and gamma(1) = 1 (DLMF 5.5.1)",
    "gamma-half": "gamma(1/2) = sqrt(pi) (DLMF 5.4.6)",
    "gamma-multiplication": "Gauss's formula for gamma(m*z), off the poles (DLMF 5.5.6)",
}
_MAX_SHIFT = 200
_MAX_MULTIPLE = 12
_HALF = fmpq(1, 2)
_NEGATIVE = Signs({-1})


class Gammas:
    def __init__(self, algebra: Algebra) -> None:
        self._algebra = algebra
        self._bases: dict[Linear, Linear] = {}
        self.lemmas: set[str] = set()

    @property
    def pi(self) -> Ratio:
        return self._algebra.atom(("pi",), POSITIVE)

    def gamma(self, z: Ratio) -> Ratio:
        """gamma(z), where z is shown to avoid the poles. The result is then nonzero."""
        algebra, form = self._algebra, self._algebra.linear(z)
        if form is None or not self._never_integer(form):
            algebra.require(z, POSITIVE, "the argument of gamma may be a pole")
        if form is None:
            return algebra.atom(("gamma", z.key), POSITIVE)
        multiple = int(form.content.p)
        if multiple <= 1 or multiple > _MAX_MULTIPLE:
            return self._shifted(form)
        # If m*w is positive, or never an integer, then so is each w + j/m.
        self.lemmas.add("gamma-multiplication")
        result = powers.power(algebra, constant(multiple), z - _HALF)
        result *= powers.power(algebra, self.pi * 2, constant(fmpq(1 - multiple, 2)))
        for j in range(multiple):
            result *= self._shifted((form + j) * fmpq(1, multiple))
        return result

    def reciprocal(self, z: Ratio) -> Ratio:
        """1/gamma(z), which is 0 at the poles."""
        if self._algebra.is_integer(z) and self._algebra.signs(z - 1) <= _NEGATIVE:
            return constant(0)
        return self._algebra.power(self.gamma(z), -1)

    def rising(self, x: Ratio, count: Ratio) -> Ratio:
        algebra, n = self._algebra, count.number
        if n is not None and n.q == 1:
            return self._product(x, int(n))
        if algebra.is_integer(count) and algebra.signs(x - 1) <= _NEGATIVE:
            if algebra.signs(x + count - 1) <= _NEGATIVE:
                # Every factor is negative: read the product backwards.
                mirrored = self.gamma(x * -1 + 1) * self.reciprocal((x + count) * -1 + 1)
                return powers.power(algebra, constant(-1), count) * mirrored
        return self.gamma(x + count) * self.reciprocal(x)

    def binomial(self, x: Ratio, k: Ratio) -> Ratio:
        algebra = self._algebra
        if not algebra.is_integer(k):
            # Off the poles of gamma(x + 1), both halves of the convention are this quotient.
            return self.gamma(x + 1) * self.reciprocal(k + 1) * self.reciprocal(x - k + 1)
        if algebra.signs(k) <= _NEGATIVE:
            return constant(0)
        return self.reciprocal(k + 1) * self.rising(x - k + 1, k)

    def _never_integer(self, form: Linear) -> bool:
        lattice = form.content.gcd(1)
        return form.names <= self._algebra.integers and (form.constant / lattice).q != 1

    def _shifted(self, form: Linear) -> Ratio:
        """gamma(form), through the first argument of its class to be met. Neither is a pole."""
        algebra, fraction = self._algebra, form.constant - form.constant.floor()
        kind = Linear(form.slopes, fraction)
        base = self._bases.setdefault(kind, form if form.slopes else kind + int(fraction == 0))
        if base == Linear(constant=_HALF):
            self.lemmas.add("gamma-half")
            value = algebra.root(self.pi, 2)
        elif base == Linear(constant=fmpq(1)):
            value = constant(1)
        else:
            positive = algebra.linear_signs(base) <= POSITIVE
            value = algebra.atom(("gamma", base), POSITIVE if positive else NONZERO_REAL)
        if form != base:
            self.lemmas.add("gamma-recurrence")
        return value * self._product(algebra.from_linear(base), int(form.constant - base.constant))

    def _product(self, x: Ratio, count: int) -> Ratio:
        """x (x+1) ... (x+count-1); for a negative count, 1/((x-1) ... (x+count))."""
        if abs(count) > _MAX_SHIFT:
            raise Obstacle(f"a product has more than {_MAX_SHIFT} factors")
        result = constant(1)
        for j in range(min(count, 0), max(count, 0)):
            result *= x + j
        return result if count >= 0 else self._algebra.power(result, -1)
