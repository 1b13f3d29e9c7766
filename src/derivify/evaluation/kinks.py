"""A derivative at a point where its body is not analytic: at a corner, a jump or a branch point.

If f has m derivatives at a, then f(a + h) is its Taylor polynomial + o(h**m) from every direction.
So two directions whose expansions differ show that it has not.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations
from math import factorial

from flint import acb, ctx, fmpq

from derivify.evaluation import limits, waves
from derivify.evaluation.envelopes import Region
from derivify.evaluation.evaluating import Evaluating, Unsettled
from derivify.evaluation.expansion import Expansion
from derivify.evaluation.scales import Drift, Scale
from derivify.functions import values
from derivify.functions.failures import Diverges, Imprecise, Kink, NoEnclosure, Undefined
from derivify.functions.values import ONE, Point, Value
from derivify.language.terms import Term, Variable, as_term, call, fresh_name, substitute

_SPARE_TERMS = 4


def derivative(
    evaluator: Evaluating,
    body: Term,
    name: str,
    order: int,
    point: Point,
    planar: bool,
    places: frozenset[str],
) -> Value:
    """The derivative at point[name], which the variables `places` fix; complex if `planar`."""
    centre = evaluator.value(body, point)
    k = Variable(fresh_name("k", body.free | point.keys()))
    region = Region(2 ** (ctx.prec // 2), order + _SPARE_TERMS, integer=False)
    expansion = Expansion(evaluator, point, k.name, region)
    directions = [as_term(1), as_term(-1), *([call("I"), -call("I")] if planar else [])]
    rays = [substitute(body, {name: Variable(name) + d / k}) for d in directions]
    found: list[list[Value]] = []
    faults: list[str] = []
    for direction, ray in zip(directions, rays, strict=True):
        step, series = evaluator.value(direction, point), list[Value]()
        found.append(series)
        try:
            for j, coefficient in enumerate(_coefficients(expansion, ray, centre, order)):
                series.append(values.mul(coefficient, values.power(step, fmpq(-j))))
        except Diverges:
            faults.append("its difference quotient has no finite limit" if series else "it jumps")
        except (NoEnclosure, Imprecise):
            continue
    if len(faults) == len(rays):
        raise Undefined(f"a function has no derivative here: {faults[0]}")
    for a, b in combinations(found, 2):
        for j, pair in enumerate(zip(a, b, strict=False)):
            if values.differ(*pair):
                what = "slope" if j == 1 else f"derivative of order {j}"
                faults.append(f"its {what} depends on the {'direction' if planar else 'side'}")
    if faults:
        raise Kink(f"a function has no derivative here: {faults[0]}", places)
    # Beyond the first order, an expansion may be differentiated only if nothing in it oscillates.
    complete = not planar and all(len(series) > order for series in found)
    if not complete or (order > 1 and not waves.is_calm(expansion)):
        raise NoEnclosure("a function was not shown to have a derivative here")
    return values.mul(fmpq(factorial(order)), values.hull(found[0][order], found[1][order]))


def _coefficients(expansion: Expansion, ray: Term, centre: Value, order: int) -> Iterator[Value]:
    """The coefficients of k**-j in the ray, for j up to `order`. Diverges where there is none."""
    rest = expansion.envelope(ray)
    for j in range(order + 1):
        try:
            coefficient = limits.limit_of(rest)
        except Unsettled:
            _refuse_oscillation(expansion, ray, centre, j)
            raise
        if j == 0 and values.differ(coefficient, centre):
            raise Diverges("a jump")
        yield coefficient
        constant, rest = rest.split(lambda scale: scale.is_monomial(0))
        if constant.drift is not Drift.FIXED:
            return  # the later terms are hidden in this one's ball
        rest = rest.over(Scale(degree=-ONE))


def _refuse_oscillation(expansion: Expansion, ray: Term, centre: Value, j: int) -> None:
    """Raise Diverges if the function (j = 0) or its difference quotient (1) has no limit."""
    if j == 0 or (j == 1 and not isinstance(centre, acb)):
        k, point = expansion.variable, expansion.point
        name = fresh_name("f", frozenset([k, *point]))
        term = (ray - Variable(name)) * Variable(k) if j else ray
        with suppress(NoEnclosure):
            limits.limit_at_infinity(expansion.evaluator, term, k, {**point, name: centre}, False)
