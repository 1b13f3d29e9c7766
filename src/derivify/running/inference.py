"""Does a line follow from the lines that it cites? The question is turned into a claim.

Each cited equation is put into the line, as printed and whether it is true or not. What is
left must then hold whatever values the remaining oracles take.

Among hypotheses and unknown things, the cited lines become the hypotheses of the line instead.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from derivify.language.claims import Claim, Domain
from derivify.language.errors import InputError
from derivify.language.remainders import has_remainder
from derivify.language.results import UNDEFINED, Result, Verdict
from derivify.language.steps import Line
from derivify.language.terms import (
    COMPARISONS,
    ONE,
    ZERO,
    Apply,
    Binder,
    Call,
    Named,
    Term,
    Variable,
    call,
    infinite_sign,
    quantified,
    substitute,
    unknowns,
)


@dataclass(frozen=True)
class Inference:
    """`claim` is what is left to show. If it is `complete`, no cited fact went unused.

    It has the lines that it `supposes` among the conditions of its domain.
    """

    claim: Claim
    complete: bool
    supposes: tuple[Line, ...] = ()


def inference(line: Line, corrected: bool) -> Inference | None:
    """For the line as printed; or for its correction, from the corrections of what it cites."""

    def form(cited: Line) -> Claim | None:
        return (cited.correction if corrected else None) or cited.claim

    claim = form(line)
    if claim is None or not any(form(cited) or cited.supposes for cited in line.cited):
        return None
    if line.previous is not None and line.previous.error:
        return None
    stated = [own for own in (claim, *map(form, line.cited)) if own is not None]
    is_plain = not any(own.has_things or has_remainder(own.left - own.right) for own in stated)
    if (line.rests_on or line.is_consequence or not is_plain) and (corrected or not line.argument):
        try:
            return _supposing(line, claim, form)
        except InputError:  # as where both sides of a link have O(...)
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


def _supposing(line: Line, claim: Claim, form: Callable[[Line], Claim | None]) -> Inference:
    """The cited lines take the place of the equations that they were derived from.

    A counterexample shows little if a cited line could have been used at another point.
    """
    left, relation = claim.left, claim.relation
    if line.previous is not None and (earlier := form(line.previous)) is not None:
        left, relation = earlier.right, line.link
    domain = line.scope if claim is line.claim else line.scope & claim.domain
    cited = {own: premise for own in line.uses if (premise := form(own)) is not None}
    known = domain & claim.domain
    supposed = {own: premise for own, premise in cited.items() if _is_within(premise, known)}
    replaced = {
        call("=", given.supposes.left, given.supposes.right)
        for own in supposed
        for given in own.rests_on
        if given.supposes and given not in (*line.cited, *line.given)
    }
    conditions = (
        *(condition for condition in domain.conditions if replaced.isdisjoint(condition.walk())),
        *(call(own.relation, own.left, own.right) for own in supposed.values()),
    )

    def is_fixed(own: Line, premise: Claim) -> bool:
        givens = (given.supposes for given in own.rests_on if given.supposes)
        tied = frozenset[str]().union(*((given.left - given.right).names for given in givens))
        is_parent = line.is_consequence and own is line.uses[0]
        return is_parent or (premise.left - premise.right).names <= tied

    domain = replace(domain, conditions=tuple(dict.fromkeys(conditions)))
    asked = Claim.make(left, relation, claim.right, domain)
    complete = (
        supposed == cited
        and all(own.domain.kinds.keys() <= asked.domain.kinds.keys() for own in cited.values())
        and all(is_fixed(*pair) for pair in supposed.items())
        and not any(own.error or own.claim for own in line.given)
        and not any(own.error for own in line.uses)
    )
    return Inference(asked, complete, tuple(supposed))


def _is_within(premise: Claim, domain: Domain) -> bool:
    """Whether the premise is a condition on a point, and is claimed at each of this domain."""
    own, conditions = premise.domain, {quantified(c)[1] for c in domain.conditions}
    return (
        premise.relation in COMPARISONS
        and not (own.growing or own.formal)
        and not (infinite_sign(premise.left) or infinite_sign(premise.right))
        and all(n in domain.kinds and k.contains(domain.kinds[n]) for n, k in own.kinds.items())
        and all(quantified(c)[1] in conditions for c in own.conditions)
    )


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
