"""The rows of a display, cut into pieces at whatever parts two thoughts.

No word decides a cut by its meaning, only by where it stands. So every language is cut alike.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise

from derivify.documents.source import forms
from derivify.language.errors import Place
from derivify.readers.latex.commands import FUNCTIONS, LARGE_OPERATORS
from derivify.readers.latex.layout import GAP, SPACE, TEXT, TIGHT_COMMA, unspaced
from derivify.readers.latex.relations import ARROW, CLOSING, OPENING, is_relation, levels, split
from derivify.readers.latex.tokens import Token, Tokens, written

OPERATORS = ("+", "-", r"\cdot", r"\pm", r"\mp", "/", r"\otimes", r"\cup", r"\cap")
_BLANKS = (SPACE, GAP, "&")
_STOPS = (",", ".", ";", "?", r"\square", r"\Box")
_CONNECTIVES = {r"\land": "and", r"\wedge": "and", r"\lor": "or", r"\vee": "or"}
_CONNECTIVES |= {r"\because": "because"}


@dataclass
class Piece:
    """Mathematics, with the `words` and the `marks` that part it from the piece before."""

    place: Place
    marks: list[Token] = field(default_factory=list)
    words: str = ""
    tokens: list[Token] = field(default_factory=list)
    cuts: list[int] = field(default_factory=list)  # where in `tokens` its relations stand
    column: int = 0  # in which it starts
    aligned: int | None = None  # the column of its first relation that touches an &
    is_bracketed: bool = False

    def follows(self, *marks: str) -> bool:
        return any(mark.text in marks for mark in self.marks)

    @property
    def goes_on(self) -> bool:
        return self.cuts[:1] == [0]

    def joined(self, other: Piece) -> Piece:
        """With the next one, as members of one list."""
        shift = len(self.tokens) + 1
        return replace(
            self,
            tokens=[*self.tokens, Token(",", other.place), *other.tokens],
            cuts=[*self.cuts, *(cut + shift for cut in other.cuts)],
            aligned=other.aligned if self.aligned is None else self.aligned,
        )


def depths_in(rows: Sequence[Tokens]) -> Iterator[list[int]]:
    """How many brackets are open round each token. They may span rows.

    One that has no partner does not count, so it spoils its own side and no other.
    """
    changes, opened = [0] * (sum(map(len, rows)) + 1), list[tuple[str, int]]()
    starts = [0, *accumulate(map(len, rows))]
    for row, start in zip(rows, starts, strict=False):
        first = next((token for token in row if token.text not in _BLANKS), None)
        if first is not None and (is_relation(first) or first.text == ARROW):
            opened.clear()
        for position, token in enumerate(row, start):
            text = token.text
            is_firm = text in ("{", "}") or text.startswith((r"\begin{", r"\end{"))
            if text in OPENING or text.startswith(r"\begin{"):
                opened.append(("{" if is_firm else text, position))
            elif text in CLOSING or is_firm:
                while is_firm and opened and opened[-1][0] != "{":
                    opened.pop()
                if opened and is_firm == (opened[-1][0] == "{"):
                    changes[opened.pop()[1] + 1] += 1
                    changes[position] -= 1
    depths = list(accumulate(changes))
    return (depths[start:end] for start, end in pairwise(starts))


def wants_operand(token: Token) -> bool:
    return is_relation(token) or token.text in (*OPERATORS, *FUNCTIONS, *LARGE_OPERATORS)


def _is_incomplete(tokens: Tokens) -> bool:
    """Whether an operator or a relation at its end, perhaps with scripts, waits for more."""
    last = [token for token, level in levels(tokens[-60:]) if not level]
    while [token.text for token in last[-3:]] in (["_", "{", "}"], ["^", "{", "}"]):
        del last[-3:]
    return bool(last) and wants_operand(last[-1])


class Cutter:
    def __init__(self, tokens: Tokens, depths: Sequence[int], names: set[str]) -> None:
        self._tokens, self._depths, self._names = tokens, depths, names
        self._pieces = [Piece(tokens[0].place)] if tokens else []
        self._column = 0
        self._relations = [n for n, t in enumerate(tokens) if is_relation(t) and not depths[n]]

    def run(self) -> list[Piece]:
        environments = list[str]()
        for position, token in enumerate(self._tokens):
            text = token.text
            if text.startswith(r"\begin{"):
                environments.append(text)
            elif text.startswith(r"\end{"):
                del environments[-1:]
            self._column += text == "&" and not environments
            if not self._depths[position]:
                self._outside(position, token)
            elif text not in _BLANKS or (
                (text == "&" if environments[-1:] != [r"\begin{cases}"] else text != SPACE)
                and environments
            ):
                self._pieces[-1].tokens += unspaced([token])
        for piece in self._pieces:
            while piece.tokens and piece.tokens[-1].text in _STOPS:
                piece.tokens.pop()
        return self._pieces

    def _text(self, position: int) -> str:
        return self._tokens[position].text if 0 <= position < len(self._tokens) else ""

    def _next(self, position: int, step: int = 1, skipped: Sequence[str] = _BLANKS) -> Token:
        position += step
        while self._text(position) in skipped:
            position += step
        return self._tokens[position] if self._text(position) else Token("", self._tokens[0].place)

    def _part(self, token: Token, words: str = "") -> None:
        if self._pieces[-1].tokens:
            self._pieces.append(Piece(token.place))
        piece = self._pieces[-1]
        piece.marks.append(token)
        piece.words = f"{piece.words} {words}".strip()

    def _outside(self, position: int, token: Token) -> None:
        text, piece = token.text, self._pieces[-1]
        if text == TIGHT_COMMA and (inside := self._comma_in_number(position)) is not None:
            piece.tokens += [token._replace(text=inside)] * bool(inside)
        elif text in (",", ";", TIGHT_COMMA):
            self._part(token._replace(text=","))
        elif text.startswith(TEXT) and not self._is_symbol(position):
            self._part(token, text.removeprefix(TEXT))
        elif text == ARROW or self._is_used_as_arrow(position):
            self._part(token._replace(text=ARROW))
        elif text in _CONNECTIVES and not (text in (r"\wedge", r"\vee") and piece.tokens):
            self._part(token, _CONNECTIVES[text])
        elif text in _BLANKS:
            if not piece.tokens or self._blank_parts(position):
                self._part(token)
        elif (text == ":" and self._colon_parts(position)) or self._ends_sentence(position):
            self._part(token)
        else:
            if text in forms.QUANTIFIERS:
                self._part(token._replace(text=SPACE))
            self._keep(position, token)

    def _keep(self, position: int, token: Token) -> None:
        piece = self._pieces[-1]
        if not piece.tokens:
            piece.column = self._column
        if is_relation(token):
            piece.cuts.append(len(piece.tokens))
            beside = (self._next(position, step, (SPACE, GAP)).text for step in (-1, 1))
            if piece.aligned is None and "&" in beside:
                piece.aligned = self._column
        piece.tokens.append(token)

    def _relation_follows(self, position: int) -> bool:
        return bool(self._relations) and self._relations[-1] > position

    def _blank_parts(self, position: int) -> bool:
        text, piece, upcoming = self._text(position), self._pieces[-1], self._next(position)
        if _is_incomplete(piece.tokens) or piece.tokens[-1].text in forms.QUANTIFIERS:
            return False
        goes_on = upcoming.text in (*OPERATORS, r"\pmod", r"\bmod") or is_relation(upcoming)
        if text == "&":
            is_doubled = self._next(position, -1, (SPACE,)).text == "&" and is_relation(upcoming)
            starts_pair = self._column % 2 == 0 and not goes_on
            is_remark = upcoming.text.startswith(TEXT) and self._column > 1
            return is_remark or (bool(piece.cuts) and (is_doubled or starts_pair))
        if piece.tokens[0].text in forms.QUANTIFIERS:
            return not is_relation(upcoming) and (text == GAP or self._relation_follows(position))
        if text == GAP:  # a minus may start a bound, as in -1 < x
            is_bound = upcoming.text == "-" and piece.cuts and self._starts_bound(position)
            return not goes_on or bool(is_bound)
        return bool(piece.cuts) and upcoming.text == "(" and self._opens_remark(position + 1)

    def _starts_bound(self, position: int) -> bool:
        rest = [t for t in self._tokens[position : position + 40] if t.text not in _BLANKS]
        bound = split(rest, ",", ".")[0]
        return len(forms.signs_of(bound)) == 2 and forms.bounds_a_name(bound)

    def _opens_remark(self, position: int) -> bool:
        words = self._next(position).text
        return words.startswith(TEXT) and words.removeprefix(TEXT) not in self._names

    def _colon_parts(self, position: int) -> bool:
        """It ends a quantifier or the name of a case. In f: A -> B and in 6 : 2 it does not."""
        tokens = self._pieces[-1].tokens
        if not tokens or not self._next(position).text:
            return True
        is_case = forms.given_values(tokens) and self._text(position + 1) in _BLANKS
        is_quantified = any(
            p.tokens and p.tokens[0].text in forms.QUANTIFIERS for p in self._pieces
        )
        return is_quantified or (
            bool(is_case or forms.is_condition(tokens)) and self._relation_follows(position)
        )

    def _ends_sentence(self, position: int) -> bool:
        """Some write a product as n.(n + 1)."""
        if self._text(position) != ".":
            return False
        upcoming = self._next(position, 1, (SPACE,)).text
        is_spaced = self._text(position + 1) == SPACE and self._relation_follows(position)
        return upcoming in (GAP, "&") or upcoming.startswith(TEXT) or is_spaced

    def _is_used_as_arrow(self, position: int) -> bool:
        """A limit's arrow, where it stands apart between two statements."""
        if self._text(position) not in (r"\to", r"\leftrightarrow", r"\longleftrightarrow"):
            return False
        before, after = (self._next(position, step, (SPACE,)).text for step in (-1, 1))
        if not before:
            return after in (GAP, "&") and self._relation_follows(position)
        is_apart = before == after == GAP and bool(self._pieces[-1].cuts)
        return is_apart and self._relation_follows(position)

    def _comma_in_number(self, position: int) -> str | None:
        """What it is there: nothing in 1,024, and the point in 0,5. None if it parts a list."""
        piece = self._pieces[-1]
        before = written(piece.tokens[-12:])
        after = "".join(t.text[-1] for t in self._tokens[position + 1 : position + 16])
        if re.match(r"\d{3}(?!\d)", after) and not re.search(r"(?<![\d.])0$|\.\d*$", before):
            return ""
        is_list = re.match(r"\d+,", after) or re.search(r"\.\d*$", before)
        is_value, is_followed = forms.given_values(piece.tokens), self._relation_follows(position)
        if is_list or (len(self._pieces) > 1 and (is_value or not piece.cuts)):
            return None
        if piece.cuts and is_followed:  # it may part two equations
            is_whole = written(piece.tokens[piece.cuts[-1] + 1 :]).lstrip("-").isdecimal()
            is_plain = re.search(r"(?<!\d)0$", before) or (
                is_whole and not re.match(r"\d+\^", after)
            )
            return "." if is_plain else None
        return None if is_value else "."

    def _is_symbol(self, position: int) -> bool:
        """Whether some text stands for a quantity or a function, and so belongs to a side."""
        piece, words = self._pieces[-1], self._text(position).removeprefix(TEXT)
        before, after = self._text(position - 1), self._text(position + 1)
        upcoming = self._next(position)
        if _is_incomplete(piece.tokens):
            return before != GAP or bool(upcoming.text) or words[0] != "("
        if forms.cited_in(words):
            return False
        if len(words) == 1 and words.isalnum():
            around = {self._next(position, step, (SPACE,)).text for step in (-1, 1)}
            return words.isascii() and around != {GAP}
        is_one = " " not in words and words[0].isalpha()
        if words in self._names or after in ("^", "_"):
            return True
        if is_relation(upcoming) or (upcoming.text in OPERATORS and upcoming.text != "-"):
            return not piece.tokens or (is_one and before != GAP)
        if after in ("(", "[", r"\{", "-"):
            return is_one or not piece.tokens
        if is_one and piece.tokens and before != GAP and self._only_operands_follow(position):
            return True
        is_apart = after in _BLANKS or before in _BLANKS or not piece.tokens
        return is_one and not is_apart

    def _only_operands_follow(self, position: int) -> bool:
        """Then a word before them leads to no condition."""
        rest = [t.text for t in self._tokens[position + 1 :] if t.text not in (*_BLANKS, *_STOPS)]
        says_more = any(text.startswith(TEXT) or text in ("|", r"\nmid") for text in rest)
        return bool(rest) and not says_more and not self._relation_follows(position)
