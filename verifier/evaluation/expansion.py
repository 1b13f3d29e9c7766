"""The envelope of a term as one of its variables tends to infinity."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce
from operator import add, mul
from typing import TYPE_CHECKING

from flint import acb, arb, fmpq

from derivify.evaluation import elementary, functions, values
from derivify.evaluation.envelopes import Envelope, Region
from derivify.evaluation.failures import NoEnclosure, Undefined
from derivify.evaluation.scales import Scale
from derivify.evaluation.values import ONE, ZERO, Value
from derivify.printing import show
from derivify.terms import Binder, Call, Term, Variable, substitute

if TYPE_CHECKING:
    from derivify.evaluation.evaluator import Evaluator, Point

_ELEMENTARY: dict[str, Callable[[Envelope], Envelope]] = {
    "exp": elementary.exp,
    "log": elementary.log,
    "sin": elementary.sin,
    "cos": elementary.cos,
    "atan": elementary.atan,
    "erf": elementary.erf,
    "gamma": elementary.gamma,
    "rgamma": lambda z: elementary.gamma(z, -ONE),
    "floor": elementary.floor,
    "Abs": elementary.absolute,
    "fibonacci": elementary.fibonacci,
    "digamma": elementary.digamma,
}
_ORDERS = {"=": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0)}


@dataclass(frozen=True)
class Expansion:
    """Expands terms in `variable` over `region`, with the other variables at `point`."""

    evaluator: Evaluator
    point: Point
    variable: str
    region: Region

    def envelope(self, term: Term) -> Envelope:
        try:
            return self._of(term)
        except Undefined as undefined:  # perhaps only a step of the expansion is
            raise NoEnclosure(str(undefined)) from None

    def _of(self, term: Term) -> Envelope:
        if self.variable not in term.free:
            return self.region.constant(self._value(term))
        self.evaluator.spend(10 * self.region.order)
        match term:
            case Variable():
                return self.region.of([(ONE, Scale(degree=ONE))])
            case Call("add", args):
                return reduce(add, map(self._of, args))
            case Call("mul", args):
                return reduce(mul, map(self._of, args))
            case Call("pow", (base, exponent)):
                return self._power(base, exponent)
            case Call("rf", (x, count)):
                return self._rising(x, count)
            case Call("binomial", (x, k)):
                return self._binomial(x, k)
            case Binder("Sum", index, body, _) if self.variable not in body.free - {index}:
                return self._partial_sum(term)
            case _ if self.evaluator.analytic and not _is_entire(term):
                pass  # the envelopes below make no promise about branch cuts
            case Call("harmonic", (n, order)) if self._constant(order) == 1:
                return elementary.digamma(self._of(n) + ONE) + acb(arb.const_euler())
            case Call("Piecewise", args):
                for value, condition in zip(args[::2], args[1::2], strict=True):
                    if self._holds(condition):
                        return self._of(value)
            case Call(head, (argument,)) if head in _ELEMENTARY:
                return _ELEMENTARY[head](self._of(argument))
            case Call(head, args) if head in functions.FUNCTIONS:
                ranges = [self._of(arg).range() for arg in args]
                return self.region.constant(functions.FUNCTIONS[head](*ranges))
        raise NoEnclosure(f"the growth of {show(term)} in {self.variable} is not known")

    def _value(self, term: Term) -> Value:
        return self.evaluator.value(term, self.point)

    def _constant(self, term: Term) -> int | None:
        """The term's value, if that is one integer throughout."""
        envelope = self._of(term)
        return values.integer(envelope.range()) if envelope.is_bounded else None

    def _holds(self, condition: Term) -> bool:
        match condition:
            case _ if self.variable not in condition.free:
                return self.evaluator.holds(condition, self.point)
            case Call("And" | "Or" as head, args):
                return (all if head == "And" else any)(map(self._holds, args))
            case Call("Not", (inner,)):
                return not self._holds(inner)
            case Call(relation, (left, right)):
                return self._of(left - right).sign() in _ORDERS[relation]
        raise TypeError(f"not a condition: {condition!r}")

    def _power(self, base: Term, exponent: Term) -> Envelope:
        if self.variable not in exponent.free:
            return elementary.power(self._of(base), self._value(exponent))
        if self.variable in base.free:
            return elementary.exp(self._of(exponent) * elementary.log(self._of(base)))
        constant, growing = self._value(base), self._of(exponent)
        if self.evaluator.analytic and not elementary.is_whole(growing):
            values.power(constant, values.HALF, analytic=True)  # refuses a base on the cut
        return elementary.exponential(constant, growing)

    def _rising(self, x: Term, count: Term) -> Envelope:
        n = self._constant(count)
        if n is not None and 0 <= n <= 50:
            return reduce(mul, (self._of(x + j) for j in range(n)), self.region.constant(ONE))
        if self.variable not in x.free:
            start = values.integer(self._value(x))
            if start is not None and start <= 0:
                if elementary.is_whole(self._of(count)) and self._of(x + count).sign() > 0:
                    return self.region.constant(ZERO)
                raise NoEnclosure(f"{show(count)} is not yet past {-start}")
        return self._of(Call("gamma", (x + count,)) * Call("rgamma", (x,)))

    def _binomial(self, x: Term, k: Term) -> Envelope:
        if self.variable not in k.free and (n := self._constant(k)) is not None and n < 0:
            return self.region.constant(ZERO)
        inverse = self._of(Call("rgamma", (k + 1,)))
        if self.variable not in x.free and elementary.is_whole(self._of(k)):
            return elementary.exponential(-ONE, self._of(k)) * self._rising(-x, k) * inverse
        if self._constant(k) is not None:
            return self._rising(x - k + 1, k) * inverse
        return self._of(Call("gamma", (x + 1,)) * Call("rgamma", (x - k + 1,))) * inverse

    def _partial_sum(self, term: Binder) -> Envelope:
        """A sum from a constant, or from -k + a constant, up to k + a constant."""
        (lower, upper), index, k = term.args, term.variable, Variable(self.variable)
        offset = self._constant(upper - k)
        if offset is None or not self.region.integer:
            raise NoEnclosure(f"the growth of {show(term)} in {self.variable} is not known")
        at_start = {**self.point, self.variable: fmpq(self.region.start)}
        total = self.region.constant(self.evaluator.value(term, at_start))
        if self.evaluator.integer(upper - lower, at_start) < 0:
            raise NoEnclosure("a partial sum is still empty")
        total += self._added_terms(term.body, index, offset)
        if self.variable in lower.free:
            below = self._constant(-lower - k)
            if below is None:
                raise NoEnclosure(f"the growth of {show(term)} in {self.variable} is not known")
            mirrored = substitute(term.body, {index: -Variable(index)})
            total += self._added_terms(mirrored, index, below)
        return total

    def _added_terms(self, body: Term, index: str, offset: int) -> Envelope:
        """The sum of body(j + offset) over start < j <= k."""
        start = self.region.start
        shifted = substitute(body, {index: Variable(index) + offset})
        total = self.region.constant(ZERO)
        for c, scale in replace(self, variable=index)._of(shifted).parts:
            ratio = scale.ratio
            if (
                scale.is_geometric
                and isinstance(c, fmpq)
                and isinstance(ratio, fmpq)
                and ratio != 1
            ):
                weight = c * ratio / (ratio - 1)
                total += self.region.of([(weight, scale)]) - weight * ratio**start
            else:
                bound = abs(values.ball(c)) * scale.tail(start)
                total += values.error_ball(bound, values.is_real(c) and scale.is_real)
        return total


def _is_entire(term: Term) -> bool:
    """Whether the function has no cut, or its envelope itself keeps clear of the cut."""
    heads = ("exp", "log", "sin", "cos", "erf", "gamma", "rgamma", "fibonacci", "harmonic")
    return isinstance(term, Call) and term.head in heads
