"""From a document to its questions: one for each relation sign, with all of its readings."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from derivify.documents.questions.context import Context
from derivify.documents.questions.declarations import Declarations
from derivify.documents.questions.definitions import Definition, Standing
from derivify.documents.questions.force import CONSTANTS
from derivify.documents.questions.question import Link, Question
from derivify.documents.questions.readings import question_of
from derivify.documents.questions.sides import ReadSide, read_side, sides_of
from derivify.documents.source.directives import Directive
from derivify.documents.source.displays import Display, Row
from derivify.documents.source.prose import Setting
from derivify.documents.source.statements import Chain, chains_of
from derivify.language.claims import Domain
from derivify.language.errors import InputError, Place
from derivify.language.printing import show
from derivify.language.results import Verdict
from derivify.language.terms import Apply, Call, Term, Variable
from derivify.readers.latex import Unread
from derivify.readers.latex.conditions import read_conditions
from derivify.readers.latex.layout import TEXT, as_latex, visible
from derivify.readers.latex.meaning import Interpreter
from derivify.readers.latex.relations import RELATIONS, split
from derivify.readers.latex.symbols import Symbols, usage_of
from derivify.readers.latex.tokens import Tokens, written

_LOOK_AHEAD = 3  # displays, each of which goes on with "where" or "and"


def questions_of(
    displays: list[Display], directives: list[Directive]
) -> tuple[list[Question], Symbols]:
    document = _Document(displays, directives)
    return [
        replace(q, display=position)
        for position in range(len(displays))
        for q in document.questions(position)
    ], document.symbols


class _Document:
    def __init__(self, displays: list[Display], directives: list[Directive]) -> None:
        self._displays, self._chains = displays, list[list[Chain]]()
        for display in displays:
            try:
                self._chains.append([] if display.fault else chains_of(display))
            except Unread as unread:
                display.fault = str(unread)
                self._chains.append([])
        sides = [side.tokens for chains in self._chains for chain in chains for side in chain.sides]
        for tokens in (tokens for display in displays for tokens in display.before.inline):
            with suppress(Unread):
                sides += split(visible(tokens), "=")
        self.symbols = Symbols(usage_of(sides))
        self._context = Context(self.symbols)
        self._directives: dict[int, list[Directive]] = defaultdict(list)
        for directive in directives:
            for position in range(directive.first, directive.last + 1):
                self._directives[position].append(directive)
        self._right_sides: dict[str, Term] = {}

    def questions(self, position: int) -> Iterator[Question]:
        display = self._displays[position]
        self._context.read(display.before)
        declared = Declarations(self._directives[position], self.symbols)
        setting = Setting.of(display.before, display.after)
        ahead = self._context.looking_ahead(setting.tail, display.after)
        for later in self._explaining(position):
            for left, right in self._definitions_in(later):
                ahead.define(left, right, Standing.FIRM)
        for left, right in self._definitions_in(position, after_first=True):
            ahead.define(left, right, Standing.PASSING)
        reader = self._reader(position)
        found = [
            q
            for chain in self._chains[position]
            for q in self._of_chain(chain, display, reader, ahead, setting, declared)
        ]
        yield from found
        # Nothing is dropped: each number that no step has taken gets a line of its own.
        taken = {"", *(question.label for question in found)} if found else set()
        for number, row in {row.number: row for row in display.rows or [Row([])]}.items():
            if number in taken:
                continue
            source, lines = written(row.tokens) or "(empty)", _lines(row.tokens, display.place)
            question = Question(number, display.place, source, Verdict.DEFINITION, "", lines=lines)
            if found:
                place = row.tokens[0].place if row.tokens else display.place
                yield replace(
                    question, place=place, reason="this row belongs to its neighbour's step"
                )
            elif declared.says("skip", number):
                yield replace(question, reason="skipped")
            else:
                fault = display.fault or str(Unread("it states no relation"))
                yield replace(question, verdict=Verdict.UNREAD, reason=fault)

    def _explaining(self, position: int) -> Iterator[int]:
        """The displays that go on to say what this one's symbols are."""
        for later in range(position + 1, min(position + 1 + _LOOK_AHEAD, len(self._displays))):
            words = self._displays[later].before.text.lower().replace(",", " ").split()
            if (
                not 0 < len(words) < 16
                or "." in "".join(words).replace("i.e.", "")
                or words[0]
                not in (("where", "with", "here") if later == position + 1 else ("and", "with"))
            ):
                return
            yield later

    def _reader(self, position: int) -> Interpreter:
        return Interpreter(
            self.symbols,
            usage_of([s.tokens for chain in self._chains[position] for s in chain.sides]),
        )

    def _definitions_in(
        self, position: int, after_first: bool = False
    ) -> Iterator[tuple[Term, Term]]:
        chains = self._chains[position]
        if after_first:  # only those that stand beside another, as in "y = 2x, x = 1"
            pairs = pairwise(chains)
            chains = [
                b
                for a, b in pairs
                if set(a.sides[-1].rows) & set(b.sides[0].rows) and not b.in_implication
            ]
        reader = self._reader(position) if chains else None
        for chain in chains:
            if (
                reader
                and chain.is_relation
                and RELATIONS.get(getattr(chain.sides[1].relation, "text", "")) == "="
            ):
                left, right = (read_side(reader, side).terms.get("") for side in chain.sides[:2])
                if left is not None and right is not None and Definition.is_one(left, right):
                    yield left, right

    def _of_chain(
        self,
        chain: Chain,
        display: Display,
        reader: Interpreter,
        ahead: Context,
        setting: Setting,
        declared: Declarations,
    ) -> Iterator[Question]:
        setting = replace(setting, remarks=chain.remarks)
        if not chain.is_relation:
            (side,) = chain.sides
            label, place = _label(chain, 0), side.tokens[0].place if side.tokens else display.place
            read = read_side(reader, side)
            source, lines = as_latex(side.tokens), _lines(side.tokens, place)
            question = Question(label, place, source, Verdict.UNREAD, read.fault, lines=lines)
            if declared.says("skip", label):
                yield replace(question, verdict=Verdict.DEFINITION, reason="skipped")
            elif read.fault:
                yield question
            else:
                self._right_sides[""] = read.terms[""]
                reason, statement = "an expression, with no relation", show(read.terms[""])
                yield replace(
                    question, verdict=Verdict.DEFINITION, reason=reason, statement=statement
                )
            return
        stated, doubts = Domain(), [chain.doubt] * bool(chain.doubt)
        for tokens in chain.conditions:
            try:
                stated &= _without_equations(read_conditions(reader, tokens), ahead)
            except (Unread, InputError):
                doubts.append(f"the condition {written(tokens).replace(TEXT, '')} was not read")
        sides = sides_of(reader, chain)
        in_calculation = any(side.opens_row for side in chain.sides)
        for index, ((before, left), (side, right)) in enumerate(
            pairwise(zip(chain.sides, sides, strict=True)), start=1
        ):
            assert side.relation is not None
            label, sign = _label(chain, index), side.relation.text
            tokens, place = [*before.tokens, side.relation, *side.tokens], side.relation.place
            source, lines = as_latex(tokens).replace(TEXT, ""), _lines(tokens, place)
            question = Question(label, place, source, Verdict.UNREAD, "", index > 1, lines=lines)
            spelt = tuple(map(as_latex, (before.tokens, [side.relation], side.tokens)))
            question = replace(question, sides=spelt)
            if not before.tokens and index == 1 and self._right_sides:
                doubt = "it is read as going on from the last display"
                left = ReadSide({"": self._right_sides[""]}, (doubt,))
            if declared.says("skip", label):
                yield replace(question, verdict=Verdict.DEFINITION, reason="skipped")
            elif sign not in RELATIONS or right.fault or left.fault:
                cause = (
                    right.fault or left.fault
                    if sign in RELATIONS
                    else str(Unread(f"{sign} is no relation between numbers"))
                )
                yield replace(question, reason=cause)
            else:
                places = [own.last_place for own in (left, right) if own.last_place is not None]
                link = Link(
                    left.terms,
                    sign,
                    right.terms,
                    stated,
                    (*doubts, *left.doubts, *right.doubts),
                    index,
                    len(sides) - 1,
                    max(places, default=None),
                    in_calculation,
                    chain.in_implication,
                    sides[0].terms.get(""),
                )
                yield question_of(question, link, ahead, setting, declared, self._right_sides)
            if not right.fault:
                self._right_sides[label] = self._right_sides[""] = right.terms[""]
        self._learn(chain, sides, setting, ahead)

    def _learn(self, chain: Chain, sides: list[ReadSide], setting: Setting, ahead: Context) -> None:
        signs = [side.relation.text for side in chain.sides if side.relation]
        left, first, last = (sides[index].terms.get("") for index in (0, 1, -1))
        if left is None or any(RELATIONS.get(sign) != "=" for sign in signs):
            return
        for context in (self._context, ahead):
            if isinstance(left, Call) and not left.args and left.head in CONSTANTS:
                context.special.add(CONSTANTS[left.head])
            if isinstance(left, Apply | Variable) and last is not None:
                context.values[left] = _label(chain, len(sides) - 1), last
            if first is not None and Definition.is_one(left, first):
                context.define(
                    left,
                    first,
                    Standing.FIRM if setting.defines or signs[0] != "=" else Standing.IMPLIED,
                )
            elif last is not None and (
                setting.supposes or setting.names_an_equation or not left.free or not last.free
            ):
                context.tie(left, last)


def _without_equations(domain: Domain, context: Context) -> Domain:
    """In "for x = 1" or "where m = 2n", the equation is a definition."""
    kept = []
    for condition in domain.conditions:
        if (
            isinstance(condition, Call)
            and condition.head == "="
            and Definition.is_one(*condition.args)
        ):
            context.define(condition.args[0], condition.args[1], Standing.FIRM)
        elif any(isinstance(part, Apply) for part in condition.walk()):
            raise Unread("a condition speaks of an unknown function")
        else:
            kept.append(condition)
    return replace(domain, conditions=tuple(kept))


def _lines(tokens: Tokens, place: Place) -> range:
    own = [token.place.line or 0 for token in tokens if token.place.file == place.file]
    return range(min(own), max(own) + 1) if own else range(0)


def _label(chain: Chain, index: int) -> str:
    """The number on a side's own rows; or else the chain's next, or its last before that."""
    rows = [
        row for side in (*chain.sides[index:], *reversed(chain.sides[:index])) for row in side.rows
    ]
    return next((row.number for row in rows if row.number), "")
