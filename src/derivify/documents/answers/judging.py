"""The verdict on a question. A line holds if one reading does, and is weighed only if none can."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from derivify.documents.answers.closed import Closed, closed_form, on_what_is_said, rounded
from derivify.documents.answers.examining import (
    EQUATING,
    Examination,
    against_outcome,
    examined,
    glanced,
)
from derivify.documents.answers.judgement import SHARE, Judgement
from derivify.documents.answers.routes import Reading
from derivify.documents.answers.surveys import Survey
from derivify.documents.answers.verifying import domain_of, faithful, held, surveyed, verified
from derivify.documents.answers.weighing import (
    Failure,
    against_neighbours,
    in_conflict,
    too_narrow,
    weighed,
)
from derivify.documents.questions.facts import is_name
from derivify.documents.questions.question import DANGLING, Offer, Question, Step
from derivify.language.claims import Claim
from derivify.language.errors import InputError
from derivify.language.results import Result, Verdict
from derivify.language.terms import Variable
from derivify.readers.latex.relations import RELATIONS
from derivify.running.scheduling import Plan
from derivify.running.verify import Clock, Job, repaired, verify
from derivify.running.workers import Stopped

_FEW_VARIABLES, _MOST_SURVEYS = 4, 4


def judged(question: Question, timeout: float) -> Plan[Judgement]:
    if (step := question.step) is None:
        return Judgement(
            Result(question.verdict, question.reason, suspect=question.reason == DANGLING)
        )
    clock = Clock(timeout)
    try:
        judgement = yield from _of_step(step, clock, timeout)
    except InputError as error:
        if step.offer is Offer.STATED:
            raise InputError(error.cause, question.place) from None
        return Judgement(Result(Verdict.UNDECIDED, error.cause))
    if step.outcomes and not judgement.is_finding:
        found = yield from clock.run(partial(against_outcome, step), 2 * timeout * SHARE)
        if isinstance(found, Examination):
            conflict = yield from in_conflict(found, step, clock, timeout)
            judgement = replace(judgement, conflict=conflict)
    return replace(judgement, remarks=(*step.remarks, *judgement.remarks))


def _of_step(step: Step, clock: Clock, timeout: float) -> Plan[Judgement]:
    seen = yield from clock.run(partial(glanced, step), 3 * timeout * SHARE)
    if isinstance(seen, Stopped):
        return Judgement(clock.explained(seen, "it could not be read in time").result)
    assert isinstance(seen, Examination)
    first = seen.readings[0]
    if step.offer is Offer.STATED and (closed := closed_form(first, step)):
        return (yield from _as_stated(closed, step, clock))
    if seen.rival is not None:
        return (yield from against_neighbours(seen.rival, first, step, clock, timeout))
    is_equation = step.sign in (*EQUATING, r"\sim", r"\approx")
    if seen.holding and is_equation and not _needs_a_survey(first, step):
        if judgement := (yield from held(first, step, clock, timeout)):
            return judgement
    failures, unsettled = list[Failure](), None
    for closed in _closed_forms(seen.readings, step):
        found = yield from surveyed(closed, clock, timeout)
        if isinstance(found, Survey):
            failures.append(Failure(closed, found))
        elif found.result.holds:
            return (yield from _on_what_is_said(found, closed, step, clock, timeout))
        else:
            unsettled = unsettled or found
    if seen.holding and is_equation:
        judgement = (
            yield from held(first, step, clock, timeout)
            if _needs_a_survey(first, step) and not step.stated.conditions
            else _nothing()
        )
        if judgement:
            return judgement
    if (
        not failures
        and not unsettled
        and (judgement := (yield from _with_things(seen.readings, step, clock, timeout)))
    ):
        return judgement
    if not seen.holding:
        found = yield from clock.run(partial(examined, step, seen.readings), 4 * timeout * SHARE)
        seen = found if isinstance(found, Examination) else seen
    return (yield from weighed(step, seen, failures, unsettled, clock, timeout))


def _nothing() -> Plan[None]:
    yield from ()


def _needs_a_survey(reading: Reading, step: Step) -> bool:
    """With few variables, or with conditions on them, the widest domain is worth finding."""
    closed, view = closed_form(reading, step), reading.look.view
    if closed is None or view is None or view.is_partial or closed.is_opaque:
        return False
    return len(closed.inferred.names) <= _FEW_VARIABLES or bool(domain_of(step).conditions)


def _closed_forms(readings: list[Reading], step: Step) -> Iterator[Closed]:
    """Those that may hold, though no sketch has shown it."""
    found = dict[object, Closed]()
    for reading in readings:
        if (closed := closed_form(reading, step)) is None:
            continue
        is_bare = any(isinstance(side, Variable) for side in closed.inferred.sides)
        is_small = len(closed.inferred.names) <= _FEW_VARIABLES and not closed.is_opaque
        is_hidden = reading.look.agrees is not False or bool(
            reading.look.view and reading.look.view.is_partial
        )
        if not reading.strangers or (
            (is_small or (is_hidden and not closed.is_opaque)) and not is_bare
        ):
            if step.sign in (*EQUATING, r"\sim", r"\approx") or not closed.is_opaque:
                found.setdefault(closed.inferred.sides, closed)
    places = [own.last_place for own in (step.left, step.right) if own.last_place is not None]
    for closed in list(found.values())[:_MOST_SURVEYS]:
        yield closed
        yield from rounded(closed, max(places, default=None))


def _on_what_is_said(
    found: Judgement, closed: Closed, step: Step, clock: Clock, timeout: float
) -> Plan[Judgement]:
    """A line never holds on less than its own sentence claims."""
    if found.outside is None or (whole := on_what_is_said(closed, step.said)) is None:
        return found
    again = yield from surveyed(whole, clock, timeout)
    return too_narrow(found, again) if isinstance(again, Survey) else again


def _with_things(
    readings: list[Reading], step: Step, clock: Clock, timeout: float
) -> Plan[Judgement | None]:
    """The engine knows inequalities, and laws of the calculus that no weighted sum obeys."""
    relation = RELATIONS.get(step.sign, "=")
    reading = min(readings, key=lambda own: len(own.strangers))
    view, is_partial = faithful(reading), bool(reading.look.view and reading.look.view.is_partial)
    is_open = relation in ("<", "<=", ">", ">=") and not any(map(is_name, reading.sides))
    if (
        view is None
        or len(reading.strangers) > 1
        or not (is_open or (is_partial and relation == "="))
    ):
        return None
    found = yield from verified(
        view, relation, domain_of(step), Clock(min(clock.left, timeout * SHARE))
    )
    return Judgement.on(reading, *found) if found and found[0].holds else None


def _as_stated(closed: Closed, step: Step, clock: Clock) -> Plan[Judgement]:
    """In a chain, the left side is where the step before it ended."""
    (left, right), stated = closed.inferred.sides, closed.inferred.stated
    kinds = {**next(closed.inferred.ordinary()).kinds, **stated.kinds}
    claim = Claim.make(left, closed.relation, right, replace(stated, kinds=kinds))
    job = Job(claim, established=frozenset([claim.left] if step.before else []))
    outcome = yield from repaired(job, (yield from verify(job, clock)), clock)
    return Judgement.on(closed.reading, outcome.result, claim)
