"""A document as its displays, row by row and with their numbers, and the text between them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from derivify.documents.source.names import with_function_names
from derivify.documents.source.numbering import Numbering
from derivify.documents.source.systems import with_systems_as_rows
from derivify.language.errors import Place
from derivify.readers.latex.macros import MISSING
from derivify.readers.latex.tokens import DIRECTIVE, Cursor, Token, letter_of, spelt_out, written

# In a passage's text: the end of a paragraph, of a scope such as an item, and of a section.
PARAGRAPH, SCOPE, SECTION = "\n", "\v", "\f"

_ONE_NUMBER = ("equation", "multline", "dmath")
_NUMBERED_ROWS = ("align", "alignat", "flalign", "eqnarray", "gather", "IEEEeqnarray", "xalignat")
DISPLAYS = (*_ONE_NUMBER, *_NUMBERED_ROWS, "displaymath")
UNCLOSED = "%unclosed:"  # before the mark that a display lacks
_INLINE = {"$": "$", r"\(": r"\)", r"\begin{math}": r"\end{math}"}
_WITH_COLUMNS = ("alignat", "xalignat", "IEEEeqnarray", "alignedat", "IEEEeqnarraybox")
_INNER_ROWS = ("split", "aligned", "alignedat", "gathered", "multlined", "IEEEeqnarraybox")
_NO_SCOPE = re.compile(
    r"figure|table|tabular|center|minipage|subequations|document|proof|small|quot"
)
_NOT_TEXT = re.compile(r"tikzpicture|picture|pspicture|algorithmic|thebibliography")
_REFERENCES = re.compile(
    r"\\(label|[a-zA-Z]*ref|cite[a-z]*|includegraphics|caption|index|[hv]space)"
)
_SECTIONS = (r"\section", r"\chapter", r"\part", r"\addsec", r"\addchap", r"\begin{document}")
_SCOPES = (r"\item", r"\subsection", r"\subsubsection", r"\paragraph", r"\question")


@dataclass(eq=False)
class Passage:
    """Text, in which $0$, $1$, ... stand for the pieces of inline mathematics."""

    parts: list[str] = field(default_factory=list)
    inline: list[list[Token]] = field(default_factory=list)
    references: list[str] = field(default_factory=list)  # the labels named in its last section

    @property
    def text(self) -> str:
        return "".join(self.parts)


@dataclass(eq=False)
class Row:
    tokens: list[Token]
    number: str = ""
    labels: list[str] = field(default_factory=list)
    after_text: bool = False


@dataclass(eq=False)
class Display:
    """`fault` says why it cannot be read at all. `last_line` is where it ends."""

    kind: str
    place: Place
    before: Passage
    after: Passage
    rows: list[Row] = field(default_factory=list)
    directives: list[Token] = field(default_factory=list)
    last_line: int = 0
    fault: str = ""


def displays_of(tokens: Iterable[Token]) -> list[Display]:
    return _Scanner(tokens).run()


def environment(text: str) -> str:
    return text.partition("{")[2].rstrip("}*") if text.startswith((r"\begin{", r"\end{")) else ""


class _Scanner:
    def __init__(self, tokens: Iterable[Token]) -> None:
        self._cursor, self._numbering = Cursor(tokens), Numbering()
        self._passage = Passage()
        self._directives: list[Token] = []
        self._displays: list[Display] = []

    def run(self) -> list[Display]:
        cursor = self._cursor
        while cursor and (token := cursor.take()).text != r"\end{document}":
            text, name = token.text, environment(token.text)
            if text == "$" and cursor.peek(skip_spaces=False) == "$":
                cursor.take()
                self._display(token, "", "$", "$")
            elif text in _INLINE or text == r"\ensuremath":
                inline = self._until(_INLINE[text])[0] if text in _INLINE else cursor.argument()
                self._passage.parts.append(f"${len(self._passage.inline)}$")
                self._passage.inline.append(with_function_names(spelt_out(inline)))
            elif text == r"\[":
                self._display(token, "", r"\]")
            elif name in DISPLAYS and text[1] == "b":
                self._display(token, name, text.replace("begin", "end", 1))
            elif text.startswith(MISSING):
                self._add(
                    token, ""
                ).fault = f"the included file {text.removeprefix(MISSING)} is missing"
            elif text.startswith(UNCLOSED):
                display = self._add(token, "")
                display.fault = f"no {text.removeprefix(UNCLOSED)} closes this display"
                display.last_line = token.place.line or 0
            else:
                self._passage.parts.append(self._as_text(token, name))
        if self._directives and self._displays:  # those after the last display must name a target
            self._displays[-1].directives += [t._replace(depth=-1) for t in self._directives]
        return self._displays

    def _as_text(self, token: Token, name: str) -> str:
        text, cursor = token.text, self._cursor
        if len(text) == 1:
            return " " if text in "~&" else "" if text in "{}" else text
        if letter := letter_of(text, cursor):
            return letter
        if text.startswith(DIRECTIVE):
            self._directives.append(token)
        self._numbering.obey(text, cursor)
        if _NOT_TEXT.fullmatch(name) and text[1] == "b":
            cursor.until(text.replace("begin", "end", 1))
        elif _REFERENCES.fullmatch(text):
            cursor.accept("*"), cursor.optional()
            names = written(cursor.argument()).split(",")
            self._passage.references += names if text.endswith("ref") else []
        elif text == r"\\" and cursor.peek(skip_spaces=False) == "[":
            cursor.optional()
        if text in _SECTIONS:
            self._passage.references.clear()
            return SECTION
        if text in _SCOPES or (name and not _NO_SCOPE.search(name)):
            return SCOPE
        return PARAGRAPH if text == r"\par" else " "

    def _until(self, *closing: str) -> tuple[list[Token], bool]:
        """Mathematics cannot hold a paragraph's end, so one that is left open stops there."""
        found, level, cursor = list[Token](), 0, self._cursor
        while cursor and cursor.peek(skip_spaces=False) != r"\end{document}":
            token = cursor.take()
            if token.text == r"\par" and closing[0] in ("$", r"\)"):
                break
            if token.text == closing[0] and (level <= 0 or closing[0] != "$"):
                if all(cursor.accept(text) for text in closing[1:]):
                    return found, True
            elif token.text in (r"\[", r"\section") or environment(token.text) in (
                *_ONE_NUMBER,
                *_NUMBERED_ROWS,
            ):
                cursor.put_back([token])
                break
            level += (token.text == "{") - (token.text == "}")
            found.append(token)
        return found, False

    def _add(self, token: Token, kind: str) -> Display:
        display = Display(kind, token.place, self._passage, Passage(), directives=self._directives)
        self._passage, self._directives = display.after, []
        self._displays.append(display)
        return display

    def _display(self, opening: Token, kind: str, *closing: str) -> None:
        if kind in _WITH_COLUMNS:
            self._cursor.optional(), self._cursor.argument()
        tokens, closed = self._until(*closing)
        display = self._add(opening, kind)
        display.last_line = (tokens[-1] if tokens else opening).place.line or 0
        display.fault = "" if closed else f"no {''.join(closing)} closes this display"
        numbered = not opening.text.endswith("*}") and kind in (*_ONE_NUMBER, *_NUMBERED_ROWS)
        cursor, between, more = Cursor(with_systems_as_rows(spelt_out(tokens))), list[Token](), True
        while more:
            rows, more = self._numbered_unit(cursor, display, numbered, between)
            display.rows += rows
        for row in display.rows:
            row.tokens = with_function_names(row.tokens)
        self._cursor.put_back(between)  # to be read as the start of the text after it

    def _numbered_unit(
        self, cursor: Cursor, display: Display, numbered: bool, between: list[Token]
    ) -> tuple[list[Row], bool]:
        """The rows that share one number, and whether others follow. Text goes to `between`."""
        rows, labels, tag, more = [Row([])], list[str](), "", False
        level = inner = 0
        while cursor and not more:
            token = cursor.take()
            text, name = token.text, environment(token.text)
            if text in (r"\nonumber", r"\notag", r"\IEEEnonumber", r"\IEEEyesnumber"):
                numbered = text == r"\IEEEyesnumber"
            elif text == r"\label":
                labels.append(written(cursor.argument()))
            elif text in (r"\tag", r"\eqno"):
                cursor.accept("*")
                given = written(cursor.argument() if text == r"\tag" else cursor.until("\0"))
                tag = (
                    given.replace(r"\theequation", self._numbering.current)
                    .replace("$", "")
                    .strip("()")
                )
                numbered = False
            elif text in (r"\addtocounter", r"\stepcounter", r"\refstepcounter"):
                self._numbering.obey(text, cursor)
            elif text in (r"\intertext", r"\shortintertext", r"\noalign"):
                rows[-1].after_text = True
                between += [*cursor.argument(), token._replace(text=" ")]
            elif text.startswith(DIRECTIVE):
                display.directives.append(token)
            elif name in _INNER_ROWS and not level:
                inner += 1 if text[1] == "b" else -1
                if text[1] == "b" and cursor.peek(skip_spaces=False) == "[":
                    cursor.optional()
                if text[1] == "b" and name in _WITH_COLUMNS:
                    cursor.argument()
            elif text == r"\\" and not level:
                cursor.accept("*")
                if cursor.peek(skip_spaces=False) == "[":
                    cursor.optional()
                more = display.kind in _NUMBERED_ROWS and not inner
                rows += [] if more else [Row([])]
            elif text != r"\par":
                level += (text == "{" or text.startswith(r"\begin{")) - (
                    text == "}" or text.startswith(r"\end{")
                )
                rows[-1].tokens.append(token)
        number = self._numbering.next() if numbered else tag
        for row in rows:
            row.number, row.labels = number, labels
        return rows, more
