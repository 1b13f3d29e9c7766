"""Mathematics without its layout: no spacing, sizes, colours or invisible braces.

What is left is one token for each thing that a reader sees, and braces round arguments alone.
"""

import re

from derivify.readers.latex import Unread
from derivify.readers.latex.tokens import Cursor, Token, Tokens, written

GAP = r"\quad"
TEXT = "%text:"  # before the words of a \text
MAX_NESTING, MAX_TOKENS = 40, 5000
STIRLING = (r"\stirling_cycles", r"\stirling_subsets")
_STACKS = {"(": r"\binom", "[": STIRLING[0], r"\{": STIRLING[1]}  # by the opening fence
_INFIXES = {
    r"\over": r"\frac",
    r"\choose": r"\binom",
    r"\brack": STIRLING[0],
    r"\brace": STIRLING[1],
}


def _commands(names: str) -> list[str]:
    return ["\\" + name for name in names.split()]


_NOTHING = {
    *("\\", " "),
    *_commands(
        "! : > / displaystyle textstyle scriptstyle limits nolimits allowbreak relax strut"
        " mathstrut thinspace medspace thickspace enspace negthinspace protect nobreak mathop"
        " mathrel mathbin mathord mathopen mathclose ensuremath boxed displaybreak smash lefteqn"
        " shoveleft shoveright mathclap mathrlap mathllap qedhere xspace checkmark rm it"
        " cancel bcancel"
        " xcancel MoveEqLeft small footnotesize fbox middle"
    ),
}
_SIZES = {
    f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")
}
_WITH_LOST_ARGUMENT = _commands(
    "phantom hphantom vphantom mspace vspace color textcolor colorbox underset footnote"
)
_TEXTS = _commands(
    "text textrm textnormal textit textbf textup texttt textsf mbox hbox mathtt emph"
)
_WITH_ONE_ARGUMENT = _commands(
    "sqrt pmod operatorname mathrm mathit mathcal mathbb mathbf mathscr mathsf mathfrak boldsymbol"
    " hat bar tilde vec dot ddot overline underline substack"
)
_ARGUMENTS = {r"\frac": 2, r"\binom": 2, **dict.fromkeys(("^", "_", *_WITH_ONE_ARGUMENT), 1)}
_SYNONYMS = {
    synonym: names[0]
    for line in r"""
        \frac \dfrac \tfrac \cfrac \nicefrac \sfrac; \binom \dbinom \tbinom; \quad \qquad
        \le \leq \leqslant \leqq; \ge \geq \geqslant \geqq; \ne \neq; < \lt; > \gt
        := \coloneqq \coloneq \triangleq; \approx \simeq \doteq \cong \thickapprox
        \to \rightarrow \longrightarrow; \dots \ldots \cdots \dotsb \dotsc \dotsm
        \implies \Rightarrow \Longrightarrow \iff \Leftrightarrow \Longleftrightarrow
        \implies \therefore \Leftarrow \impliedby; \cdot \times; / \div; | \vert \mid
        \{ \lbrace; \} \rbrace; [ \lbrack; ] \rbrack; ( \lparen; ) \rparen
        \epsilon \varepsilon; \hat \widehat; \tilde \widetilde; \bar \overline
        \boldsymbol \bm; \bmod \mod; \mathbb \Bbb
    """.replace("\n", ";").split(";")
    for names in [line.split()]
    for synonym in names[1:]
}
_SPACES = {
    "\\ ": 1 / 3,
    "~": 1 / 3,
    r"\;": 5 / 18,
    r"\,": 1 / 6,
    r"\hfill": 1,
    r"\hspace": 0,
}  # in ems
_EMS, _WIDE = {"em": 1, "cm": 2.8, "in": 7.2, "mm": 0.28, "pt": 0.1}, 0.9
_BARS = {r"\left": r"\lvert", r"\right": r"\rvert"}


def visible(tokens: Tokens, nesting: int = 0) -> list[Token]:
    if nesting > MAX_NESTING:
        raise Unread(f"its braces are nested more than {MAX_NESTING} deep")
    found, cursor = list[Token](), Cursor(tokens)

    def group(token: Token, content: Tokens) -> list[Token]:
        return [token._replace(text="{"), *visible(content, nesting + 1), token._replace(text="}")]

    while cursor:
        token = cursor.take()
        text = _SYNONYMS.get(token.text, token.text)
        token = token._replace(text=text)
        if text in _INFIXES:
            head = token._replace(text=_INFIXES[text])
            return [
                head,
                token._replace(text="{"),
                *found,
                token._replace(text="}"),
                *group(token, cursor.until("\0")),
            ]
        if text == "{":
            inside = cursor.until("}")
            in_number = written(inside) == "," and found and found[-1].text.isdigit()
            found += (
                _comma_in_number(token, found, cursor)
                if in_number
                else visible(inside, nesting + 1)
            )
        elif text in _SPACES:
            found += _space(token, found, cursor)
        elif text in (r"\stackrel", r"\overset"):
            found += [token._replace(text="a question mark")] * (written(cursor.argument()) == "?")
        elif text in (r"\left", r"\right", *_SIZES):
            fence = [t._replace(text=_SYNONYMS.get(t.text, t.text)) for t in cursor.argument()]
            side = _BARS.get(text) or {"l": r"\lvert", "r": r"\rvert"}.get(text[-1], "|")
            found += [
                t._replace(text=side if t.text == "|" else t.text) for t in fence if t.text != "."
            ]
        elif text == r"\genfrac":
            fence, _, _, _, above, below = (cursor.argument() for _ in range(6))
            head = token._replace(text=_STACKS.get(written(fence), text))
            found += [head, *group(token, above), *group(token, below)]
        elif text in _WITH_LOST_ARGUMENT:
            cursor.accept("*"), cursor.optional(), cursor.argument()
        elif text in (r"\underbrace", r"\overbrace"):
            found += visible(cursor.argument(), nesting + 1)
            if cursor.accept("_") or cursor.accept("^"):
                cursor.argument()
        elif text in _TEXTS:
            found += _text(cursor.argument(), nesting)
        elif text in _ARGUMENTS:
            found += [token, *(group(token, cursor.optional() or ()) if text == r"\sqrt" else ())]
            cursor.accept("*") if text == r"\operatorname" else None
            for _ in range(_ARGUMENTS[text]):
                found += group(token, _argument(cursor, text))
        elif text == "=" and found and found[-1].text in (":", r"\not"):
            found[-1] = token._replace(text=":=" if found[-1].text == ":" else r"\ne")
        elif text == "." and [t.text for t in found[-2:]] == [".", "."]:
            found[-2:] = [token._replace(text=r"\dots")]
        elif (
            text == ","
            and found
            and found[-1].text.isdigit()
            and cursor.peek(skip_spaces=False).isdigit()
        ):
            found.append(token._replace(depth=-1))  # it may group digits
        elif text not in _NOTHING and not text.startswith("%"):
            found.append(token)
    return found


def as_latex(tokens: Tokens) -> str:
    """Of what `visible` gives, in which a root has its index as a first argument."""
    found, cursor = list[Token](), Cursor(tokens)
    while cursor:
        found.append(token := cursor.take())
        if token.text == r"\sqrt" and (index := cursor.argument()):
            cursor.put_back([token._replace(text="["), *index, token._replace(text="]")])
    return written(found)


def _comma_in_number(token: Token, before: Tokens, cursor: Cursor) -> list[Token]:
    """In 1{,}024 it groups digits, and in 0{,}5 it is the decimal point."""
    is_zero = written(before[-2:]).lstrip("+-=(") == "0"
    groups = re.fullmatch(r"\d{3}\D?", cursor.ahead(4)) and not is_zero
    return [] if groups else [token._replace(text=".")]


def _space(token: Token, before: Tokens, cursor: Cursor) -> list[Token]:
    """A wide space parts two things. So does any between numbers, or before a condition."""
    width = _SPACES[token.text]
    if token.text == r"\hspace":
        cursor.accept("*")
        size = re.fullmatch(r"(\d*\.?\d+) ?(em|cm|in|mm|pt)", written(cursor.argument()))
        width = float(size[1]) * _EMS[size[2]] if size else 0
    while cursor.peek() in _SPACES and cursor.peek() != r"\hspace":
        width += _SPACES.get(cursor.take().text, 0)
    upcoming = cursor.ahead(24)
    after_number = bool(before) and before[-1].text.isdigit()
    parts = after_number and re.match(r"\d", upcoming) and not re.match(r"\d{3}(?!\d)", upcoming)
    condition = re.match(r"\([^()]*(?:[<>]|\\[lg]eq?(?![a-z]{2})|\\in(?!f)|\\ne)[^()]*\)", upcoming)
    aside = after_number and width >= 1 / 3 and upcoming.startswith("(")
    return [token._replace(text=GAP)] * bool(width >= _WIDE or parts or condition or aside)


def _argument(cursor: Cursor, command: str) -> list[Token]:
    """In x^\\frac12, as TeX reads it, the fraction brings its own arguments."""
    if command == r"\sqrt" and cursor.accept("("):
        return cursor.until(")")
    braced, found = cursor.peek() == "{", cursor.argument()
    text = "" if braced or not found else _SYNONYMS.get(found[0].text, found[0].text)
    for _ in range(_ARGUMENTS.get(text, text in _TEXTS) if command in "^_" else 0):
        found += [found[0]._replace(text="{"), *cursor.argument(), found[0]._replace(text="}")]
    return found


def _text(tokens: Tokens, nesting: int) -> list[Token]:
    """Words as one token, and the mathematics among them as it is."""
    found, cursor = list[Token](), Cursor(tokens)
    opening, closing = (r"\(", r"\)") if any(t.text == r"\(" for t in tokens) else ("$", "$")
    while cursor:
        words = cursor.until(opening)
        letters = (t for t in words if len(t.text) == 1 and t.text not in "{}")
        if text := written(letters).replace("~", " ").strip():
            found.append(words[0]._replace(text=TEXT + text))
        found += visible(cursor.until(closing), nesting + 1)
    return found
