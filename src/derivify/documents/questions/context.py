"""What a document has said so far: its definitions, its conditions and its hypotheses."""

from __future__ import annotations

from contextlib import suppress
from copy import copy
from dataclasses import replace

from derivify.documents.questions.definitions import Definition, Key, Standing
from derivify.documents.source import prose
from derivify.documents.source.displays import SCOPE, SECTION, Passage
from derivify.language.claims import Domain, Kind
from derivify.language.errors import InputError
from derivify.language.terms import Binder, Number, Term, unknowns
from derivify.readers.latex import Unread
from derivify.readers.latex.conditions import read_conditions
from derivify.readers.latex.layout import TEXT, visible
from derivify.readers.latex.meaning import Interpreter
from derivify.readers.latex.relations import split
from derivify.readers.latex.symbols import INDEX_LETTERS, Symbols, usage_of
from derivify.readers.latex.tokens import Tokens, written

_REMEMBERED = 12
_LONGEST_INLINE = 200


class Context:
    """`ties` are equations that may hold only for some values, such as p + q = 1. `special` are
    the symbols that words have given a meaning to. `values` are the unknowns' latest values."""

    def __init__(self, symbols: Symbols) -> None:
        self.symbols = symbols
        self.definitions: dict[Key, Definition] = {}
        self.passing: list[Definition] = []
        self.ties: list[tuple[Term, Term]] = []
        self.special: set[str] = set()
        self.other_arithmetic = False  # than that of numbers, as far as the text has hinted
        self.values: dict[Term, tuple[str, Term]] = {}
        self._hints: list[Domain] = []

    def define(self, left: Term, right: Term, standing: Standing) -> None:
        definition = Definition(left, right, standing)
        known = self.definitions.get(definition.key)
        if standing is Standing.PASSING:
            self.passing = [*self.passing[-_REMEMBERED:], definition]
        elif known is None or standing >= Standing.FIRM or known.standing < Standing.FIRM:
            self.definitions[definition.key] = definition

    def tie(self, left: Term, right: Term) -> None:
        if (
            (left - right).free
            and not unknowns(left, right)
            and not any(isinstance(p, Binder) for p in (left - right).walk())
        ):
            self.ties = [*self.ties[-_REMEMBERED:], (left, right)]

    def read(self, passage: Passage) -> None:
        self.passing = self.passing[-4:] if len(passage.text.split()) < 40 else []
        for key, own in self.definitions.items():  # "let n = 5" is soon forgotten
            if (
                own.standing is Standing.FIRM
                and isinstance(key, str)
                and isinstance(own.right, Number)
            ):
                self.definitions[key] = replace(own, standing=Standing.FORMER)
        for position, (sentence, mark) in enumerate(prose.sentences_of(passage.text)):
            self.read_sentence(sentence, passage)
            if mark and not position:  # "for odd N" was said of the last display alone
                self._hints = [_without_parity(hint) for hint in self._hints]
            if mark in (SCOPE, SECTION):
                self._end_scope(mark)

    def read_sentence(self, sentence: str, passage: Passage) -> None:
        """Inline mathematics that cannot be read says nothing."""
        self.other_arithmetic |= prose.leaves_the_numbers(sentence, passage)
        for tokens, defined in prose.inline_in(sentence, passage):
            with suppress(Unread, InputError):
                self._read_inline(tokens[:_LONGEST_INLINE], defined, sentence)

    def _end_scope(self, mark: str) -> None:
        firm = (own for own in self.definitions.values() if own.standing >= Standing.FORMER)
        self.definitions = {own.key: replace(own, standing=Standing.FORMER) for own in firm}
        self.passing, self.values = [], {}
        self.special -= INDEX_LETTERS
        if mark == SECTION:  # a Greek letter tends to keep its meaning
            self.other_arithmetic = False
            self._hints, self.special = [], {name for name in self.special if len(name) > 1}
            self.ties = [
                tie for tie in self.ties if all(len(name) > 1 for name in (tie[0] - tie[1]).free)
            ]

    def _read_inline(self, tokens: Tokens, defined: bool, sentence: str) -> None:
        special, renames = prose.is_special(sentence), prose.starts_afresh(sentence)
        kind = list(tokens[:1]) if tokens and tokens[0].text.startswith(TEXT) else []
        tokens = visible(tokens[len(kind) :])
        self.special |= {"e", "pi"} & {written(tokens).lstrip("\\")} if special else set()
        sides = split(tokens, "=", ":=")
        reader = Interpreter(self.symbols, usage_of(sides))
        if len(sides) == 1 or any(token.text == r"\dots" for token in tokens):
            domain = read_conditions(reader, [*kind, *tokens])
            self._hints = [*self._hints[-_REMEMBERED:], domain]
            if special and not domain.conditions:
                self.special |= {n for part in split(tokens, ",") for n in reader.side(part).free}
            if renames:
                self._retire(written(tokens))
            return
        for part in split(tokens, ","):
            firm = defined or any(token.text == ":=" for token in part)
            left, *others = map(reader.side, split(part, "=", ":="))
            for right in others[-1:]:
                if Definition.is_one(left, right):
                    self.define(left, right, Standing.FIRM if firm else Standing.PASSING)
                else:
                    self.tie(left, right)

    def _retire(self, name: str) -> None:
        """After "now consider another f", the old f can refute nothing."""
        for key, own in self.definitions.items():
            if getattr(key, "name", key) == name:
                self.definitions[key] = replace(own, standing=min(own.standing, Standing.FORMER))

    def looking_ahead(self, sentence: str, passage: Passage) -> Context:
        """A copy that has also read the words after a display. Those count before any others."""
        ahead = copy(self)
        ahead.definitions, ahead.special, ahead._hints = (
            dict(self.definitions),
            set(self.special),
            [],
        )
        ahead.read_sentence(sentence, passage)
        ahead._hints = [*self._hints, *reversed(ahead._hints)]
        return ahead

    def hints(self, names: frozenset[str]) -> Domain:
        """The latest that has been said of each of these variables."""
        domain, settled = Domain(), set[frozenset[str]]()
        for hint in reversed(self._hints):
            kinds = {
                n: k
                for n, k in hint.kinds.items()
                if n in names and domain.kinds.get(n) in (None, Kind.INTEGER)
            }
            conditions = [
                c
                for c in hint.conditions
                if c.free and c.free <= names and c.free not in settled and not unknowns(c)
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
