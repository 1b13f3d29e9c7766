"""All that sketches can say of a step: how it holds, or what is wrong with it."""

from __future__ import annotations

from dataclasses import dataclass, replace

from derivify.documents.answers.routes import Reading, readings_of
from derivify.documents.answers.slips import Slip, holds, slip_in
from derivify.documents.questions.context import is_case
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
    rival: Slip | None = None  # against the lines just before it, though it holds by others

    @property
    def holding(self) -> Reading | None:
        return self.readings[0] if self.readings[0].look.agrees else None


def glanced(step: Step) -> Examination:
    """What holds by the lines just before it says more than what holds by one further off.

    And a slip against those lines is not excused by a theorem that has the same slip.
    """
    readings = readings_of(step.left, step.right, step)
    near = tuple(
        own
        for own in step.facts
        if own.is_custom
        or (abs(step.display - own.origin.display) < 2 and not is_case(own.left, own.right))
    )
    far = [own for own in readings[0].route.facts if own not in (*near, *step.declared)]
    if not (readings[0].look.agrees and far) or step.is_cited:
        return Examination(readings)
    nearer = readings_of(step.left, step.right, replace(step, facts=near))
    if nearer[0].look.agrees:
        return Examination(nearer)
    slip = (
        slip_in(step, [own for own in nearer if not own.strangers], [], on_left=False)
        if step.sign in EQUATING and any(not own.strangers for own in nearer)
        else None
    )
    return Examination(readings, rival=slip if slip and not slip.is_copy else None)


def examined(step: Step, readings: list[Reading]) -> Examination:
    """Of a step for which no reading was seen to hold."""
    if step.sign not in EQUATING:
        return Examination(readings)
    values = [ReadSide({"": own.right}) for own in step.outcomes]
    peers = [
        own
        for own in (step.after, *values)
        if own and holds(step.left, own, step) and not holds(step.right, own, step)
    ]
    if step.offer is Offer.NAMING and all(own.strangers for own in readings):
        peers = []  # it is a new way to the value, which the next rows bring to the old
    return Examination(readings, slip_in(step, readings, peers), step.after in peers)


def against_outcome(step: Step) -> Examination | None:
    """A theorem is held to the last line of its proof."""
    for outcome in step.outcomes:
        stated = ReadSide({"": outcome.right}, tokens=outcome.origin.tokens)
        facts = tuple(own for own in step.facts if own.origin != outcome.origin)
        last = replace(
            step, left=stated, sign="=", offer=Offer.NAMING, before=None, facts=facts, earlier=()
        )
        readings = readings_of(stated, step.right, last)
        if not readings[0].look.agrees and (slip := slip_in(last, readings, [], on_left=False)):
            return Examination(readings, conflict=slip, outcome=outcome)
    return None
