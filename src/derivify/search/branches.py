"""A domain as branches, in each of which some variables are free and determine the others.

Points chosen one variable at a time meet y = exp(x) only at x = 0, which is in no general position.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice

from derivify.functions.vocabulary import is_real, unfold
from derivify.kernel.goals import context_of
from derivify.kernel.normal_form import Normaliser
from derivify.language.claims import Domain, Kind
from derivify.language.linear import linear_form
from derivify.language.terms import HALF, Call, Number, Term, Variable, call, spliced, substitute
from derivify.search.polynomials import coefficients

_MAX_BRANCHES = 32


@dataclass(frozen=True)
class Branch:
    """The points of `domain`, at each of which the other variables have the `solved` values."""

    domain: Domain
    solved: Mapping[str, Term] = field(default_factory=dict)

    @property
    def is_known_to_be_empty(self) -> bool:
        return Normaliser(context_of(self.domain)).algebra.is_empty

    @property
    def is_solved(self) -> bool:
        """Whether no equation is left but linear ones, and those that ask for a real value."""
        for condition in self.domain.conditions:
            match condition:
                case Call("=", (Call("im") | Call("mul", (_, Number())), _)):
                    pass
                case Call("=", (left, right)) if not linear_form(left - right):
                    return False
        return True

    def replacing(self, old: Term, *new: Term) -> Branch:
        kept = (condition for condition in self.domain.conditions if condition != old)
        parts = (part for condition in (*kept, *new) for part in spliced(condition, "And"))
        return replace(self, domain=replace(self.domain, conditions=tuple(parts)))

    def setting(self, name: str, value: Term) -> Branch:
        domain, value = self.domain, unfold(value)
        conditions = [substitute(condition, {name: value}) for condition in domain.conditions]
        if domain.kinds[name] is Kind.REAL and not is_real(value, domain.named(Kind.COMPLEX)):
            conditions.append(call("=", call("im", value), 0))
        else:  # it must at least be defined
            conditions.append(call("=", value * 0, 0))
        kinds = {other: kind for other, kind in domain.kinds.items() if other != name}
        solved = {other: substitute(own, {name: value}) for other, own in self.solved.items()}
        return Branch(Domain(kinds, tuple(conditions)), {**solved, name: value})


def branches(domain: Domain) -> list[Branch]:
    """Together they are the domain. One that would have too many is left whole."""
    whole = Branch(replace(domain, conditions=()))
    whole = whole.replacing(call("True"), *map(unfold, domain.conditions))
    found = list(islice(_split(whole), _MAX_BRANCHES + 1))
    return found if len(found) <= _MAX_BRANCHES else [whole]


def _split(branch: Branch) -> Iterator[Branch]:
    for condition in branch.domain.conditions:
        if (parts := _alternatives(branch, condition)) is not None:
            for part in parts:
                yield from _split(part)
            return
    yield branch


def _alternatives(branch: Branch, condition: Term) -> list[Branch] | None:
    complexes = branch.domain.named(Kind.COMPLEX)
    match condition:
        case Call("Or", cases):
            return [branch.replacing(condition, case) for case in cases]
        case Call("=", (left, right)) if condition.free & complexes or not linear_form(
            left - right
        ):
            names = branch.domain.named(Kind.REAL, Kind.COMPLEX) & condition.free
            found = ((name, coefficients(left - right, name, 2)) for name in sorted(names))
            solvable = [(name, own) for name, own in found if own and len(own) > 1]
            if solvable:
                name, own = min(solvable, key=lambda pair: (len(pair[1]), len(pair[1][-1].free)))
                return _solutions(branch.replacing(condition), name, own)
    return None


def _solutions(branch: Branch, name: str, polynomial: list[Term]) -> list[Branch]:
    """Where a polynomial of the first or second degree in the variable is 0."""
    *lower, lead = polynomial
    if len(lower) == 1:
        roots, rest = [-lower[0] / lead], lower[0]
    else:
        c, b = lower
        root = (b * b - lead * c * 4) ** HALF
        roots, rest = [(own - b) / (lead * 2) for own in (root, -root)], c + b * Variable(name)
    found = [branch.setting(name, root) for root in roots]
    vanishing = branch.replacing(call("True"), call("=", lead, 0), call("=", rest, 0))
    return found if isinstance(lead, Number) else [*found, vanishing]
