"""A document's results as a linter gives them, each led by its place: the findings, or all."""

from collections import Counter
from collections.abc import Collection, Sequence
from textwrap import wrap

from rich.text import Text

from derivify.language.markup import printable
from derivify.language.prose import WIDTH, shortened
from derivify.language.results import Verdict
from derivify.language.steps import ChainReport, LineReport
from derivify.reports import remarks
from derivify.reports.layout import paragraph, print_rows
from derivify.reports.marks import FINDINGS, SUSPECT, share_decided, standing_mark
from derivify.reports.terminal import STYLES, summary

_INDENT, _GUTTER, _MOST_SOURCE_ROWS = 4, "  | ", 12
_GRAVITY = {SUSPECT: 1, Verdict.REFUTED: 2}


def print_findings(reports: Sequence[ChainReport], listed: Collection[str]) -> None:
    """The steps with a mark that is `listed`, the gravest first; and how much was decided."""
    lines = [line for chain in reports for line in chain.lines]
    chosen = [line for line in lines if standing_mark(line) in listed]
    chosen.sort(key=lambda line: -_gravity(line))
    print_rows([*(row for line in chosen for row in (*_finding(line), Text())), _outcome(lines)])


def print_every_step(reports: Sequence[ChainReport]) -> None:
    """The findings come last, where they are seen."""
    lines = sorted((line for chain in reports for line in chain.lines), key=_gravity)
    print_rows([*(row for line in lines for row in _step(line)), Text(), *summary(reports)])


def _gravity(report: LineReport) -> int:
    return _GRAVITY.get(standing_mark(report), 0)


def _outcome(lines: Sequence[LineReport]) -> Text:
    counts = Counter(map(standing_mark, lines))
    found = ", ".join(f"{counts[mark]} {mark}" for mark in FINDINGS if counts[mark])
    words = f"{found or 'No error found'}; {share_decided(lines)}."
    return Text.assemble((words, "bold"), " --verbose lists all.")


def _finding(report: LineReport) -> list[Text]:
    line, result = report.line, report.printed.result
    witness = result.counterexample.rows(_INDENT) if result.counterexample else []
    repair = remarks.repair_words(result.repair) if result.repair else ""
    return [
        _head(report),
        *_as_typed(remarks.source_of(report)),
        *map(Text, witness),
        *_details([result.reason]),
        *_details([repair], "bold"),
        *_details(remarks.context_words(line)),
        *_details(remarks.reading_words(report, in_full=False), "dim"),
    ]


def _step(report: LineReport) -> list[Text]:
    line, result, head = report.line, report.printed.result, _head(report)
    if (witness := result.counterexample) is not None:
        head.append(printable(remarks.witness_words(witness)))
    details = [
        "" if report.printed.statement else shortened(line.source, 150),
        *remarks.reading_words(report),
        "" if result.holds else result.reason,
        *remarks.context_words(line),
        result._using,
        witness.reason if witness else "",
        remarks.repair_words(result.repair) if result.repair else "",
    ]
    return [head, *_details(details, "" if _gravity(report) else "dim")]


def _head(report: LineReport) -> Text:
    """Never wrapped, so that an editor can follow it."""
    line, mark = report.line, standing_mark(report)
    place = printable(f"{line.place}: " + f"({line.label}) " * bool(line.label))
    return Text.assemble(place, (mark, STYLES[mark]))


def _details(texts: Sequence[str], style: str = "") -> list[Text]:
    return [row for text in texts for row in paragraph(text, _INDENT, style, hang=2)]


def _as_typed(source: str) -> list[Text]:
    """A line that is too long goes on in rows that have no bar."""
    rows = [
        Text.assemble((" " * len(_GUTTER) if position else _GUTTER, "dim"), piece)
        for typed in source.expandtabs(4).split("\n")
        for position, piece in enumerate(
            wrap(printable(typed), WIDTH - len(_GUTTER), break_on_hyphens=False)
        )
    ]
    kept = _MOST_SOURCE_ROWS // 2
    is_long = len(rows) > _MOST_SOURCE_ROWS + 1
    return [*rows[:kept], Text("  : ...", "dim"), *rows[-kept:]] if is_long else rows
