"""CommonMark, with mathematics and the colon fences of MyST and Quarto.

The dollar rules of mdit-py-plugins would not do: they lose the lines of what is inside a
paragraph, and let a row that starts with "+" or "=" end a display that began in a sentence.
"""

import re
from bisect import bisect_left
from functools import cache

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock
from markdown_it.rules_inline import StateInline

from derivify.documents.markdown.spans import Kind, span_at, spans_from

_COLONS = re.compile(r"(:{3,})\s*(.*)")
_LITERAL = re.compile(r"\{(?:math|code[\w-]*|sourcecode|literalinclude|raw|mermaid|eval-rst)\}")


@cache
def parser() -> MarkdownIt:
    """A block of HTML is read as a paragraph, since MathJax sets the mathematics in it too."""
    markdown = MarkdownIt("commonmark", {"maxNesting": 60}).disable("html_block")
    markdown.block.ruler.before("fence", "colons", _colons, {"alt": ["paragraph", "blockquote"]})
    markdown.block.ruler.before("lheading", "long_spans", _paragraph_with_long_spans)
    markdown.inline.ruler.before("escape", "span", _span)
    return markdown


def _line(state: StateBlock, number: int) -> str:
    return state.src[state.bMarks[number] + state.tShift[number] : state.eMarks[number]]


def _colons(state: StateBlock, first: int, end: int, silent: bool) -> bool:
    """Round mathematics or code they are a fence. Round text, they only part it, as a rule does."""
    found = _COLONS.fullmatch(_line(state, first))
    if found is None or silent:
        return found is not None
    last = first
    if _LITERAL.match(found[2]):
        closing = (n for n in range(first + 1, end) if _line(state, n).startswith(found[1]))
        last = next(closing, end)
    token = state.push("fence" if last > first else "hr", "", 0)
    token.info, token.map = found[2], [first, last]
    token.content = state.getLines(first + 1, last, state.sCount[first], True)
    state.line = min(last + 1, end)
    return True


def _paragraph_with_long_spans(state: StateBlock, first: int, end: int, silent: bool) -> bool:
    """No line inside a display or a comment can end its paragraph, whatever it starts with."""
    enders = state.md.block.ruler.getRules("paragraph")
    outer, state.parentType = state.parentType, "paragraph"
    line, is_needed = first, False
    while True:
        start, stop = state.bMarks[line] + state.tShift[line], state.eMarks[line]
        for span in spans_from(state.src, start, stop, state.eMarks[end - 1]):
            if span.end > stop and span.kind is not Kind.INLINE:
                line, is_needed = bisect_left(state.eMarks, span.end, line, end - 1), True
        line += 1
        if line >= end or state.isEmpty(line) or any(e(state, line, end, True) for e in enders):
            break
    state.parentType = outer
    if is_needed:
        token = state.push("inline", "", 0)
        token.content = state.getLines(first, line, state.blkIndent, False).strip(" \t")
        token.map, token.children = [first, line], []
        state.push("paragraph_close", "p", 0)
        state.line = line
    return is_needed


def _span(state: StateInline, silent: bool) -> bool:
    if (span := span_at(state.src, state.pos, state.posMax)) is None:
        return False
    if not silent:
        state.push("span", "", 0).meta = {"span": span}
    state.pos = span.end
    return True
