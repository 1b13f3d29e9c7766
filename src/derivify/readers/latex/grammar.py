"""The grammar of one side of a relation. It finds brackets, scripts and fractions; what a row of
factors means is left to `meaning`, which has the document's symbols."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

import lark
from lark.lexer import Lexer

from derivify.functions.registry import RECORDS
from derivify.language.errors import Place
from derivify.language.markup import GREEK
from derivify.readers.latex import Unread
from derivify.readers.latex.layout import GAP, MAX_NESTING, MAX_TOKENS, STIRLING, TEXT
from derivify.readers.latex.relations import CLOSING, OPENING, is_relation, levels
from derivify.readers.latex.tokens import Cursor, Token, Tokens

_GRAMMAR = r"""
start: list
list: sum (SEPARATOR sum)*
sum: [SIGN] product (SIGN product)*
product: factor+
factor: atom postfix*
postfix: SCRIPT argument | MARK
atom: LEAF                              -> leaf
    | OPEN list CLOSE                   -> bracket
    | PAIR argument argument            -> pair
argument: _BEGIN list _END
%declare SEPARATOR SIGN SCRIPT MARK LEAF OPEN CLOSE PAIR _BEGIN _END
"""
AND, OR = "and", "or"  # between events; TeX's own tokens are never words
FUNCTIONS = {command: record.name for record in RECORDS.values() for command in record.commands}
FUNCTIONS |= {"ln": "ln", "lg": "lg"}  # whose bases are known, or nearly
_LEAVES = {
    **dict.fromkeys((r"\sum", r"\prod", r"\int", r"\lim"), "operator"),
    **{
        r"\cdot": "times",
        "*": "times",
        "/": "slash",
        r"\bmod": "mod",
        r"\dots": "dots",
        r"\infty": "infinity",
    },
}
_LETTERS = {*GREEK, "vartheta", "varphi", "varrho", "ell", "partial", "gcd", "Pr", "deg", "hbar"}
STYLES = {
    **{rf"\math{name}": name for name in ("cal", "bb", "bf", "scr", "sf", "frak")},
    **{rf"\{name}": name for name in ("hat", "bar", "tilde", "vec", "dot", "ddot")},
    r"\boldsymbol": "bf",
}
_SIGN_NAMES = {
    "+": "plus",
    "-": "minus",
    "*": "star",
    r"\ast": "star",
    r"\star": "star",
    r"\pm": "pm",
    r"\dagger": "dagger",
}
_STRUCTURE = (
    r"\mathrm",
    r"\mathit",
    r"\operatorname",
    r"\sqrt",
    r"\pmod",
    r"\underline",
    r"\prime",
    GAP,
)
_PARTNERS = {
    "(": ")",
    "[": "]",
    r"\{": r"\}",
    r"\lfloor": r"\rfloor",
    r"\lceil": r"\rceil",
    r"\lvert": r"\rvert",
}


@dataclass(frozen=True)
class Factor:
    """`postfix` holds ("^", script), ("_", script), ("!", None) and ("'", None), as written."""

    kind: str
    text: str = ""
    parts: tuple[List, ...] = ()
    postfix: tuple[tuple[str, List | None], ...] = ()
    tokens: tuple[Token, ...] = ()  # of cases, which are read row by row

    def script(self, mark: str) -> List | None:
        return next((script for own, script in self.postfix if own == mark), None)

    def without(self, *marks: str) -> Factor:
        return replace(self, postfix=tuple(pair for pair in self.postfix if pair[0] not in marks))


Product = tuple[Factor, ...]
Sum = tuple[tuple[str, Product], ...]  # each product with its sign


@dataclass(frozen=True)
class List:
    """Sums, and the commas, bars or relations between them."""

    items: tuple[Sum, ...]
    separators: tuple[str, ...] = ()

    @property
    def product(self) -> Product:
        """Its factors, if it is one product with no sign."""
        single = len(self.items) == len(self.items[0]) == 1 and not self.items[0][0][0]
        return self.items[0][0][1] if single else ()

    @property
    def alone(self) -> Factor | None:
        return self.product[0] if len(self.product) == 1 else None

    def products(self) -> Iterator[Product]:
        """Those at every depth."""
        for _, product in (term for item in self.items for term in item):
            yield product
            for factor in product:
                for part in (*factor.parts, *(script for _, script in factor.postfix if script)):
                    yield from part.products()

    def walk(self) -> Iterator[Factor]:
        return (factor for product in self.products() for factor in product)

    @classmethod
    def of(cls, *factors: Factor) -> List:
        return cls(((("", factors),),))

    def texts(self) -> Iterator[str]:
        """All that it has, in order."""
        for separator, item in zip(("", *self.separators), self.items, strict=True):
            yield separator
            for sign, product in item:
                yield sign
                for factor in product:
                    yield from (factor.text or factor.kind, *(own.text for own in factor.tokens))
                    for mark, part in (*(("", own) for own in factor.parts), *factor.postfix):
                        yield from (mark, *(part.texts() if part else ()), ")" * bool(part))


def words_of(script: List) -> list[str]:
    """The letters and digits of a script, if it has nothing else."""
    is_plain = all(
        f.kind in ("letter", "number", "tag") and all(mark == "'" for mark, _ in f.postfix)
        for f in script.product
    )
    return [f.text + "'" * len(f.postfix) for f in script.product] if is_plain else []


@lark.v_args(inline=True)
class _Builder(lark.Transformer[lark.Token, List]):
    def start(self, whole: List) -> List:
        return whole

    argument = start

    def list(self, *parts: Any) -> List:
        return List(parts[::2], tuple(separator.value for separator in parts[1::2]))

    def sum(self, *parts: Any) -> Sum:
        return tuple(
            ("" if sign is None else sign.value, product)
            for sign, product in zip(parts[::2], parts[1::2], strict=True)
        )

    def product(self, *factors: Factor) -> Product:
        return factors

    def factor(self, atom: Factor, *postfix: tuple[str, List | None]) -> Factor:
        marks = [mark for mark, _ in postfix]
        if marks.count("^") > 1 or marks.count("_") > 1:
            raise Unread("it has a double superscript or subscript")
        return replace(atom, postfix=postfix)

    def postfix(self, mark: lark.Token, script: List | None = None) -> tuple[str, List | None]:
        return mark.value, script

    def leaf(self, token: lark.Token) -> Any:
        return token.value

    def bracket(self, opening: lark.Token, inside: List, closing: lark.Token) -> Factor:
        if _PARTNERS[opening.value] != closing.value:
            raise Unread(f"{opening.value} is closed by {closing.value}")
        return Factor("bracket", opening.value, (inside,))

    def pair(self, head: lark.Token, first: List, second: List) -> Factor:
        return Factor(head.value[1:], parts=(first, second))


class _Given(Lexer):
    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, terminals: Any) -> Iterator[lark.Token]:  # type: ignore[override]
        for kind, value in terminals:
            token = lark.Token(kind, "")
            token.value = value
            yield token


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, parser="lalr", lexer=_Given, transformer=_Builder())


def parsed(tokens: Tokens) -> List:
    """Of tokens from which the layout is gone."""
    return _parsed(tuple(tokens))


@lru_cache(maxsize=512)
def _parsed(tokens: Tokens) -> List:
    if not tokens:
        raise Unread("a side is empty")
    if len(tokens) > MAX_TOKENS or max(level for _, level in levels(tokens)) > MAX_NESTING:
        raise Unread(
            f"it is longer than {MAX_TOKENS} symbols, or nested more than {MAX_NESTING} deep"
        )
    texts = [token.text for token in tokens]
    if texts[0] == r"\{" and texts[1:2] == [r"\begin{array}"]:
        tokens = tokens[1:]
    elif sum((text in OPENING) - (text in CLOSING) for text in texts):
        raise Unread("its brackets do not match")
    try:
        tree: List = _parser().parse(list(_terminals(_with_bars_paired(tokens))))  # type: ignore[assignment]
    except lark.UnexpectedToken as error:
        value = error.token.value
        raise Unread(
            "it ends too soon"
            if error.token.type == "$END"
            else f"{getattr(value, 'text', value)} is out of place"
        ) from None
    return tree


def _with_bars_paired(tokens: Tokens) -> list[Token]:
    """A bar opens or closes an absolute value, evaluates what precedes it, or parts two things."""
    found, opened = list(tokens), dict[int, list[int]]()
    for position, (token, level) in enumerate(levels(tokens)):
        for deeper in [own for own in opened if own > level]:
            del opened[deeper]
        if token.text in ("|", r"\lvert", r"\rvert"):
            before = found[position - 1] if position else token
            waiting = opened.setdefault(level, [])
            after_operand = position and not (
                is_relation(before)
                or before.text in (*OPENING, *"+-/,|", r"\cdot", r"\lvert", AND, OR)
            )
            if waiting and (token.text == r"\rvert" or (token.text == "|" and after_operand)):
                start = waiting.pop()
                found[start], found[position] = (
                    found[start]._replace(text=r"\lvert"),
                    token._replace(text=r"\rvert"),
                )
            elif [t.text for t in tokens[position + 1 : position + 2]] in (
                ["_"],
                ["^"],
            ) and after_operand:
                found[position] = token._replace(text=r"\at")
            else:
                waiting.append(position)
    return found


def _terminals(tokens: Tokens) -> Iterator[tuple[str, object]]:
    cursor, previous = Cursor(tokens), ""
    while cursor:
        token = cursor.take()
        text, name = token.text, token.text[1:]
        if text.isdecimal() or (text == "." and cursor.peek().isdecimal()):
            while cursor.peek().isdecimal() or (cursor.peek() == "." and "." not in text):
                text += cursor.take().text
            yield "LEAF", Factor("number", text)
        elif text in (AND, OR):
            yield "SEPARATOR", text
        elif text.isalpha() or (name in _LETTERS and text[0] == "\\"):
            joined = (
                cursor.take().text
                if text == r"\Delta" and len(cursor.peek()) == 1 and cursor.peek().isalpha()
                else ""
            )
            yield "LEAF", Factor("letter", text.lstrip("\\") + (f"_{joined}" if joined else ""))
        elif text in ("^", "_"):
            yield from _script(token, cursor, previous)
        elif (
            text in (r"\mathrm", r"\mathit", r"\operatorname")
            or text in STYLES
            or text.startswith(TEXT)
        ):
            yield from _word(token, cursor)
        elif text == r"\sqrt":
            degree = cursor.argument() or [token._replace(text="2")]
            cursor.put_back([token._replace(text="{"), *degree, token._replace(text="}")])
            yield "PAIR", text
        elif text in (r"\begin{cases}", r"\begin{dcases}", r"\begin{array}"):
            yield (
                "LEAF",
                Factor("cases", text, tokens=tuple(cursor.until(text.replace("begin", "end")))),
            )
        elif text != GAP:
            yield _simple(token)
        previous = text


def knows(command: str) -> bool:
    if command[1:] in _LETTERS or command in (*_STRUCTURE, *STYLES, *_SIGN_NAMES):
        return True
    with suppress(Unread):
        return bool(_simple(Token(command, Place(""))))
    return False


def _simple(token: Token) -> tuple[str, object]:
    text = token.text
    for kind, texts in (
        ("SIGN", ("+", "-")),
        ("MARK", ("!", "'")),
        ("OPEN", _PARTNERS),
        ("CLOSE", _PARTNERS.values()),
        ("PAIR", (r"\frac", r"\binom", *STIRLING)),
        ("_BEGIN", ("{",)),
        ("_END", ("}",)),
    ):
        if text in texts:
            return kind, text
    if text in (",", ";", "|") or is_relation(token):
        return "SEPARATOR", text
    if text in _LEAVES or text == r"\at":
        return "LEAF", Factor(_LEAVES.get(text, "at"), text)
    if text[1:] in FUNCTIONS:
        return "LEAF", Factor("function", FUNCTIONS[text[1:]])
    raise Unread(f"{text} is not known")


def _script(token: Token, cursor: Cursor, previous: str) -> Iterator[tuple[str, object]]:
    content = cursor.argument()
    texts = [t.text for t in content]
    if (
        not previous
        or previous in (*OPENING, *"+-,;/", r"\cdot")
        or (cursor.peek() == "F" and texts[0:1] and texts[0].isdigit() and token.text == "_")
    ):
        yield "LEAF", Factor("nothing")  # as before the 3 of 3F2
    if token.text == "^" and texts and set(texts) == {r"\prime"}:
        yield from [("MARK", "'")] * len(texts)
    elif texts[:1] in ([r"\underline"], [r"\bar"]) and token.text == "^":
        yield "SCRIPT", "falling" if texts[0] == r"\underline" else "rising"
        cursor.put_back(content[1:])
    elif len(texts) == 1 and texts[0] in _SIGN_NAMES:
        yield from (
            ("SCRIPT", token.text),
            ("_BEGIN", ""),
            ("LEAF", Factor("tag", _SIGN_NAMES[texts[0]])),
            ("_END", ""),
        )
    elif texts:
        yield "SCRIPT", token.text
        cursor.put_back([token._replace(text="{"), *content, token._replace(text="}")])


def _word(token: Token, cursor: Cursor) -> Iterator[tuple[str, object]]:
    """A letter in some style, or a name that is spelt out."""
    content = [] if token.text.startswith(TEXT) else cursor.argument()
    word = "".join(t.text.lstrip("\\").removeprefix(TEXT) for t in content or [token])
    plain = bool(re.fullmatch(r"[^\W\d_]\w*", word)) and all(t.text not in "{_" for t in content)
    if token.text in STYLES and plain and len(content) == 1:
        yield "LEAF", Factor("letter", f"{word}_{STYLES[token.text]}")
    elif token.text in STYLES or (not plain and not content):
        raise Unread(
            f"{token.text} over more than one letter is not known"
            if content
            else f"the text '{word}' stands inside it"
        )
    elif not plain:
        cursor.put_back(content)
    elif word == "mod":
        yield "LEAF", Factor("mod", word)
    else:
        yield (
            "LEAF",
            Factor("function", FUNCTIONS[word]) if word in FUNCTIONS else Factor("letter", word),
        )
