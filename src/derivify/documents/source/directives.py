"""What an author or a referee says about a document: `[TARGETS:] VERB ARGUMENT`."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from derivify.documents.source.displays import Display
from derivify.language.errors import InputError, Place
from derivify.readers.latex.tokens import DIRECTIVE, decoded

VERBS = ("where", "define", "function", "variable", "identity", "assume", "follows", "skip")
_WITHOUT_ARGUMENT = ("identity", "assume", "skip")
_KINDS = ("integer", "even", "odd", "real", "complex", "formal")
_FIRST_WORD = "|".join((*VERBS, *_KINDS))
_FORM = re.compile(
    rf"(?:(?P<targets>[^=;]+?)\s*:\s*)??(?P<verb>{_FIRST_WORD})(?:\s+(?P<argument>.*))?"
)
_LINE = re.compile(
    r"(?:(?:cell\s+(?P<cell>\d{1,9})\s+)?line\s+|(?P<file>\S+\.tex):)(?P<line>\d{1,9})"
)


@dataclass(frozen=True)
class Directive:
    """It holds in the displays `first` to `last`; if `numbers` are given, only in those rows."""

    verb: str
    argument: str
    place: Place
    first: int
    last: int
    numbers: frozenset[str] = frozenset()


def directives_of(displays: list[Display], side_file: Path | None) -> list[Directive]:
    index, found = Index(displays), list[Directive]()
    if side_file is not None:
        for number, line in enumerate(decoded(side_file).split("\n"), start=1):
            line = re.sub(r"^\s*%+\s*derivify\s*:", "", line).strip()
            if line and line[0] not in "#%":
                found += index.read(line, Place(str(side_file), number), None)
    for position, display in enumerate(displays):
        for token in display.directives:
            own = position if token.depth >= 0 else len(displays)
            found += index.read(token.text.removeprefix(DIRECTIVE), token.place, own)
    return found


class Index:
    """The rows that have a number or a label, in order."""

    def __init__(self, displays: list[Display]) -> None:
        self._displays = displays
        self._rows = [(position, row) for position, own in enumerate(displays) for row in own.rows]
        self._places: dict[str, int] = {}
        for order, (_, row) in enumerate(self._rows):
            for name in filter(None, (row.number, *row.labels)):
                self._places.setdefault(name, order)

    def read(self, text: str, place: Place, own: int | None) -> list[Directive]:
        """`own` is the display that a comment stands in, or before."""
        found = _FORM.fullmatch(text)
        if found is None or (found["verb"] not in _WITHOUT_ARGUMENT and not found["argument"]):
            raise InputError(
                f"cannot read the directive {text!r}:"
                f" it is [TARGETS:] and one of {', '.join(VERBS)}",
                place,
            )
        verb, argument, last = found["verb"], found["argument"] or "", len(self._displays) - 1
        verb, argument = ("where", f"{verb} {argument}") if verb in _KINDS else (verb, argument)
        if verb == "follows":
            argument = self._rows[self._find(argument, place)][1].number or argument
        if found["targets"]:
            spans = (self._span(target.strip(), place) for target in found["targets"].split(","))
            return [Directive(verb, argument, place, *span) for span in spans]
        if own == len(self._displays):
            raise InputError("no display follows this directive", place)
        lasting = own is None or verb in ("define", "function", "variable")
        return [Directive(verb, argument, place, own or 0, last if lasting else own or 0)]

    def _find(self, name: str, place: Place) -> int:
        if name.strip("()") not in self._places:
            raise InputError(f"no equation has the number or the label {name!r}", place)
        return self._places[name.strip("()")]

    def _span(self, target: str, place: Place) -> tuple[int, int, frozenset[str]]:
        if target == "all":
            return 0, len(self._displays) - 1, frozenset()
        if found := _LINE.fullmatch(target):
            cell, line = found["cell"] and int(found["cell"]), int(found["line"])
            for position, display in enumerate(self._displays):
                start = display.place
                is_there = start.cell == cell and start.file.endswith(found["file"] or "")
                if is_there and (start.line or 0) <= line <= display.last_line:
                    return position, position, frozenset()
            raise InputError(f"no display stands at {target}", place)
        ends = (
            [target]
            if target in self._places
            else re.split(r"\s*(?:\.\.|--?)\s*", target, maxsplit=1)
        )
        first, last = sorted(self._find(end, place) for end in (ends[0], ends[-1]))
        numbers = frozenset(row.number for _, row in self._rows[first : last + 1])
        return self._rows[first][0], self._rows[last][0], numbers - {""}
