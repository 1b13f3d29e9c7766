"""Names that cannot mislead, so that a claim means what its text says."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

from derivify.language.errors import InputError
from derivify.language.printing import show
from derivify.language.terms import (
    Apply,
    Arbitrary,
    Binder,
    Call,
    Named,
    Term,
    Variable,
    fresh_name,
)

_SYMBOL = r"[^\d\s()\[\],;*/+=<>~.-][^\s()\[\],;*/+=<>~]*"
_LETTER = r"[\w'\\{}\u0300-\u036f\u2032\u20d0-\u20ff]"  # with primes, accents and TeX's braces
# Words, perhaps with plain arguments: x_{max}, total mass, P(n, 0). Python has its <lambda>.
_WORDS = re.compile(rf"(?!\d){_LETTER}+( (?!\d){_LETTER}+)*(\(({_LETTER}|[, ])*\))?|<lambda>")


def require_symbols(*terms: Term) -> None:
    parts = {part for term in terms for part in term.walk()}
    for name in sorted(_variables(parts)):
        if not name.isprintable() or not re.fullmatch(_SYMBOL, name):
            raise InputError(f"{name!r} cannot be the name of a symbol: it reads as something else")
        if Call(name) in parts:
            raise InputError(f"{name} is both a symbol and a constant here: rename the symbol")


def _variables(parts: set[Term]) -> set[str]:
    bound = {part.variable for part in parts if isinstance(part, Binder)}
    return bound | {part.name for part in parts if isinstance(part, Variable)}


def function_name(wanted: str) -> str:
    """The name of an unknown function, with no sign in it that could be read as an operation."""
    return wanted if _WORDS.fullmatch(wanted) else re.sub(r"^(?=\d|$)|\W", "_", wanted)


def plainly_named(*terms: Term) -> list[Term]:
    """The terms, with a defined symbol written out if its name could be taken for anything else."""
    parts = {part for term in terms for part in term.walk()}
    defined = [part for part in parts if isinstance(part, Named)]
    meanings: dict[str, set[str]] = defaultdict(set)
    for part in parts if defined else ():
        if isinstance(part, Variable | Apply) or (
            isinstance(part, Call) and part.head not in ("add", "mul")
        ):
            meanings[show(part)].add("")
    for part in defined:
        meanings[show(part)].add(show(unnamed(part)))

    def misleads(part: Named) -> bool:
        return (
            not _WORDS.fullmatch(part.name)
            or len(meanings[show(part)]) > 1
            or any(isinstance(p, Named) and misleads(p) for a in part.args for p in a.walk())
        )

    return list(map(_written_out(misleads), terms))


def unnamed(term: Term) -> Term:
    """With each defined symbol replaced by its meaning."""
    return _written_out(lambda _: True)(term)


def in_words(terms: list[Term], free: Iterable[str]) -> tuple[list[Term], dict[str, str]]:
    """With a word for each variable such as "x-1", which reads as a term; and the new names."""
    names = _variables({part for term in terms for part in term.walk()}) | set(free)
    new = {name: name for name in names if _WORDS.fullmatch(name)}
    for name in sorted(names - new.keys()):
        new[name] = fresh_name(function_name(name), frozenset(new.values()))

    @cache
    def renamed(term: Term) -> Term:
        if isinstance(term, Variable):
            return Variable(new[term.name])
        term = term.map(renamed)
        if isinstance(term, Apply) and isinstance(term.unknown, Arbitrary):
            return Apply(replace(term.unknown, name=new[term.unknown.name]), term.args)
        return replace(term, variable=new[term.variable]) if isinstance(term, Binder) else term

    return list(map(renamed, terms)), new


def _written_out(chosen: Callable[[Named], bool]) -> Callable[[Term], Term]:
    @cache
    def written(term: Term) -> Term:
        if isinstance(term, Named):
            return written(term.body) if chosen(term) else term
        return term.map(written)

    return written
