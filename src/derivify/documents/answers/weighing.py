"""What it means that no reading of a step holds. docs/latex.md gives these rules as a table."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from derivify.documents.answers.claims import as_far_as_it_goes, claim_of
from derivify.documents.answers.closed import Closed
from derivify.documents.answers.examining import EQUATING, Examination
from derivify.documents.answers.gaps import differ_by_a_constant, diverges_outright
from derivify.documents.answers.judgement import SHARE, Judgement
from derivify.documents.answers.routes import Reading
from derivify.documents.answers.slips import Slip
from derivify.documents.answers.surveys import Survey, has_values
from derivify.documents.answers.verifying import counterexample, domain_of, faithful, held
from derivify.documents.questions.facts import atoms
from derivify.documents.questions.question import Offer, Step
from derivify.documents.questions.ties import holds_under_ties
from derivify.documents.sketches.finite import applications
from derivify.functions.vocabulary import record_of, unfold
from derivify.language.claims import Claim, Domain
from derivify.language.errors import InputError
from derivify.language.linear import shape
from derivify.language.printing import brief
from derivify.language.prose import shortened
from derivify.language.results import Counterexample, Repair, Result, Verdict
from derivify.language.terms import Apply, Binder, Number, Term, Variable, call, head_of
from derivify.readers.latex import Grouping
from derivify.readers.latex.antiderivatives import is_end
from derivify.readers.latex.unknown_signs import UNREAD
from derivify.running.scheduling import Plan
from derivify.running.verify import Clock, Job, Outcome, repaired, verify

_COUNTING = ("Sum", "Product", "binomial", "factorial", "gamma", "rf", "hyper")
_SETTLED_BY_A_REPAIR = ("factors without the index", "a power after", "d may be", "a norm is")
_REPAIR_SECONDS, _LONG_SIDE = 3, 14


@dataclass(frozen=True)
class Failure:
    closed: Closed
    survey: Survey


def _undecided(reason: str) -> Judgement:
    return Judgement(Result(Verdict.UNDECIDED, reason))


def _finding(witness: Counterexample | None, repair: Repair | None, doubt: str) -> Result:
    if witness is not None and not doubt:
        return Result(Verdict.REFUTED, counterexample=witness, repair=repair)
    reason = f"as read it fails, but {doubt or 'no counterexample was confirmed'}"
    return Result(Verdict.UNDECIDED, reason, witness, repair=repair, suspect=True)


def weighed(
    step: Step,
    seen: Examination,
    failures: list[Failure],
    unsettled: Judgement | None,
    clock: Clock,
    timeout: float,
) -> Plan[Judgement]:
    nearest = min(seen.readings, key=lambda own: len(own.strangers))
    if excuse := (yield from _excuse(step, nearest, failures, clock, timeout)):
        return excuse
    if seen.slip is not None and _is_evidence(seen.slip, step, seen.is_astray):
        return (yield from _of_slip(seen.slip, step, seen.is_astray, failures, clock, timeout))
    if failures and unsettled is None:
        if found := (yield from _of_numbers(step, seen, failures, clock)):
            return found
    if (
        seen.is_astray
        and not nearest.strangers
        and nearest.look.agrees is False
        and step.offer is Offer.ROW
    ):
        witness, claim = yield from _witness(nearest, step, failures, clock, timeout)
        if witness is None:
            return _without_finding(step, seen.readings, nearest, unsettled)
        doubt = next(
            iter((*step.doubts, *_doubts(nearest, step))),
            "no small repair was found" * bool(nearest.route.facts or not failures),
        )
        found = Judgement.on(
            nearest, _finding(witness, None, doubt), claim, "between two rows that equal each other"
        )
        return replace(found, explains_next=True)
    return _without_finding(step, seen.readings, nearest, unsettled)


def _without_finding(
    step: Step, readings: list[Reading], nearest: Reading, unsettled: Judgement | None
) -> Judgement:
    left, right = step.left.term, step.right.term
    has_value = any(
        own.left == left and not own.is_custom and own.origin.display <= step.display
        for own in step.facts
    )
    if (
        step.offer is Offer.NAMING
        and not has_value
        and (readings[0].strangers or step.sign not in EQUATING)
    ):
        return Judgement(
            Result(
                Verdict.DEFINITION,
                "it gives a value to a symbol" if step.sign in EQUATING else "it is a premise",
            )
        )
    is_equation = readings[0].strangers and not (_is_worked(left) and _is_worked(right))
    if (
        step.offer is Offer.LONE
        and (
            is_equation or step.is_hedged or ((left - right).things and not _is_worked(left - right))
        )
        and (left - right).names
    ):
        return Judgement(Result(Verdict.DEFINITION, "it is a premise, or an equation to be solved"))
    if unsettled is not None and not nearest.strangers:
        return unsettled
    if step.sign in (r"\approx", r"\sim"):
        return _undecided("it is an approximation")
    if any(name.startswith(UNREAD) for name in nearest.strangers):
        return _undecided("a part of it was not understood")
    if nearest.strangers:
        names = dict.fromkeys(
            "a range" if is_end(name) else name for name in sorted(nearest.strangers)
        )
        return _undecided(f"it needs a fact about {', '.join(list(names)[:4])}")
    if nearest.look.agrees is None:
        return _undecided(nearest.look.misfit or "it could not be evaluated")
    if step.sign not in EQUATING:
        return _undecided("an inequality may rest on hypotheses")
    things = sorted(atoms(left, right) & (left - right).things) or sorted(atoms(left, right))
    about = f" about {', '.join(things[:4])}" * bool(things)
    return _undecided(
        f"it needs a fact{about} that was not found; the directive `identity` would settle it"
    )


def _excuse(
    step: Step, nearest: Reading, failures: list[Failure], clock: Clock, timeout: float
) -> Plan[Judgement | None]:
    """A hypothesis that is often left unsaid, under which it holds."""
    for own in failures[:1] if step.ties and step.offer is not Offer.INSISTED else ():
        assert own.survey.failing is not None
        if (yield from clock.run(partial(holds_under_ties, own.survey.failing, step.ties))):
            return Judgement(
                Result(
                    Verdict.DEFINITION, "it rests on an equation that the text takes for granted"
                )
            )
    view = nearest.look.view
    if view is None or not view.sorts.randoms or nearest.strangers or step.sign not in EQUATING:
        return None
    with suppress(InputError):
        claim = claim_of(view, "=", domain_of(step))
        singles = [
            Variable(name) for name in sorted(view.sorts.randoms) if name in claim.domain.kinds
        ]
        laws = [call("independent", *singles)] * (len(singles) > 1)
        laws += [
            call("independent", own)
            for own in singles
            if own.name in (claim.left - claim.right).things
        ]
        if laws:
            claim = Claim.make(claim.left, "=", claim.right, claim.domain & Domain({}, tuple(laws)))
            result = (yield from verify(Job(claim), Clock(min(clock.left, timeout * SHARE)))).result
            if result.holds and step.has_independence:
                return Judgement.on(
                    nearest, result, claim, "with the independence that the text speaks of"
                )
            if result.verdict is not Verdict.REFUTED:
                return _undecided(
                    f"it needs a fact, such as that {', '.join(map(brief, singles))} are independent"
                )
    return None


def _is_evidence(slip: Slip, step: Step, is_astray: bool) -> bool:
    """A line that brings in something new, or only changes one thing, may use a fact from elsewhere."""
    failing = slip.failing
    if slip.is_confirmed and not (slip.is_copy and failing.strangers):
        return True
    if _real_strangers(slip):
        return not slip.is_copy and step.offer is Offer.ROW
    if step.offer is Offer.INSISTED:
        return True
    is_restated = step.offer is Offer.NAMING and not failing.route.solves
    if slip.is_copy and (not is_restated or step.right.term.length < _LONG_SIDE):
        return False
    return not (step.is_hedged and step.offer is Offer.LONE and not failing.route.given)


def _real_strangers(slip: Slip) -> frozenset[str]:
    """One that is still on one side alone after the repair only cancels."""
    return slip.failing.strangers - slip.mended.strangers


def _doubts(reading: Reading, step: Step) -> Iterator[str]:
    """Whatever keeps a failure from being an error, however small its repair."""
    if step.offer is Offer.INSISTED:
        return
    yield from (
        own
        for own in step.doubts
        if not isinstance(own, Grouping) and not own.startswith(_SETTLED_BY_A_REPAIR)
    )
    if any(name.startswith(UNREAD) for name in atoms(*reading.sides)):
        yield "a part of it was not understood"
    if step.sign == r"\propto":
        yield "a proportion may be meant in another variable"
    if any(own.is_custom and own.parameters for own in reading.route.facts):
        yield "that is with the usual meaning of its notation"


def _lone_doubts(slip: Slip, step: Step) -> Iterator[str]:
    """Whatever one repair cannot outweigh, unless a second line bears it out."""
    failing, view = slip.failing, slip.failing.look.view
    if step.offer is Offer.INSISTED:
        return
    if step.is_hedged and not step.opens_row:
        yield "the text may suppose it, deny it or mean it roughly"
    if strangers := _real_strangers(slip):
        yield f"it may use a fact about {min(strangers)}"
    if view is None:
        yield failing.look.misfit
        return
    left, right = (
        {own for own, _ in applications(side) if _is_function(own)} for side in view.sides
    )
    if left != right:
        yield f"that may hang on the meaning of {min(own.unknown.name for own in left ^ right)}"
    if (failing.route.solves or failing.route.given) and not step.is_implied:
        yield "it may not be meant to follow"
    if step.offer is Offer.NAMING and (
        slip.is_copy
        or any(step.display - own.origin.display > 1 for own in failing.route.facts[:1])
    ):
        yield "the symbol may have a new meaning"
    if view.sorts.shapes and slip.is_of_order:
        yield "its matrices may be symmetric, or commute"


def _is_function(term: Apply) -> bool:
    return getattr(term.unknown, "sort", "") == "function"


def _of_slip(
    slip: Slip, step: Step, is_astray: bool, failures: list[Failure], clock: Clock, timeout: float
) -> Plan[Judgement]:
    failing = slip.failing
    witness, claim = yield from _witness(failing, step, failures, clock, timeout, slip.is_confirmed)
    doubts = [*_doubts(failing, step), *(() if slip.is_confirmed else _lone_doubts(slip, step))]
    repair = yield from _repair(slip, step, clock, timeout)
    found = Judgement.on(failing, _finding(witness, repair, next(iter(doubts), "")), claim)
    return replace(
        found, explains_next=slip.is_confirmed or is_astray, blames_left=not slip.is_on_right
    )


def _repair(slip: Slip, step: Step, clock: Clock, timeout: float) -> Plan[Repair | None]:
    mended = yield from held(slip.mended, step, clock, timeout)
    if mended is None or mended.claim is None or not mended.result.holds:
        return None
    return Repair(f"{slip.edit[0]} becomes {slip.edit[1]}", mended.claim, mended.result, slip.edit)


def _witness(
    reading: Reading,
    step: Step,
    failures: list[Failure],
    clock: Clock,
    timeout: float,
    any_measure: bool = False,
) -> Plan[tuple[Counterexample | None, Claim | None]]:
    """An integral over a region that is not given may be one by `any_measure`."""
    for own in failures:
        witness = own.survey.witness
        if (
            own.closed.reading == reading
            and witness
            and has_values(witness)
            and _is_real(own.survey)
        ):
            return witness, own.survey.failing
    view = faithful(reading) or (reading.look.view if any_measure else None)
    if view is not None:
        found = yield from clock.run(
            partial(counterexample, view, domain_of(step)), timeout * SHARE
        )
        if isinstance(found, tuple):
            return found
    return None, reading.look.view and as_far_as_it_goes(reading.look.view, "=", domain_of(step))


def _is_real(survey: Survey) -> bool:
    """Or else another branch may be meant."""
    claim, witness = survey.failing, survey.witness
    assert claim is not None
    assert witness is not None
    return "I" not in witness.left + witness.right or call("I") in (claim.left - claim.right).walk()


def _is_worked(side: Term) -> bool:
    """Nobody solves for a variable that stands in a sum or a binomial coefficient."""
    return any(isinstance(own, Binder) or head_of(own) in _COUNTING for own in side.walk())


def _of_numbers(
    step: Step, seen: Examination, failures: list[Failure], clock: Clock
) -> Plan[Judgement | None]:
    """Of a line with no unknown in it, for which no edit of its LaTeX was found."""
    exact = [own for own in failures if not own.closed.remarks]
    own = min(exact or failures, key=lambda own: len(own.closed.reading.strangers))
    closed, claim, witness = own.closed, own.survey.failing, own.survey.witness
    assert claim is not None
    assert witness is not None
    reading, names = closed.reading, closed.inferred.names
    is_insisted, is_equation = step.offer is Offer.INSISTED, closed.relation == "="
    is_hopeless = not closed.inferred.open_names or all(own.survey.hopeless for own in exact)
    is_valued = has_values(witness) or (own.survey.hopeless and diverges_outright(claim, witness))
    if closed.relation == "~":
        is_hopeless = step.sign == r"\sim" and not reading.strangers
    if (
        not (is_hopeless and is_valued and _is_real(own.survey))
        or closed.is_opaque
        or step.sign == r"\approx"
    ):
        return None
    if all(isinstance(side, Number) for side in reading.written) or (
        step.is_hedged and step.offer is Offer.LONE
    ):
        return None
    is_constant = (
        is_equation
        and bool(names)
        and (yield from clock.run(partial(differ_by_a_constant, claim))) is True
    )
    is_revalued = step.offer is Offer.NAMING and (
        not reading.route.used
        or any(own.left == reading.written[0] and not own.parameters for own in reading.route.facts)
    )
    is_impossible = (
        closed.relation not in ("=", "~")
        and any(record_of(part) for part in claim.left.walk())
        and not step.is_hedged
    )
    if not is_insisted and (
        (reading.strangers and not is_constant and not is_impossible) or is_revalued
    ):
        return None
    job = Job(claim, established=frozenset([claim.left] if step.before else []))
    outcome = Outcome(Result(Verdict.REFUTED, counterexample=witness))
    repair = (
        yield from repaired(job, outcome, Clock(min(clock.left, _REPAIR_SECONDS)))
    ).result.repair
    mended = repair._mended if repair else None
    is_slip = bool(
        mended
        and mended.domain == claim.domain
        and shape(unfold(mended.left)) != shape(unfold(mended.right))
    )
    head = step.head or claim.left
    counts = any(
        head_of(part) in ("Sum", "Product", *_COUNTING * (step.offer is Offer.ROW))
        for part in (head - claim.left - claim.right).walk()
    )
    is_offered = (
        is_insisted
        or not names
        or is_constant
        or step.opens_row
        or counts
        or bool(step.stated.conditions and _is_worked(claim.left))
    )
    if not (
        is_offered
        or is_slip
        or is_impossible
        or (not is_equation and _is_worked(claim.left - claim.right))
    ):
        return None
    doubts = [*step.doubts * (not is_insisted), *_doubts(reading, step)]
    if not is_insisted:
        doubts += ["the text may suppose it, deny it or mean it roughly"] * (
            step.is_hedged and not (step.opens_row and is_slip)
        )
        doubts += ["it is no equation"] * (not is_equation and bool(names))
        doubts += ["it may not be meant to follow"] * bool(reading.route.solves)
        is_far = any(step.display - own.origin.display > 1 for own in reading.route.facts)
        doubts += ["its symbols may have a new meaning"] * (is_far and not is_slip)
    found = Judgement.on(reading, _finding(witness, repair, next(iter(doubts), "")), claim)
    return replace(found, explains_next=seen.is_astray)


def too_narrow(found: Judgement, survey: Survey) -> Judgement:
    """It holds, but not on all that its sentence claims."""
    assert found.claim is not None
    repair = Repair(f"it is claimed only for {found.claim.domain}", found.claim, found.result)
    result = _finding(survey.witness, repair, "only at the edge of the domain that the text gives")
    return replace(found, result=result, claim=survey.failing, outside=None)


def against_neighbours(
    slip: Slip, holding: Reading, step: Step, clock: Clock, timeout: float
) -> Plan[Judgement]:
    witness, claim = yield from _witness(slip.failing, step, [], clock, timeout)
    repair = yield from _repair(slip, step, clock, timeout)
    doubt = f"it holds if {holding.route.used[0].premise.says}"
    return Judgement.on(slip.failing, _finding(witness, repair, shortened(doubt, 120)), claim)


def in_conflict(
    seen: Examination, step: Step, clock: Clock, timeout: float
) -> Plan[Judgement | None]:
    slip, outcome = seen.conflict, seen.outcome
    assert slip is not None
    assert outcome is not None
    if slip.failing.strangers or (slip.is_copy and step.right.term.length < _LONG_SIDE):
        return None
    witness, claim = yield from _witness(slip.failing, step, [], clock, timeout)
    repair = yield from _repair(slip, step, clock, timeout)
    result = replace(
        _finding(witness, repair, "either may be wrong"),
        reason=f"it ends in another value of {brief(outcome.left)} than was stated before",
    )
    found = Judgement.on(slip.failing, result, claim)
    return replace(found, facts=(outcome, *found.facts))
