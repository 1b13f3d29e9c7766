"""A document's steps, put back into its displays: a row for each relation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from derivify.language.errors import Place
from derivify.reports.digest import Entry


@dataclass(frozen=True)
class Row:
    """As on the author's page, a row that goes on from the one above repeats neither the side
    that they share nor their label."""

    entry: Entry
    left: str
    relation: str
    right: str
    label: str


def row_of(entry: Entry, above: Entry | None = None) -> Row:
    line = entry.line
    left, relation, right = line.sides or ("", "", line.source)
    if above is None:
        return Row(entry, left, relation, right, line.label)
    goes_on = line.previous is above.line and above.line.sides[-1:] == (left,)
    label = "" if line.label == above.line.label else line.label
    return Row(entry, "" if goes_on else left, relation, right, label)


def displays_of(entries: Sequence[Entry]) -> Iterator[list[Row]]:
    for _, group in groupby(entries, key=lambda entry: entry.line.display):
        own = list(group)
        yield list(map(row_of, own, [None, *own]))


def anchors_of(entries: Sequence[Entry]) -> dict[Place, str]:
    """The first row at each place, so that a step can link to the lines that it used."""
    return {entry.line.place: entry.anchor for entry in reversed(entries) if entry.line.place}
