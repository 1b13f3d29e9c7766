"""The functions that a letter or a word stands for, as their records typeset them."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from derivify.functions.record import Function
from derivify.functions.registry import ALIASES, RECORDS
from derivify.language.markup import GREEK

_TEMPLATE = re.compile(
    r"(?:\\operatorname\{(?P<word>\w+)\}|\\?(?P<letter>[A-Za-z]+))(?P<primes>'*)"
    r"(?:_\{(?P<below>[#\d, ]+)\})?(?:\^\{\((?P<above>[#\d, ]+)\)\})?"
    r"(?:\\left\((?P<inside>[#\d, ]+)\\right\))?"
)


class Shape(NamedTuple):
    """A symbol, and how many arguments stand below it, in brackets above it, and after it."""

    symbol: str
    below: int
    above: int
    inside: int


class Notation(NamedTuple):
    """`places` gives, for each argument as it is written, its place among the parameters."""

    record: Function
    places: tuple[int, ...]
    spelt: bool  # with a word, which a document is unlikely to use for anything else


@cache
def notations() -> dict[Shape, Notation]:
    found = {}
    for (name, arity), record in RECORDS.items():
        names = [name, *(alias for alias, own in ALIASES.items() if own == name)]
        for word in (own for own in names if len(own) > 1 and own not in GREEK):
            found[Shape(word, 0, 0, arity)] = Notation(record, tuple(range(arity)), True)
        if arity and (parts := _TEMPLATE.fullmatch(record.latex)):
            below, above, inside = (
                [int(n) for n in re.findall(r"\d", parts[key] or "")]
                for key in ("below", "above", "inside")
            )
            inside = inside if "#" in record.latex else list(range(arity))
            symbol = (parts["word"] or parts["letter"]) + parts["primes"]
            shape = Shape(symbol, len(below), len(above), len(inside))
            found.setdefault(
                shape, Notation(record, (*below, *above, *inside), bool(parts["word"]))
            )
    return found
