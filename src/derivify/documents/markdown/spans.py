"""The stretches of Markdown in which its own markup does not count: mathematics and comments."""

import re
from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from derivify.documents.source.displays import DISPLAYS


class Kind(Enum):
    DISPLAY = auto()
    UNCLOSED = auto()  # the start of a display that has no end
    INLINE = auto()
    LATEX = auto()
    COMMENT = auto()
    CODE = auto()


class Span(NamedTuple):
    """Its `body` starts at the offset `start`. The whole, with its marks, ends at `end`."""

    kind: Kind
    body: str
    start: int
    end: int
    label: str = ""


_ENVIRONMENT = rf"(?:{'|'.join(DISPLAYS)})\*?"
_NO_TEXT = rf"{_ENVIRONMENT}|\w*(?:matrix|picture|cases)|array|split|math|verbatim|comment|algo"
_NO_BLANK = r"(?!\n[ \t>]*\n)"
_BRACES = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\}"
_LABEL = r"(?:\s*\{\s*#(?P<quarto>[^\s{}]+)[^{}\n]*\}|[ \t]*\((?P<myst>[^\s()$]+)\)(?=[ \t]*$))?"
_NOT_WORDS = re.compile(rf"{_BRACES}|\\[A-Za-z]+|(?<!\\)%.*|<!--.*?-->")
_WORD = re.compile(r"[^\W\d_]{3}|^[ \t]*[^\W\d_]{2}[,:]?[ \t]*$", re.M)
_MATHEMATICAL = re.compile(r"[=<>^\\]")
_CANDIDATE = re.compile(r"[$`<{%]|\\.?")


def _has_words(text: str) -> bool:
    return bool(_WORD.search(_NOT_WORDS.sub("0", text)))


def _is_one_display(found: re.Match[str]) -> bool:
    """Past an empty line, words show that it was left open, and that the next one starts here."""
    _, *later = re.split(r"\n[ \t>]*\n", found["body"])
    stands_alone = found.string[found.start() - 1 : found.start()] in ("", "\n", " ", "\t")
    body = found["body"]
    if not body.strip() or (_has_words(body) and not _MATHEMATICAL.search(body)):
        return False
    return not later or (stands_alone and not any(map(_has_words, later)))


def _was_meant_as_display(found: re.Match[str]) -> bool:
    text, start = found.string, found.start()
    starts_line = not text[max(start - 40, 0) : start].rpartition("\n")[2].strip()
    return starts_line or bool(_MATHEMATICAL.search(text, start, start + 80))


def _is_no_price(found: re.Match[str]) -> bool:
    """Pandoc's rule; but as in Jupyter, a space may stand inside the signs if no word does."""
    body, after = found["body"], found.string[found.end() : found.end() + 1]
    is_amount = body[0].isdigit() and (
        body[-1].isspace() or (after.isalpha() and body[-1] in "(-/")
    )
    is_padded = body != body.strip()
    return not (
        after.isdigit() or is_amount or not body.strip() or (is_padded and _has_words(body))
    )


def _is_no_escape(found: re.Match[str]) -> bool:
    """To GitHub, \\[1\\] is only a pair of brackets."""
    body = found["body"]
    has_relation = bool(re.search("[=<>]", body))
    return bool(re.search(r"\\[A-Za-z]", body)) or (
        not _has_words(body) and (has_relation or found[0].endswith(")"))
    )


_Rule = tuple[Kind, str, Callable[[re.Match[str]], bool]]
_RULES: tuple[_Rule, ...] = (
    (Kind.COMMENT, r"<!--(?P<body>.*?)-->", bool),
    (Kind.COMMENT, r"(?<![^\n])%(?P<body>[^\n]*)", bool),
    (Kind.CODE, r"(?i:<(pre|code|script|style|textarea)(?=[\s>])(?P<body>.*?)</\1>)", bool),
    (Kind.CODE, r"\{%-?\s*(highlight|comment)\b(?P<body>.*?)\{%-?\s*end\1\s*-?%\}", bool),
    (Kind.CODE, rf"(`++)(?P<body>(?:{_NO_BLANK}.)+?)(?<!`)\1(?!`)", bool),
    (Kind.INLINE, r"\{math\}`(?P<body>[^`]+)`", bool),
    (Kind.INLINE, r"\$`(?P<body>[^`]+)`\$", bool),
    (Kind.DISPLAY, rf"\$\$(?!\$)(?P<body>(?:\\.|(?!\$\$|```).)++)\$\${_LABEL}", _is_one_display),
    (Kind.UNCLOSED, r"(?<!\$)(?P<body>\$\$)(?!\$)", _was_meant_as_display),
    (
        Kind.INLINE,
        rf"\$(?P<body>(?:\\text\{{[^{{}}]*\}}|\\.|{_NO_BLANK}[^$`])++)\$",
        _is_no_price,
    ),
    (
        Kind.DISPLAY,
        rf"(\\\\?)\[(?P<body>(?:(?!\1[][])(?:\\.|.))++)\1\]{_LABEL}",
        lambda found: _is_no_escape(found) and _is_one_display(found),
    ),
    (Kind.INLINE, rf"(\\\\?)\((?P<body>(?:(?!\1[()]){_NO_BLANK}.)++)\1\)", _is_no_escape),
    (
        Kind.DISPLAY,
        rf"(?P<body>\\begin\{{({_ENVIRONMENT}|aligned|gathered|split)\}}"
        r"(?:(?!\\(?:begin|end)\{\2\}|```|\$\$).)*+\\end\{\2\})",
        bool,
    ),
    (Kind.UNCLOSED, rf"(?P<body>\\begin\{{{_ENVIRONMENT}\}})", bool),
    (Kind.LATEX, rf"(?P<body>\\(?:begin|end)\{{(?!{_NO_TEXT})[A-Za-z]+\*?\}})", bool),
    (Kind.LATEX, r"(?P<body>\\(?:chapter|(?:sub)*section)\*?)(?=\{)", bool),
    (
        Kind.LATEX,
        r"(?P<body>\\(?:(?:re)?newcommand|providecommand|DeclareMathOperator|def|(?:eq)?ref)\b\*?"
        rf"(?:\\[A-Za-z]+|#\d|\[[^]\n]*\]|{_BRACES})++)",
        bool,
    ),
)
_COMPILED = [(kind, re.compile(form, re.S | re.M), test) for kind, form, test in _RULES]


def span_at(text: str, position: int, end: int) -> Span | None:
    for kind, form, test in _COMPILED:
        if (found := form.match(text, position, end)) and test(found):
            label = found.groupdict().get("quarto") or found.groupdict().get("myst") or ""
            return Span(kind, found["body"], found.start("body"), found.end(), label)
    return None


def spans_from(text: str, position: int, line_end: int, end: int) -> Iterator[Span]:
    """Those that start on this line, or on the line on which one of them ends."""
    while found := _CANDIDATE.search(text, position, line_end):
        span = span_at(text, found.start(), end)
        position = found.end() if span is None else span.end
        if span is not None:
            yield span
        if position > line_end:
            line_end = end if (next_break := text.find("\n", position, end)) < 0 else next_break
