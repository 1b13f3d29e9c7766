"""The rows of a display, as chains of sides with the conditions and remarks that go with them."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise

from derivify.documents.source import forms
from derivify.documents.source.cutting import OPERATORS, Piece
from derivify.documents.source.displays import Display, Row
from derivify.documents.source.pieces import pieces_of
from derivify.documents.source.roles import Role, roles_of
from derivify.readers.latex import Unread
from derivify.readers.latex.layout import GAP, MAX_TOKENS, TEXT, spaced
from derivify.readers.latex.relations import ARROW, CLOSING, OPENING
from derivify.readers.latex.restrictions import restricts
from derivify.readers.latex.tokens import Token, Tokens, written

_SIDE_BY_SIDE = "several chains stand side by side"


@dataclass(eq=False)
class Side:
    """`relation` joins it to the side before. `rows` are those that it is written on."""

    relation: Token | None
    tokens: list[Token] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    doubt: str = ""
    opens_row: bool = False  # with its relation, as a line of a calculation does
    cites: list[str] = field(default_factory=list)  # labels or numbers, over or beside its relation
    given: list[list[Token]] = field(default_factory=list)  # conditions of this step alone


@dataclass(eq=False)
class Chain:
    sides: list[Side]
    conditions: list[list[Token]] = field(default_factory=list)
    remarks: str = ""
    in_implication: bool = False
    is_implied: bool = False  # by the chain before it, with an arrow between them
    doubt: str = ""
    beside: Chain | None = None  # an earlier one in its row, whose hypothesis or reason it may be
    lead: str = ""  # the words just before it

    @property
    def is_relation(self) -> bool:
        return len(self.sides) > 1


def chains_of(display: Display) -> list[Chain]:
    rows = [(row, spaced(row.tokens)) for row in display.rows]
    if any(len(tokens) > MAX_TOKENS for _, tokens in rows):
        raise Unread(f"a row is longer than {MAX_TOKENS} symbols")
    rows = [(row, tokens) for row, tokens in rows if r"\vdots" not in forms.outer(tokens)]
    builder = _Builder(display.kind)
    for (row, _), pieces in zip(rows, pieces_of([tokens for _, tokens in rows]), strict=True):
        builder.add(row, pieces)
    for chain in builder.chains:
        chain.sides = _without_omissions(chain.sides)
    return builder.chains


def _without_omissions(sides: list[Side]) -> list[Side]:
    """In a = ... = b, the dots are steps that were left out."""
    omitted = {
        side
        for side, later in pairwise(sides)
        if side.relation and later.relation and side.relation.text == later.relation.text
        if written(side.tokens) == r"\dots"
    }
    return [side for side in sides if side not in omitted]


class _Builder:
    def __init__(self, kind: str) -> None:
        self.chains: list[Chain] = []
        self._one_formula = kind in ("multline", "dmath")
        self._open: dict[
            Chain, int | None
        ] = {}  # those that a row may go on with, and their columns
        self._remarked: set[Chain] = set()
        self._prefix: list[Token] = []  # it holds until the next one
        self._arrow: Token | None = None
        self._in_row: list[Chain] = []

    def add(self, row: Row, pieces: list[Piece]) -> None:
        last = self._continued(None)[0] if self._open else None
        roles = roles_of(pieces, _tokens_of(last) if last and last.is_relation else [])
        self._in_row, condition, cites = [], list[Token](), list[str]()
        for position, (piece, role) in enumerate(zip(pieces, roles, strict=True)):
            arrow = next((mark for mark in piece.marks if mark.text == ARROW), None)
            self._arrow = arrow or self._arrow
            cites += forms.cited_in(f"{piece.words} {forms.as_words(arrow.note if arrow else ())}")
            if role is Role.PREFIX:
                goes_on = position and roles[position - 1] is Role.PREFIX
                self._prefix = _extended(self._prefix if goes_on else [], piece)
            elif role is Role.CONDITION:
                if forms.is_limit(piece.tokens) or (piece.is_bracketed and piece.follows(GAP, "&")):
                    self._restrict(condition)
                    condition = []
                condition = _extended(condition, piece)
            elif role is Role.REMARK and (piece.words or piece.column > 1):
                cites += forms.cited_in(written(piece.tokens)) * forms.is_reference(piece.tokens)
            if role is Role.STATEMENT:
                self._restrict(
                    condition + _words(piece) * (bool(condition) and restricts(piece.words))
                )
                condition = []
            self._remark(piece, role)
            if role is Role.STATEMENT:
                self._place(piece, row)
        self._restrict(condition)
        for chain in self._in_row[:1]:
            begun = [s for s in chain.sides[1:] if s.rows[:1] == [row]] or chain.sides[-1:]
            for side in begun:
                side.cites += [name for name in dict.fromkeys(cites) if name not in side.cites]

    def _hosts(self) -> list[Chain]:
        """The chains that something beside this row speaks of."""
        return self._in_row or [self._continued(None)[0] for _ in list(self._open)[:1]]

    def _remark(self, piece: Piece, role: Role) -> None:
        said = f"{piece.words} {forms.as_words(piece.tokens) * (role is Role.REMARK)}".strip()
        for chain in self._hosts()[-1:] if piece.words else ():
            chain.remarks += f" {said}"
            tokens, is_close = chain.sides[-1].tokens, not piece.follows(GAP, "&", ",")
            is_unit = role is Role.REMARK and is_close and said[0].isalpha() and " " not in said
            if is_unit and tokens and tokens[-1].text.isdigit():
                chain.sides[-1].doubt = f"'{said}' may be the unit of its number"

    def _restrict(self, condition: list[Token]) -> None:
        """It speaks of the chains before it in its row, back to one that has its own."""
        hosts = self._hosts() if condition else []
        for chain in reversed(hosts):
            is_limit = any(token.text == r"\to" for token in condition)
            if chain is not hosts[-1] and (chain.conditions or is_limit):
                return
            _give(chain, condition)

    def _continued(self, column: int | None) -> tuple[Chain, str]:
        """The chain that a row goes on with, and a doubt about that."""
        main = [chain for chain in self._open if chain not in self._remarked] or [*self._open]
        below = [chain for chain, own in self._open.items() if own == column and own is not None]
        if len(below) == 1 and (below[0] is main[-1] or not main[-1].is_implied):
            return below[0], ""
        return main[-1], _SIDE_BY_SIDE * bool(below or main[-1].beside)

    def _place(self, piece: Piece, row: Row) -> None:
        is_first = not self._in_row
        chain, doubt = self._continued(piece.aligned) if self._open else (None, "")
        tokens = piece.tokens
        if chain is None or self._arrow or not (piece.goes_on or self._joins(chain, piece)):
            chain = self._start(piece)
        elif piece.goes_on:
            chain.doubt = chain.doubt or doubt or _SIDE_BY_SIDE * (chain in self._in_row)
        else:
            tokens = self._rest_of(chain, piece)
        self._in_row += [chain] * (chain not in self._in_row)
        if self._open[chain] is None:
            self._open[chain] = piece.aligned
        tail, cuts = chain.sides[-1], set(piece.cuts)
        for position, token in enumerate(tokens, len(piece.tokens) - len(tokens)):
            if position not in cuts:
                tail.tokens.append(token)
            else:
                if tail.tokens or tail.relation is None:  # or else it is repeated after a break
                    chain.sides.append(tail := Side(token, opens_row=is_first and not position))
                    tail.doubt = "text stands before it" * (tail.opens_row and row.after_text)
                _annotate(tail, token.note)
            tail.rows += [row] * (row not in tail.rows[-1:])

    def _joins(self, chain: Chain, piece: Piece) -> bool:
        """Whether a piece that starts with no relation goes on with the last row's side."""
        if self._in_row or piece.words:
            return False
        return self._is_joined(chain, piece) or not chain.is_relation or not piece.cuts

    def _is_joined(self, chain: Chain, piece: Piece) -> bool:
        first = piece.tokens[0].text
        leads = first in OPERATORS and (piece.column > 0 or first != "-" or not piece.cuts)
        is_open = not piece.cuts and _is_unclosed(chain.sides[-1].tokens)
        return _dangles(chain.sides[-1]) or is_open or leads or self._one_formula or _closes(piece)

    def _rest_of(self, chain: Chain, piece: Piece) -> list[Token]:
        """The tokens that a piece adds to a side that was broken across rows."""
        tail, first = chain.sides[-1], piece.tokens[0].text
        if chain.is_relation and not self._is_joined(chain, piece):
            tail.doubt = "nothing joins its rows"
        elif tail.tokens and first == tail.tokens[-1].text in OPERATORS:
            tail.doubt = tail.doubt or "a minus sign is repeated" * (first == "-")
            return piece.tokens[1:]
        elif (
            first == "-"
            and chain.is_relation
            and not (
                piece.column or self._one_formula or _dangles(tail) or _is_unclosed(tail.tokens)
            )
        ):
            tail.doubt = "a row that starts with a minus may be a new line"
        return piece.tokens

    def _start(self, piece: Piece) -> Chain:
        chain = Chain([Side(None)], lead=piece.words, is_implied=self._arrow is not None)
        before = self._in_row[-1] if self._in_row else None
        if before is None:
            self._open.clear()
        elif not chain.is_implied:
            chain.beside = before.beside or before
            self._remarked |= {chain} if piece.words or piece.is_bracketed else set()
            if not (before.is_relation or chain in self._remarked) and piece.follows(",", GAP):
                chain.doubt = (
                    "it ends a list, and may speak of every member"
                    if piece.follows(",")
                    else "a space parts it from what may be its first factor"
                )
        self.chains.append(chain)
        for own in self.chains[-2:] if self._arrow else ():
            own.in_implication = True
        if self._prefix:
            _give(chain, self._prefix)
        self._open[chain], self._arrow = None, None
        return chain


def _dangles(side: Side) -> bool:
    return not side.tokens or side.tokens[-1].text in OPERATORS


def _is_unclosed(tokens: Tokens) -> bool:
    return sum((token.text in OPENING) - (token.text in CLOSING) for token in tokens) > 0


def _closes(piece: Piece) -> bool:
    """Whether it starts inside a bracket of an earlier row."""
    first = piece.tokens[: piece.cuts[0]] if piece.cuts else piece.tokens
    return sum((t.text in (")", "]", r"\}")) - (t.text in ("(", "[", r"\{")) for t in first) > 0


def _tokens_of(chain: Chain) -> list[Token]:
    """Of its first side and its last step."""
    sides = dict.fromkeys((chain.sides[0], *chain.sides[-2:]))
    return [
        t for side in sides for t in (*[side.relation] * bool(side.relation), *side.tokens) if t
    ]


def _words(piece: Piece) -> list[Token]:
    return [Token(TEXT + piece.words, piece.place)] * bool(piece.words)


def _extended(condition: list[Token], piece: Piece) -> list[Token]:
    comma = [Token(",", piece.place)] * bool(condition and piece.tokens)
    return [*condition, *(_words(piece) or comma), *piece.tokens]


def _give(chain: Chain, condition: list[Token]) -> None:
    signs = [token for token in condition if not token.text.startswith(TEXT)]
    limits = [side for side in chain.sides if side.relation and side.relation.text == r"\to"]
    if any(token.text in (r"\exists", r"\nexists") for token in signs):
        chain.doubt = "it is claimed only for some values"
    elif len(signs) == len(condition) and forms.are_names(signs):
        chain.sides[-1].doubt = f"{written(signs)} stands apart, and may be a part of it"
    elif limits and forms.is_limit(signs):
        for side in limits:
            side.given.append(signs)
    else:
        chain.conditions.append(condition)


def _annotate(side: Side, note: Tokens) -> None:
    """With what is written over its relation."""
    side.cites += forms.cited_in(forms.as_words(note)) * (not forms.signs_of(note))
    side.given += [list(note)] * bool(forms.signs_of(note))
    if written(note) == "?":
        side.doubt = "it is put as a question"
