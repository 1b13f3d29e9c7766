"""Analytic continuation. A function is analytic on a ball only if its record declares it so.

A real variable is continued from the real line, where Abs(u) is u or -u between its corners, and
log(u) is analytic on its cut too. A complex variable has no such latitude.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flint import acb, arb, fmpq

from derivify.evaluation.evaluating import Evaluating, Seen
from derivify.functions import values
from derivify.functions.cuts import meromorphic, never, off_negative_axis
from derivify.functions.failures import Imprecise, NoEnclosure
from derivify.functions.families.gamma import harmonic
from derivify.functions.families.pieces import floor
from derivify.functions.record import Function
from derivify.functions.registry import RECORDS, value_of
from derivify.functions.values import HALF, ONE, Point, Value, ball
from derivify.language.printing import brief
from derivify.language.terms import Call, Term, Variable

_POWER = Function("pow(z, a)", "", analytic=(off_negative_axis, meromorphic), uncut="a", real="")
_MAX_SHIFT = 1000


def _is_uncut(head: str, args: Sequence[Value]) -> bool:
    """A whole exponent or order leaves no cut. One that is exact on a ball is constant there."""
    record = _record(head, len(args))
    return (
        bool(record.uncut)
        and values.integer(args[record.parameters.index(record.uncut)]) is not None
    )


def _record(head: str, arity: int) -> Function:
    return (
        _POWER
        if head == "pow"
        else RECORDS.get((head, arity)) or Function(head, "", analytic=(never,) * arity)
    )


def is_analytic(head: str, args: Sequence[Value], moving: Sequence[bool]) -> bool:
    """Whether the function is analytic in the arguments that move, if it has a finite enclosure."""
    record = _record(head, len(args))
    if _is_uncut(head, args) or not any(moving):
        return True
    triples = zip(record.tests, args, moving, strict=True)
    return all(test(ball(arg)) for test, arg, moves in triples if moves or record.joint)


def require_analytic(head: str, args: Sequence[Value], moving: Sequence[bool]) -> None:
    if not is_analytic(head, args, moving):
        raise Imprecise(f"{head} was not shown to be analytic")


@dataclass(frozen=True)
class Continuation:
    """The functions whose arguments hang on a continued variable, at one point."""

    evaluator: Evaluating
    point: Point
    seen: Seen

    def apply(self, term: Call, args: list[Value]) -> Value:
        head, first = term.head, term.args[0]
        # A value that is exact on a whole ball is constant there.
        pairs = zip(term.args, args, strict=True)
        moving = [isinstance(v, acb) and self.evaluator.is_continued(t) for t, v in pairs]
        if head == "floor":
            return floor(self.on_line(first))
        if head in ("Abs", "re", "im") and moving[0]:
            return self._part(head, first, ball(args[0]))
        near_cut = head in _ALONG_CUT and moving[0] and not ball(args[0]).real > 0
        if near_cut and not _is_uncut(head, args) and self.is_real(first):
            return _ALONG_CUT[head](ball(args[0]), *args[1:])
        require_analytic(head, args, moving)
        return value_of(head, *args)

    def on_line(self, term: Term) -> Value:
        """What decides the sign or floor of a real term. Off the line, that is its real part."""
        if not self.is_real(term):
            raise NoEnclosure(f"{brief(term)} is not known to be real")
        return values.real_part(self._value(term))

    def is_real(self, term: Term) -> bool:
        """Whether the term is real where the continued variables are."""
        if not self.evaluator.is_continued(term):
            return values.is_real(self._value(term))
        if (known := self.seen.real.get(term)) is None:
            known = self.seen.real[term] = self._is_real(term)
        return known

    def _is_real(self, term: Term) -> bool:
        match term:
            case Variable(name):
                return name not in self.evaluator.planar
            case Call("floor" | "Abs" | "re" | "im"):
                return True
            case Call("Piecewise"):
                return self.is_real(self.evaluator.case(term, self.point, self.seen))
            case Call("add" | "mul", args):
                return all(map(self.is_real, args))
            case Call(head, args) if _record(head, len(args)).real is not None:
                # Each of these is real on the real line, away from its cut.
                if all(map(self.is_real, args)):
                    parts = [values.real_part(self._value(arg)) for arg in args]
                    tested = [t not in (meromorphic, never) for t in _record(head, len(args)).tests]
                    return is_analytic(head, parts, tested)
        return False

    def _value(self, term: Term) -> Value:
        return self.evaluator.value(term, self.point, self.seen)

    def _part(self, head: str, term: Term, value: acb) -> Value:
        if self.is_real(term):
            if head == "Abs":
                return values.sign(acb(value.real)) * value
            return value if head == "re" else fmpq(0)
        mirrored = self._conjugate(term)
        if head != "Abs":
            return (value + mirrored) / 2 if head == "re" else (value - mirrored) / acb(0, 2)
        if not (square := value * mirrored).real > 0:
            raise Imprecise("the argument of Abs may be 0")
        return values.power(square, HALF)

    def _conjugate(self, term: Term) -> acb:
        """Schwarz's reflection: the conjugate of f(x) continues as that of f(conjugate(x))."""
        if not term.free.isdisjoint(self.evaluator.planar):
            raise NoEnclosure("Abs, re and im are not analytic in a complex variable")
        if self.seen.mirror is None:
            point = {
                name: v.conjugate() if isinstance(v, acb) and name in self.evaluator.moving else v
                for name, v in self.point.items()
            }
            self.seen.mirror = point, type(self.seen)()
            self.seen.mirror[1].mirror = self.point, self.seen
        return ball(self.evaluator.value(term, *self.seen.mirror)).conjugate()


def _log_along_cut(z: acb) -> acb:
    """On its cut the principal logarithm is log(-z) + I*pi, which is analytic across the cut."""
    if values.sign(acb(z.real)) > 0:
        return z.log()
    return values.finite((-z).log() + acb(0, arb.pi()))


def _power_along_cut(base: acb, exponent: Value) -> Value:
    return values.finite((_log_along_cut(base) * ball(exponent)).exp())


def _harmonic_along_cut(x: acb, order: Value) -> Value:
    """H(x) = H(x + 1) - (x + 1)**-order, until the argument is clear of the cut."""
    total: Value = fmpq(0)
    for _ in range(_MAX_SHIFT):
        if x.real > -1:
            return values.add(total, harmonic(x, order))
        x += ONE
        total = values.sub(total, _power_along_cut(x, values.neg(order)))
    raise NoEnclosure("harmonic was not shown to be analytic")


_ALONG_CUT: dict[str, Callable[..., Value]] = {
    "log": _log_along_cut,
    "pow": _power_along_cut,
    "harmonic": _harmonic_along_cut,
}
