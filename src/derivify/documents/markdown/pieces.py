"""A Markdown text as a row of pieces: words, mathematics and directives, each with its line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from markdown_it.token import Token

from derivify.documents.markdown.parser import parser
from derivify.documents.markdown.spans import Kind
from derivify.language.errors import InputError, Place

_FRONT_MATTER = re.compile(
    r"\s*(?:---[ \t]*\n(?=\s*(?:#|[^\n:]+:|---))(?:.*?\n)??(?:---|\.\.\.)"
    r"|\+\+\+[ \t]*\n(?=\s*\w+\s*=).*?\n\+\+\+)[ \t]*$",
    re.S | re.M,
)
# The directives of MyST, and the chunks of bookdown, that hold text. Any other holds code.
_HOLDS_TEXT = re.compile(
    r"\{(?:prf:\w+|admonition|attention|caution|danger|error|hint|important|note|seealso|tip"
    r"|warning|margin|sidebar|aside|topic|dropdown|toggle|card|grid[\w-]*|tab-\w+|div|container"
    r"|epigraph|figure|exercise|solution|theorem|lemma|corollary|proposition|conjecture|definition"
    r"|example|proof|remark|block2?)[\s,}]"
)
_OPTIONS = re.compile(r"---\n.*?\n---\n|(?:[ \t]*:[\w-]+:[^\n]*\n)*", re.S)
_MAX_NESTING = 20
_STRUCTURE = {
    "paragraph_close": r"\par",
    "heading_close": r"\par",
    **dict.fromkeys(("list_item_open", "bullet_list_close", "ordered_list_close", "hr"), r"\item"),
}


@dataclass(frozen=True)
class Piece:
    """`place` is that of the first line of `text`. With no `kind`, it is words."""

    kind: Kind | None
    text: str
    place: Place
    label: str = ""


def below(place: Place, lines: int) -> Place:
    return replace(place, line=(place.line or 1) + lines)


def pieces_of(text: str, place: Place) -> Iterator[Piece]:
    found = _FRONT_MATTER.match(text)
    skipped = found[0] if found else ""
    return _of_blocks(text[len(skipped) :], below(place, skipped.count("\n")), 0)


def _of_blocks(text: str, top: Place, nesting: int) -> Iterator[Piece]:
    if nesting > _MAX_NESTING:
        raise InputError(f"directives are nested more than {_MAX_NESTING} deep", top)
    place = top
    for block in parser().parse(text):
        place = below(top, block.map[0]) if block.map else place
        if block.type == "inline":
            yield from _of_paragraph(block, place)
        elif block.type == "fence":
            yield from _of_fence(block.info.strip(), block.content, place, nesting)
        elif block.type == "heading_open":
            yield _heading(block.tag, place)
        elif block.type in _STRUCTURE:
            yield Piece(Kind.LATEX, _STRUCTURE[block.type], place)


def _heading(tag: str, place: Place) -> Piece:
    return Piece(Kind.LATEX, r"\section*" if tag.lower() < "h3" else r"\subsection*", place)


def _of_paragraph(block: Token, place: Place) -> Iterator[Piece]:
    counted = 0
    for token in block.children or ():
        if token.type == "span":
            span = token.meta["span"]
            place = below(place, block.content.count("\n", counted, span.start))
            counted = span.start
            yield Piece(span.kind, span.body, place, span.label)
        elif token.type == "text":
            yield Piece(None, token.content, place)
        elif token.type == "html_inline" and re.match(r"<[hH][1-6]\b", token.content):
            yield _heading(token.content[1:3], place)
        elif token.type in ("softbreak", "hardbreak", "html_inline"):
            yield Piece(None, " ", place)


def _of_fence(info: str, content: str, place: Place, nesting: int) -> Iterator[Piece]:
    if info.lower().split()[:1] == ["math"]:
        yield Piece(Kind.DISPLAY, content.replace("$$", "").rstrip(), below(place, 1))
    elif info in ("{=tex}", "{=latex}"):
        yield Piece(Kind.LATEX, content.rstrip(), below(place, 1))
    elif info.startswith("{math}"):
        yield from _of_math_directive(info.removeprefix("{math}"), content, place)
    elif _HOLDS_TEXT.match(info):
        options = _options(content)
        yield Piece(Kind.LATEX, r"\item", place)
        start = below(place, 1 + options.count("\n"))
        yield from _of_blocks(content[len(options) :], start, nesting + 1)
        yield Piece(Kind.LATEX, r"\item", place)


def _of_math_directive(argument: str, content: str, place: Place) -> Iterator[Piece]:
    """As in Sphinx, an empty line parts two equations."""
    options = _options(content)
    label = re.search(r"""^\s*:?(?:label|name):[ \t]*["']?([^\s"']+)""", options, re.M)
    body = argument + "\n" * (1 + options.count("\n")) + content[len(options) :]
    for part in [body] if r"\begin" in body else re.split(r"(?<=\n)(?=[ \t]*\n)", body):
        yield Piece(Kind.DISPLAY, part.rstrip(), place, label[1] if label else "")
        place = below(place, part.count("\n"))


def _options(content: str) -> str:
    found = _OPTIONS.match(content)
    return found[0] if found else ""
