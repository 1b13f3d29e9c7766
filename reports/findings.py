"""One line for each finding: for an editor, or as annotations for a pull request on GitHub."""

from collections.abc import Iterator, Sequence
from enum import StrEnum

from derivify.language.errors import InputError, Place
from derivify.language.markup import printable
from derivify.language.prose import shortened
from derivify.language.results import Verdict
from derivify.language.steps import ChainReport, LineReport
from derivify.reports.lint import witness_words
from derivify.reports.terminal import tally

_LONGEST_SOURCE, _LONGEST_ANNOTATED = 200, 2000
_LEVELS = {Verdict.REFUTED: "error", Verdict.UNREAD: "notice"}


class Format(StrEnum):
    FULL = "full"
    CONCISE = "concise"
    GITHUB = "github"


def concise(reports: Sequence[ChainReport], failing: frozenset[Verdict]) -> Iterator[str]:
    for report in _findings(reports, failing):
        source = shortened(" ".join(_source(report).split()), _LONGEST_SOURCE)
        yield printable(f"{report.line.place}: {_words(report)} | {source}")
    yield _total(reports)


def annotations(
    reports: Sequence[ChainReport], failing: frozenset[Verdict], faults: Sequence[InputError]
) -> Iterator[str]:
    for report in _findings(reports, failing):
        source = shortened(_source(report), _LONGEST_ANNOTATED).split("\n")
        level = _LEVELS.get(report.standing, "warning")
        rows = [_words(report), *source, *filter(None, _reading(report))]
        yield _command(level, report.line.place, report.standing, rows)
    yield from (fault_annotation(fault) for fault in faults)
    yield _total(reports)


def fault_annotation(fault: InputError) -> str:
    return _command("error", fault.place, "bad input", [fault.cause])


def _findings(reports: Sequence[ChainReport], failing: frozenset[Verdict]) -> Iterator[LineReport]:
    lines = (line for chain in reports for line in chain.lines)
    return (line for line in lines if line.standing in failing and not line.error)


def _total(reports: Sequence[ChainReport]) -> str:
    return tally([line for chain in reports for line in chain.lines])


def _source(report: LineReport) -> str:
    return report.line.typed or report.line.source or report.printed.statement


def _reading(report: LineReport) -> list[str]:
    line, printed = report.line, report.printed
    is_read = bool(line.source and printed.statement)
    return [
        f"read as {printed.statement}" * is_read,
        printed.where and f"for {printed.where}",
        line.note,
    ]


def _words(report: LineReport) -> str:
    is_mended = report.corrected is not None and report.corrected.result.holds
    result = (report.corrected if is_mended and report.corrected else report.printed).result
    label, witness = report.line.label, result.counterexample
    parts = [
        f"({label}) " * bool(label) + result.verdict + (witness_words(witness) if witness else ""),
        witness.reason if witness else result.reason,
        f"{result.repair} ({result.repair.result.verdict})" if result.repair else "",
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
