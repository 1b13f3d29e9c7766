"""The pieces of each row: as it is cut, but with lists together again and remarks unwrapped."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from derivify.documents.source import forms
from derivify.documents.source.cutting import Cutter, Piece, depths_in, wants_operand
from derivify.readers.latex import Unread
from derivify.readers.latex.commands import NAMES
from derivify.readers.latex.layout import GAP, SPACE, TEXT, unspaced
from derivify.readers.latex.relations import ARROW, split
from derivify.readers.latex.tokens import Tokens, written

_MAX_PIECES = 200


def pieces_of(rows: Sequence[Tokens]) -> Iterator[list[Piece]]:
    """For each row, of what `spaced` gives."""
    # A word that the display anywhere uses as an operand is a name in all of it.
    names = set(NAMES)
    for first, second in (pair for row in rows for pair in pairwise(unspaced(row))):
        if second.text.startswith(TEXT) and wants_operand(first):
            names.add(second.text.removeprefix(TEXT))
        elif first.text.startswith(TEXT) and second.text in ("+", r"\cdot"):
            names.add(first.text.removeprefix(TEXT))
    for row, depths in zip(rows, depths_in(rows), strict=True):
        if len(pieces := Cutter(row, depths, names).run()) > _MAX_PIECES:
            raise Unread(f"a row has more than {_MAX_PIECES} parts")
        yield _gathered(pieces, names)


def _gathered(pieces: list[Piece], names: set[str]) -> list[Piece]:
    """With remarks taken out of their brackets, and the members of each list together again."""
    opened = [own for piece in _with_bare_words(pieces) for own in _unwrapped(piece, names)]
    found = list[Piece]()
    for piece, later in zip(opened, [*opened[1:], None], strict=False):
        if found and _is_listed(piece) and _is_next_value(found[-1], piece, later):
            found[-1] = found[-1].joined(piece)
        elif written(piece.tokens) != r"\dots" or not (found and found[-1].cuts):
            found.append(piece)
    listed = list[Piece]()
    for piece in found:
        if listed and _is_listed(piece) and _is_next_name(listed[-1], piece, len(listed) == 1):
            listed[-1] = listed[-1].joined(piece)
        else:
            listed.append(piece)
    return listed


def _is_listed(piece: Piece) -> bool:
    return piece.follows(",") and bool(piece.tokens) and not (piece.words or piece.follows(ARROW))


def _is_next_value(before: Piece, piece: Piece, later: Piece | None) -> bool:
    """As the 1 of k = 0, 1."""
    *names, values = split(before.tokens, "=")
    if piece.cuts or len(before.cuts) != 1 or not names or not forms.is_letter(names[0]):
        return False
    last = split(values, ",")[-1]
    if r"\dots" in (written(last), written(piece.tokens)):
        return "," in forms.outer(values) or (len(last) < 8 and not (later and later.cuts))
    is_subject = forms.are_names(piece.tokens) and later is not None and (later.cuts or later.words)
    return len(last) < 8 and not is_subject and not piece.follows(GAP, "&")


def _is_next_name(before: Piece, piece: Piece, is_first: bool) -> bool:
    """As the y of x, y > 0."""
    is_quantified = bool(before.tokens) and before.tokens[0].text in forms.QUANTIFIERS
    subject = piece.tokens[: piece.cuts[0]] if piece.cuts else piece.tokens
    return (
        forms.are_names(before.tokens[is_quantified:])
        and forms.are_names(subject)
        and not (is_first and piece.follows(GAP, "&"))
        and not (is_quantified and piece.cuts and not forms.is_condition(piece.tokens))
    )


def _with_bare_words(pieces: list[Piece]) -> Iterator[Piece]:
    """Letters that stand between two gaps are a word that was typed as mathematics."""
    words = ""
    for position, piece in enumerate(pieces):
        found = re.fullmatch(r"\\math(?:rm|it)\{(\w{2,})\}|([^\W\d_]{2,})", written(piece.tokens))
        is_apart = position + 1 < len(pieces) and pieces[position + 1].follows(GAP)
        if found and is_apart and (piece.follows(GAP) or found[1]) and pieces[position + 1].tokens:
            words += f"{piece.words} {found[1] or found[2]} "
        else:
            yield replace(piece, words=(words + piece.words).strip())
            words = ""


def _unwrapped(piece: Piece, names: set[str]) -> list[Piece]:
    """A remark in brackets, such as (n > 0; k odd), as its own pieces."""
    inside = piece.tokens[1:-1]
    if forms.outer(piece.tokens) in (["(", ")"], ["[", "]"]) and inside:
        has_words = any(
            text.startswith(TEXT) and text.removeprefix(TEXT) not in names
            for text in forms.outer(inside)
        )
        if has_words or forms.signs_of(inside) or inside[0].text in forms.QUANTIFIERS:
            # The spaces are gone by now, and nothing but a name is used as a symbol here.
            padded = [
                own
                for t in inside
                for own in (t, t._replace(text=SPACE))[: 1 + t.text.startswith(TEXT)]
            ]
            first, *others = Cutter(padded, next(depths_in([padded])), names).run()
            first = replace(first, marks=piece.marks, words=f"{piece.words} {first.words}".strip())
            return [replace(own, is_bracketed=True) for own in (first, *others)]
    return [replace(piece, is_bracketed=piece.words.startswith("("))]
