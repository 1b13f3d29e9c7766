"""The parts of a term that oscillate as a variable grows, and sequences that hold them still."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from math import lcm

from flint import acb, arb, fmpq

from derivify.evaluation import angles
from derivify.evaluation.envelopes import Envelope
from derivify.evaluation.expansion import PERIODS, Expansion, Phase
from derivify.evaluation.scales import UNIT, Drift
from derivify.functions import values
from derivify.functions.failures import Imprecise, NoEnclosure
from derivify.functions.values import ONE, PiMultiple, Value, ball
from derivify.functions.vocabulary import instance, record_of
from derivify.language.terms import Call, Term, Variable

_TURNS = [fmpq(n, 8) for n in (2, 6, 0, 4, 1)]
_NEARNESS = arb(2) ** -30


@dataclass(frozen=True)
class Wave:
    """The unbounded argument of a function that has a period."""

    argument: Term
    envelope: Envelope
    period: Value

    @property
    def turns(self) -> Envelope:
        return self.envelope * values.div(ONE, self.period)


def _moving_parts(term: Term, variable: str) -> list[Term]:
    parts = [part for part in term.walk() if variable in part.free]
    for part in list(parts):
        if (record := record_of(part)) and record.elsewhere:
            parts += _moving_parts(instance(record, record.elsewhere, part.children), variable)
    return parts


def waves_of(expansion: Expansion, body: Term) -> list[Wave]:
    found: dict[tuple[Term, Value], Wave] = {}
    for part in _moving_parts(body, expansion.variable):
        match part:
            case Call(head, (argument,)) if head in PERIODS:
                period = PERIODS[head]
            case Call("exp", (exponent,)) if angle := angles.angle(exponent):
                argument, period = angle, PERIODS["sin"]
            case _:
                continue
        if argument.free <= {expansion.variable, *expansion.point}:
            with suppress(NoEnclosure, Imprecise):
                if not (envelope := expansion.envelope(argument)).is_bounded:
                    found[argument, period] = Wave(argument, envelope, period)
    return list(found.values())


def is_calm(expansion: Expansion) -> bool:
    """Whether nothing that has been expanded oscillates."""
    for term, envelope in expansion.done.items():
        if not all(scale.is_positive for _, scale in envelope.parts):
            return False
        record = record_of(term)
        may_wave = record and (record.name in PERIODS or record.growth)
        moving = (arg for arg in term.children if expansion.variable in arg.free)
        if may_wave and not all(expansion.done[arg].is_bounded for arg in moving):
            return False
    return True


def modulus(waves: list[Wave]) -> int:
    """An even number of steps, after which each wave that repeats on the integers has done so."""
    rates = (c for wave in waves for c, scale in wave.turns.parts if not scale.is_monomial(0))
    return lcm(2, *(int(rate.q) for rate in rates if isinstance(rate, fmpq)))


def phases(wave: Wave, variable: str, integer: bool) -> Iterator[Phase]:
    """Phases that the wave certainly takes, again and again."""
    if _is_dense(wave) if integer else _sweeps(wave, variable):
        for turn in _TURNS:
            offset = values.mul(turn, wave.period)
            if integer:
                offset = ball(offset) + values.error_ball(_NEARNESS, real=True)
            yield Phase(wave.argument, wave.envelope, wave.period, offset)


def _sweeps(wave: Wave, variable: str) -> bool:
    """Whether it is real, continuous and tends to infinity, and so passes through every phase."""
    for part in _moving_parts(wave.argument, variable):
        if not isinstance(part, Variable | Call) or (
            isinstance(part, Call) and part.head in ("floor", "Piecewise")
        ):
            return False
    try:
        _, scale = wave.envelope.leading()
    except NoEnclosure:
        return False
    start = wave.envelope.region.start
    return wave.envelope.is_real and scale.is_positive and (UNIT / scale).vanishes(start)


def _is_dense(wave: Wave) -> bool:
    """Whether its values at the integers come near every phase.

    A sum of terms c * k**d * log(k)**l is dense modulo 1 unless it is within a bound of a
    polynomial with rational coefficients (Weyl, Fejer, Boshernitzan).
    """
    start = wave.envelope.region.start
    bounded, growing = wave.turns.split(lambda scale: scale.is_bounded(start))
    if bounded.drift is Drift.UNKNOWN or not wave.envelope.is_real:
        return False
    irregular = False
    for c, scale in growing.parts:
        degree = scale.degree
        if scale.drift is not Drift.FIXED or not scale.is_plain() or not isinstance(degree, fmpq):
            return False
        nonzero = not (isinstance(c, acb) and c.contains(0))
        irregular |= isinstance(c, PiMultiple) or (nonzero and (degree.q > 1 or scale.logs != 0))
    return irregular
