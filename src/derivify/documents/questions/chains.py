"""A chain whose sides have been read, and what it tells the lines after it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from derivify.documents.questions.facts import Fact, Origin, facts_of, is_name
from derivify.documents.questions.sides import LAW_OF, ReadSide
from derivify.documents.source.statements import Chain
from derivify.language.terms import Apply, Term
from derivify.readers.latex.meaning import Interpreter
from derivify.readers.latex.relations import EQUALITIES


@dataclass(eq=False)
class ReadChain:
    written: Chain
    sides: list[ReadSide]
    reader: Interpreter
    display: int
    serial: int

    @property
    def terms(self) -> list[Term]:
        return [side.term for side in self.sides if not side.fault]

    def sign(self, index: int) -> str:
        """The relation before that side; or "" if there is none."""
        relation = self.written.sides[index].relation if index < len(self.sides) else None
        sign = relation.text if relation else ""
        return "=" if sign == r"\sim" and self.drawn else sign

    def label(self, index: int) -> str:
        """The number on a side's own rows; or else the chain's next, or its last before that."""
        sides = self.written.sides
        rows = (row for side in (*sides[index:], *reversed(sides[:index])) for row in side.rows)
        return next((row.number for row in rows if row.number), "")

    def origin(self, index: int) -> Origin:
        relation = self.written.sides[max(index, 1)].relation
        return Origin(
            relation and relation.place,
            self.label(index),
            self.display,
            self.serial,
            self.sides[index].tokens,
        )

    def equals(self, index: int) -> list[int]:
        """The sides that were read, and are said to equal this one."""
        first = last = index
        while self.sign(first) in EQUALITIES:
            first -= 1
        while self.sign(last + 1) in EQUALITIES:
            last += 1
        return [n for n in range(first, last + 1) if not self.sides[n].fault]

    def _runs(self) -> Iterator[list[int]]:
        starts = (n for n in range(len(self.sides)) if self.sign(n) not in EQUALITIES)
        return (run for run in map(self.equals, starts) if len(run) > 1)

    @cached_property
    def facts(self) -> list[Fact]:
        """The first side and each name in it equal the last side, and the one next to them.

        The likeliest comes last.
        """
        found = list[Fact]()
        for n, m in (pair for run in self._runs() for pair in self._pairs(run)):
            facts = facts_of(self.sides[n].term, self.sides[m].term, self.origin(max(m, n)))
            found += reversed(list(facts))
        return found

    def _pairs(self, run: list[int]) -> Iterator[tuple[int, int]]:
        for n, following in pairwise(run):
            if n == run[0] or is_name(self.sides[n].term):
                yield from ((n, m) for m in dict.fromkeys((following, run[-1])))
        if len(run) > 2 and is_name(self.sides[run[-1]].term):
            yield run[-1], run[-2]

    @property
    def equation(self) -> Fact | None:
        """What it comes to. In f'(x) = 2x - 1 = 0, that is its last step."""
        for run in self._runs():
            terms = [self.sides[n].term for n in run]
            constant = next((own for own in terms[1:] if not own.names), None)
            if constant is not None and len(run) > 2:
                return Fact(
                    [own for own in terms if own.names or own is terms[0]][-1],
                    constant,
                    self.origin(run[-1]),
                )
            return Fact(terms[0], terms[-1], self.origin(run[-1]))
        return None

    @cached_property
    def drawn(self) -> frozenset[str]:
        """The random variables that it gives a distribution."""
        head = self.sides[0].terms.get("")
        if not isinstance(head, Apply) or head.unknown.name != LAW_OF:
            return frozenset()
        (variable,) = head.args
        return variable.things or variable.free if is_name(variable) else frozenset([LAW_OF])
