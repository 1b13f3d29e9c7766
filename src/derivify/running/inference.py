"""Does a line follow from the lines that it cites? The question is turned into a claim.

Each cited equation is put into the line, as printed and whether it is true or not. What is
left must then hold whatever values the remaining oracles take.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from derivify.language.claims import Claim, Domain
from derivify.language.results import UNDEFINED, Result, Verdict
from derivify.language.steps import Line
from derivify.language.terms import (
    ONE,
    ZERO,
    Apply,
    Binder,
    Call,
    Named,
    Term,
    Variable,
    call,
    substitute,
    unknowns,
)


@dataclass(frozen=True)
class Inference:
    """`claim` is what is left to show. If it is `complete`, no cited fact went unused."""

    claim: Claim
    complete: bool


def inference(line: Line, corrected: bool) -> Inference | None:
    """For the line as printed; or for its correction, from the corrections of what it cites."""

    def form(cited: Line) -> Claim | None:
        return (cited.correction if corrected else None) or cited.claim

    claim = form(line)
    if claim is None or not any(form(cited) for cited in line.cited):
        return None
    left, relation, right = claim.left, claim.relation, claim.right
    domain = line.scope & claim.domain
    premises = [premise for premise in map(form, line.uses) if premise is not None]
    constrained = unknowns(*(premise.left for premise in premises))
    if line.argument is not None and not corrected:
        left, relation, right = line.argument
        complete = not constrained & unknowns(left, right)
        return Inference(Claim.make(left, relation, right, domain), complete)
    if line.previous is not None and (earlier := form(line.previous)) is not None:
        left, relation = earlier.right, line.link
    complete = True
    for premise in premises:
        rule = _rule(premise, claim.left, relation)
        if rule is None or (rule.apply(left), rule.apply(right)) == (left, right):
            complete = complete and not unknowns(premise.left, premise.right) & unknowns(
                left, right
            )
        elif unknowns(rule.pattern) & unknowns(rule.value):  # a recurrence, which is used once
            left = rule.apply(left)
        else:
            left, right = rule.apply(left), rule.apply(right)
    complete = complete and not constrained & unknowns(left, right)
    return Inference(Claim.make(left, relation, right, domain), complete)


def follows(own: Result, cited: Iterable[Result], found: Inference, outcome: Result) -> bool | None:
    if own.verdict is Verdict.REFUTED and all(
        r.holds or r.verdict is Verdict.DEFINITION for r in cited
    ):
        return False
    if outcome.holds:
        return True
    witness = outcome.counterexample
    if witness is not None and found.complete and (witness.left, witness.right) != (UNDEFINED,) * 2:
        return False
    return None


@dataclass(frozen=True)
class _Rule:
    """Replaces what matches `pattern`, for any values of its variables that lie in `domain`."""

    pattern: Term
    value: Term
    domain: Domain

    def apply(self, term: Term) -> Term:
        bindings: dict[str, Term] = {}
        if not _matches(self.pattern, term, bindings):
            return term.map(self.apply)
        bindings = {name: self.apply(v) if v is not term else v for name, v in bindings.items()}
        guarded = call(
            "provided", self.value, self.domain.restricted_to(self.pattern.free).membership()
        )
        return substitute(guarded, bindings)


def _rule(premise: Claim, wanted: Term, relation: str) -> _Rule | None:
    """The premise, solved for its own left side if it can be, and otherwise for `wanted`."""
    if premise.relation != "=" and not (
        premise.relation == relation == "~" and premise.left == wanted
    ):
        return None
    difference = premise.left - premise.right
    solved = premise.left == wanted and not _degree(premise.right, wanted)
    if isinstance(premise.left, Apply) or solved or _degree(difference, wanted) != 1:
        pattern, value = premise.left, premise.right
    else:
        at_zero, at_one = (_replaced(difference, wanted, number) for number in (ZERO, ONE))
        pattern, value = wanted, at_zero / (at_zero - at_one)
    tied = premise.domain.restricted_to(pattern.free).kinds.keys()
    if isinstance(pattern, Variable) or not value.free | tied <= pattern.free:
        return None
    return _Rule(pattern, value, premise.domain)


def _matches(pattern: Term, term: Term, bindings: dict[str, Term]) -> bool:
    if isinstance(pattern, Variable):
        return bindings.setdefault(pattern.name, term) == term
    if isinstance(pattern, Binder | Named):
        same = [_matches(Variable(name), Variable(name), bindings) for name in pattern.free]
        return pattern == term and all(same)
    if _without_children(pattern) != _without_children(term):
        return False
    return all(
        _matches(p, t, bindings) for p, t in zip(pattern.children, term.children, strict=True)
    )


def _without_children(term: Term) -> Term:
    return term.map(lambda _: ZERO)


def _replaced(term: Term, old: Term, new: Term) -> Term:
    if term == old:
        return new
    return term.map(lambda child: _replaced(child, old, new)) if isinstance(term, Call) else term


def _degree(term: Term, unknown: Term) -> int:
    """The degree in `unknown`, where that is 0 or 1, and 2 for anything else."""
    if term == unknown:
        return 1
    degrees = [_degree(child, unknown) for child in term.children]
    if isinstance(term, Call) and term.head in ("add", "mul"):
        return max(degrees) if term.head == "add" else min(sum(degrees), 2)
    return 2 if any(degrees) else 0
