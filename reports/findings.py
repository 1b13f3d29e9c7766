"""One line for each finding: for an editor, or as annotations for a pull request on GitHub."""

from collections.abc import Collection, Sequence
from enum import StrEnum

from derivify.language.errors import InputError, Place
from derivify.language.markup import printable
from derivify.language.prose import shortened
from derivify.language.results import Verdict
from derivify.language.steps import ChainReport, LineReport
from derivify.reports import remarks
from derivify.reports.marks import is_of_document, mark_of, standing_mark

_LONGEST_SOURCE, _LONGEST_ANNOTATED = 200, 2000
_LEVELS: dict[str, str] = {Verdict.REFUTED: "error", Verdict.UNREAD: "notice"}


class Format(StrEnum):
    TEXT = "text"
    CONCISE = "concise"
    GITHUB = "github"


def chosen(
    reports: Sequence[ChainReport], listed: Collection[str], failing: Collection[str]
) -> list[LineReport]:
    """A document's steps whose mark is `listed`, and a module's that fail the run."""
    return [
        line
        for chain in reports
        for marks in [listed if is_of_document(chain) else failing]
        for line in chain.lines
        if standing_mark(line) in marks and not line.error
    ]


def concise(report: LineReport) -> str:
    source = remarks.quoted(remarks.source_of(report), _LONGEST_SOURCE)
    return printable(f"{report.line.place}: {_words(report)} | {source}")


def annotation(report: LineReport) -> str:
    source = shortened(remarks.source_of(report), _LONGEST_ANNOTATED).split("\n")
    context, mark = remarks.context_words(report.line), standing_mark(report)
    rows = [_words(report), *source, *context, *remarks.reading_words(report)]
    return _command(_LEVELS.get(mark, "warning"), report.line.place, mark, rows)


def fault_annotation(fault: InputError) -> str:
    return _command("error", fault.place, "bad input", [fault.cause])


def _words(report: LineReport) -> str:
    is_mended = report.corrected is not None and report.corrected.result.holds
    result = (report.corrected if is_mended and report.corrected else report.printed).result
    label, witness = report.line.label, result.counterexample
    failure = remarks.witness_words(witness) if witness else ""
    parts = [
        f"({label}) " * bool(label) + mark_of(result) + failure,
        witness.reason if witness else "",
        result.reason if result.suspect or not witness else "",
        remarks.repair_words(result.repair) if result.repair else "",
    ]
    return "; ".join(filter(None, parts))


def _command(level: str, place: Place | None, title: str, rows: list[str]) -> str:
    """GitHub knows a notebook only as its JSON, so a cell's line is said in the message."""
    settings = {"file": place.file} if place else {}
    if place and place.cell:
        rows = [f"{place.in_file}: {rows[0]}", *rows[1:]]
    elif place and place.line:
        settings["line"] = str(place.line)
    settings["title"] = f"derivify: {title}"
    listed = ",".join(
        f"{name}={_escaped(value).replace(':', '%3A').replace(',', '%2C')}"
        for name, value in settings.items()
    )
    return f"::{level} {listed}::{'%0A'.join(map(_escaped, rows))}"


def _escaped(text: str) -> str:
    return printable(text).replace("%", "%25")
