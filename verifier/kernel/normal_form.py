"""The normal form of a term on a goal's domain. To have one, it must be defined on all of it."""

from functools import reduce
from operator import add, mul

from flint import fmpq

from derivify.kernel import powers
from derivify.kernel.algebra import (
    ANY,
    NONNEGATIVE,
    NONPOSITIVE,
    POSITIVE,
    REAL,
    SIGNS_OF_GAP,
    Algebra,
    Ratio,
    constant,
)
from derivify.kernel.gammas import Gammas
from derivify.kernel.obstacles import Obstacle
from derivify.terms import Apply, Binder, Call, Number, Oracle, Term, Variable, as_term, substitute

_MAX_UNROLLED = 64


class Normaliser:
    def __init__(self, algebra: Algebra) -> None:
        self.algebra = algebra
        self.gammas = Gammas(algebra)

    def form(self, term: Term) -> Ratio:
        match term:
            case Number(value):
                return constant(value)
            case Variable(name):
                return self.algebra.variable(name)
            case Call("Piecewise", args):
                for value, condition in zip(args[::2], args[1::2], strict=True):
                    if self.holds(condition):
                        return self.form(value)
                raise Obstacle("no case of a Piecewise applies")
            case Call("provided", (value, condition)):
                if self.holds(condition):
                    return self.form(value)
                raise Obstacle("a cited step is used outside its domain")
            case Call(head, args) if head != "hyper":
                return self._function(head, [self.form(arg) for arg in args])
            case Apply(Oracle() as oracle, args):
                return self.algebra.atom((oracle, *(self.form(arg).key for arg in args)), REAL)
            case Binder("Sum" | "Product"):
                return self._unrolled(term)
        name = term.head if isinstance(term, Call | Binder) else "recurrences"
        raise Obstacle(f"the kernel has no rule for {name}")

    def holds(self, condition: Term) -> bool:
        """The truth of a condition, which must be the same on the whole domain."""
        match condition:
            case Call("True"):
                return True
            case Call("And" | "Or" as head, args):
                return (all if head == "And" else any)(map(self.holds, args))
            case Call("Not", (inner,)):
                return not self.holds(inner)
            case Call(relation, (left, right)):
                gap = self.gap(left, relation, right)
                signs, wanted = self.algebra.signs(gap), SIGNS_OF_GAP[relation]
                if signs <= wanted or not signs & wanted:
                    return signs <= wanted
                raise self.algebra.obstacle(gap, "the sides' normal forms do not settle it")
        raise Obstacle("a condition is malformed")

    def gap(self, left: Term, relation: str, right: Term) -> Ratio:
        """right - left, where the relation makes sense between them."""
        sides = self.form(left), self.form(right)
        if relation in ("<", "<="):
            for side in sides:
                self.algebra.require(side, REAL, "a side of an inequality may not be real")
        return self.algebra.reduced(sides[1] - sides[0])

    def _function(self, head: str, args: list[Ratio]) -> Ratio:
        algebra, gammas = self.algebra, self.gammas
        match head, args:
            case "add" | "mul", _:
                return reduce(add if head == "add" else mul, args)
            case "pow", [base, exponent]:
                return powers.power(algebra, base, exponent)
            case "exp", [x]:
                return powers.exponential(algebra, x)
            case "pi", []:
                return gammas.pi
            case "gamma", [z]:
                return gammas.gamma(z)
            case "rgamma", [z]:
                return gammas.reciprocal(z)
            case "rf", [x, count]:
                return gammas.rising(x, count)
            case "binomial", [x, k]:
                return gammas.binomial(x, k)
            case "floor", [x]:
                return self._floor(x)
            case "re" | "im", [x] if algebra.signs(x) <= REAL:
                return x if head == "re" else constant(0)
            case "Abs", [x]:
                if algebra.signs(x) <= NONPOSITIVE:
                    return x * -1
                algebra.require(x, NONNEGATIVE, "the sign under Abs is not known")
                return x
            case "sin" | "cos" | "erf", [x]:
                return algebra.atom((head, x.key), REAL if algebra.signs(x) <= REAL else ANY)
            case "log", [x]:
                algebra.require(x, POSITIVE, "the argument of log may not be positive")
                return algebra.atom((head, x.key), REAL)
        raise Obstacle(f"the kernel has no rule for {'infinity' if head == 'oo' else head}")

    def _floor(self, x: Ratio) -> Ratio:
        algebra = self.algebra
        offsets = (c for c, monomial in algebra.monomials(x) if monomial.number is not None)
        offset = next(offsets, fmpq(0))
        if algebra.is_integer(x - offset):
            return x - offset + int(offset.floor())
        if obstacle := powers.residue_obstacle(algebra, x):
            raise obstacle
        algebra.require(x, REAL, "the argument of floor may not be real")
        return algebra.atom(("floor", x.key), REAL)

    def _unrolled(self, term: Binder) -> Ratio:
        """A sum or product that is empty, or has a fixed small number of terms."""
        is_sum, (lower, upper) = term.head == "Sum", term.args
        first, last = self.form(lower), self.form(upper)
        for limit in (first, last):
            powers.require_integer(self.algebra, limit, "a limit may not be an integer")
        count = last - first + 1
        if self.algebra.signs(count) <= NONPOSITIVE:
            count = constant(0)
        if count.number is None or count.number > _MAX_UNROLLED:
            raise Obstacle(f"the kernel has no rule for this {term.head}")
        indices = (lower + as_term(j) for j in range(int(count.number)))
        parts = (self.form(substitute(term.body, {term.variable: index})) for index in indices)
        return reduce(add if is_sum else mul, parts, constant(int(not is_sum)))
