"""All that sketches can say of a step: how it holds, or what is wrong with it."""

from __future__ import annotations

from dataclasses import dataclass, replace

from derivify.documents.answers.routes import Reading, readings_of
from derivify.documents.answers.slips import Slip, holds, slip_in
from derivify.documents.questions.facts import Fact
from derivify.documents.questions.question import Offer, Step
from derivify.documents.questions.sides import ReadSide
from derivify.readers.latex.relations import EQUALITIES

EQUATING = (*EQUALITIES, r"\propto")


@dataclass(frozen=True)
class Examination:
    """`readings` are the one that holds, or those that come nearest.

    The right side `is_astray` if the sides before and after it agree, and it agrees with neither.
    `conflict` is a slip between the right side and the `outcome` that the chain was said to have.
    """

    readings: list[Reading]
    slip: Slip | None = None
    is_astray: bool = False
    conflict: Slip | None = None
    outcome: Fact | None = None

    @property
    def holding(self) -> Reading | None:
        return self.readings[0] if self.readings[0].look.agrees else None


def glanced(step: Step) -> Examination:
    return Examination(readings_of(step.left, step.right, step))


def examined(step: Step, readings: list[Reading]) -> Examination:
    """Of a step for which no reading was seen to hold."""
    if step.sign not in EQUATING:
        return Examination(readings)
    values = [ReadSide({"": own.right}) for own in step.outcomes]
    peers = [own for own in (step.after, *values) if own and holds(step.left, own, step) and not holds(step.right, own, step)]
    return Examination(readings, slip_in(step, readings, peers), step.after in peers)


def against_outcome(step: Step) -> Examination | None:
    """A theorem is held to the last line of its proof."""
    for outcome in step.outcomes:
        stated = ReadSide({"": outcome.right}, tokens=outcome.origin.tokens)
        facts = tuple(own for own in step.facts if own.origin != outcome.origin)
        last = replace(step, left=stated, sign="=", offer=Offer.NAMING, before=None, facts=facts, earlier=())
        readings = readings_of(stated, step.right, last)
        if not readings[0].look.agrees and (slip := slip_in(last, readings, [], on_left=False)):
            return Examination(readings, conflict=slip, outcome=outcome)
    return None
