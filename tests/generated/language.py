"""Random terms over every head of the language."""

from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random

from flint import fmpq

from derivify.functions.registry import RECORDS, arities
from derivify.language.terms import (
    COMPARISONS,
    INFINITY,
    ONE,
    TRUE,
    ZERO,
    Binder,
    Number,
    Variable,
    as_term,
    call,
)

BINDERS = ("Sum", "Product", "Integral", "Limit", "Derivative")
HEADS = (*dict.fromkeys(name for name, _ in RECORDS), *BINDERS, "add", "mul", "pow", "Piecewise")
# Kinks, poles and cuts are where mistakes are made, so these come up more often.
_FAVOURED = ("add", "mul", "pow") * 14 + ("Abs", "sqrt", "log", "gamma", "floor", "exp") * 5
_COUNTED = (
    "jacobi",
    "gegenbauer",
    "assoc_laguerre",
    "bernoulli",
    "euler",
    "stieltjes",
    "divisor_sigma",
)
_NUMBERS = "0 1 1 1 2 2 3 -1 -1 -2 1/2 1/2 -1/2 1/3 3/2 4 10".split()
_EXPONENTS = "-1 -1 -1 2 2 3 -2 1/2 1/2 -1/2 1/3 3/2 0".split()


def number(value):
    fraction = Fraction(value)
    return Number(fmpq(fraction.numerator, fraction.denominator))


@dataclass(frozen=True)
class Terms:
    """Terms in these variables, built from `heads`, and from sums and products."""

    random: Random
    reals: tuple = ("x",)
    integers: tuple = ()
    heads: tuple = HEADS

    def term(self, depth):
        if depth <= 0:
            return self.leaf()
        favoured = [head for head in _FAVOURED if head in (*self.heads, "add", "mul")]
        return self.of(self.random.choice([*self.heads, *favoured]), depth)

    def leaf(self):
        choose = self.random.choice
        names = (*self.reals, *self.reals, *self.integers)
        if not names or self.random.random() < 0.2:
            return number(choose(_NUMBERS))
        name = Variable(choose(names))
        shift = number(choose(_NUMBERS))
        return choose([name, name, name, -name, name + shift, name * 2])

    def whole(self):
        """A small integer, perhaps negative."""
        shift = self.random.randint(-1, 2)
        if not self.integers or self.random.random() < 0.3:
            return as_term(shift + 1)
        name = Variable(self.random.choice(self.integers))
        return name + shift if shift else name

    def condition(self, depth):
        head = self.random.choice([*COMPARISONS * 2, "And", "Or", "Not"])
        if head in COMPARISONS:
            return call(head, self.term(depth - 1), self.leaf())
        return call(head, *(self.condition(depth - 1) for _ in range(1 + (head != "Not"))))

    def of(self, head, depth):
        """A term with this head."""
        random = self.random

        def part():
            return self.term(random.choice([depth - 1, depth - 1, depth - 2]))

        def count():
            return self.whole() if random.random() < 0.8 else part()

        def exponent():
            return number(random.choice(_EXPONENTS)) if random.random() < 0.7 else count()

        def parameters(most):
            return call("list", *(self.leaf() for _ in range(random.randint(0, most))))

        match head:
            case "add" | "mul":
                return call(head, part(), part())
            case "pow":
                return part() ** exponent()
            case "Piecewise":
                last = TRUE if random.random() < 0.8 else self.condition(0)
                return call(head, part(), self.condition(depth - 1), part(), last)
            case "hyper":
                return call(head, parameters(2), parameters(1), part())
            case "jtheta":
                nome = random.choice([part(), number("1/3"), call("exp", -(self.leaf() ** 2))])
                return call(head, random.randint(1, 4), part(), nome)
            case "binomial" | "rf" | "ff":
                return call(head, part(), count())
            case "harmonic":
                return call(head, count(), number(random.choice(["1", "1", "2", "1/2"])))
            case "fibonacci" | "lucas" | "catalan":
                return call(head, count())
            case _ if head in BINDERS:
                return self._binder(head, depth)
        record = RECORDS[head, random.choice(arities(head) or [0])]
        whole = (*record.integers, *"n" * (head in _COUNTED))
        return call(
            head, *(self.whole() if name in whole else part() for name in record.parameters)
        )

    def _binder(self, head, depth):
        random = self.random
        unbound = tuple(own for own in self.heads if own not in BINDERS[2:])
        if head in ("Sum", "Product"):
            k = f"k{len(self.integers)}"
            body = replace(self, integers=(*self.integers, k), heads=unbound).term(depth - 1)
            if head == "Sum" and random.random() < 0.15:
                fading = random.choice([number("1/3") ** Variable(k), call("rgamma", Variable(k))])
                return Binder(head, k, body * fading, (ONE, INFINITY))
            return Binder(head, k, body, (as_term(random.randint(-1, 1)), self.whole()))
        t = f"t{len(self.reals)}"
        body = replace(self, reals=(*self.reals, t, t), heads=unbound).term(depth - 1)
        if head == "Integral":
            return Binder(head, t, body, (random.choice([ZERO, ONE]), self.leaf()))
        if head == "Derivative":
            return Binder(head, t, body, (as_term(random.choice([1, 1, 2])), self.leaf()))
        point = random.choice([INFINITY, ZERO, self.term(depth - 2)])
        return Binder(head, t, body, (point, as_term(random.choice([1, 1, -1, 0]))))
