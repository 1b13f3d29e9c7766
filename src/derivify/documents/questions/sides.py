"""The sides of one chain as terms, under each convention that they depend on."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace

from flint import fmpq

from derivify.documents.source.statements import Chain, Side
from derivify.language.terms import ONE, Apply, Call, Term, Variable, call
from derivify.readers.latex import Pitfall, Unread
from derivify.readers.latex.meaning import Interpreter
from derivify.readers.latex.opaque import LAW
from derivify.readers.latex.relations import split
from derivify.readers.latex.tokens import Token, written

LAW_OF = f"{LAW}_of"
ROUNDED = "its decimals may be rounded"
_SHORT = 14  # parts of a term
_DECIMAL = re.compile(r"-?\d*\.(\d{1,99})(?:\\cdot10\^\{(-?\d{1,3})\})?")


@dataclass(frozen=True)
class ReadSide:
    """`terms[""]` is under the usual conventions. `fault` says why it is unread.

    `last_place` is the unit of the last digit, if the side is one decimal number.
    """

    terms: dict[str, Term] = field(default_factory=dict)
    doubts: tuple[str, ...] = ()
    fault: str = ""
    last_place: fmpq | None = None
    tokens: tuple[Token, ...] = ()
    reader: Interpreter | None = None

    @property
    def term(self) -> Term:
        return self.terms[""]

    @property
    def is_short(self) -> bool:
        """So short that one edit can make it anything."""
        return self.term.length < _SHORT


def sides_of(reader: Interpreter, chain: Chain) -> list[ReadSide]:
    """In a congruence, every side stands for its remainder; but for a symbol that it defines."""
    sides = [read_side(reader, side) for side in chain.sides]
    if is_drawn(chain, sides):
        law = reader.symbols.apply(LAW_OF, sides[0].term)
        return [replace(sides[0], terms={"": law}, tokens=()), *sides[1:]]
    if not any(side.relation and side.relation.text == r"\equiv" for side in chain.sides):
        return sides
    modulus = next((m for side in reversed(sides) if (m := _modulus(side.terms.get("")))), None)
    if modulus is None:
        doubt = Pitfall(r"\equiv may mean a congruence")
        return [replace(side, doubts=(*side.doubts, doubt)) for side in sides]
    defines = isinstance(sides[0].terms.get(""), Variable)
    return [*sides[:defines], *(_reduced(side, modulus) for side in sides[defines:])]


def is_drawn(chain: Chain, sides: list[ReadSide]) -> bool:
    """Whether it reads X ~ N(0, 1), and so says what the law of X is."""
    if (
        len(sides) < 2
        or sides[0].fault
        or sides[1].fault
        or not isinstance(law := sides[1].term, Apply)
    ):
        return False
    name = law.unknown.name
    is_named = name[0].isupper() or len(name) > 1
    return (
        getattr(chain.sides[1].relation, "text", "") == r"\sim"
        and is_named
        and name not in sides[0].term.things
    )


def _modulus(term: Term | None) -> Term | None:
    return term.args[1] if isinstance(term, Call) and term.head == "Mod" else None


def _reduced(side: ReadSide, modulus: Term) -> ReadSide:
    terms = {c: t if _modulus(t) else call("Mod", t, modulus) for c, t in side.terms.items()}
    parts = [part for term in terms.values() for part in term.walk()]
    divides = any(isinstance(p, Call) and p.head == "pow" and p.args[1] == -ONE for p in parts)
    doubts = ["a congruence may rest on hypotheses"] * (divides or any(p.free for p in parts))
    return replace(side, terms=terms, doubts=(*side.doubts, *doubts), tokens=())


def read_side(reader: Interpreter, side: Side) -> ReadSide:
    is_cut = re.fullmatch(r"-?\d*\.\d+\\dots", written(side.tokens))
    tokens = side.tokens[:-1] if is_cut else side.tokens

    def under(convention: str) -> tuple[Term, Interpreter]:
        own = replace(reader, convention=convention, doubts=[], choices=[])
        value, *modulus = split(tokens, r"\pmod")
        term = own.side(value)
        own.doubts += ["it holds only to a modulus"] * (bool(modulus) and not _is_congruent(side))
        return call("Mod", term, own.side(modulus[0][1:-1])) if modulus else term, own

    try:
        term, usual = under("")
    except Unread as unread:
        return ReadSide(fault=str(unread))
    terms, doubts, text = {"": term}, [*usual.doubts, side.doubt], written(tokens)
    for convention in dict.fromkeys(usual.choices):
        with suppress(Unread):
            terms[convention] = under(convention)[0]
    decimal = _DECIMAL.fullmatch(text)
    doubts += [ROUNDED] * bool(re.search(r"\.\d", text) and not decimal)
    if re.search(r"\\%|\d:\d", text):
        doubts.append(Pitfall("a percentage or a ratio may be written loosely"))
    last_place = fmpq(10) ** (int(decimal[2] or 0) - len(decimal[1])) if decimal else None
    if re.fullmatch(r"-?[1-9]\d+", text):  # as in 1000/3 = 333
        last_place = fmpq(1)
    doubts = list(dict.fromkeys(filter(None, doubts)))
    return ReadSide(terms, tuple(doubts), "", last_place, tuple(tokens), reader)


def _is_congruent(side: Side) -> bool:
    return side.relation is not None and side.relation.text == r"\equiv"
