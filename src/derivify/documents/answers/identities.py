"""A line with no unknown in it fails, and no edit of its LaTeX mends it. Was it an identity?"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from derivify.documents.answers import doubts
from derivify.documents.answers.budget import Budget
from derivify.documents.answers.closed import Failure
from derivify.documents.answers.findings import finding
from derivify.documents.answers.gaps import (
    agree_in_a_limit,
    differ_by_a_constant,
    diverges_outright,
)
from derivify.documents.answers.judgement import Judgement
from derivify.documents.answers.surveys import has_values
from derivify.documents.questions.facts import atoms
from derivify.documents.questions.question import Offer, Step
from derivify.functions.vocabulary import record_of, unfold
from derivify.language.claims import Claim
from derivify.language.linear import shape
from derivify.language.results import Repair, Result, Verdict
from derivify.language.terms import Binder, Number, Term, head_of, spliced
from derivify.running.scheduling import Plan
from derivify.running.verify import Job, Outcome, repaired

_SUMS = ("Sum", "Product")
_COUNTS = (*_SUMS, "binomial", "factorial", "gamma", "rf", "hyper")


def is_worked(side: Term) -> bool:
    """Nobody solves for a variable that stands in a sum or a binomial coefficient."""
    return any(isinstance(own, Binder) or head_of(own) in _COUNTS for own in side.walk())


def of_identity(
    step: Step, failures: list[Failure], is_astray: bool, budget: Budget
) -> Plan[Judgement | None]:
    exact = [own for own in failures if not own.closed.remarks]
    usual = [
        own for own in exact if own.closed.reading.written == (step.left.term, step.right.term)
    ]
    failure = min(usual or failures, key=lambda own: len(own.closed.reading.strangers))
    claim, reading = failure.claim, failure.closed.reading
    if not _fails_outright(failure, exact, step):
        return None
    is_insisted = step.offer is Offer.INSISTED
    has_no_solution = yield from _has_no_solution(failure, step, budget)
    is_explained = reading.strangers and not (has_no_solution or _is_quantified(failure, step))
    if not is_insisted and (is_explained or _is_new_value(failure, step)):
        return None
    job = Job(claim, established=frozenset([claim.left] if step.before else []))
    refuted = Outcome(Result(Verdict.REFUTED, counterexample=failure.witness))
    repair = (yield from repaired(job, refuted, budget.part(1.5))).result.repair
    is_slip = _is_slip(repair, claim)
    if not (is_insisted or has_no_solution or is_slip or _is_offered(failure, step)):
        return None
    if (
        step.is_hedged
        and claim.domain.kinds
        and not (is_insisted or is_slip or is_astray or reading.route.solves)
    ):
        return None
    is_far = any(map(step.is_far, reading.route.facts)) and not is_slip
    if is_far and (step.offer is Offer.NAMING or len(set(map(atoms, reading.written))) == 1):
        return None  # the step is about its symbols as they stand, whatever they once meant
    why = [] if is_insisted else [*_doubts(failure, step, is_slip), *[doubts.NEW_MEANING] * is_far]
    if reading.strangers and not (is_insisted or has_no_solution):
        why.append("it may be an equation to be solved")
    if not (is_insisted or is_astray or has_no_solution):
        if _only_drops_terms(claim):
            why.append("it may leave out terms on purpose")
        elif (
            not is_slip
            and (yield from budget.run(partial(agree_in_a_limit, claim, failure.witness))) is True
        ):
            why.append("it may be an approximation, for large or small values")
    shown = _most_in_context(failure, usual)
    return Judgement.on(shown.closed.reading, finding(shown.witness, repair, why), shown.claim)


def _most_in_context(failure: Failure, others: list[Failure]) -> Failure:
    """A counterexample convinces most where the symbols have the values that they were given."""
    strangers = failure.closed.reading.strangers
    valued = (own for own in others if has_values(own.witness) and own.is_real)
    alike = (own for own in valued if own.closed.reading.strangers <= strangers)
    return min((failure, *alike), key=lambda own: len(own.closed.inferred.names))


def _fails_outright(failure: Failure, exact: list[Failure], step: Step) -> bool:
    """Wherever it was tried, under every reading, and with a real value on each side."""
    closed, witness = failure.closed, failure.witness
    if closed.is_opaque or step.sign == r"\approx" or (step.is_hedged and step.offer is Offer.LONE):
        return False
    if all(isinstance(side, Number) for side in closed.reading.written):
        return False  # as the 0 = 1 of a contradiction
    if closed.relation == "~":
        is_hopeless = not closed.reading.strangers
    else:
        is_hopeless = not closed.inferred.open_names or all(own.is_hopeless for own in exact)
    diverges = failure.is_hopeless and diverges_outright(failure.claim, witness)
    return is_hopeless and failure.is_real and (has_values(witness) or diverges)


def _has_no_solution(failure: Failure, step: Step, budget: Budget) -> Plan[bool]:
    """As sin(x)**2 + cos(x)**2 = 2 has none, and exp(-x) < 0."""
    claim = failure.claim
    if claim.relation not in ("=", "~"):
        return not step.is_hedged and any(map(record_of, claim.left.walk()))
    if claim.relation == "~" or not failure.closed.inferred.names:
        return False
    return (yield from budget.run(partial(differ_by_a_constant, claim))) is True


def _is_quantified(failure: Failure, step: Step) -> bool:
    """Whether it gives the value of a sum, for all values that its own sentence speaks of."""
    claim = failure.claim
    bounded = {name for own in step.said.conditions for name in own.free}
    has_sum = any(head_of(part) in _SUMS for part in claim.left.walk())
    return has_sum and bounded.issuperset(failure.closed.inferred.open_names)


def _only_drops_terms(claim: Claim) -> bool:
    return {*spliced(claim.right, "add")} < {*spliced(claim.left, "add")}


def _is_new_value(failure: Failure, step: Step) -> bool:
    reading = failure.closed.reading
    had_one = any(own.left == reading.written[0] for own in reading.route.facts)
    return had_one or (step.offer is Offer.NAMING and not reading.route.used)


def _is_slip(repair: Repair | None, claim: Claim) -> bool:
    """Whether the repair keeps the domain, and does more than copy one side."""
    mended = repair._mended if repair else None
    if mended is None or mended.domain != claim.domain:
        return False
    return shape(unfold(mended.left)) != shape(unfold(mended.right))


def _is_offered(failure: Failure, step: Step) -> bool:
    """As an identity, by its form alone."""
    claim = failure.claim
    if solved := failure.closed.reading.route.solves:  # for one symbol, in terms of all the others
        is_whole = atoms(solved.left, solved.right) == atoms(step.left.term, step.right.term)
        return is_whole and (solved.origin.display == step.display or step.is_implied)
    if step.opens_row or not failure.closed.inferred.names:
        return True
    if claim.relation != "=":
        return is_worked(claim.left - claim.right)
    if not failure.closed.inferred.open_names and not failure.is_hopeless:
        return True  # it holds on a part of its stated domain
    heads = _COUNTS if step.offer is Offer.ROW else _SUMS
    chain = (step.head or claim.left) - claim.left - claim.right
    counts = any(head_of(part) in heads for part in chain.walk())
    return counts or bool(step.stated.conditions and is_worked(claim.left))


def _doubts(failure: Failure, step: Step, is_slip: bool) -> Iterator[str]:
    reading = failure.closed.reading
    yield from (*step.doubts, *doubts.of_reading(reading, step))
    if step.is_rough or (step.is_hedged and not (step.opens_row and is_slip)):
        yield doubts.HEDGED
    if failure.claim.relation != "=" and atoms(*reading.written):
        yield "it is no equation"
    if failure.is_patchy:
        yield "at some values it could not be evaluated"
    if reading.route.solves:
        yield doubts.NO_SEQUEL
