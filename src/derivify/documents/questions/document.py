"""From a document to its questions: one for each relation sign, with its context."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count

from derivify.documents.questions.chains import ReadChain
from derivify.documents.questions.context import Context, said_in
from derivify.documents.questions.declarations import Declarations
from derivify.documents.questions.facts import Fact, is_name
from derivify.documents.questions.lore import lore_of
from derivify.documents.questions.question import DANGLING, Question
from derivify.documents.questions.sides import ReadSide, sides_of
from derivify.documents.questions.steps import Surroundings, step_of
from derivify.documents.sketches.sorts import Lore
from derivify.documents.source.directives import Directive
from derivify.documents.source.displays import SECTION, Display, Row
from derivify.documents.source.prose import Setting
from derivify.documents.source.statements import Chain, chains_of
from derivify.language.errors import InputError, Place
from derivify.language.printing import show
from derivify.language.results import Verdict
from derivify.readers.latex import Unread
from derivify.readers.latex.layout import as_latex, visible
from derivify.readers.latex.opaque import Lenient, Unknowns, trees_in
from derivify.readers.latex.relations import RELATIONS, split
from derivify.readers.latex.symbols import Usage
from derivify.readers.latex.tokens import Tokens, written

SIGNS = {**RELATIONS, r"\propto": "is proportional to"}
_LOOK_AHEAD = 2  # displays, which may say what this one's symbols are
_NEAR = 20  # displays on either side, whose use of a symbol counts


def questions_of(
    displays: list[Display], directives: list[Directive]
) -> tuple[list[Question], Usage]:
    document = _Document(displays, directives)
    found = [replace(q, display=n) for n in range(len(displays)) for q in document.questions(n)]
    return found, document.usage


class _Document:
    def __init__(self, displays: list[Display], directives: list[Directive]) -> None:
        self._displays, self._context = displays, Context()
        chains = list(map(_chains_in, displays))
        shown = [trees_in(side.tokens for chain in own for side in chain.sides) for own in chains]
        inline = [trees_in(_inline_sides(display)) for display in displays]
        self.usage = Usage(tree for own in (*shown, *inline) for tree in own)
        self._symbols = [Unknowns(self.usage) for _ in displays]
        bearing: dict[int, list[Directive]] = defaultdict(list)
        for directive in directives:
            for position in range(directive.first, directive.last + 1):
                bearing[position].append(directive)
        self._declared = [Declarations(bearing[n], own) for n, own in enumerate(self._symbols)]
        self._settle_symbols(chains, [Usage(a + b) for a, b in zip(shown, inline, strict=True)])
        self._chains, serials = list[list[ReadChain]](), count()
        for position, own in enumerate(chains):
            reader = Lenient(self._symbols[position], Usage(shown[position]))
            self._chains.append(
                [ReadChain(c, sides_of(reader, c), reader, position, next(serials)) for c in own]
            )
        self._right_sides: dict[str, ReadSide] = {}
        self._last: ReadChain | None = None
        self._lore = range(0), Lore()  # and the displays that it is of

    def _settle_symbols(self, chains: list[list[Chain]], usages: list[Usage]) -> None:
        """By the displays near each one: a long document has many subjects."""
        for position, symbols in enumerate(self._symbols):
            near = self._section(position, _NEAR)
            symbols.has_matrices = any(usages[n].has_matrices for n in near)
            symbols.transposes_by_prime = any(usages[n].transposes_by_prime for n in near)
            for name in filter(None, map(_redefined_constant, chains[position])):
                for later in range(position, near.stop):
                    self._symbols[later].variables.add(name)

    def questions(self, position: int) -> Iterator[Question]:
        display, declared = self._displays[position], self._declared[position]
        self._context.read(display.before, self._symbols[position], position)
        found = list[Question]()
        for chain in self._chains[position]:
            if chain.written.is_relation:
                found += self._of_chain(chain, self._surroundings(chain))
            else:
                found.append(self._of_expression(chain))
        yield from found
        facts = [fact for chain in self._chains[position] for fact in chain.facts]
        for row in display.rows:
            own = [fact for fact in facts if fact.origin.label == row.number]
            self._context.name(filter(None, (row.number, *row.labels)), own)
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

    def _section(self, position: int, reach: int) -> range:
        """The displays within reach that share its section."""
        first = last = position
        while first > max(position - reach, 0) and SECTION not in self._displays[first].before.text:
            first -= 1
        while (
            last < min(position + reach, len(self._displays) - 1)
            and SECTION not in self._displays[last].after.text
        ):
            last += 1
        return range(first, last + 1)

    def _surroundings(self, chain: ReadChain) -> Surroundings:
        position = chain.display
        display, symbols = self._displays[position], self._symbols[position]
        setting = Setting.of(display.before, display.after)
        tail = said_in(setting.tail, display.after, symbols, position)
        later = (
            own
            for n in self._section(position, _LOOK_AHEAD)
            for own in self._chains[n]
            if own.serial > chain.serial
        )
        announced, ahead = list[Fact](), list[Fact]()
        (announced if setting.goes_on_to_define else ahead).extend(tail.facts)
        for own in later:
            if own.written.beside is chain.written and not own.written.is_implied:
                announced += own.facts
            else:
                is_announced = setting.goes_on_to_define and own.display == position + 1
                facts = announced if is_announced else ahead
                facts += (fact for fact in own.facts if is_name(fact.left))
        if (near := self._section(position, _NEAR)) != self._lore[0]:
            self._lore = near, lore_of([own.terms for n in near for own in self._chains[n]])
        return Surroundings(
            self._context,
            said_in(setting.lead, display.before, symbols, position),
            tail,
            announced,
            ahead,
            self._lore[1],
            self._declared[position],
            setting,
            self._last,
            display.before.references,
        )

    def _of_expression(self, chain: ReadChain) -> Question:
        (side,), (read,), label = chain.written.sides, chain.sides, chain.label(0)
        place = side.tokens[0].place if side.tokens else self._displays[chain.display].place
        source, lines = as_latex(side.tokens), _lines(side.tokens, place)
        question = Question(label, place, source, Verdict.DEFINITION, "skipped", lines=lines)
        if self._declared[chain.display].says("skip", label):
            return question
        if read.fault:
            return replace(question, verdict=Verdict.UNREAD, reason=read.fault)
        self._right_sides[""] = read
        return replace(
            question, reason="an expression, with no relation", statement=show(read.term)
        )

    def _of_chain(self, chain: ReadChain, around: Surroundings) -> Iterator[Question]:
        if not chain.written.sides[0].tokens and self._right_sides:
            doubt = "it is read as going on from the last display"
            chain.sides[0] = replace(self._right_sides[""], doubts=(doubt,), tokens=())
        for index in range(1, len(chain.sides)):
            yield self._of_step(chain, index, around)
            if not chain.sides[index].fault:
                self._right_sides[chain.label(index)] = self._right_sides[""] = chain.sides[index]
        self._context.learn(chain.facts)
        self._context.randoms |= chain.drawn
        if (equation := chain.equation) is not None:
            self._context.note(equation)
        self._last = chain

    def _of_step(self, chain: ReadChain, index: int, around: Surroundings) -> Question:
        before, side = chain.written.sides[index - 1 : index + 1]
        assert side.relation is not None
        label, sign, place = chain.label(index), chain.sign(index), side.relation.place
        tokens, (left, right) = (
            [*before.tokens, side.relation, *side.tokens],
            chain.sides[index - 1 : index + 1],
        )
        question = Question(
            label,
            place,
            as_latex(tokens),
            Verdict.DEFINITION,
            "skipped",
            index > 1,
            lines=_lines(tokens, place),
            sides=tuple(map(as_latex, (before.tokens, [side.relation], side.tokens))),
            chain=chain.serial,
        )
        if around.declared.says("skip", label):
            return question
        if index < len(chain.sides) - 1 and side.tokens and side.tokens[-1].text in ("+", "-"):
            return replace(question, verdict=Verdict.UNDECIDED, reason=DANGLING)
        if sign not in SIGNS or right.fault or left.fault:
            unknown = str(Unread(f"{sign} is no relation between numbers"))
            cause = right.fault or left.fault if sign in SIGNS else unknown
            return replace(question, verdict=Verdict.UNREAD, reason=cause)
        remarks: tuple[str, ...] = ()
        if (directive := around.declared.follows(label)) is not None and index == 1:
            if directive.argument not in self._right_sides:
                cause = f"({directive.argument}) was not read before ({label})"
                raise InputError(cause, directive.place)
            left, remarks = (
                self._right_sides[directive.argument],
                (f"against ({directive.argument})",),
            )
        question = replace(
            question, statement=f"{show(left.term)} {SIGNS[sign]} {show(right.term)}"
        )
        if around.declared.says("assume", label):
            return replace(question, reason="it is assumed")
        if sign in (":=", "=:") and not around.declared.says("identity", label):
            return replace(question, reason="it defines a symbol")
        return replace(
            question, reason="", step=replace(step_of(chain, index, left, around), remarks=remarks)
        )


def _chains_in(display: Display) -> list[Chain]:
    try:
        return [] if display.fault else chains_of(display)
    except Unread as unread:
        display.fault = str(unread)
        return []


def _inline_sides(display: Display) -> Iterator[Tokens]:
    for tokens in display.before.inline:
        with suppress(Unread):
            yield from split(visible(tokens), "=")


def _redefined_constant(chain: Chain) -> str:
    """As pi is, if it is a profit; and e, if it is an error."""
    if not chain.is_relation or written(chain.sides[0].tokens) not in ("e", r"\pi"):
        return ""
    texts = [token.text for token in chain.sides[1].tokens]
    is_bound = not {r"\sum", r"\prod", r"\int", r"\lim"}.isdisjoint(texts)
    has_letters = any(map(str.isalpha, texts)) and not is_bound
    return written(chain.sides[0].tokens).lstrip("\\") if has_letters else ""


def _lines(tokens: Tokens, place: Place) -> range:
    own = [token.place.line or 0 for token in tokens if token.place.file == place.file]
    return range(min(own), max(own) + 1) if own else range(0)
