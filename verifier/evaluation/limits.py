"""Limits, read off an envelope."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from flint import ctx

from derivify.evaluation import values
from derivify.evaluation.envelopes import Envelope, Region
from derivify.evaluation.expansion import Expansion
from derivify.evaluation.failures import Diverges, Imprecise, NoEnclosure
from derivify.evaluation.scales import UNIT
from derivify.evaluation.values import Value, ball
from derivify.terms import Binder, Term, Variable, as_term, fresh_name, infinite_sign, substitute

if TYPE_CHECKING:
    from derivify.evaluation.evaluator import Evaluator, Point

_ORDER = 6
_SUMMED_STARTS = (16, 128, 1024)  # a partial sum is added up as far as the region's start


def limit(evaluator: Evaluator, term: Binder, point: Point) -> Value:
    """An enclosure of the limit, if there is one: it holds every limit point of the values."""
    (target, side), name = term.args, fresh_name(term.variable, term.free)
    k = Variable(name)

    def along(path: Term, integer: bool = False) -> Value:
        body = substitute(term.body, {term.variable: path})
        return limit_at_infinity(evaluator, body, name, point, integer)

    if direction := infinite_sign(target):
        integer = term.variable in evaluator.integers or _counts_terms(term.body, term.variable)
        return along(k if direction > 0 else -k, integer)
    if direction := evaluator.integer(side, point):
        return along(target + as_term(direction) / k)
    try:
        above = along(target + k**-1)
    except Diverges as divergence:
        try:
            along(target - k**-1)
        except Diverges as other:
            if other.towards == divergence.towards:
                raise
        raise Diverges("the limit does not exist") from None
    try:
        below = along(target - k**-1)
    except Diverges:
        raise Diverges("the limit does not exist") from None
    if not ball(above).overlaps(ball(below)):
        raise Diverges("the limits from the two sides differ")
    return above if values.is_zero(values.sub(above, below)) else ball(above).union(ball(below))


def _counts_terms(body: Term, variable: str) -> bool:
    return any(
        isinstance(part, Binder)
        and part.head in ("Sum", "Product")
        and any(variable in bound.free for bound in part.args)
        for part in body.walk()
    )


def limit_at_infinity(
    evaluator: Evaluator, body: Term, variable: str, point: Point, integer: bool
) -> Value:
    starts = _SUMMED_STARTS if _counts_terms(body, variable) else (2 ** (ctx.prec // 2),)
    found: Value | Exception = NoEnclosure()
    for start in starts:
        try:
            expansion = Expansion(evaluator, point, variable, Region(start, _ORDER, integer))
            found = _limit_of(expansion.envelope(body))
            if ball(found).rel_one_accuracy_bits() > ctx.prec // 2:
                break
        except (NoEnclosure, Imprecise) as error:
            found = error if isinstance(found, Exception) else found
    if isinstance(found, Exception):
        raise NoEnclosure(f"no enclosure for a limit: {found}")
    return found


def _limit_of(envelope: Envelope) -> Value:
    start = envelope.region.start
    _, lasting = envelope.split(lambda scale: scale.vanishes(start))
    constant, moving = lasting.split(lambda scale: scale.is_monomial(0))
    if not moving.parts:
        return constant.range()
    coefficient, scale = (moving if lasting.is_bounded else lasting).leading()
    if (UNIT / scale).vanishes(start):
        real = scale.is_positive and values.is_real(coefficient)
        raise Diverges("the limit is infinite", values.sign(coefficient) if real else 0)
    alternates = replace(scale, ratio=values.neg(scale.ratio)).is_monomial(0)
    if alternates and abs(ball(coefficient).real) > ball(constant.range()).real.rad():
        raise Diverges("the limit does not exist: the values alternate")
    return lasting.range()
