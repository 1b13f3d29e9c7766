"""Derivatives and integrals, enclosed through the analytic continuation of their bodies."""

from __future__ import annotations

from math import factorial
from typing import TYPE_CHECKING

from flint import acb, arb, ctx, fmpq

from derivify.evaluation import tails, values
from derivify.evaluation.expansion import Expansion
from derivify.evaluation.failures import Diverges, Imprecise, NoEnclosure, Undefined, Unsupported
from derivify.evaluation.functions import NOT_ANALYTIC
from derivify.evaluation.scales import Scale
from derivify.evaluation.values import Value, ball
from derivify.terms import (
    ZERO,
    Binder,
    Call,
    Term,
    Variable,
    as_term,
    fresh_name,
    infinite_sign,
    substitute,
)

if TYPE_CHECKING:
    from derivify.evaluation.evaluator import Evaluator, Point

_MAX_ORDER = 32
_RADII = (6, 14, 30, 60)  # a disc of radius 2**-r, relative to the point, is tried for each r
_MAX_SAMPLES = 20_000


def derivative(evaluator: Evaluator, term: Binder, point: Point) -> Value:
    """The m-th derivative from n = m + 1 values on a small circle of radius h.

    If |f| <= M on the disc of radius R, Cauchy's estimate bounds the Taylor coefficient a_j by
    M/R**j. The mean over the circle gives a_m + a_(m+n) h**n + ..., so its error is known.
    """
    order, at = evaluator.integer(term.args[0], point), evaluator.value(term.args[1], point)
    if order == 0 or term.variable not in term.body.free:
        value = evaluator.value(term.body, {**point, term.variable: at})
        return value if order == 0 else fmpq(0)
    if not 0 < order <= _MAX_ORDER:
        raise NoEnclosure(f"derivatives are evaluated for orders 0 to {_MAX_ORDER}")
    if not values.is_real(at) and not evaluator.analytic and _has_corners(term.body):
        raise NoEnclosure("a function was not shown to be analytic where it is differentiated")
    if not isinstance(at, acb):
        evaluator.value(term.body, {**point, term.variable: at})  # undefined if the body is

    def f(z: acb) -> acb:
        return ball(evaluator.continued(term.body, {**point, term.variable: z}, term.variable))

    bits, n = ctx.prec, order + 1
    for smallness in _RADII:
        radius = (ball(at).abs_upper() if not ball(at).contains(0) else arb(1)) / 2**smallness
        try:
            bound = f(ball(at) + values.error_ball(radius, real=False)).abs_upper()
        except (Imprecise, NoEnclosure, Undefined):
            continue
        with values.precision(2 * bits + order * smallness):
            shrink = arb(2) ** -(bits // n + smallness)
            steps = [radius * shrink * acb(fmpq(2 * j, n)).exp_pi_i() for j in range(n)]
            mean = sum((f(ball(at) + h) / h**order for h in steps), acb(0)) / n
            error = values.error_ball(2 * bound * shrink**n / radius**order, real=False)
            return values.finite(factorial(order) * (mean + error))
    raise NoEnclosure("a function was not shown to be analytic where it is differentiated")


def _has_corners(term: Term) -> bool:
    heads = (*NOT_ANALYTIC, "Piecewise")
    return any(isinstance(part, Call) and part.head in heads for part in term.walk())


def integral(evaluator: Evaluator, term: Binder, point: Point) -> Value:
    lower, upper = term.args
    ends = [None if infinite_sign(end) else evaluator.value(end, point) for end in term.args]
    if not all(end is None or values.is_real(end) or evaluator.analytic for end in ends):
        raise Unsupported("an integral's limits must be real")
    if ends[0] is not None and ends[1] is not None:
        if values.is_zero(values.sub(ends[1], ends[0])):
            return fmpq(0)
        middle = (lower + upper) / 2
    elif lower == upper:
        return fmpq(0)
    elif ends[0] is None and ends[1] is None:
        middle = ZERO
    else:
        finite, infinite = (upper, lower) if ends[0] is None else (lower, upper)
        middle = finite + infinite_sign(infinite)
    # One half may diverge while the other is finite, or they may disagree.
    halves: list[Value] = []
    for end, orientation in ((upper, 1), (lower, -1)):
        try:
            half = _outwards(evaluator, term, middle, end, point)
        except Diverges as divergence:
            raise _whole_divergence(
                evaluator, term, middle, point, divergence, orientation
            ) from None
        halves.append(values.mul(fmpq(orientation), half))
    return values.add(*halves)


def _whole_divergence(
    evaluator: Evaluator,
    term: Binder,
    middle: Term,
    point: Point,
    found: Diverges,
    orientation: int,
) -> Diverges:
    towards = orientation * found.towards
    if orientation > 0:
        try:
            _outwards(evaluator, term, middle, term.args[0], point)
        except Diverges as other:
            towards = towards if -other.towards == towards else 0
    return Diverges("the integral diverges", towards)


def _outwards(evaluator: Evaluator, term: Binder, middle: Term, end: Term, point: Point) -> Value:
    """The integral from `middle` to `end`, where the body may be singular or the range infinite."""
    name = fresh_name(term.variable, term.free)
    k = Variable(name)
    if direction := infinite_sign(end):
        path, slope = middle + (k - 1) * direction, as_term(direction)
    else:
        a, b = evaluator.value(middle, point), evaluator.value(end, point)
        if _is_regular(evaluator, term, b, point):
            return _quadrature(evaluator, term.body, term.variable, ball(a), ball(b), point)
        path, slope = end + (middle - end) / k, (end - middle) / k**2
    return _to_infinity(
        evaluator, substitute(term.body, {term.variable: path}) * slope, name, point
    )


def _is_regular(evaluator: Evaluator, term: Binder, end: Value, point: Point) -> bool:
    near = ball(end) + values.error_ball(arb(2) ** -40, real=False)
    try:
        evaluator.continued(term.body, {**point, term.variable: near}, term.variable)
    except (Imprecise, NoEnclosure, Undefined):
        return False
    return True


def _to_infinity(evaluator: Evaluator, body: Term, variable: str, point: Point) -> Value:
    """The integral from 1 to oo."""
    failure: Exception = NoEnclosure()
    for region in tails.regions(1, integer=False):
        stop = region.start
        try:
            envelope = Expansion(evaluator, point, variable, region).envelope(body)
            if tails.falls_fast(envelope):
                while (tail := tails.absolute_tail(envelope, stop)).rad() > arb(2) ** -ctx.prec:
                    stop *= 2
                return _quadrature(evaluator, body, variable, acb(1), acb(stop), point) + tail
            if tails.is_last_resort(region):
                head = _quadrature(evaluator, body, variable, acb(1), acb(stop), point)
                tails.refuse_divergent(envelope, "integral")
                rest = tails.slow_tail(envelope, lambda s: _power_integral(s, stop))  # noqa: B023
                return values.add(head, rest)
        except (NoEnclosure, Imprecise) as error:
            failure = error
    raise NoEnclosure(f"no bound for an integral near its end: {failure}")


def _power_integral(scale: Scale, start: int) -> acb | None:
    degree = ball(scale.degree) + 1
    return -(acb(start) ** degree) / degree if scale.is_plain() and degree.real < 0 else None


def _quadrature(
    evaluator: Evaluator, body: Term, variable: str, a: acb, b: acb, point: Point
) -> acb:
    aborted: list[BaseException] = []

    def integrand(x: acb, analytic: bool) -> acb:
        if aborted:
            return acb(0)  # the result is discarded, and Arb ends soonest on a constant
        at = {**point, variable: x}
        try:
            return ball(
                evaluator.continued(body, at, variable) if analytic else evaluator.value(body, at)
            )
        except (Imprecise, NoEnclosure, Undefined):
            pass
        except BaseException as error:  # an exception cannot pass through Arb's C code
            aborted.append(error)
        return acb("nan")

    result = acb.integral(integrand, a, b, eval_limit=_MAX_SAMPLES)
    if aborted:
        raise aborted[0]
    if not result.is_finite():
        raise NoEnclosure("an integrand could not be bounded")
    return result
