"""Results for a terminal of 80 columns. Piped, the same text comes without colour."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from textwrap import wrap

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress
from rich.text import Text

from derivify import runner
from derivify.results import Counterexample, Result, Verdict
from derivify.steps import ChainReport, Finding, LineReport

WIDTH = 80
_LONGEST_VALUE = 56
_LONGEST_ALIGNED_LABEL = 14
_STYLES = {
    Verdict.PROVED: "bold green",
    Verdict.CHECKED: "green",
    Verdict.REFUTED: "bold red",
    Verdict.UNDECIDED: "bold yellow",
    Verdict.DEFINITION: "dim",
}
_VERDICT_WIDTH = max(map(len, Verdict))


@contextmanager
def progress_bar() -> Iterator[runner.Progress]:
    console = Console(stderr=True)
    # No refresh thread: workers are forked while the bar is up.
    with Progress(
        "Checking",
        BarColumn(),
        MofNCompleteColumn(),
        console=console,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)


def print_reports(reports: Sequence[ChainReport]) -> None:
    console = Console(highlight=False, soft_wrap=True)
    lines = [line for chain in reports for line in chain.lines]
    rows: list[Text] = []
    for chain in reports:
        if chain.title:
            rows += _paragraph(chain.title, 0, "bold")
        longest = max((len(line.line.label) for line in chain.lines), default=0)
        for line in chain.lines:
            rows += _step(line, min(longest, _LONGEST_ALIGNED_LABEL), alone=not chain.title)
        rows += [Text()] if chain.title else []
    if any(chain.title for chain in reports):
        rows += _summary(lines)
    console.print(Text("\n").join(rows))


def _printable(text: str) -> str:
    """A user's text, without the control characters that a terminal would obey."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


def _paragraph(text: str, indent: int, style: str = "", hang: int = 0) -> list[Text]:
    margin = " " * indent
    rows = wrap(
        _printable(text),
        WIDTH,
        initial_indent=margin,
        subsequent_indent=margin + " " * hang,
        break_on_hyphens=False,
    )
    return [Text(row, style) for row in rows]


def _step(report: LineReport, label_width: int, alone: bool) -> list[Text]:
    line, printed, verdict = report.line, report.printed, report.printed.result.verdict
    label = _printable(line.label)
    rows = _paragraph(label, 2) if len(label) > label_width else []
    head = Text("" if alone else f"  {'' if rows else label:>{label_width}}  ")
    head.append(f"{verdict:<{_VERDICT_WIDTH}}  ", _STYLES[verdict])
    indent = 2 if alone else label_width + 6

    remarks = [_evidence(printed, alone), _lineage(report)]
    first, *more = _paragraph("; ".join(filter(None, remarks)), len(head)) or [Text()]
    rows += [head + first[len(head) :], *more]
    rows[-len(more) - 1].rstrip()
    if verdict is Verdict.REFUTED:
        rows += _counterexample(printed.result, indent)
    if line.note and verdict is not Verdict.DEFINITION:
        rows += _paragraph(line.note, indent, "dim")
    if report.corrected is not None:
        rows += _paragraph(line.why, indent) + _correction(report, report.corrected, indent)
    return rows


def _evidence(finding: Finding, in_full: bool) -> str:
    result = finding.result
    if result.verdict is Verdict.DEFINITION:
        return _shortened(finding.statement, 100)
    if result.certificate is not None:
        lemmas = ", ".join(result.certificate["lemmas"])
        return f"by {lemmas}" if lemmas and in_full else ""
    if result.evidence is not None:
        return result.evidence.summary + (f"; not proved: {result.reason}" if in_full else "")
    return result.reason


def _lineage(report: LineReport) -> str:
    cited = ", ".join(dict.fromkeys(line.label for line in report.line.cited))
    follows, refuted = report.printed.follows, report.printed.result.verdict is Verdict.REFUTED
    if follows is False:
        return f"does not follow from {cited}"
    return f"follows from {cited}, and inherits its error" if follows and refuted else ""


def _counterexample(result: Result, indent: int) -> list[Text]:
    witness: Counterexample | None = result.counterexample
    assert witness is not None
    point = ", ".join(f"{name} = {_shortened(str(value))}" for name, value in witness.at.items())
    left, right = f"left {_shortened(witness.left)}", f"right {_shortened(witness.right)}"
    parts = [f"at {point}:" if point else "", f"{left},", right]
    whole = " ".join(filter(None, parts))
    pieces = (
        [whole] if indent + len(whole) <= WIDTH else [parts[0], f"{left[:4]} {left[4:]}", right]
    )
    return [row for piece in [*pieces, witness.reason] for row in _paragraph(piece, indent)]


def _correction(report: LineReport, corrected: Finding, indent: int) -> list[Text]:
    verdict = corrected.result.verdict
    where = f" for {corrected.where}" if corrected.where != report.printed.where else ""
    lead = f"correction, {verdict}:"
    rows = _paragraph(f"{lead} {report.line.change}{where}", indent, hang=2)
    rows[0].stylize(_STYLES[verdict], indent, indent + len(lead))
    if verdict is Verdict.REFUTED:
        return rows + _counterexample(corrected.result, indent + 2)
    return rows + _paragraph("" if corrected.result.holds else corrected.result.reason, indent + 2)


def _shortened(text: str, longest: int = _LONGEST_VALUE) -> str:
    keep = (longest - 3) // 2
    return text if len(text) <= longest else f"{text[:keep]}...{text[-keep:]}"


def _summary(lines: Sequence[LineReport]) -> list[Text]:
    counts = Counter(line.printed.result.verdict for line in lines)
    listed = ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict])
    rows = _paragraph(f"{len(lines)} step{'s' * (len(lines) != 1)}: {listed}.", 0, "bold")
    refuted = [line for line in lines if line.printed.result.verdict is Verdict.REFUTED]
    for heading, chosen in (
        (
            "Refuted, with a correction that holds",
            [r for r in refuted if r.standing is not Verdict.REFUTED],
        ),
        ("Standing refuted", [r for r in refuted if r.standing is Verdict.REFUTED]),
    ):
        if chosen:
            labels = dict.fromkeys(report.line.label for report in chosen)
            in_order = sorted(labels, key=lambda s: (0, len(s), s) if s.isdigit() else (1, 0, ""))
            rows += _paragraph(f"{heading}: {', '.join(in_order)}.", 0, hang=2)
    return rows
