"""Events and hypotheses: comparisons, joined by commas, and, or and not."""

from __future__ import annotations

from derivify.functions.calls import flattened
from derivify.language.terms import COMPARISONS, Term, call
from derivify.readers.latex import Unread
from derivify.readers.latex.grammar import AND, OR, Factor, List
from derivify.readers.latex.reading import Reader
from derivify.readers.latex.relations import RELATIONS
from derivify.readers.latex.spellings import NOT


def parted(items: List, *marks: str) -> list[List]:
    cuts = [n + 1 for n, separator in enumerate(items.separators) if separator in marks]
    ends = zip((0, *cuts), (*cuts, len(items.items)), strict=True)
    return [List(items.items[a:b], items.separators[a : b - 1]) for a, b in ends]


def is_event(items: List) -> bool:
    inner = (part for own in items.walk() for part in own.parts)
    return any(sign in RELATIONS for own in (items, *inner) for sign in own.separators)


def event(reader: Reader, items: List) -> Term:
    joints = {"Or" if own == OR else "And" for own in items.separators if own in (",", AND, OR)}
    if len(joints) > 1:
        raise Unread("'and' beside 'or' is ambiguous; add brackets")
    if joints:
        return flattened(joints.pop(), [event(reader, own) for own in parted(items, ",", AND, OR)])
    (sign, (first, *rest)), *later = items.items[0]
    if not sign and first.text == NOT and first.kind == "letter" and rest:
        return call(
            "Not",
            event(
                reader, List((((sign, tuple(rest)), *later), *items.items[1:]), items.separators)
            ),
        )
    if not items.separators:
        return _bracketed(reader, items.alone)
    relations = [RELATIONS.get(own, "") for own in items.separators]
    if not set(relations) <= set(COMPARISONS):
        raise Unread(f"{' '.join(items.separators)} is no comparison")
    sides = list(map(reader.sum, items.items))
    return flattened("And", list(map(call, relations, sides, sides[1:])))


def _bracketed(reader: Reader, factor: Factor | None) -> Term:
    if factor is None or factor.kind != "bracket" or factor.postfix or not is_event(*factor.parts):
        raise Unread("an event or a condition is a comparison, such as X > a")
    return event(reader, *factor.parts)
