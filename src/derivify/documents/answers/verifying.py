"""Readings, put to the engine. Only it proves, and only it finds counterexamples."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import log10

from derivify.documents.answers.claims import as_far_as_it_goes, claim_of, without_functions
from derivify.documents.answers.closed import Closed
from derivify.documents.answers.judgement import SHARE, Judgement
from derivify.documents.answers.routes import Reading
from derivify.documents.answers.surveys import Survey, has_values
from derivify.documents.questions.question import Step
from derivify.documents.sketches.finite import plain
from derivify.documents.sketches.values import AGREED_BITS
from derivify.documents.sketches.views import View
from derivify.language.claims import Claim, Domain
from derivify.language.errors import InputError
from derivify.language.results import Counterexample, Evidence, Result, Verdict
from derivify.language.terms import call, head_of
from derivify.readers.latex.antiderivatives import is_end
from derivify.running.scheduling import Plan
from derivify.running.verify import Clock, Job, Outcome, attempted, confirmed, verify
from derivify.running.workers import Stopped
from derivify.search.counterexamples import glance, search

_CHOICES = 8  # at which the sides must agree to be checked
_JUMPS = (
    "Piecewise",
    "floor",
    "ceiling",
    "sign",
    "Mod",
    "Max",
    "Min",
    "KroneckerDelta",
    "Heaviside",
)
TERMWISE = "term by term, wherever its integrals, series and limits exist"


def domain_of(step: Step) -> Domain:
    with suppress(InputError):
        return step.stated & replace(step.said, growing=None)
    return step.stated


def held(reading: Reading, step: Step, clock: Clock, timeout: float) -> Plan[Judgement | None]:
    """Of a reading whose sketches agree. None if the engine finds that it fails."""
    view = reading.look.view
    assert view is not None
    remarks, stated = [TERMWISE] * view.is_partial, domain_of(step)
    claim = yield from clock.run(partial(_surviving, view, stated), timeout * SHARE)
    if claim is False:
        return None
    why = "the engine has no such claim"
    if isinstance(claim, Claim):
        tried = clock.explained(
            (yield from clock.run(partial(_attempted, claim), timeout * SHARE / 2)),
            "no proof was found in time",
        )
        if tried.theorem is not None:
            result = (yield from confirmed(Job(claim), tried, clock)).result
            return Judgement.on(reading, result, claim, *remarks)
        why = tried.result.reason
    checked = yield from clock.run(partial(_checked, view, stated, why), timeout * SHARE)
    if not isinstance(checked, tuple):
        return None
    return Judgement.on(
        reading, checked[0], claim if isinstance(claim, Claim) else checked[1], *remarks
    )


def _attempted(claim: Claim) -> Outcome:
    return attempted(Job(claim))


def _simplest(view: View) -> View:
    simpler = without_functions(view)
    return simpler if simpler.agrees() == view.agrees() else view


def _surviving(view: View, stated: Domain) -> Claim | bool | None:
    """The claim on the widest domain that a glance leaves standing; or False if it leaves none."""
    failed = False
    for all_positive in (False, True):
        with suppress(InputError):
            claim = claim_of(_simplest(view), "=", stated, all_positive)
            seen = glance(claim)
            if seen.counterexample is None and not seen.reason:
                return claim
            failed = seen.counterexample is not None and has_values(seen.counterexample)
    return False if failed else None


def _checked(view: View, stated: Domain, why: str) -> tuple[Result, Claim] | None:
    """A few choices say little of a function with jumps, or of a domain that they do not heed."""
    whole = call("list", *view.sides)
    if any(head_of(own) in _JUMPS for own in whole.walk()) or not view.agrees(_CHOICES):
        return None
    digits = int(AGREED_BITS * log10(2))
    summary = f"{_CHOICES} generic choices of positive values, to {digits} digits"
    evidence = Evidence(tuple(sorted(whole.names)), (), 0, digits, 0, summary)
    return Result(Verdict.CHECKED, why, evidence=evidence), as_far_as_it_goes(view, "=", stated)


def surveyed(closed: Closed, clock: Clock, timeout: float) -> Plan[Judgement | Survey]:
    """A judgement if it holds or cannot be told; and otherwise the survey in which it fails."""

    def judgement(result: Result, claim: Claim | None) -> Judgement:
        is_exact = closed.relation == "~" and claim and claim.relation == "=" and result.holds
        return Judgement.on(
            closed.reading,
            result,
            claim,
            *closed.remarks,
            *["as an exact equality"] * bool(is_exact),
        )

    survey = yield from clock.run(closed.survey, 3 * timeout * SHARE)
    if isinstance(survey, Stopped):
        return judgement(clock.explained(survey, "it could not be evaluated in time").result, None)
    assert isinstance(survey, Survey)
    if survey.untested is not None:  # it may yet have a proof
        tried = yield from clock.run(partial(_attempted, survey.untested), timeout * SHARE / 2)
        if isinstance(tried, Outcome) and tried.result.holds:
            return judgement(
                (yield from confirmed(Job(survey.untested), tried, clock)).result, survey.untested
            )
        return judgement(
            Result(Verdict.UNDECIDED, survey.reason or "it could not be evaluated"), survey.untested
        )
    failed = survey
    for claim in survey.holding:
        result = (yield from verify(Job(claim), Clock(min(clock.left, timeout * SHARE)))).result
        if result.counterexample is None:
            return replace(
                judgement(result, claim), outside=survey.witness if result.holds else None
            )
        failed = Survey((), claim, result.counterexample)
    return (
        failed
        if failed.failing
        else judgement(Result(Verdict.UNDECIDED, "it could not be evaluated"), None)
    )


def faithful(reading: Reading) -> View | None:
    """With its integrals, series and limits as they are, if their ranges are all given."""
    view = reading.look.view
    if view is None or not view.is_partial:
        return view
    sides = plain(reading.sides)
    if view.given or any(map(is_end, call("list", *sides).free)):
        return None
    return replace(view, sides=sides, is_partial=False)


def verified(
    view: View, relation: str, stated: Domain, clock: Clock
) -> Plan[tuple[Result, Claim] | None]:
    with suppress(InputError):
        claim = claim_of(view, relation, stated)
        return (yield from verify(Job(claim), clock)).result, claim
    return None


def counterexample(view: View, stated: Domain) -> tuple[Counterexample, Claim] | None:
    """With a value on each side. Every symbol is positive in it, if that can be."""
    for claim in _claims(view, stated):
        with suppress(InputError):
            witness = glance(claim).counterexample
            if witness is None or not has_values(witness):
                witness = search(claim, seconds=0.5).counterexample
            if witness is not None and has_values(witness):
                return witness, claim
    return None


def _claims(view: View, stated: Domain) -> Iterator[Claim]:
    for all_positive in (True, False):
        with suppress(InputError):
            yield claim_of(_simplest(view), "=", stated, all_positive)
