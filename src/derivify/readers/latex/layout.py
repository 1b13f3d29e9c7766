"""Mathematics without its layout: no spacing, sizes, colours or invisible braces.

What is left is one token for each thing that a reader sees, and braces round arguments alone.
"""

import re

from derivify.readers.latex import Unread
from derivify.readers.latex.commands import (
    ARGUMENTS,
    FUNCTIONS,
    LARGE_OPERATORS,
    LOST_ARGUMENTS,
    NOTHING,
    REFERENCES,
    SWITCHES,
    SYNONYMS,
    TEXTS,
    is_unknown,
)
from derivify.readers.latex.fences import fence, with_arrays_named, with_round_ends
from derivify.readers.latex.relations import ARROW, CLOSING, OPENING, is_relation, levels
from derivify.readers.latex.tokens import Cursor, Token, Tokens, letter_of, written

GAP = r"\quad"
TEXT = "%text:"  # before the words of a \text
SPACE = " "  # narrower than a gap
TIGHT_COMMA = "%,"  # between two digits, with no space: it may belong to a number
MAX_NESTING, MAX_TOKENS = 40, 5000
STIRLING = (r"\stirling_cycles", r"\stirling_subsets")
_STACKS = {"(": r"\binom", "[": STIRLING[0], r"\{": STIRLING[1]}  # by the opening fence
_INFIXES = {
    r"\over": r"\frac",
    r"\choose": r"\binom",
    r"\brack": STIRLING[0],
    r"\brace": STIRLING[1],
}
_SIZES = {
    f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")
}
_STRETCHED = {
    **dict.fromkeys((r"\xrightarrow", r"\xlongrightarrow"), r"\to"),
    **dict.fromkeys((r"\xRightarrow", r"\xLeftrightarrow", r"\xLeftarrow"), ARROW),
    r"\xlongequal": "=",
}
_JOINED = {(":", "="): ":=", ("=", ":"): "=:", (":", ARROW): ARROW}
_JOINED |= {(r"\not", "="): r"\ne", (r"\not", r"\in"): r"\notin"}
_DEFINING = re.compile(r"(?i)!|d[eé]?f\w*\.?|\\(?:delta|triangle|vartriangle)")
_SPACES = {  # in ems
    **dict.fromkeys(("\\ ", "~", r"\space"), 1 / 3),
    **dict.fromkeys((r"\;", r"\thickspace"), 5 / 18),
    **dict.fromkeys((r"\:", r"\>", r"\medspace"), 2 / 9),
    **dict.fromkeys((r"\,", r"\thinspace"), 1 / 6),
    **dict.fromkeys((r"\enspace", r"\enskip"), 1 / 2),
    r"\hfill": 1,
}
_SKIPS = (r"\hspace", r"\mspace", r"\hskip", r"\mskip", r"\kern", r"\mkern")
_EMS = {"em": 1, "ex": 0.43, "cm": 2.8, "in": 7.2, "mm": 0.28, "pt": 0.1, "px": 0.1, "mu": 1 / 18}
_LENGTH = re.compile(rf"(-?(?:\d*\.\d+|\d+\.?))({'|'.join(_EMS)})")
_WIDE = 0.9
_CONDITION = re.compile(r"\([^()]*(?:[<>]|\\(?:[lg]eq?(?!ft)|in(?![ft])|ne|to(?!p)|forall))")


def visible(tokens: Tokens) -> list[Token]:
    return unspaced(spaced(tokens))


def spaced(tokens: Tokens) -> list[Token]:
    """What is visible, with SPACE and TIGHT_COMMA, by which a row is cut."""
    return with_round_ends(with_arrays_named(_Layout(tokens, 0).run()))


def unspaced(tokens: Tokens) -> list[Token]:
    kept = (token for token in tokens if token.text != SPACE)
    return [t._replace(text=",") if t.text == TIGHT_COMMA else t for t in kept]


def _like(token: Token, *texts: str) -> list[Token]:
    return [Token(text, token.place) for text in texts]


class _Layout:
    def __init__(self, tokens: Tokens, nesting: int) -> None:
        if nesting > MAX_NESTING:
            raise Unread(f"its braces are nested more than {MAX_NESTING} deep")
        self._cursor, self._nesting = Cursor(tokens), nesting
        self._found: list[Token] = []
        self._lefts: list[int | None] = []  # where each open \left stands, if it shows no sign

    def run(self) -> list[Token]:
        while self._cursor:
            token = self._cursor.take()
            self._add(token._replace(text=SYNONYMS.get(token.text, token.text)))
        return self._found

    def _inner(self, tokens: Tokens) -> list[Token]:
        return _Layout(tokens, self._nesting + 1).run()

    def _braced(self, token: Token, tokens: Tokens) -> list[Token]:
        return [*_like(token, "{"), *unspaced(self._inner(tokens)), *_like(token, "}")]

    def _add(self, token: Token) -> None:
        text, cursor, found = token.text, self._cursor, self._found
        last = found[-1].text if found else ""
        if text in _INFIXES:
            above = [*_like(token, _INFIXES[text], "{"), *unspaced(found), *_like(token, "}")]
            found[:] = [*above, *self._braced(token, cursor.until("\0"))]
        elif text == "{":
            self._group(token, cursor.until("}"))
        elif text in _SPACES or text in _SKIPS:
            found += self._space(token)
        elif text in (r"\stackrel", r"\overset", r"\underset"):
            note = cursor.argument()
            found += _like(token, "&") * cursor.accept("&")  # as aligned-overset allows
            self._stack(token, note, self._inner(cursor.argument()))
        elif text in _STRETCHED:
            below, above = cursor.optional() or [], cursor.argument()
            note = [*below, *_like(token, ",") * bool(below and above), *above]
            self._stack(token, note, _like(token, _STRETCHED[text]))
        elif text in (r"\left", r"\right", *_SIZES):
            self._fence(token, written(cursor.argument()))
        elif text == r"\genfrac":
            opening, _, _, _, above, below = (cursor.argument() for _ in range(6))
            found += _like(token, _STACKS.get(written(opening), text))
            found += [*self._braced(token, above), *self._braced(token, below)]
        elif text in LOST_ARGUMENTS:
            cursor.accept("*"), cursor.optional()
            for _ in range(LOST_ARGUMENTS[text]):
                cursor.argument()
        elif text in (r"\underbrace", r"\overbrace"):
            found += self._inner(cursor.argument())
            if cursor.accept("_") or cursor.accept("^"):
                self._argument("_")
        elif text in TEXTS:
            found += self._text(cursor.argument())
        elif text in REFERENCES:
            found += _like(token, SPACE, TEXT + _reference(cursor), SPACE)
        elif text in SWITCHES:
            rest = cursor.until("\0")
            is_name = not any(map(is_relation, rest))
            cursor.put_back(
                [*_like(token, SWITCHES[text], "{"), *rest, *_like(token, "}")] if is_name else rest
            )
        elif text in ARGUMENTS:
            self._with_arguments(token)
        elif text in (r"\iint", r"\iiint"):
            found += _like(token, r"\int") * (text.count("i"))
        elif text in (r"\begin{array}", r"\begin{tabular}"):
            cursor.optional(), cursor.argument()
            found += _like(token, r"\begin{array}")
        elif text == r"\end{tabular}":
            found += _like(token, r"\end{array}")
        elif text == r"\\":
            found.append(token)
            if cursor.peek() == "[" and _LENGTH.match(cursor.ahead(12), 1):
                cursor.optional()
        elif (last, text) in _JOINED:
            found[-1] = token._replace(text=_JOINED[last, text])
        elif text == "." and [t.text for t in found[-2:]] == [".", "."]:
            found[-2:] = _like(token, r"\dots")
        elif text == "," and last.isdigit() and cursor.peek(skip_spaces=False).isdigit():
            found += _like(token, TIGHT_COMMA)
        elif text not in NOTHING and not text.startswith("%"):
            found.append(token)
            while is_unknown(text) and cursor.peek() == "{":
                found += self._braced(token, cursor.argument())

    def _group(self, token: Token, tokens: Tokens) -> None:
        found = self._found
        if written(tokens) == "," and found and found[-1].text.isdigit():
            # In 1{,}024 it groups digits, and in 0{,}5 it is the decimal point.
            is_zero = written(found[-2:]).strip("+-=( ") == "0"
            groups = re.match(r"\d{3}(?!\d)", self._cursor.ahead(4)) and not is_zero
            found += [] if groups else _like(token, ".")
            return
        inside = self._inner(tokens)
        if _needs_brackets(found, unspaced(inside), self._cursor.peek()):
            inside = [*_like(token, "("), *inside, *_like(token, ")")]
        found += inside

    def _stack(self, token: Token, note: Tokens, base: list[Token]) -> None:
        """One thing over or under another."""
        signs, said = unspaced(base), unspaced(self._inner(note))
        first, words = signs[0].text if signs else "", "".join(t.text for t in said)
        if len(signs) == 1 and (is_relation(signs[0]) or first == ARROW):
            words = re.sub(rf"{TEXT}|\\mathrm|[{{}}]", "", words)
            sign = ":=" if first == "=" and _DEFINING.fullmatch(words) else first
            self._found.append(signs[0]._replace(text=sign, note=(*signs[0].note, *said)))
        elif first in (*FUNCTIONS, *LARGE_OPERATORS, r"\operatorname", r"\mathrm") and (
            len(signs) < 3 or not any(t.text in ("(", "[") for t in signs)
        ):
            mark = "_" if token.text == r"\underset" else "^"
            self._found += [*signs, *_like(token, mark, "{"), *said, *_like(token, "}")]
        elif (
            token.text != r"\underset" and len(signs) == len(said) == 1 and TEXT not in words
        ):  # an accent
            self._found += [*_like(token, r"\overset", "{"), *said, *_like(token, "}", "{")]
            self._found += [*signs, *_like(token, "}")]
        else:
            self._found += base

    def _fence(self, token: Token, sign: str) -> None:
        found, cursor, sign = self._found, self._cursor, SYNONYMS.get(sign, sign)
        start = self._lefts.pop() if token.text == r"\right" and self._lefts else None
        if token.text == r"\left":
            self._lefts.append(len(found) if sign == "." else None)
        sign = fence(token.text, sign)
        if start is None or sign != r"\rvert" or cursor.peek() not in ("_", "^"):
            found += _like(token, sign) * (sign not in (".", ""))
            return
        scripts = list[Token]()
        while cursor.peek() in ("_", "^"):
            scripts += [*cursor.argument(), *self._braced(token, self._argument("_"))]
        if any(t.text == "_" and not level for t, level in levels(scripts)):
            # `\left.` says how far back the bar reaches.
            found[start:] = [*_like(token, "(", "("), *found[start:], *_like(token, ")", "|")]
            found += [*scripts, *_like(token, ")")]
        else:
            found += [*_like(token, sign), *scripts]

    def _with_arguments(self, token: Token) -> None:
        text, cursor = token.text, self._cursor
        index = self._braced(token, cursor.optional() or ()) if text == r"\sqrt" else []
        cursor.accept("*") if text == r"\operatorname" else None
        arguments = [self._argument(text) for _ in range(ARGUMENTS[text])]
        if text in (r"\mathrm", r"\mathit") and _is_phrase(arguments[0]):
            self._found += self._text([t for t in arguments[0] if t.text != " "])
        else:
            self._found += [token, *index]
            self._found += [t for own in arguments for t in self._braced(token, own)]

    def _argument(self, command: str) -> list[Token]:
        """In x^\\frac12, as TeX reads it, the fraction brings its own arguments."""
        cursor = self._cursor
        if command == r"\sqrt" and cursor.accept("("):
            return cursor.until(")")
        braced, found = cursor.peek() == "{", cursor.argument()
        text = "" if braced or not found else SYNONYMS.get(found[0].text, found[0].text)
        for _ in range(ARGUMENTS.get(text, text in TEXTS)):
            found += [*_like(found[0], "{"), *cursor.argument(), *_like(found[0], "}")]
        return found

    def _space(self, token: Token) -> list[Token]:
        """A wide space parts two things. So does any between numbers, or before a condition."""
        cursor, width = self._cursor, self._width(token.text)
        while cursor.peek() in _SPACES or cursor.peek() in _SKIPS:
            width += self._width(cursor.argument()[0].text)
        upcoming = cursor.ahead(40)
        after_number = bool(self._found) and self._found[-1].text.isdigit()
        parts = (
            after_number and re.match(r"\d", upcoming) and not re.match(r"\d{3}(?!\d)", upcoming)
        )
        aside = after_number and width >= 1 / 3 and upcoming.startswith("(")
        if width <= 0:
            return []
        is_gap = width >= _WIDE or parts or aside or (width > 0.2 and _CONDITION.match(upcoming))
        return _like(token, GAP if is_gap else SPACE)

    def _width(self, command: str) -> float:
        cursor = self._cursor
        if command in _SPACES:
            return _SPACES[command]
        cursor.accept("*")
        if cursor.peek() == "{":
            size = _LENGTH.match(written(cursor.argument()).replace(" ", ""))
        else:
            size = _LENGTH.match(cursor.ahead(16))
            for character in size[0] if size else "":
                cursor.accept(character)
        return float(size[1]) * _EMS[size[2]] if size else 0

    def _text(self, tokens: Tokens) -> list[Token]:
        """Words as one token, and the mathematics among them as it is."""
        found, cursor = list[Token](), Cursor(tokens)
        opening, closing = (r"\(", r"\)") if any(t.text == r"\(" for t in tokens) else ("$", "$")
        while cursor:
            before = cursor.until(opening)
            if said := _words(before):
                bare = " ".join(said.split())
                texts = [bare if bare in (".", ",", ";", ":") else TEXT + bare] * bool(bare)
                pads = [SPACE] * said[0].isspace(), [SPACE] * said[-1].isspace()
                found += _like(before[0], *pads[0], *texts, *pads[1])
            found += self._inner(cursor.until(closing))
        return found


def _words(tokens: Tokens) -> str:
    found, cursor = list[str](), Cursor(tokens)
    while cursor:
        text = cursor.take().text
        if text in REFERENCES:
            found.append(_reference(cursor))
        elif text in LOST_ARGUMENTS or text in _SKIPS or text == r"\cite":
            cursor.argument()
        elif text in _SPACES or text in (GAP, r"\qquad"):
            found.append(" ")
        else:
            found.append(letter_of(text, cursor))
    return "".join(found)


def _reference(cursor: Cursor) -> str:
    return rf"\ref{{{written(cursor.argument())}}}"


def _is_phrase(tokens: Tokens) -> bool:
    """Whether an upright name has spaces typed into it, as in \\mathrm{~for~all~}."""
    said = "".join("~" if t.text in ("~", "\\ ", r"\;") else t.text.strip() for t in tokens)
    return "~" in said and bool(re.fullmatch(r"~*[^\W\d_]{2}[\w~]*", said))


def _needs_brackets(before: Tokens, group: Tokens, upcoming: str) -> bool:
    """Whether a group's braces say what a script or a function applies to."""
    outer = [token for token, level in levels(group) if not level]
    texts = [token.text for token in outer]
    is_bracket = len(texts) == 2 and texts[0] in OPENING and texts[1] in CLOSING
    if not texts or is_bracket or ARROW in texts:
        return False
    if upcoming in ("^", "_"):
        is_sum = len(texts) > 1 and any(text in ("+", "-") for text in texts)
        last_scripts = texts[-6:-5] * (texts[-3:-2] in (["^"], ["_"])) + texts[-3:-2]
        return (is_sum or upcoming in last_scripts) and not any(map(is_relation, outer))
    if upcoming in ("!", "'", "(", "[", r"\left") and len(texts) == 1:
        return False
    is_name = len(texts) == 3 and texts[0] in (r"\mathrm", r"\operatorname")
    return not is_name and _ends_in_function(before)


def _ends_in_function(tokens: Tokens) -> bool:
    """As \\sin^2 and \\operatorname{erf} do."""
    outer = [t.text for t, level in levels(tokens[-40:]) if not level and t.text != SPACE]
    while outer[-3:] in (["^", "{", "}"], ["_", "{", "}"]):
        del outer[-3:]
    return bool(outer) and (outer[-1] in FUNCTIONS or outer[-3:-2] == [r"\operatorname"])


def as_latex(tokens: Tokens) -> str:
    """Of what `visible` gives, or of any stretch of it."""
    found, cursor = list[Token](), Cursor(tokens)
    opened, scripts = list[str](), [""]  # at each depth, those that the last thing has been given
    while cursor:
        token = cursor.take()
        text, texts = token.text, [token.text]
        if text == r"\sqrt" and (index := cursor.argument()):
            cursor.put_back([*_like(token, "["), *index, *_like(token, "]")])
        elif text in STIRLING:
            pair = "[]" if text == STIRLING[0] else r"\{\}"  # latex2mathml takes no braces here
            texts = [rf"\genfrac{pair}{{0pt}}0"]
        elif text.startswith(TEXT):
            texts = [_as_text(text, found[-1].text if found else "", cursor.peek())]
        elif text == "{" or text.startswith(r"\begin{"):
            opened.append("}" if text == "{" else text.replace("begin", "end", 1))
            scripts.append("")
        elif text == "}" or text.startswith(r"\end{"):
            texts = [opened.pop()] if opened[-1:] == [text] else []
            del scripts[len(opened) + 1 :]
        elif text in ("^", "_") and text in scripts[-1]:
            texts, scripts[-1] = ["{}", text], ""
        elif text in ("#", "$") or (text in ("&", r"\\") and not opened):
            texts = [GAP if text == r"\\" else "\\" + text]
        if text not in ("{", "}"):
            scripts[-1] = scripts[-1] + text if text in ("^", "_") else ""
        found += _like(token, *texts)
    return written(found) + "".join(reversed(opened))


def _as_text(text: str, before: str, after: str) -> str:
    words = re.sub(r"\\ref\{(.*?)\}", r"(\1)", text.removeprefix(TEXT))
    words = re.sub(r"[#$%&_]", r"\\\g<0>", re.sub(r"[\\^~{}]", "", words))
    is_name = len(words) == 1 or after in ("(", "[", "^", "_")
    pads = [" " * (not is_name and own.lstrip("\\").isalnum()) for own in (before, after)]
    return rf"\text{{{pads[0]}{words}{pads[1]}}}"
