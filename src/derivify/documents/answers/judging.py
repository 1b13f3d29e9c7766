"""The verdict on a question. A line holds if one reading does, and is refuted only if none can."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from derivify.documents.answers.gaps import differ_by_a_constant
from derivify.documents.answers.surveys import Survey, has_values, surveyed
from derivify.documents.questions.domains import Inferred
from derivify.documents.questions.question import Force, Question, Reading
from derivify.documents.questions.ties import holds_under_ties
from derivify.functions.vocabulary import unfold
from derivify.language.claims import Claim
from derivify.language.errors import InputError
from derivify.language.linear import linear_form, shape
from derivify.language.results import Counterexample, Result, Verdict
from derivify.language.terms import Binder, Call, Variable, call, infinite_sign, unknowns
from derivify.running.scheduling import Plan
from derivify.running.verify import Clock, Job, Outcome, attempted, confirmed, repaired, verify
from derivify.running.workers import Stopped

_SHARE = 1 / 15  # of the timeout, for each domain that is tried; a document has many lines


@dataclass(frozen=True)
class Judgement:
    result: Result
    claim: Claim | None = None
    reading: Reading | None = None
    outside: Counterexample | None = None  # of a claim that holds, on a wider domain


def judged(question: Question, timeout: float) -> Plan[Judgement]:
    if not question.readings:
        return Judgement(Result(question.verdict, question.reason))
    clock, main = Clock(timeout), question.readings[0]
    if question.force is Force.STATED:
        return (yield from _as_stated(question, clock))
    surveys: list[Survey] = []  # the main reading's comes first
    unsettled: Judgement | None = None
    # What holds without a definition says more than what holds with it.
    for reading in sorted(question.readings, key=lambda own: own.is_plain, reverse=True):
        survey = yield from clock.run(partial(_surveyed, reading), 3 * timeout * _SHARE)
        if isinstance(survey, Stopped):
            late = clock.explained(survey, "it could not be evaluated in time").result
            unsettled = unsettled or Judgement(late)
            continue
        if survey.untested is not None:  # it may yet have a proof
            tried = yield from clock.run(
                partial(attempted, Job(survey.untested)), timeout * _SHARE / 2
            )
            if isinstance(tried, Outcome) and tried.result.holds:
                tried = yield from confirmed(Job(survey.untested, arbitrary=True), tried, clock)
                return Judgement(tried.result, survey.untested, reading)
            if reading is main or reading.remarks != main.remarks:
                untested = Result(Verdict.UNDECIDED, survey.reason or "it could not be evaluated")
                unsettled = unsettled or Judgement(untested, survey.untested, reading)
        for claim in survey.holding:
            allowed = Clock(min(clock.left, timeout * _SHARE))
            result = (yield from verify(Job(claim, arbitrary=True), allowed)).result
            if result.holds:
                return Judgement(result, claim, reading, survey.witness)
            if result.counterexample is None:
                unsettled = unsettled or Judgement(result, claim, reading)
                break
            survey = Survey((), claim, result.counterexample)
        if reading is main or reading.remarks != main.remarks:
            surveys.insert(0 if reading is main else len(surveys), survey)
    if question.force is Force.ASSUMED:
        return Judgement(Result(Verdict.DEFINITION, question.reason))
    if question.force is Force.EQUATION and (unsettled or surveys[0].failing is None):
        return Judgement(Result(Verdict.DEFINITION, question.reason))
    if unsettled is not None:
        return unsettled
    if surveys[0].failing is None:
        return Judgement(Result(Verdict.UNDECIDED, question.reason or "it could not be evaluated"))
    return (yield from _failed(question, main, surveys, clock))


def _surveyed(reading: Reading) -> Survey:
    inferred = reading.inferred
    if reading.relation != "~":
        return surveyed(inferred, reading.relation)
    exact = surveyed(inferred, "=")
    return (
        exact
        if exact.holding or unknowns(*inferred.sides)
        else Survey(tuple(_asymptotic(inferred)))
    )


def _asymptotic(inferred: Inferred) -> Iterator[Claim]:
    """In the variable that is said to grow, or else the only one, or else n."""
    domain = next(inferred.ordinary())
    growing = domain.growing or (inferred.names[0] if len(inferred.names) == 1 else "n")
    lower = tuple(
        c
        for c in domain.conditions
        if growing not in c.free
        or (isinstance(c, Call) and c.head in (">", ">=") and c.args[0] == Variable(growing))
    )
    with suppress(InputError):
        yield Claim.make(
            inferred.sides[0],
            "~",
            inferred.sides[1],
            replace(domain, conditions=lower, growing=growing),
        )


def _job(question: Question, claim: Claim) -> Job:
    """In a chain, the left side is where the step before it ended."""
    return Job(claim, established=frozenset([claim.left] if question.continues else []))


def _as_stated(question: Question, clock: Clock) -> Plan[Judgement]:
    reading = question.readings[0]
    (left, right), stated = reading.inferred.sides, reading.inferred.stated
    try:
        kinds = {**next(reading.inferred.ordinary()).kinds, **stated.kinds}
        job = _job(
            question, Claim.make(left, reading.relation, right, replace(stated, kinds=kinds))
        )
        outcome = yield from repaired(job, (yield from verify(job, clock)), clock)
    except InputError as error:
        raise InputError(error.cause, question.place) from None
    return Judgement(outcome.result, job.claim, reading)


def _failed(
    question: Question, main: Reading, surveys: list[Survey], clock: Clock
) -> Plan[Judgement]:
    claim, witness = surveys[0].failing, surveys[0].witness
    assert claim is not None
    assert witness is not None

    def undecided(why: str, directive: str) -> Judgement:
        reason = (
            f"as read it fails ({witness}), but {why}; the directive `{directive}` would settle it"
        )
        return Judgement(Result(Verdict.UNDECIDED, reason), claim, main)

    no_claim = Judgement(Result(Verdict.DEFINITION, question.reason))
    may_be_solved = question.force in (Force.LIKELY, Force.EQUATION)
    if question.force is Force.DOUBTED:
        return undecided(question.reason, "identity")
    if not has_values(witness) and not (surveys[0].hopeless and _diverges_outright(claim, witness)):
        return no_claim if may_be_solved else undecided("a side has no value there", "where ...")
    if main.inferred.open_names and not all(survey.hopeless for survey in surveys):
        return (
            no_claim if may_be_solved else undecided("it may hold on another domain", "where ...")
        )
    if "I" in witness.left + witness.right and call("I") not in (claim.left - claim.right).walk():
        return no_claim if may_be_solved else undecided("another branch may be meant", "identity")
    unsolvable = (
        may_be_solved and (yield from clock.run(partial(differ_by_a_constant, claim))) is True
    )
    if question.force is Force.EQUATION and not unsolvable:
        return no_claim
    tied = question.ties and (yield from clock.run(partial(holds_under_ties, claim, question.ties)))
    if tied:
        return Judgement(
            Result(Verdict.DEFINITION, "it rests on an equation that the text takes for granted")
        )
    refuted = Outcome(Result(Verdict.REFUTED, counterexample=witness))
    result = (yield from repaired(_job(question, claim), refuted, Clock(min(clock.left, 3)))).result
    mended = result.repair._mended if result.repair else None
    is_slip = mended and mended.domain == claim.domain and _differ_in_form(mended)
    if may_be_solved and not unsolvable and (not is_slip or _is_linear(claim)):
        return no_claim
    return Judgement(result, claim, main)


def _differ_in_form(claim: Claim) -> bool:
    """Or else the repair has only made one side a copy of the other."""
    return shape(unfold(claim.left)) != shape(unfold(claim.right))


def _is_linear(claim: Claim) -> bool:
    return linear_form(unfold(claim.left - claim.right)) is not None


def _diverges_outright(claim: Claim, witness: Counterexample) -> bool:
    """The new side is infinite, and not as a formal power series may be."""
    series = [
        p
        for p in claim.right.walk()
        if isinstance(p, Binder) and p.head == "Sum" and any(map(infinite_sign, p.args))
    ]
    powers = [
        (s, p) for s in series for p in s.body.walk() if isinstance(p, Call) and p.head == "pow"
    ]
    formal = any(
        s.variable in p.args[1].free and p.args[0].free & claim.right.free for s, p in powers
    )
    diverges = (
        "right side" in witness.reason
        and "diverges" in witness.reason
        and "tend to 0" not in witness.reason
    )
    return (
        diverges and bool(series) and not formal and witness.left not in ("undefined", "oo", "-oo")
    )
