"""Names that an author typed with no backslash, as in ln(1 - x), sin x and lambda."""

import re

from derivify.language.markup import GREEK
from derivify.readers.latex.commands import REFERENCES, TEXTS
from derivify.readers.latex.tokens import Cursor, Token, Tokens

_NAME = r"(?:arc)?(?:sin|cos|tan|cot)h?|exp|log|ln|det|max|min|lim"
# A short factor may stand before one, and the commonest variables directly after it.
_RUN = re.compile(rf"(?P<factor>[a-zA-Z]??)(?P<name>{_NAME})(?P<argument>[xyzn]?)")
_SPELT = {*TEXTS, *REFERENCES, r"\mathrm", r"\operatorname", r"\mathit", r"\label", r"\tag", "_"}
_STARTS_NO_OPERAND = {*"=<>+-,.;:)]}&/!'", r"\\", r"\right", r"\cdot", r"\le", r"\ge", r"\quad", ""}


def with_function_names(tokens: Tokens) -> list[Token]:
    found, cursor = list[Token](), Cursor(tokens)
    while cursor:
        token = cursor.take()
        found.append(token)
        if token.text in _SPELT and cursor.accept("{"):
            found += [token._replace(text="{"), *cursor.until("}"), token._replace(text="}")]
        elif _is_letter(token.text) and (len(found) < 2 or found[-2].text not in ("^", "_")):
            start = len(found) - 1
            while _is_letter(cursor.peek(skip_spaces=False)):
                found.append(cursor.take())
            found[start:] = _respelt(found[start:], cursor.peek())
    return found


def _is_letter(text: str) -> bool:
    return text.isascii() and text.isalpha()


def _respelt(letters: list[Token], upcoming: str) -> list[Token]:
    word = "".join(token.text for token in letters)
    if word in GREEK and len(word) > 3:  # pi and eta may be products
        return [letters[0]._replace(text=f"\\{word}")]
    run = _RUN.fullmatch(word)
    if run is None or (not run["argument"] and upcoming in _STARTS_NO_OPERAND):
        return letters
    if run["factor"] and upcoming not in ("(", r"\left") and len(run["name"]) < 3:
        return letters
    start, end = run.span("name")
    return [*letters[:start], letters[start]._replace(text="\\" + run["name"]), *letters[end:]]
