"""The evidence that a failing step is a slip: one small edit makes it true."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from derivify.documents.answers.edits import Edit, edits_of
from derivify.documents.answers.routes import Reading, read, readings_of
from derivify.documents.questions.facts import is_name
from derivify.documents.questions.question import Offer, Step
from derivify.documents.questions.sides import ReadSide
from derivify.documents.sketches.finite import both
from derivify.documents.sketches.views import looked_at
from derivify.functions.vocabulary import unfold
from derivify.language.errors import InputError
from derivify.language.linear import shape
from derivify.language.terms import Term
from derivify.readers.latex import Unread
from derivify.readers.latex.tokens import Tokens

_MOST_ROUTES, _MOST_STRANGERS = 3, 2
_WORK, _WORK_IF_ASTRAY = 14_000, 60_000  # tokens that are read again


@dataclass(frozen=True)
class Slip:
    """The `failing` reading becomes the `mended` one, if `edit[1]` is written for `edit[0]`.

    It `is_confirmed` if the edit also makes the side agree with another that it is said to equal.
    It `is_of_order` if it adds or drops a transpose, or swaps two factors. It `is_copy` if it only makes one side the same as the other.
    """

    failing: Reading
    mended: Reading
    edit: tuple[str, str]
    is_of_order: bool
    is_on_right: bool
    is_confirmed: bool
    is_copy: bool


def slip_in(
    step: Step, readings: list[Reading], peers: list[ReadSide], on_left: bool = True
) -> Slip | None:
    """`peers` are said to equal the right side; and they equal the left one, but not the right."""
    may_be_strange = step.offer is Offer.ROW and not step.is_cited and on_left
    usual = [
        own
        for own in readings
        if own.written == readings[0].written and (own.look.agrees is False or own.look.misfit)
    ]
    near = sorted(
        (
            own
            for own in usual
            if len(own.strangers) <= _MOST_STRANGERS * (bool(peers) or may_be_strange)
        ),
        key=lambda own: len(own.strangers),
    )
    near = near[: _MOST_ROUTES if peers else 2]
    slip = _first_slip(step, near, peers, True)
    if (
        slip is None
        and near
        and not near[0].strangers
        and on_left
        and not peers
        and not (step.before and holds(step.before, step.left, step))
    ):
        return _first_slip(step, near, [], False)
    return slip


def holds(left: ReadSide, right: ReadSide, step: Step) -> bool:
    equation = replace(step, sign="=" if step.sign != r"\propto" else step.sign)
    return readings_of(left, right, equation, in_full=False)[0].look.agrees is True


def _first_slip(
    step: Step, near: list[Reading], peers: list[ReadSide], is_on_right: bool
) -> Slip | None:
    side, other = (step.right, step.left) if is_on_right else (step.left, step.right)
    if not near or (not is_on_right and step.offer is Offer.NAMING and len(side.tokens) < 8):
        return None
    has_matrices = any(
        own.look.misfit or (own.look.view and own.look.view.sorts.shapes) for own in near
    )
    work = _WORK_IF_ASTRAY if peers else _WORK
    beyond = [token for own in near[0].route.facts for token in own.origin.tokens]
    for edit, term in _edited(side, [*other.tokens, *beyond], has_matrices, work):
        for failing in near:
            sides = (other.term, term) if is_on_right else (term, other.term)
            with suppress(InputError):
                route = failing.route
                if not looked_at(route.sides(sides), step.lore, route.premise).agrees:
                    continue
                if not _is_void(mended := read(sides, route, step), step):
                    edits = edit.shown(side.tokens)
                    return Slip(
                        failing,
                        mended,
                        edits,
                        edit.is_of_order(side.tokens),
                        is_on_right,
                        bool(peers),
                        _is_copy(mended),
                    )
    return None


def _edited(
    side: ReadSide, neighbour: Tokens, has_matrices: bool, work: int
) -> Iterator[tuple[Edit, Term]]:
    seen = {side.term}
    for edit in (
        edits_of(side.tokens, neighbour, has_matrices)[: work // (len(side.tokens) + 30)]
        if side.tokens
        else ()
    ):
        assert side.reader is not None
        with suppress(Unread):
            term = replace(side.reader, doubts=[], choices=[]).side(edit.applied(side.tokens))
            if term not in seen:
                seen.add(term)
                yield edit, term


def _is_copy(mended: Reading) -> bool:
    is_restated = is_name(mended.written[0]) or mended.route.given or mended.route.solves
    left, right = mended.sides if is_restated else mended.written
    if (premise := mended.route.premise) is not None:
        return {shape(own) for own in premise} == {shape(left), shape(right)}
    has_order = mended.look.view is not None and mended.look.view.sorts.shapes
    return left == right if has_order else len(set(map(shape, both(unfold, (left, right))))) == 1


def _is_void(mended: Reading, step: Step) -> bool:
    """Whether an equation that was to follow from another now holds on its own."""
    if mended.route.given is None:
        return False
    return read(mended.written, replace(mended.route, given=None), step).look.agrees is True
