"""What may excuse a step that fails as read. With any doubt, a finding is only a suspect."""

from __future__ import annotations

import re
from collections.abc import Iterator

from derivify.documents.answers.closed import Failure
from derivify.documents.answers.routes import Reading
from derivify.documents.answers.slips import Slip
from derivify.documents.questions.facts import atoms
from derivify.documents.questions.question import Offer, Step
from derivify.documents.questions.sides import ROUNDED
from derivify.documents.sketches.finite import applications, is_function
from derivify.language.terms import call, head_of
from derivify.readers.latex import Grouping, Pitfall
from derivify.readers.latex.meaning import CUSTOMARY
from derivify.readers.latex.unknown_signs import UNREAD

HEDGED = "the text may suppose it, deny it or mean it roughly"
NO_SEQUEL = "it may not be meant to follow"
NEW_MEANING = "a symbol may have a new meaning"
NOT_UNDERSTOOD = "a part of it was not understood"
# Guesses that must have been right, if one edit then makes the line true.
_SETTLED_BY_A_REPAIR = ("factors without the index", "a power after", "d may be", "a norm is")


def pitfall(step: Step, has_repair: bool) -> str:
    """One that leaves no finding at all."""
    lesser = (*_SETTLED_BY_A_REPAIR, "C may be") if has_repair else ()
    found = (own for own in step.doubts if isinstance(own, Pitfall))
    return next((own for own in found if not own.startswith(lesser)), "")


def of_reading(reading: Reading, step: Step) -> Iterator[str]:
    """Whatever keeps a failure from being an error, however small its repair."""
    if step.offer is Offer.INSISTED:
        return
    for doubt in step.doubts:
        if not isinstance(doubt, Grouping) and not doubt.startswith(_SETTLED_BY_A_REPAIR):
            yield doubt
    if any(name.startswith(UNREAD) for name in atoms(*reading.sides)):
        yield NOT_UNDERSTOOD
    if step.sign == r"\propto":
        yield "a proportion may be meant in another variable"
    customs = (own for own in reading.route.facts if own.is_custom)
    is_guessed = any(own.parameters or head_of(own.right) == "Derivative" for own in customs)
    if is_guessed or f"with {CUSTOMARY}" in reading.remarks:
        yield "that is with the usual meaning of its notation"


def of_slip(slip: Slip, step: Step, failures: list[Failure]) -> Iterator[str]:
    old, new = (re.findall(r"\d+", text) for text in slip.edit)
    yield from (own for own in of_reading(slip.failing, step) if own != ROUNDED or old != new)
    if step.offer is Offer.INSISTED:
        return
    if slip.strangers and (slip.is_copy or not slip.is_confirmed):
        yield f"it may use a fact about {min(slip.strangers)}"
    if not slip.is_confirmed:
        yield from _of_lone_slip(slip, step)
        closed = (own for own in failures if own.closed.reading == slip.failing)
        if any(own.closed.inferred.open_names and not own.is_hopeless for own in closed):
            yield "it holds for some range of values, which may be the one that is meant"


def _of_lone_slip(slip: Slip, step: Step) -> Iterator[str]:
    """Whatever one repair cannot outweigh, with no second line to bear it out."""
    route, view = slip.failing.route, slip.failing.look.view
    if step.is_rough or (step.is_hedged and not step.opens_row):
        yield HEDGED
    if view is None:
        yield slip.failing.look.misfit
        return
    left, right = ({own for own, _ in applications(s) if is_function(own)} for s in view.sides)
    if left != right:
        yield f"that may hang on the meaning of {min(own.unknown.name for own in left ^ right)}"
    if (route.solves or route.given or step.rearranges(route.facts)) and not step.is_implied:
        yield NO_SEQUEL
    if step.offer is Offer.NAMING and (slip.is_copy or any(map(step.is_far, route.facts[:1]))):
        yield NEW_MEANING
    if slip.moves_a_limit and call("list", *slip.failing.sides).things:
        yield "the terms that it leaves out may be 0"
    if view.sorts.shapes and slip.is_of_order:
        yield "its matrices may be symmetric, or commute"
