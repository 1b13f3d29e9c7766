"""What a document has said so far, and for how long it holds."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from derivify.documents.questions.facts import Fact, Origin, atoms, facts_of
from derivify.documents.source import prose
from derivify.documents.source.displays import PARAGRAPH, SCOPE, SECTION, Passage
from derivify.language.claims import Domain, Kind
from derivify.language.errors import InputError
from derivify.language.terms import Number, Term, Variable
from derivify.readers.latex import Unread
from derivify.readers.latex.conditions import read_conditions
from derivify.readers.latex.layout import visible
from derivify.readers.latex.opaque import Lenient, usage_in
from derivify.readers.latex.relations import EQUALITIES, RELATIONS, split
from derivify.readers.latex.symbols import Symbols
from derivify.readers.latex.tokens import Tokens, written

_MOST_FACTS, _MOST_HINTS, _LONGEST_INLINE = 240, 12, 200
_MOST_RELEVANT, _MOST_VALUES, _FURTHEST = 40, 5, 4


@dataclass
class Said:
    """By one sentence."""

    equations: list[tuple[Term, Term, Origin]] = field(default_factory=list)
    hints: list[Domain] = field(default_factory=list)
    matrices: set[str] = field(default_factory=set)
    randoms: set[str] = field(default_factory=set)
    letters: set[str] = field(default_factory=set)  # that stand in it on their own
    limited: set[str] = field(default_factory=set)  # to a list of values, as in {0, 1}
    leaves_the_numbers: bool = False

    @property
    def facts(self) -> list[Fact]:
        return [fact for equation in self.equations for fact in facts_of(*equation)]


def said_in(sentence: str, passage: Passage, symbols: Symbols, display: int) -> Said:
    """Inline mathematics that cannot be read says nothing."""
    said = Said()
    for tokens, kind in prose.inline_in(sentence, passage):
        said.leaves_the_numbers |= prose.leaves_the_numbers(tokens)
        with suppress(Unread, InputError):
            if 0 < len(tokens) <= _LONGEST_INLINE:
                _read_inline(
                    visible(tokens), kind, symbols, Origin(tokens[0].place, "", display), said
                )
    return said


def _read_inline(tokens: Tokens, kind: str, symbols: Symbols, origin: Origin, said: Said) -> None:
    reader = Lenient(symbols, usage_in(split(tokens, *RELATIONS, ",")))
    if len(tokens) == 1:
        said.letters |= reader.side(tokens).free
    subject, *spaces = split(tokens, r"\in")
    if spaces and written(spaces[0]).startswith(r"\{") and r"\dots" not in written(spaces[0]):
        term = reader.side(split(subject, ",")[-1])
        said.limited |= term.things or term.free
    is_space = (
        bool(spaces)
        and written(spaces[0]).startswith((r"\mathbb{R}^", r"\mathbb{C}^"))
        and written(spaces[0])[11:] not in ("{+}", "{*}")
    )
    if kind == "matrix" or is_space:
        for part in split(split(subject, *EQUALITIES)[0], ","):
            if len((term := reader.side(part)).names) == 1 and not term.length > 2:
                said.matrices |= term.names
    if len(drawn := split(tokens, r"\sim")) == 2:
        term = reader.side(drawn[0])
        said.randoms |= term.things or term.free
    elif len(split(tokens, *EQUALITIES)) == 1 or any(
        token.text == r"\dots" for token in tokens[-5:]
    ):
        words = [prose.worded(kind, tokens[0])] if kind not in ("", "matrix") and tokens else []
        said.hints.append(read_conditions(reader, [*words, *tokens]))
    else:
        for part in split(tokens, ","):
            *others, last = map(reader.side, split(part, *EQUALITIES))
            said.equations += [(own, last, origin) for own in others]


def is_case(left: Term, right: Term) -> bool:
    """Whether it is such as k = 0 or k = n, which holds until other mathematics is spoken of."""
    return isinstance(left, Variable) and isinstance(right, Variable | Number)


class Context:
    """A fact lasts through its own scope and the next, as from a theorem through its proof.

    One from the start of a section lasts through that section. A reference brings one back.
    """

    def __init__(self) -> None:
        self._named: dict[str, list[Fact]] = {}  # by the labels and numbers of their equations
        self._clear()

    def _clear(self) -> None:
        self._facts: list[tuple[Fact, int]] = []  # each with the number of its scope
        self._cases: list[Fact] = []
        self._hints: list[Domain] = []
        self._scope = 0
        self.equations: list[Fact] = []
        self.matrices: set[str] = set()
        self.randoms: set[str] = set()
        self.other_arithmetic = self.has_independence = False

    def learn(self, facts: Iterable[Fact]) -> None:
        self._facts = [*self._facts, *((fact, self._scope) for fact in facts)][-_MOST_FACTS:]

    def name(self, labels: Iterable[str], facts: list[Fact]) -> None:
        self._named |= dict.fromkeys(labels, facts)

    def cited(self, labels: Iterable[str]) -> list[Fact]:
        """The likeliest last."""
        return [fact for label in labels for fact in self._named.get(label, ())]

    def note(self, equation: Fact) -> None:
        self.equations = [*self.equations[-_MOST_HINTS:], equation]

    def read(self, passage: Passage, symbols: Symbols, display: int) -> None:
        sentences = list(prose.sentences_of(passage.text))
        for position, (sentence, mark) in enumerate(sentences):
            if "$" in sentence and position:
                self._cases = []
            self._hear(said_in(sentence, passage, symbols, display))
            self.has_independence |= prose.speaks_of_independence(sentence)
            if mark and not position:  # "for odd N" was said of the last display alone
                self._hints = [_without_parity(hint) for hint in self._hints]
            if mark == SECTION:
                self._clear()
            elif mark == SCOPE:
                self._end_scope()
            elif mark == PARAGRAPH and any(
                text.strip() for text, _ in sentences[position + 1 : position + 3]
            ):
                self._cases = []
        known = {fact for fact, _ in self._facts}
        self.learn(own for own in self.cited(passage.references) if own not in known)

    def _hear(self, said: Said) -> None:
        restricted = {name for hint in said.hints for own in hint.conditions for name in own.free}
        self._cases = [own for own in self._cases if restricted.isdisjoint(own.left.free)]
        for left, right, origin in said.equations:
            self.note(Fact(left, right, origin))
            if not is_case(left, right):
                self.learn(facts_of(left, right, origin))
            elif restricted.isdisjoint(left.free):
                others = [own for own in self._cases[-_MOST_HINTS:] if own.left != left]
                self._cases = [*others, *facts_of(left, right, origin)]
        self._hints = [*self._hints, *said.hints][-_MOST_HINTS:]
        self.matrices |= said.matrices
        self.randoms |= said.randoms
        self.other_arithmetic |= said.leaves_the_numbers

    def _end_scope(self) -> None:
        self._scope += 1
        self._facts = [(fact, n) for fact, n in self._facts if not n or n + 1 >= self._scope]
        self._cases, self.equations = [], []

    @property
    def facts(self) -> Iterator[Fact]:
        """The latest first."""
        yield from reversed(self._cases)
        yield from (fact for fact, _ in reversed(self._facts))

    @property
    def hints(self) -> list[Domain]:
        return self._hints


def relevant(facts: Iterable[Fact], whole: Term) -> list[Fact]:
    """Those that can be put into the term, or into what others put into it; in their order."""
    facts, chosen = list(dict.fromkeys(facts)), set[Fact]()
    names = set(atoms(whole)) | {getattr(part, "variable", "") for part in whole.walk()}
    for _ in range(_FURTHEST):
        for fact in facts:
            is_met = atoms(fact.left) - fact.parameters <= names and fact not in chosen
            if is_met and len(chosen) < _MOST_RELEVANT:
                chosen |= (
                    {fact} if sum(own.left == fact.left for own in chosen) < _MOST_VALUES else set()
                )
        names = names.union(*(atoms(fact.right) for fact in chosen))
    return [fact for fact in facts if fact in chosen]


def latest(hints: list[Domain], names: frozenset[str]) -> Domain:
    """The last that has been said of each of these variables."""
    domain, settled = Domain(), set[frozenset[str]]()
    for hint in reversed(hints):
        kinds = {
            n: k
            for n, k in hint.kinds.items()
            if n in names and domain.kinds.get(n) in (None, Kind.INTEGER)
        }
        conditions = [
            c
            for c in hint.conditions
            if c.free and c.free <= names and c.free not in settled and not c.things
        ]
        domain = Domain(
            {**domain.kinds, **kinds},
            (*domain.conditions, *conditions),
            domain.growing or hint.growing,
        )
        settled |= {condition.free for condition in conditions}
    return domain


def _without_parity(hint: Domain) -> Domain:
    kinds = {name: Kind.INTEGER if kind.is_integer else kind for name, kind in hint.kinds.items()}
    return replace(hint, kinds=kinds)
