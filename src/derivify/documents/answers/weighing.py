"""What it means that no reading of a step holds. docs/latex.md gives these rules as a table."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial

from derivify.documents.answers import doubts, findings
from derivify.documents.answers.budget import Budget
from derivify.documents.answers.claims import claim_of
from derivify.documents.answers.closed import Failure
from derivify.documents.answers.examining import Examination
from derivify.documents.answers.expansions import ORDERS
from derivify.documents.answers.gaps import is_near_miss
from derivify.documents.answers.identities import is_worked, of_identity
from derivify.documents.answers.judgement import Judgement
from derivify.documents.answers.routes import Reading
from derivify.documents.answers.slips import Slip
from derivify.documents.answers.verifying import domain_of
from derivify.documents.questions.facts import Fact, atoms
from derivify.documents.questions.question import Offer, Step
from derivify.documents.questions.sides import ROUNDED
from derivify.documents.questions.ties import holds_under_ties
from derivify.documents.sketches.finite import is_function
from derivify.language.claims import Claim, Domain
from derivify.language.errors import InputError
from derivify.language.printing import brief
from derivify.language.results import Verdict
from derivify.language.terms import Apply, Term, Variable, call, head_of
from derivify.readers.latex.antiderivatives import is_end
from derivify.readers.latex.unknown_signs import UNREAD
from derivify.running.scheduling import Plan
from derivify.running.verify import Job, verify

_MOST_NAMED = 4  # symbols, in a reason


def weighed(
    step: Step,
    seen: Examination,
    failures: list[Failure],
    unsettled: Judgement | None,
    budget: Budget,
) -> Plan[Judgement]:
    """`failures` are its readings that fail among numbers, and one that is `unsettled` may not."""
    nearest = seen.nearest
    found = yield from _under_ties(step, failures, budget)
    found = found or (yield from _under_independence(step, nearest, budget))
    excuse = "" if found else _excuse(step, seen, failures)
    if not excuse:
        found = found or (yield from _finding(step, seen, failures, unsettled is None, budget))
    if found:
        return found
    if reason := _why_no_claim(step, seen):
        return Judgement.plain(Verdict.DEFINITION, reason)
    if unsettled and not nearest.strangers:
        return unsettled
    return Judgement.plain(Verdict.UNDECIDED, excuse or _what_is_missing(step, nearest))


def _excuse(step: Step, seen: Examination, failures: list[Failure]) -> str:
    """Why its failure says nothing, unless the rows round it agree."""
    if step.offer is Offer.INSISTED:
        return ""
    if len(step.lore.operators & atoms(*seen.nearest.sides)) > 1:
        return "it needs a law of its operators, which may not commute"
    if _has_variance_of_a_constant(seen.slip.failing if seen.slip else seen.nearest):
        return "a variance may be written as a function of its parameter"
    is_rounded = ROUNDED in step.doubts
    if any(is_near_miss(own.claim, own.witness, is_rounded) for own in failures):
        return "its sides are nearly equal, so it may be meant roughly"
    return "" if seen.is_astray else doubts.pitfall(step, seen.slip is not None)


def _has_variance_of_a_constant(reading: Reading) -> bool:
    view = reading.look.view
    variances = (own for own in call("list", *reading.sides).walk() if head_of(own) == "Variance")
    operands = (own.children[0] for own in variances)
    arguments = (own for own in operands if not (own.children and own.names))
    return view is not None and any(own.names.isdisjoint(view.sorts.randoms) for own in arguments)


def _finding(
    step: Step, seen: Examination, failures: list[Failure], is_settled: bool, budget: Budget
) -> Plan[Judgement | None]:
    found, plain = None, seen.readings[0]
    if seen.slip and _is_evidence(seen.slip, step):
        why = doubts.of_slip(seen.slip, step, failures)
        found = yield from findings.of_slip(seen.slip, step, why, budget, failures)
    if not found and failures and is_settled:
        found = yield from of_identity(step, failures, seen.is_astray, budget)
    if not found and seen.is_astray and step.offer is Offer.ROW and _brings_nothing_new(plain):
        found = yield from findings.of_stray_row(plain, step, budget, failures)
    if not found and not failures and _is_arithmetic_of_matrices(seen.nearest, step):
        found = yield from findings.of_numbers(seen.nearest, step, budget)
    return found and replace(found, explains_next=found.explains_next or seen.is_astray)


def _is_arithmetic_of_matrices(reading: Reading, step: Step) -> bool:
    whole = call("list", *reading.sides)
    has_matrix = any(head_of(own) == "Matrix" for own in whole.walk())
    is_new_value = step.offer is Offer.NAMING and isinstance(step.left.term, Variable | Apply)
    fails = step.sign == "=" and reading.look.agrees is False and ROUNDED not in step.doubts
    return has_matrix and fails and not whole.names and not is_new_value


def _brings_nothing_new(plain: Reading) -> bool:
    left, right = (_symbols(side) for side in plain.written)
    return plain.look.agrees is False and right <= left


def _symbols(side: Term) -> set[str | Term]:
    return {*side.free, *(own for own in side.walk() if isinstance(own, Apply))}


def _is_evidence(slip: Slip, step: Step) -> bool:
    """A line that brings in something new, or changes one thing, may use a fact from elsewhere."""
    if slip.is_confirmed:
        return not (slip.is_copy and slip.failing.strangers and step.right.is_short)
    if slip.strangers:
        return not slip.is_copy and step.offer is Offer.ROW
    if step.offer is Offer.INSISTED:
        return True
    is_restated = step.offer is Offer.NAMING and not slip.failing.route.solves
    if slip.is_copy and (not is_restated or step.right.is_short):
        return False
    return not (step.is_hedged and step.offer is Offer.LONE and not slip.failing.route.given)


def _under_ties(step: Step, failures: list[Failure], budget: Budget) -> Plan[Judgement | None]:
    claim = next((own.claim for own in failures if not own.closed.reading.route.solves), None)
    if claim is None or step.offer is Offer.INSISTED:
        return None
    ties = [own for own in step.ties if (own[0] - own[1]).free <= claim.domain.kinds.keys()]
    if ties and (yield from budget.run(partial(holds_under_ties, claim, ties), 2)) is not False:
        reason = "it rests on an equation that the text takes for granted"
        return Judgement.plain(Verdict.DEFINITION, reason)
    return None


def _under_independence(step: Step, reading: Reading, budget: Budget) -> Plan[Judgement | None]:
    view = reading.look.view
    if view is None or not view.sorts.randoms or reading.strangers or not step.is_equation:
        return None
    with suppress(InputError):
        claim = claim_of(view, "=", domain_of(step))
        randoms = [
            Variable(name) for name in sorted(view.sorts.randoms & claim.domain.kinds.keys())
        ]
        sequences = (claim.left - claim.right).things
        laws = [call("independent", *randoms)] if len(randoms) > 1 else []
        laws += [call("independent", own) for own in randoms if own.name in sequences]
        if not laws:
            return None
        claim = Claim.make(claim.left, "=", claim.right, claim.domain & Domain({}, tuple(laws)))
        result = (yield from verify(Job(claim), budget.part())).result
        if result.holds and step.has_independence:
            remark = "with the independence that the text speaks of"
            return Judgement.on(reading, result, claim, remark)
        if result.verdict is not Verdict.REFUTED:
            reason = (
                f"it needs a fact, such as the independence of {', '.join(map(brief, randoms))}"
            )
            return Judgement.plain(Verdict.UNDECIDED, reason)
    return None


def _why_no_claim(step: Step, seen: Examination) -> str:
    left, right, plain = step.left.term, step.right.term, seen.readings[0]
    needed = atoms(left) if step.offer is Offer.NAMING else atoms(left, right)
    if any(name.startswith(UNREAD) for name in needed) or right.things & ORDERS:
        return ""
    if step.offer is Offer.NAMING:
        earlier = (own for own in step.facts if own.origin.display <= step.display)
        if any(_gives_a_value(own, left) for own in earlier if not own.is_custom):
            return ""
        if not step.is_equation:
            return "it is a premise"
        if _is_a_recurrence(left, right):
            return "it is a recurrence"
        return "it gives a value to a symbol" if seen.nearest.strangers else ""
    whole = left - right
    ties_symbols = plain.strangers and not (is_worked(left) and is_worked(right))
    is_law = whole.things and not is_worked(whole)
    if step.offer is Offer.LONE and whole.names and (ties_symbols or is_law or step.is_hedged):
        return "it is a premise, or an equation to be solved"
    return ""


def _gives_a_value(fact: Fact, name: Term) -> bool:
    """To the name, or to what it is the derivative, inverse or logarithm of."""
    is_derived = not isinstance(name, Variable | Apply) and fact.left in name.children[:1]
    return fact.left == name or is_derived


def _is_a_recurrence(left: Term, right: Term) -> bool:
    is_member = isinstance(left, Apply) and (not is_function(left) or len(left.args) == 1)
    return is_member and bool(left.things & right.things)


def _what_is_missing(step: Step, nearest: Reading) -> str:
    if step.sign in (r"\approx", r"\sim") or step.right.term.things & ORDERS:
        return "it is an approximation"
    if any(name.startswith(UNREAD) for name in nearest.strangers):
        return doubts.NOT_UNDERSTOOD
    if nearest.strangers:
        names = ("a range" if is_end(name) else name for name in sorted(nearest.strangers))
        return f"it needs a fact about {', '.join([*dict.fromkeys(names)][:_MOST_NAMED])}"
    if nearest.look.agrees is None:
        return nearest.look.misfit or "it could not be evaluated"
    if not step.is_equation:
        return "an inequality may rest on hypotheses"
    whole = step.left.term - step.right.term
    about = ", ".join(sorted(whole.things or atoms(whole))[:_MOST_NAMED])
    fact = f"a fact about {about}" if about else "a fact"
    return f"it needs {fact} that was not found; the directive `identity` would settle it"
