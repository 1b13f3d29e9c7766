"""Symbols and functions that a document has defined, and how they are put into a claim."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum

from derivify.language.printing import show
from derivify.language.terms import Apply, Binder, Named, Oracle, Term, Variable, substitute
from derivify.readers.latex.antiderivatives import is_integral

Key = str | Oracle
_MAX_DEPTH, _MAX_SIZE = 6, 4000


class Standing(IntEnum):
    """How sure it is that a definition is still meant. Only a firm one can refute."""

    PASSING = 0  # as x = 1 in a sentence; it lasts for one display
    IMPLIED = 1  # as a display that reads f(x) = ...; it lasts to the end of its scope
    FORMER = 2  # a firm one from an earlier scope
    FIRM = 3  # after "let", "where" or "define", or written with :=
    DECLARED = 4  # by a directive


@dataclass(frozen=True)
class Definition:
    left: Term
    right: Term
    standing: Standing

    @property
    def key(self) -> Key:
        return key_of(self.left)

    def __str__(self) -> str:
        return f"{show(self.left)} = {show(self.right)}"

    @staticmethod
    def is_one(left: Term, right: Term) -> bool:
        """Whether left = right has the form of a definition, and is not circular."""
        if is_integral(left):
            return False
        if isinstance(left, Variable):
            return left.name not in right.free
        if not isinstance(left, Apply) or any(
            isinstance(p, Apply) and p.unknown is left.unknown for p in right.walk()
        ):
            return False
        return all(isinstance(arg, Variable) for arg in left.args) and len(set(left.args)) == len(
            left.args
        )


def key_of(term: Term) -> Key:
    if isinstance(term, Variable):
        return term.name
    assert isinstance(term, Apply)
    assert isinstance(term.unknown, Oracle)
    return term.unknown


def put_in(
    term: Term, definitions: Mapping[Key, Definition], used: list[Definition], depth: int = 0
) -> Term:
    """As a reader would: q = exp(-1/N) is a function of N inside a derivative or a sum over N."""
    if isinstance(term, Binder):
        inner = {key: own for key, own in definitions.items() if key != term.variable}
        first, second = (put_in(arg, definitions, used, depth) for arg in term.args)
        return replace(term, body=put_in(term.body, inner, used, depth), args=(first, second))
    term = term.map(lambda child: put_in(child, definitions, used, depth))
    if not isinstance(term, Apply | Variable) or key_of(term) not in definitions:
        return term
    definition, args = definitions[key_of(term)], term.children
    if depth == _MAX_DEPTH or len(used) > _MAX_SIZE:
        return term
    used.append(definition)
    parameters = [name for arg in definition.left.children for name in arg.free]
    others = {
        key: own
        for key, own in definitions.items()
        if key != definition.key and key not in parameters
    }
    body = substitute(
        put_in(definition.right, others, used, depth + 1), dict(zip(parameters, args, strict=True))
    )
    return (
        Named(term.unknown.name, body, term.args)
        if isinstance(term, Apply)
        else Named(term.name, body)
    )


def by_key(definitions: Iterable[Definition]) -> dict[Key, Definition]:
    return {definition.key: definition for definition in definitions}
