"""A document's results as a linter gives them: one line for each, led by its place."""

from collections.abc import Sequence

from rich.text import Text

from derivify.language.markup import printable
from derivify.language.prose import shortened
from derivify.language.results import Counterexample, Verdict, point_text
from derivify.language.steps import ChainReport, LineReport
from derivify.reports.layout import paragraph, print_rows
from derivify.reports.terminal import STYLES, summary


def print_lint(reports: Sequence[ChainReport]) -> None:
    """Refutations come last, where they are seen."""
    lines = [line for chain in reports for line in chain.lines]
    in_order = sorted(lines, key=lambda line: line.standing is Verdict.REFUTED)
    print_rows([*(row for line in in_order for row in _rows(line)), Text(), *summary(reports)])


def witness_words(witness: Counterexample) -> str:
    point = point_text(witness.at)
    sides = f"{shortened(witness.left)} against {shortened(witness.right)}"
    return f"{f' at {point}' * bool(point)}: {sides}"


def _rows(report: LineReport) -> list[Text]:
    line, finding, result = report.line, report.printed, report.printed.result
    head = Text(printable(f"{line.place}: " + f"({line.label}) " * bool(line.label)))
    head.append(result.verdict, STYLES[result.verdict])
    if (witness := result.counterexample) is not None:
        head.append(printable(witness_words(witness)))
    details = [
        f"read as {finding.statement}" if finding.statement else shortened(line.source, 150),
        f"for {finding.where}" * bool(finding.where),
        line.note,
        "" if result.holds else result.reason,
        result._using,
        witness.reason if witness else "",
        f"{result.repair} ({result.repair.result.verdict})" if result.repair else "",
    ]
    style = "" if result.verdict is Verdict.REFUTED else "dim"
    return [
        head,
        *(row for text in filter(None, details) for row in paragraph(text, 4, style, hang=2)),
    ]
