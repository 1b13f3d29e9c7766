"""Relation signs and brackets, by which a row of tokens is cut into sides."""

from collections.abc import Iterator

from derivify.readers.latex.tokens import Token, Tokens

ARROW = r"\implies"  # between two statements, whichever way it points
EQUALITIES = ("=", ":=", "=:", r"\equiv")
RELATIONS = {
    "<": "<",
    ">": ">",
    r"\le": "<=",
    r"\ge": ">=",
    r"\ne": "!=",
    r"\sim": "~",
    r"\approx": "~",
}
RELATIONS |= dict.fromkeys(EQUALITIES, "=")
OTHER_RELATIONS = set(
    r"\in \notin \to \subset \subseteq \supset \supseteq \ll \gg \propto \mapsto".split()
    + r"\leftrightarrow \longleftrightarrow \asymp \lesssim \gtrsim".split()
)
OPENING = {"(", "[", "{", r"\{", r"\lfloor", r"\lceil", r"\langle"}
CLOSING = {")", "]", "}", r"\}", r"\rfloor", r"\rceil", r"\rangle"}


def is_relation(token: Token) -> bool:
    return token.text in RELATIONS or token.text in OTHER_RELATIONS


def levels(tokens: Tokens, level: int = 0) -> Iterator[tuple[Token, int]]:
    """Each token, with the number of brackets that are open round it."""
    for token in tokens:
        level -= token.text in CLOSING or token.text.startswith(r"\end{")
        yield token, max(level, 0)
        level = max(level, 0) + (token.text in OPENING or token.text.startswith(r"\begin{"))


def split(tokens: Tokens, *separators: str) -> list[list[Token]]:
    parts: list[list[Token]] = [[]]
    for token, level in levels(tokens):
        parts.append([]) if token.text in separators and not level else parts[-1].append(token)
    return parts
