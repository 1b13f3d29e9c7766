"""Polynomials in matrices that do not commute, with numbers for coefficients.

A run of letters that comes to 1 by 1 is a number, so a word has at most one place of size 1.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from derivify.kernel.forms import Forms
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.ratios import ONE, Ratio
from derivify.kernel.signs import Signs
from derivify.language.linear import shape
from derivify.language.lowering import indicator
from derivify.language.matrices import NUMBER, Size, size_of, times
from derivify.language.terms import Call, Term, call

_MAX_WORDS = 4000
_SINGLE = shape(NUMBER[0])


class Letter(NamedTuple):
    symbol: int
    inverted: bool = False
    transposed: bool = False


Word = tuple[Letter, ...]
Polynomial = Mapping[Word, Ratio]  # the empty word is the identity


@dataclass(frozen=True)
class Symbol:
    """A real matrix. One that has a `meaning` occurs only as its inverse."""

    term: Term
    symmetric: bool
    meaning: Polynomial | None = None


class Words:
    def __init__(self, normaliser: Forms, trace_signs: Callable[[Term], Signs]) -> None:
        self._normaliser, self._algebra = normaliser, normaliser.algebra
        self._trace_signs = trace_signs
        self.symbols: list[Symbol] = []
        self.places: dict[Hashable, int] = {}
        self.traces: dict[int, Word] = {}  # by atom

    def letter(self, key: Hashable, symbol: Symbol) -> Letter:
        if key not in self.places:
            self.places[key] = len(self.symbols)
            self.symbols.append(symbol)
        return Letter(self.places[key])

    def size(self, letter: Letter) -> Size:
        rows, columns = size_of(self.symbols[letter.symbol].term)
        return (columns, rows) if letter.transposed else (rows, columns)

    def term(self, word: Word) -> Term:
        """Of a word that is not empty."""
        factors = []
        for symbol, inverted, transposed in word:
            own = self.symbols[symbol].term
            own = call("Inverse", own) if inverted else own
            factors.append(call("Transpose", own) if transposed else own)
        return times(*factors)

    def reverse(self, word: Word) -> Word:
        """Its transpose."""
        return tuple(
            own._replace(transposed=not (own.transposed or self.symbols[own.symbol].symmetric))
            for own in reversed(word)
        )

    def transposed(self, polynomial: Polynomial) -> Polynomial:
        return {self.reverse(word): c for word, c in polynomial.items()}

    def collected(self, terms: Iterable[tuple[Word, Ratio]]) -> Polynomial:
        groups: dict[Word, list[Ratio]] = {}
        for word, c in terms:
            groups.setdefault(word, []).append(c)
            if len(groups) > _MAX_WORDS:
                raise Obstacle(f"a matrix has more than {_MAX_WORDS} terms")
        sums = {word: self._algebra.total(group) for word, group in groups.items()}
        return {word: c for word, c in sums.items() if not c.is_zero}

    def plus(self, *parts: Polynomial) -> Polynomial:
        return self.collected(term for part in parts for term in part.items())

    def scaled(self, factor: Ratio, polynomial: Polynomial) -> Polynomial:
        return self.collected(
            (w, self._algebra.product([factor, c])) for w, c in polynomial.items()
        )

    def times(self, a: Polynomial, b: Polynomial) -> Polynomial:
        joined = ((*self.joined(u, v), c, d) for u, c in a.items() for v, d in b.items())
        return self.collected((word, self._algebra.product(numbers)) for word, *numbers in joined)

    def joined(self, u: Word, v: Word) -> tuple[Word, Ratio]:
        while u and v and _cancel(u[-1], v[0]):
            u, v = u[:-1], v[1:]
        word = u + v
        if len(ones := self.ones(word)) < 2:
            return word, ONE
        rest, number = self.joined(word[: ones[0]], word[ones[1] :])
        return rest, self._algebra.product([self._atom(word[ones[0] : ones[1]]), number])

    def ones(self, word: Word) -> list[int]:
        """The places before, between and after its letters at which the size is 1."""
        sizes = [self.size(own)[0] for own in word] + [self.size(own)[1] for own in word[-1:]]
        return [place for place, size in enumerate(sizes) if shape(size) == _SINGLE]

    def trace(self, word: Word, size: Term) -> Ratio:
        if word and (ones := self.ones(word)):
            return self.joined(word[ones[0] :], word[: ones[0]])[1]
        while len(word) > 1 and _cancel(word[-1], word[0]):
            word = word[1:-1]
        return self._atom(word) if word else self._normaliser.form(size)

    def _atom(self, word: Word) -> Ratio:
        """A trace stays the same if its word is turned round or transposed."""
        terms = [self.symbols[own.symbol].term for own in word]
        if len(word) == 2 and all(isinstance(own, Call) and own.head == "unit" for own in terms):
            i, j = (self.symbols[own.symbol].term.children[0] for own in sorted(word))
            return self._normaliser.form(indicator(call("=", i, j)))
        turns = [0] if self.ones(word) else range(len(word))
        word = min(own[j:] + own[:j] for own in (word, self.reverse(word)) for j in turns)
        matrix = self.term(word)
        signs, term = self._trace_signs(matrix), call("Trace", matrix)
        atom = self._algebra.atom(("Trace", word), signs=signs, term=term)
        self.traces[min(atom.atoms)] = word
        return atom


def _cancel(a: Letter, b: Letter) -> bool:
    return a == b._replace(inverted=not b.inverted)
