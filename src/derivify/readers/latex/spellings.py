"""The many spellings of the notation for unknown things, brought to one that the grammar takes.

This is for a claim whose names are all declared. A word that TeX writes as a command becomes a
letter of that name, and a matrix becomes a call of `Matrix`.
"""

from __future__ import annotations

import re

from derivify.language.claims import Domain
from derivify.language.markup import greek_name
from derivify.readers.latex import Unread
from derivify.readers.latex.grammar import AND, OR
from derivify.readers.latex.layout import TEXT
from derivify.readers.latex.relations import split
from derivify.readers.latex.tokens import Cursor, Token, Tokens, written

TRANSPOSED, IMAGINARY, NORM, NOT = "transposed", "ImaginaryUnit", "norm", "not"
_COMMANDS = {
    **dict.fromkeys((r"\top", r"\intercal"), TRANSPOSED),
    **dict.fromkeys((r"\neg", r"\lnot"), NOT),
    **{rf"\{word}": word for word in "det tr Tr trace Var var Cov cov nabla".split()},
    r"\E": "E_bb",
}
_CONNECTIVES = {
    **dict.fromkeys((r"\land", r"\wedge", r"\cap", f"{TEXT}and"), AND),
    **dict.fromkeys((r"\lor", r"\vee", r"\cup", f"{TEXT}or"), OR),
}
_BOLD = (r"\mathbf", r"\boldsymbol", r"\vec", r"\mathsf")
_TYPED_WORDS = ("Var", "Cov", "det", "tr", "Tr")


def plain(name: str) -> str:
    """Names that differ only in underscores, or in how Greek is typed, are one in LaTeX."""
    return "".join(greek_name(character) or character for character in name).replace("_", "")


def _tokens(like: Token, *texts: str) -> list[Token]:
    return [like._replace(text=text) for text in texts]


def _word(like: Token, word: str) -> list[Token]:
    return _tokens(like, r"\mathrm", "{", word, "}")


def before_layout(tokens: Tokens) -> list[Token]:
    """What needs the braces and sizes that the layout drops."""
    return _with_bars_fenced(_with_plain_rows(tokens))


def _with_plain_rows(tokens: Tokens) -> list[Token]:
    """An array in round or square brackets is a matrix, and a gap between rows is no entry."""
    found, cursor = list[Token](), Cursor(tokens)
    while cursor:
        token = cursor.take()
        before = next((own.text for own in reversed(found) if own.text != " "), "")
        if token.text == r"\begin{array}" and before in ("(", "["):
            _, rows = cursor.argument(), _with_plain_rows(cursor.until(r"\end{array}"))
            found += [*_tokens(token, r"\begin{matrix}"), *rows, *_tokens(token, r"\end{matrix}")]
            continue
        found.append(token)
        if token.text == r"\\" and re.match(r"\[-?[\d.]+(pt|e[mx]|[cm]m)\]", cursor.ahead(10)):
            cursor.optional()
    return found


def _with_bars_fenced(tokens: Tokens) -> list[Token]:
    """`\\left.` says how far back a bar reaches."""
    found, cursor, opened = list[Token](), Cursor(tokens), list[int]()
    while cursor:
        found.append(token := cursor.take())
        if token.text == r"\left":
            opened.append(len(found) - 1 if cursor.peek() == "." else -1)
        elif token.text == r"\right" and opened:
            start, is_bar = opened.pop(), re.match(r"(\||\\r?vert)[_^]", cursor.ahead(4))
            if start >= 0 and is_bar:
                found[start:start], _ = _tokens(token, "(", "("), cursor.argument()
                found[-1:] = _tokens(token, ")", "|")
                while cursor.peek() in ("_", "^"):
                    mark, script = cursor.argument(), cursor.argument()
                    found += [*mark, *_tokens(token, "{"), *script, *_tokens(token, "}")]
                found += _tokens(token, ")")
    return found


class Speller:
    def __init__(self, domain: Domain) -> None:
        self._kinds = {plain(name): kind for name, kind in domain.kinds.items()}
        self._has_things = bool(domain.things)

    def respelt(self, tokens: Tokens) -> list[Token]:
        """Of tokens from which the layout is gone."""
        cursor, found = Cursor(tokens), list[Token]()
        while cursor:
            found += self._next(cursor)
        return found

    def _next(self, cursor: Cursor) -> list[Token]:
        token = cursor.take()
        text = token.text
        if text in _COMMANDS or text == TEXT + NOT:
            return _word(token, _COMMANDS.get(text, NOT))
        if text in _CONNECTIVES:
            return _tokens(token, _CONNECTIVES[text])
        if text in _BOLD:
            return self._bold(token, cursor.argument())
        if text == r"\mathrm":
            inside = cursor.argument()
            if written(inside) == "i" and "i" in self._kinds:
                return _word(token, IMAGINARY)
            return [token, *_tokens(token, "{"), *inside, *_tokens(token, "}")]
        if found := re.fullmatch(r"\\begin\{([pbv]?matrix|smallmatrix)\}", text):
            inside = cursor.until(text.replace("begin", "end"))
            if found[1] == "matrix" and cursor.peek() == ";":  # the parameters of pFq
                rows = [row for row in split(inside, r"\\") if written(row) != "-"]
                listed = [own for row in rows for own in (*row, *_tokens(token, ";"))]
                cursor.accept(";")
                return self.respelt(listed)
            return self._matrix(token, found[1], inside)
        if text in (r"\|", r"\lVert", r"\Vert"):
            inside = cursor.until(r"\rVert" if text == r"\lVert" else text)
            return [
                *_word(token, NORM),
                *_tokens(token, "("),
                *self.respelt(inside),
                *_tokens(token, ")"),
            ]
        if (
            text == r"\Delta"
            and "Delta" in self._kinds
            and f"Delta{cursor.peek()}" not in self._kinds
        ):
            return _word(token, "Delta")
        return self._typed_word(token, cursor) or [token]

    def _bold(self, token: Token, inside: list[Token]) -> list[Token]:
        """A bold letter is the thing of that name, unless a name of its own is declared for it."""
        letters = plain(written(inside).replace("\\", ""))
        style = {r"\vec": "vec", r"\mathsf": "sf"}.get(token.text, "bf")
        stems = [t.text.lstrip("\\") for t in inside if t.text.lstrip("\\").isalpha()]
        things = [name for name, kind in self._kinds.items() if kind.is_thing]
        if token.text == r"\mathsf" and letters == "T":
            return _word(token, TRANSPOSED)
        is_known = any(name.startswith(stem) for name in things for stem in stems)
        is_usual = letters in ("E", "P", "I", "0") and letters not in self._kinds
        if (is_known or is_usual) and letters + style not in self._kinds:
            return self.respelt(inside)
        return [token, *_tokens(token, "{"), *inside, *_tokens(token, "}")]

    def _matrix(self, token: Token, fences: str, inside: Tokens) -> list[Token]:
        rows = [split(row, "&") for row in split(inside, r"\\") if row]
        if any(len(split(cell, ",")) > 1 for row in rows for cell in row):
            raise Unread("an entry of a matrix is one number")
        cells = [
            own
            for row in rows
            for position, cell in enumerate(row)
            for own in (*_tokens(token, "," if position else ";"), *self.respelt(cell))
        ]
        matrix = [*_word(token, "Matrix"), *_tokens(token, "("), *cells[1:], *_tokens(token, ")")]
        if fences == "vmatrix":
            matrix = [*_word(token, "det"), *_tokens(token, "("), *matrix, *_tokens(token, ")")]
        return [*_tokens(token, "("), *matrix, *_tokens(token, ")")]

    def _typed_word(self, token: Token, cursor: Cursor) -> list[Token]:
        """Var(X) and tr(A), with no command."""
        for word in _TYPED_WORDS if self._has_things else ():
            if token.text + cursor.ahead(len(word)) in (f"{word}(", f"{word}["):
                if all(letter in self._kinds for letter in word):
                    raise Unread(rf"{word} may be a product; write \operatorname{{{word}}} if not")
                for _ in word[1:]:
                    cursor.take()
                return _word(token, word)
        return []
