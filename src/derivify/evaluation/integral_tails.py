"""The integral from some k to oo, read off an envelope of its body."""

from dataclasses import replace
from functools import partial

from flint import acb, arb

from derivify.evaluation import tails, waves
from derivify.evaluation.envelopes import Region
from derivify.evaluation.expansion import Expansion
from derivify.evaluation.scales import Drift, Scale
from derivify.functions import values
from derivify.functions.failures import Diverges, Imprecise, NoEnclosure
from derivify.functions.values import ZERO, Value, ball
from derivify.language.terms import Term

# (log2 of the start, order). A tail that falls like a power is known to about start**-order.
_REGIONS = ((3, 1), (6, 1), (12, 6), (18, 6), (30, 6), (54, 6), (150, 4))
_WAVE_START, _WAVE_ORDER = 32, 12
_NEAR_REGIONS = ((3, 1), (4, 10), (6, 10))  # for a body that balls enclose badly near its end
FAR = 2**54


class Unbounded(Exception):
    """The integral diverges, from k = start on."""

    def __init__(self, divergence: Diverges, start: int) -> None:
        self.divergence, self.start = divergence, start


def regions(least: int, cancels: bool) -> list[Region]:
    """Where to seek an envelope, from `least` on. A body that `cancels` is left early."""
    starts = (*_NEAR_REGIONS, *_REGIONS[2:]) if cancels else _REGIONS
    return [Region(max(2**bits, least), order, integer=False) for bits, order in starts]


def tail(expansions: list[Expansion], body: Term, tolerance: arb) -> tuple[int, Value]:
    """A value of k, and the integral from there to oo."""
    best: tuple[int, Value] | None = None
    failure: Exception = NoEnclosure()
    for expansion in expansions:
        stop, order = expansion.region.start, expansion.region.order
        try:
            envelope = expansion.envelope(body)
            if tails.falls_fast(envelope):
                while (bound := tails.absolute_tail(envelope, stop)).rad() > tolerance:
                    stop += stop // 4
                return stop, bound
            tails.refuse_divergent(envelope, "integral")
            if waves.waves_of(expansion, body):
                return _oscillating_tail(expansion, body, envelope.is_real)
            if order == 1:
                continue
            rest = tails.slow_tail(envelope, partial(_power_integral, start=stop))
        except Diverges as divergence:
            raise Unbounded(divergence, stop) from None
        except (NoEnclosure, Imprecise) as error:
            failure = error
            continue
        if best is not None and ball(rest).rad() > ball(best[1]).rad() / 4:
            break
        best = stop, rest
        costly = order > _REGIONS[2][1] or stop >= FAR  # to go further
        if ball(rest).rad() < tolerance.max(2.0**-40 if costly else 0) * 2**8:
            break
    if best is None:
        raise NoEnclosure(f"no bound for an integral near its end: {failure}")
    return best


def _oscillating_tail(expansion: Expansion, body: Term, real: bool) -> tuple[int, Value]:
    """The start is near and the order high, as the quadrature must follow every wave."""
    start = max(expansion.region.start, _WAVE_START)
    region = Region(start, _WAVE_ORDER, integer=False, resolves_waves=True)
    envelope = replace(expansion, region=region).envelope(body)
    tail = tails.slow_tail(envelope, partial(_power_integral, start=start))
    return start, values.real_part(tail) if real else tail


def _power_integral(scale: Scale, start: int) -> acb | None:
    """The integral of k**d * log(k)**l, or of k**d * exp(I*w*k): an exponential integral."""
    rate, u = -ball(scale.degree) - 1, acb(start).log()
    wave = ball(scale.linear)
    if wave.real.is_zero() and not wave.contains(0) and not scale.logs:
        steady = scale.drift is not Drift.UNKNOWN and replace(scale, linear=ZERO).is_plain()
        if steady and rate.real > -1:
            return values.finite((-rate * u).exp() * (-wave * start).expint(rate + 1))
    if not replace(scale, degree=ZERO).is_plain():
        return None
    if not values.is_real(rate) and scale.drift is Drift.UNKNOWN:
        return None  # a degree that changes with k would change the phase too
    if rate.is_zero() and scale.logs < -1:
        return u ** (scale.logs + 1) / (-scale.logs - 1)
    if not rate.real > 0:
        return None
    if not scale.logs:
        return (-rate * u).exp() / rate
    return values.finite(u ** (scale.logs + 1) * (rate * u).expint(-scale.logs))
