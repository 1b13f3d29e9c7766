"""The value of a core term at a point."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce

from flint import acb, fmpq

from derivify.errors import OutOfReach
from derivify.evaluation import calculus, functions, limits, support, tails, values
from derivify.evaluation.failures import Diverges, Imprecise, NoEnclosure, NotAnInteger, Undefined
from derivify.evaluation.unknowns import Unknowns
from derivify.evaluation.values import ZERO, Value
from derivify.printing import show
from derivify.terms import (
    Apply,
    Binder,
    Call,
    Number,
    Term,
    Variable,
    call,
    fresh_name,
    infinite_sign,
    substitute,
)
from derivify.vocabulary import is_real

Point = Mapping[str, Value]
MAX_TERMS = 1_000_000


@dataclass(frozen=True, eq=False)
class _Known(Term):
    """A subterm that has been evaluated ahead of a loop."""

    value: Value


class Evaluator:
    """Evaluates at the current precision, and raises OutOfReach once `work` passes `allowance`.

    Work is counted in operations, not in seconds, so a verdict is the same on every machine.
    """

    def __init__(self, integers: frozenset[str] = frozenset(), arbitrary: bool = False) -> None:
        self.integers = integers
        self.work = 0
        self.allowance = float("inf")
        self._unknowns = Unknowns(self, arbitrary)
        self._continued: frozenset[str] = frozenset()

    @property
    def analytic(self) -> bool:
        """Whether a value must also show the term to be analytic on the ball that it is given."""
        return bool(self._continued)

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > self.allowance:
            raise OutOfReach("the evaluation takes more work than one point is allowed")

    def continued(self, term: Term, point: Point, variable: str) -> Value:
        """The analytic continuation of the term, from real values of `variable` to its ball."""
        outer, self._continued = self._continued, self._continued | {variable}
        try:
            return self.value(term, point)
        finally:
            self._continued = outer

    def value(self, term: Term, point: Point) -> Value:
        if isinstance(term, Variable):
            return point[term.name]
        if isinstance(term, Number | _Known):
            return term.value
        self.spend(1)
        try:
            if isinstance(term, Call):
                return self._call(term, point)
            if isinstance(term, Apply):
                return self._unknowns.value(term.unknown, [self.value(a, point) for a in term.args])
        except Diverges as divergence:
            if isinstance(term, Call) and term.head == "hyper":
                raise
            raise Undefined(
                str(divergence)
            ) from None  # where a part tends says nothing of the whole
        assert isinstance(term, Binder)
        if term.head == "Integral":
            return calculus.integral(self, term, point)
        if term.head == "Derivative":
            return calculus.derivative(self, term, point)
        if term.head == "Limit":
            if self.analytic:
                raise NoEnclosure("a limit was not shown to be analytic")
            return limits.limit(self, term, point)
        return self._series(term, point)

    def integer(self, term: Term, point: Point) -> int:
        value = self.value(term, point)
        whole = values.integer(value)
        if whole is None and isinstance(value, acb) and value.contains_integer():
            raise Imprecise(f"{show(term)} is not known to be an integer")
        if whole is None:
            raise NotAnInteger(
                f"{show(term)} must be an integer, but is {values.describe(value, 6)};"
                " write floor or ceiling"
            )
        return whole

    def holds(self, condition: Term, point: Point) -> bool:
        match condition:
            case Call("True"):
                return True
            case Call("And" | "Or" as head, args):
                return (all if head == "And" else any)(self.holds(arg, point) for arg in args)
            case Call("Not", (inner,)):
                return not self.holds(inner, point)
            case Call("=" | "!=" as head, (left, right)):
                return values.equal(self.value(left, point), self.value(right, point)) == (
                    head == "="
                )
            case Call(head, (left, right)):
                gap = self._real_line(
                    right - left,
                    values.sub(self.value(right, point), self.value(left, point)),
                    point,
                )
                return values.sign(gap) >= (head == "<")
        raise TypeError(f"not a condition: {condition!r}")

    def terms(self, body: Term, index: str, first: int, last: int, point: Point) -> list[Value]:
        """The values of `body` for index = first, ..., last."""
        count = last - first + 1
        if count > MAX_TERMS:
            raise OutOfReach(
                f"a sum or product has {fmpq(count)} terms, and the limit is {MAX_TERMS}"
            )
        self.spend(max(count, 0))
        if count > 4 and not self.analytic:
            with suppress(Undefined):  # the loop meets it again, and says where
                body = self._hoisted(body, index, point)
        inner, results = dict(point), []
        for k in range(first, last + 1):
            inner[index] = fmpq(k)
            try:
                results.append(self.value(body, inner))
            except Undefined as undefined:
                raise Undefined(f"{undefined}, at {index} = {k}") from None
        return results

    def _hoisted(self, term: Term, index: str, point: Point) -> Term:
        """The term with its constant parts evaluated, where every pass would evaluate them."""
        head = term.head if isinstance(term, Call) else None
        if index not in term.free:
            return _Known(self.value(term, point))
        if isinstance(term, Binder) or head in ("Piecewise", "provided", "hyper"):
            return term
        return term.map(lambda child: self._hoisted(child, index, point))

    def _call(self, term: Call, point: Point) -> Value:
        head = term.head
        if head == "Piecewise":
            for value, condition in zip(term.args[::2], term.args[1::2], strict=True):
                if self.holds(condition, point):
                    return self.value(value, point)
            raise Undefined("no case of a Piecewise or of a recurrence applies")
        if head == "provided":
            if not self.holds(term.args[1], point):
                raise OutOfReach("a cited step does not reach this point")
            return self.value(term.args[0], point)
        if head == "hyper":
            return self._hyper(term, point)
        args = [self.value(arg, point) for arg in term.args]
        if head == "add":
            return reduce(values.add, args)
        if head == "mul":
            return reduce(values.mul, args)
        if head == "pow":
            return values.power(args[0], args[1], self._is_continued(term))
        if self._is_continued(term):
            if head in functions.NOT_ANALYTIC:
                return self._continued_step(term, args[0], point)
            self._require_clear_of_cut(head, args)
        return functions.FUNCTIONS[head](*args)

    def _is_continued(self, term: Term) -> bool:
        return bool(self._continued) and not self._continued.isdisjoint(term.free)

    def _require_clear_of_cut(self, head: str, args: list[Value]) -> None:
        if head in functions.CLEAR_OF_CUT:
            position, is_clear = functions.CLEAR_OF_CUT[head]
            if isinstance(z := args[position], acb) and not is_clear(z):
                raise Imprecise(f"the argument of {head} touches its branch cut")

    def _real_line(self, term: Term, value: Value, point: Point) -> Value:
        """What decides the sign or floor of a term. Off the real line, that is its real part."""
        if not self._is_continued(term):
            return value
        not_real = frozenset(n for n in term.free - self._continued if not values.is_real(point[n]))
        if not is_real(term, not_real):
            raise NoEnclosure(f"{show(term)} is not known to be real")
        return values.real_part(value)

    def _continued_step(self, term: Call, argument: Value, point: Point) -> Value:
        """Between their corners and jumps, these functions of a real term are analytic."""
        real = self._real_line(term.args[0], argument, point)
        if term.head == "floor":
            return functions.floor(real)
        if term.head == "Abs":
            return values.mul(fmpq(values.sign(real)), argument)
        return argument if term.head == "re" else ZERO

    def _hyper(self, term: Call, point: Point) -> Value:
        upper, lower = ([self.value(p, point) for p in group.children] for group in term.args[:2])
        z = self.value(term.args[2], point)
        length = functions.terminating_length(upper)
        if length is not None:
            if length > MAX_TERMS:
                raise OutOfReach(f"hyper has {fmpq(length)} terms, and the limit is {MAX_TERMS}")
            self.spend(length * (len(upper) + len(lower)))
        elif len(upper) > len(lower) and self._is_continued(term):
            self._require_clear_of_cut("hyper", [z])
        try:
            return functions.hyper(upper, lower, z)
        except Imprecise:
            if length is not None or values.integer(z) not in (1, -1):
                raise
        # Arb has no method on the circle of convergence beyond 2F1, so the series is summed.
        k = Variable(fresh_name("k", term.free))
        factors = [call("rf", a, k) for a in term.args[0].children]
        factors += [call("rf", b, k) ** -1 for b in term.args[1].children]
        body = call("mul", *factors, term.args[2] ** k, call("rgamma", k + 1))
        try:
            return tails.infinite_sum(self, body, k.name, 0, point)
        except Diverges:  # the function goes on where its series does not
            raise Imprecise("hyper could not be enclosed on its circle of convergence") from None

    def _series(self, term: Binder, point: Point) -> Value:
        is_sum, index = term.head == "Sum", term.variable
        combined = values.total if is_sum else values.product
        below, above = map(infinite_sign, term.args)
        if below > 0 or above < 0:
            return combined([])
        first, last = (0 if infinite_sign(end) else self.integer(end, point) for end in term.args)
        if not below and not above:
            return combined(self.terms(term.body, index, first, last, point))

        def infinite(body: Term, first: int) -> Value:
            if is_sum and (last := support.last_term(body, index, point)) is not None:
                return combined(self.terms(body, index, first, last, point))
            method = tails.infinite_sum if is_sum else tails.infinite_product
            return method(self, body, index, first, point)

        if not below:
            return infinite(term.body, first)
        mirrored = substitute(term.body, {index: -Variable(index)})
        if not above:
            return infinite(mirrored, -last)
        try:
            return combined([infinite(term.body, 0), infinite(mirrored, 1)])
        except Diverges as divergence:
            raise Undefined(str(divergence)) from None
