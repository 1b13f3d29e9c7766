"""Pieces of Markdown, as LaTeX's tokens."""

import re
from collections.abc import Iterable, Iterator

from derivify.documents.markdown.pieces import Piece, below
from derivify.documents.markdown.spans import Kind
from derivify.documents.source.displays import DISPLAYS, UNCLOSED
from derivify.readers.latex.macros import Macros
from derivify.readers.latex.tokens import DIRECTIVE, Token, tokenised

_OUTER = re.compile(
    rf"\\(begin|end)\s*\{{({'|'.join(DISPLAYS)})\*?\}}(?:(?<=at\}}|t\*\}})\{{\d+\}})?"
)
_PREFIX = re.compile(r"\s*derivify\s*:")
# What is written for the sake of Markdown or of HTML, and what MathJax is then given.
_ESCAPES = (
    (r"&lt;", "<"),
    (r"&gt;", ">"),
    (r"&amp;", "&"),
    (r"(?<!\\)\\(\\[,;!])", r"\1"),
    (r"(?<!\\)\\(\\\{[^\n]*?)\\(\\\})", r"\1\2"),
    (r"(?<!\\)\\([_*])", r"\1"),
    (r"\\(?:newline|cr)\b", r"\\\\"),
    (r"\(\\#([^()\s]+)\)", r"\\label{\1}"),  # bookdown's
)


def tokens_of(pieces: Iterable[Piece]) -> Iterator[Token]:
    """An empty line after a display is Markdown's habit, and does not end the sentence."""
    macros, after_display = Macros(), False
    for piece in pieces:
        if after_display and (piece.text == r"\par" or piece.text.isspace()):
            continue
        tokens = _of_piece(piece, macros)
        yield from tokens
        if tokens and piece.kind is not Kind.COMMENT:
            after_display = piece.kind is Kind.DISPLAY


def _of_piece(piece: Piece, macros: Macros) -> list[Token]:
    place = piece.place
    match piece.kind:
        case None:  # a dollar among words is money
            return [Token(letter, place) for letter in piece.text.replace("$", "\xa4")]
        case Kind.DISPLAY:
            return _display(piece, macros)
        case Kind.INLINE:
            return [Token(r"\(", place), *_mathematics(piece, macros), Token(r"\)", place)]
        case Kind.LATEX:
            tokens = macros.expanded(tokenised(piece.text, place))
            return [token for token in tokens if token.text != r"\end{document}"]
        case Kind.UNCLOSED:
            return [Token(UNCLOSED + piece.text.replace("begin", "end"), place)]
        case Kind.COMMENT:
            return _directives(piece)
    return []


def _directives(comment: Piece) -> list[Token]:
    """A comment that starts with "derivify:" has one on each line."""
    lines = comment.text.split("\n") if _PREFIX.match(comment.text) else []
    return [
        Token(DIRECTIVE + text, below(comment.place, number))
        for number, line in enumerate(lines)
        if (text := _PREFIX.sub("", line, count=1).strip())
    ]


def _display(piece: Piece, macros: Macros) -> list[Token]:
    """An environment inside the dollars is the display itself. One that only defines is none."""
    names = [name for side, name in _OUTER.findall(piece.text) if side == "begin"]
    seen = iter(["", *[r"\\"] * len(names)])
    text = _OUTER.sub(lambda found: next(seen) if found[1] == "begin" else "", piece.text)
    body = _mathematics(Piece(piece.kind, text, piece.place), macros)
    if all(token.text == " " or token.text.startswith(DIRECTIVE) for token in body):
        return [token for token in body if token.text != " "]
    names_rows = not piece.label and any(token.text in (r"\tag", r"\label") for token in body)
    name = names[0] if names else "equation"
    name = "equation" if name in ("equation", "displaymath") else name
    if name not in ("equation", "multline", "dmath"):
        name = "align" if names_rows else "equation"
    opening = [rf"\begin{{{name}*}}"]
    opening += [r"\label", "{", *piece.label, "}"] if piece.label else []
    return [
        *(Token(own, piece.place) for own in opening),
        *body,
        Token(rf"\end{{{name}*}}", body[-1].place),
    ]


def _mathematics(piece: Piece, macros: Macros) -> list[Token]:
    text, tokens = piece.text, list[Token]()
    for found in re.finditer(r"<!--(.*?)-->", text, re.S):
        place = below(piece.place, text.count("\n", 0, found.start()))
        tokens += _directives(Piece(Kind.COMMENT, found[1], place))
    text = re.sub(r"(?s)<!--.*?-->", lambda found: "\n" * found[0].count("\n"), text)
    for escape, meaning in _ESCAPES:
        text = re.sub(escape, meaning, text)
    tokens += macros.expanded(tokenised(text, piece.place))
    return [token._replace(text=" ") if token.text == r"\par" else token for token in tokens]
