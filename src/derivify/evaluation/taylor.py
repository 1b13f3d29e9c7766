"""Taylor's series of a function at the point that its argument tends to."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from math import factorial

from flint import acb, arb, fmpq

from derivify.evaluation.derivatives import disc_of
from derivify.evaluation.envelopes import Envelope
from derivify.evaluation.evaluating import Evaluating
from derivify.evaluation.scales import Drift
from derivify.functions import values
from derivify.functions.failures import INCONCLUSIVE, NoEnclosure, Undefined
from derivify.functions.families.hypergeometric import hyper
from derivify.functions.registry import value_of
from derivify.functions.values import ONE, Point, Value, ball
from derivify.language.printing import brief
from derivify.language.terms import Term


def centre_of(f: Envelope) -> Value | None:
    """The number that f tends to, if that is its constant term."""
    constant, small = f.split(lambda scale: scale.is_monomial(0))
    settles = all(scale.vanishes(f.region.start) for _, scale in small.parts)
    return constant.range() if settles and constant.drift is Drift.FIXED else None


def analytic(evaluator: Evaluating, body: Term, name: str, point: Point, f: Envelope) -> Envelope:
    """The body at name = f, where it is analytic."""
    centre, order = centre_of(f), f.region.order
    there = {} if centre is None else {**point, name: centre}
    disc = there and disc_of(evaluator, body, name, order, there, f.is_real)
    if not disc or centre is None or not abs(ball((f - centre).range())) < disc.radius / 4:
        raise NoEnclosure(f"{brief(body)} was not shown to be analytic at the limit")
    real = False
    with suppress(Undefined, *INCONCLUSIVE):
        line = ball(centre) + values.error_ball(disc.radius / 2**20, real=True)
        real = f.is_real and values.is_real(evaluator.value(body, {**point, name: line}))

    def coefficient(j: int, _: Value) -> Value:
        if j == order:  # Cauchy's estimate, anywhere on the way
            return values.error_ball(disc.bound * (2 / disc.radius) ** j, real)
        value = disc.coefficient(j) if j else evaluator.value(body, there)
        return values.real_part(value) if real else value

    return f.compose(coefficient)


def hypergeometric(upper: list[Value], lower: list[Value], f: Envelope) -> Envelope:
    """For an argument that tends to 0. Each derivative is one with its parameters raised."""

    def coefficient(j: int, z: Value) -> Value:
        rising = partial(value_of, "rf")
        above, below = (values.product(rising(p, fmpq(j)) for p in own) for own in (upper, lower))
        weight = values.div(above, values.mul(below, fmpq(factorial(j))))
        if values.is_zero(weight) or values.is_zero(z):
            return weight
        raised = ([values.add(p, fmpq(j)) for p in own] for own in (upper, lower))
        return values.mul(weight, hyper(next(raised), next(raised), z))

    if len(upper) > len(lower) + 1 or not abs(ball(f.range())) < 1:
        raise NoEnclosure("hyper is expanded only within its circle of convergence")
    return f.compose(coefficient)


def zeta_less_pole(f: Envelope) -> Envelope:
    """zeta(1 + f) - 1/f, for f that tends to 0.

    Its coefficients are Stieltjes's constants over j!, which are below 4/pi**j (Berndt, 1972).
    """

    def coefficient(j: int, _: Value) -> Value:
        if j == f.region.order:
            return values.error_ball(arb(2), f.is_real)
        return acb(acb.stieltjes(j).real) * fmpq((-1) ** j, factorial(j))

    if not abs(ball(f.range())) < ONE:
        raise NoEnclosure("zeta is expanded only near its pole")
    return f.compose(coefficient)
