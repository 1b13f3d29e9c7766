"""The slips of a line about things: a transpose, the order of a product, n for n - 1, f for g."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from derivify.language.claims import Claim, Kind
from derivify.language.linear import linear_form
from derivify.language.printing import show
from derivify.language.terms import (
    Apply,
    Arbitrary,
    Binder,
    Call,
    Term,
    Variable,
    as_term,
    call,
    is_condition,
    substitute,
)
from derivify.search.edits import Edit, edited, shifted, with_children

_UNDONE = {"Transpose": 1, "Inverse": 2}  # with the size of the edit
_STRICTNESS = {"<": "<=", "<=": "<", ">": ">=", ">=": ">"}
_NUMBERS = ("Trace", "Determinant", "entry")


def edited_with_things(side: Term, claim: Claim) -> Iterator[Edit]:
    mixups = _Mixups(claim)
    idle = _idle_parts(side)
    edits = edited(side, mixups.numbers, mixups.of)
    yield from (edit for edit in edits if _idle_parts(edit.term) <= idle)
    for name in sorted(side.free & claim.domain.integers):
        for new, _ in shifted(Variable(name)):
            words = f"{name} becomes {show(new)} throughout"
            yield Edit(substitute(side, {name: new}), words, 3)


def _idle_parts(term: Term) -> int:
    """An edit that empties a range, or that cancels a transpose by another, mends nothing."""
    count = 0
    for part in term.walk():
        match part:
            case Binder(head, variable, body, (a, b)):
                count += variable not in body.free or (a == b and head == "Integral")
            case Call("Transpose" | "Inverse" as head, (Call(inner),)):
                count += head == inner
    return count


class _Mixups:
    def __init__(self, claim: Claim) -> None:
        self._kinds, self._integers = claim.domain.kinds, claim.domain.integers
        self._matrices = claim.domain.named(Kind.MATRIX)
        self.numbers = frozenset(self._kinds) - claim.domain.things

    def of(self, term: Term) -> Iterator[Edit]:
        for new, size in self._changed(term):
            yield Edit(new, f"{show(term)} becomes {show(new)}", size)

    def _is_matrix(self, term: Term) -> bool:
        if getattr(term, "head", "") in _NUMBERS or isinstance(term, Apply):
            return False
        if isinstance(term, Variable):
            return term.name in self._matrices
        return getattr(term, "head", "") == "Matrix" or any(map(self._is_matrix, term.children))

    def _like(self, name: str) -> list[str]:
        kind = self._kinds.get(name, Kind.REAL)
        return [
            other
            for other, own in self._kinds.items()
            if own is kind and other != name and kind.is_thing
        ]

    def _changed(self, term: Term) -> Iterator[tuple[Term, int]]:
        match term:
            case Variable(name):
                yield from ((Variable(other), 2) for other in self._like(name))
            case Apply(Arbitrary(name) as thing, args):
                yield from ((Apply(replace(thing, name=own), args), 2) for own in self._like(name))
            case Call("Transpose" | "Inverse" as head, (inner,)):
                yield inner, _UNDONE[head]
            case Call("mul" | "add" as head, args):
                yield from self._of_operands(term, head, args)
            case Call("pow", (base, _)) if base.free & self._integers and linear_form(base):
                yield from ((with_children(term, {0: new}), 1) for new, _ in shifted(base))
            case Call(head, args) if head in _STRICTNESS:
                yield Call(_STRICTNESS[head], args), 1
            case Call("And" | "Or" as head, args):
                yield Call("Or" if head == "And" else "And", args), 2
            case Call("Variance" | "Expectation" as head, args):
                yield Call("Expectation" if head == "Variance" else "Variance", args), 3
        if not is_condition(term) and self._is_matrix(term):
            own = (head for head in _UNDONE if head != getattr(term, "head", ""))
            yield from ((call(head, term), _UNDONE[head] + bool(term.children)) for head in own)

    def _of_operands(
        self, term: Term, head: str, args: tuple[Term, ...]
    ) -> Iterator[tuple[Term, int]]:
        for j, arg in enumerate(args):
            rest = args[:j] + args[j + 1 :]
            yield (Call(head, rest) if len(rest) > 1 else rest[0] if rest else arg), 3
            if head == "mul" and arg.free and linear_form(arg):
                if arg.free <= self._integers:
                    yield from ((with_children(term, {j: new}), 1) for new, _ in shifted(arg))
                for exponent in (as_term(2), *map(Variable, sorted(self._integers - arg.free))):
                    yield with_children(term, {j: arg**exponent}), 2
        places = [j for j, arg in enumerate(args) if head == "mul" and self._is_matrix(arg)]
        for i, j in combinations(places[:6], 2):
            yield with_children(term, {i: args[j], j: args[i]}), 1
        if len(places) > 3:
            yield (
                with_children(
                    term, {i: args[j] for i, j in zip(places, places[::-1], strict=True)}
                ),
                2,
            )
