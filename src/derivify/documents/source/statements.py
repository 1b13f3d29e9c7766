"""The rows of a display, as chains of sides with the conditions and remarks that go with them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from derivify.documents.source.displays import Display, Row
from derivify.readers.latex import Unread
from derivify.readers.latex.layout import GAP, MAX_TOKENS, TEXT, visible
from derivify.readers.latex.relations import (
    CLOSING,
    EQUALITIES,
    OPENING,
    is_relation,
    levels,
)
from derivify.readers.latex.tokens import Token, Tokens, written

_OPERATORS = ("+", "-", r"\cdot", r"\pm", r"\mp", "/")
_PUNCTUATION = (",", ".", ";", "?", GAP, "&")
_CONNECTS = re.compile(
    r"(and|or|so|so that|hence|thus|then|therefore|i\.e\.?|that is|but|while)\W*$", re.I
)
_RESTRICTS = re.compile(
    r"\W*(for|if|when|whenever|where|with|as|provided|such|s\.t|unless|otherwise|even|odd|is|are)\b",
    re.I,
)


@dataclass(eq=False)
class Side:
    """`relation` joins it to the side before. `rows` are those that it is written on."""

    relation: Token | None
    tokens: list[Token] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    doubt: str = ""
    opens_row: bool = False  # with its relation, as a line of a calculation does
    cites: list[str] = field(default_factory=list)  # labels or numbers, over or beside its relation


@dataclass(eq=False)
class Chain:
    sides: list[Side]
    conditions: list[list[Token]] = field(default_factory=list)
    remarks: str = ""
    in_implication: bool = False
    is_implied: bool = False  # by the chain before it, with an arrow between them
    doubt: str = ""

    @property
    def is_relation(self) -> bool:
        return len(self.sides) > 1


def chains_of(display: Display) -> list[Chain]:
    builder = _Builder(display.kind)
    for row in display.rows:
        builder.add(row)
    for side in (side for chain in builder.chains for side in chain.sides):
        side.tokens = _trimmed(side.tokens)
    return builder.chains


def _trimmed(tokens: Tokens) -> list[Token]:
    kept = [position for position, token in enumerate(tokens) if token.text not in _PUNCTUATION]
    return list(tokens[kept[0] : kept[-1] + 1]) if kept else []


class _Builder:
    def __init__(self, kind: str) -> None:
        self.chains: list[Chain] = []
        self._one_formula = kind in ("multline", "dmath")
        self._level = 0
        self._side_by_side = False

    def add(self, row: Row) -> None:
        tokens = visible(row.tokens)
        if len(tokens) > MAX_TOKENS:
            raise Unread(f"a row is longer than {MAX_TOKENS} symbols")
        if any(token.text == r"\vdots" and not level for token, level in levels(tokens)):
            return
        pieces = [(why, piece) for why, piece in self._pieces(tokens) if _trimmed(piece) or why]
        restricting = remarking = False
        for position, (why, piece) in enumerate(pieces):
            words = why.removeprefix(TEXT) if why.startswith(TEXT) else ""
            last = self.chains[-1] if self.chains else None
            if why == r"\implies" or (_CONNECTS.match(words) and not restricting):
                restricting = remarking = False
            elif words and not _CONNECTS.match(words):
                restricting = bool(_RESTRICTS.match(words)) and not remarking
                remarking = not _RESTRICTS.match(words) or remarking
            if position and not words and re.fullmatch(r"\([\d.*]+\)", written(_trimmed(piece))):
                continue  # an equation number, written by hand
            if last is not None and last.is_relation and (position or why):
                last.remarks += f" {words}"
                if remarking and (position or not _has_relation(piece)):
                    continue
                if restricting or (
                    position and why != r"\implies" and not _states_something(piece)
                ):
                    worded = (
                        [Token(why, piece[0].place if piece else row.tokens[0].place)]
                        if words
                        else []
                    )
                    if (restricting and last.conditions) or (why == "," and last.conditions):
                        last.conditions[-1] += [
                            *(worded or [piece[0]._replace(text=",")] if piece or worded else []),
                            *piece,
                        ]
                    else:
                        last.conditions.append([*worded, *piece])
                    restricting = restricting or why in (GAP, "&")
                    continue
            if _trimmed(piece):
                self._place(piece, row, first=not position, why=why)

    def _pieces(self, tokens: list[Token]) -> Iterator[tuple[str, list[Token]]]:
        """The row, cut at whatever parts two thoughts; each piece with what came before it."""
        why, piece, columns = "", list[Token](), 0
        tagged = list(levels(tokens, self._level))
        for position, (token, level) in enumerate(tagged):
            text = token.text
            columns += text == "&" and not level
            upcoming = next(
                (t for t, _ in tagged[position + 1 : position + 40] if t.text not in (GAP, "&")),
                None,
            )
            started = any(own.text not in _PUNCTUATION for own in piece)
            dangling = started and (piece[-1].text in _OPERATORS or is_relation(piece[-1]))
            goes_on = upcoming is not None and (
                upcoming.text in (*_OPERATORS, r"\pmod") or is_relation(upcoming)
            )
            if level:
                cuts = False
            elif text.startswith(TEXT):
                words = text.removeprefix(TEXT)
                cuts = (
                    bool(
                        _CONNECTS.match(words)
                        or _RESTRICTS.match(words)
                        or " " in words
                        or (why and not started)
                    )
                    and not dangling
                )
            elif text == "&":
                doubled = (
                    position
                    and tokens[position - 1].text == "&"
                    and upcoming is not None
                    and is_relation(upcoming)
                )
                cuts = (
                    _has_relation(piece)
                    and not dangling
                    and bool(doubled or (columns % 2 == 0 and not goes_on))
                )
            elif text == GAP:
                cuts = started and not dangling and not goes_on
            elif text in (",", ";"):
                cuts = not (
                    token.depth < 0
                    and re.fullmatch(
                        r"\d{3}\D?", "".join(t.text[0] for t in tokens[position + 1 : position + 5])
                    )
                )
                if not cuts:
                    continue
            else:
                cuts = text == r"\implies"
            if cuts:
                if started or why.startswith(TEXT):
                    yield why, piece
                keeps = not started and why == r"\implies" and not text.startswith(TEXT)
                why, piece = why if keeps else text, []
            elif text != GAP and (text != "&" or self._inside_environment(piece)):
                piece.append(token._replace(depth=columns))
        if tagged:
            self._level = tagged[-1][1] + (tagged[-1][0].text in OPENING)
        yield why, piece

    @staticmethod
    def _inside_environment(piece: Tokens) -> bool:
        return sum(t.text.startswith(r"\begin{") - t.text.startswith(r"\end{") for t in piece) > 0

    def _place(self, piece: list[Token], row: Row, first: bool, why: str) -> None:
        last = self.chains[-1] if self.chains else None
        tail = last.sides[-1] if last else None
        opened = sum((t.text in OPENING) - (t.text in CLOSING) for t in tail.tokens) if tail else 0
        dangling = tail is not None and (
            not tail.tokens or tail.tokens[-1].text in _OPERATORS or opened > 0
        )
        leads = piece[0].text in _OPERATORS and (
            piece[0].depth > 0 or piece[0].text != "-" or not _has_relation(piece)
        )
        joins = dangling or leads or is_relation(piece[0]) or self._one_formula
        if (
            last is None
            or tail is None
            or not (
                is_relation(piece[0])
                or (
                    first
                    and not why
                    and (joins or not last.is_relation or not _has_relation(piece))
                )
            )
        ):
            if last is not None and not last.is_relation and why == ",":
                doubt = "it ends a list, and may speak of every member"
            else:
                apart = last is not None and not last.is_relation and why == GAP
                doubt = "a space parts it from what may be its first factor" * apart
            self._side_by_side |= why in ("&", GAP)
            last, opened = Chain([tail := Side(None)], doubt=doubt), 0
            self.chains.append(last)
            for chain in self.chains[-2:] if why == r"\implies" else ():
                chain.in_implication = True
        elif is_relation(piece[0]) and (self._side_by_side or not first):
            last.doubt = "several chains stand side by side"
        elif not joins and last.is_relation:
            tail.doubt = "nothing joins its rows"
        elif piece[0].text == "-" and not piece[0].depth and last.is_relation and not dangling:
            tail.doubt = "a row that starts with a minus may be a new line" * (
                not self._one_formula
            )
        elif tail.tokens and piece[0].text == tail.tokens[-1].text in _OPERATORS:
            piece, tail.doubt = (
                piece[1:],
                tail.doubt or "a minus sign is repeated" * (piece[0].text == "-"),
            )
        for token, level in levels(piece, max(opened, 0)):
            if is_relation(token) and not level:
                if tail.tokens or tail.relation is None:
                    last.sides.append(tail := Side(token, opens_row=first and token is piece[0]))
                    tail.doubt = "text stands before it" * (tail.opens_row and row.after_text)
            else:
                tail.tokens.append(token)
            tail.rows += [row] * (row not in tail.rows)


def _has_relation(tokens: Tokens) -> bool:
    return any(is_relation(token) and not level for token, level in levels(tokens))


def _states_something(piece: Tokens) -> bool:
    """Whether a piece beside a formula is an equation, and no condition such as k = 0."""
    texts = [token.text for token, level in levels(piece) if not level]
    simple = len(piece) <= 4 and len(texts) > 1 and texts[1] == "=" and piece[-1].text.isdigit()
    return any(text in (*EQUALITIES, r"\sim", r"\approx") for text in texts) and not simple
