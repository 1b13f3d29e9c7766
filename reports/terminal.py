"""Results for a terminal of 80 columns. Piped, the same text comes without colour."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress
from rich.text import Text

from derivify.language.markup import printable
from derivify.language.results import Counterexample, Result, Verdict
from derivify.language.steps import ChainReport, Finding, LineReport
from derivify.reports.digest import leading_number
from derivify.reports.layout import WIDTH, paragraph, print_rows
from derivify.running import runner

_LONGEST_VALUE = 56
_LONGEST_ALIGNED_LABEL = 14
STYLES = {
    Verdict.PROVED: "bold green",
    Verdict.CHECKED: "green",
    Verdict.REFUTED: "bold red",
    Verdict.UNDECIDED: "bold yellow",
    Verdict.DEFINITION: "dim",
    Verdict.UNREAD: "yellow",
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
    lines = [line for chain in reports for line in chain.lines]
    rows: list[Text] = []
    for chain in reports:
        if chain.title:
            rows += paragraph(chain.title, 0, "bold")
        longest = max((len(line.line.label) for line in chain.lines), default=0)
        for line in chain.lines:
            rows += _step(line, min(longest, _LONGEST_ALIGNED_LABEL), alone=not chain.title)
        rows += [Text()] if chain.title else []
    if any(chain.title for chain in reports):
        rows += summary(lines)
    print_rows(rows)


def step_text(report: LineReport) -> str:
    """One step on its own, with its claim."""
    claim = paragraph(
        f"{report.printed.statement}, for {report.printed.where}".removesuffix(", for "), 0, hang=2
    )
    return "\n".join(row.plain for row in (*_step(report, 0, alone=True), *claim))


def _step(report: LineReport, label_width: int, alone: bool) -> list[Text]:
    line, printed, verdict = report.line, report.printed, report.printed.result.verdict
    label = printable(line.label)
    rows = paragraph(label, 2) if len(label) > label_width and not alone else []
    head = Text("" if alone else f"  {'' if rows else label:>{label_width}}  ")
    head.append(f"{verdict:<{_VERDICT_WIDTH}}  ", STYLES[verdict])
    indent = 2 if alone else label_width + 6

    remarks = [_evidence(printed, alone), _lineage(report)]
    first, *more = paragraph("; ".join(filter(None, remarks)), len(head)) or [Text()]
    rows += [head + first[len(head) :], *more]
    rows[-len(more) - 1].rstrip()
    if verdict is Verdict.REFUTED:
        rows += _counterexample(printed.result, indent)
    if (repair := printed.result.repair) is not None:
        rows += paragraph(f"{repair} ({repair.result.verdict})", indent, hang=2)
    if line.note and verdict is not Verdict.DEFINITION:
        rows += paragraph(line.note, indent, "dim")
    if report.corrected is not None:
        rows += paragraph(line.why, indent) + _correction(report, report.corrected, indent)
    return rows


def _evidence(finding: Finding, in_full: bool) -> str:
    result = finding.result
    if result.verdict is Verdict.DEFINITION:
        return shortened(finding.statement, 100)
    if result.certificate is not None:
        lemmas = ", ".join(result.certificate["lemmas"])
        return (result.reason or (lemmas and f"by {lemmas}")) if in_full else ""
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
    point = ", ".join(f"{name} = {shortened(str(value))}" for name, value in witness.at.items())
    left, right = f"left {shortened(witness.left)}", f"right {shortened(witness.right)}"
    parts = [f"at {point}:" if point else "", f"{left},", right]
    whole = " ".join(filter(None, parts))
    pieces = (
        [whole] if indent + len(whole) <= WIDTH else [parts[0], f"{left[:4]} {left[4:]}", right]
    )
    return [row for piece in [*pieces, witness.reason] for row in paragraph(piece, indent)]


def _correction(report: LineReport, corrected: Finding, indent: int) -> list[Text]:
    verdict = corrected.result.verdict
    where = f" for {corrected.where}" if corrected.where != report.printed.where else ""
    lead = f"correction, {verdict}:"
    rows = paragraph(f"{lead} {report.line.change}{where}", indent, hang=2)
    rows[0].stylize(STYLES[verdict], indent, indent + len(lead))
    if verdict is Verdict.REFUTED:
        return rows + _counterexample(corrected.result, indent + 2)
    return rows + paragraph("" if corrected.result.holds else corrected.result.reason, indent + 2)


def shortened(text: str, longest: int = _LONGEST_VALUE) -> str:
    keep = (longest - 3) // 2
    return text if len(text) <= longest else f"{text[:keep]}...{text[-keep:]}"


def summary(lines: Sequence[LineReport]) -> list[Text]:
    counts = Counter(line.printed.result.verdict for line in lines)
    listed = ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict])
    rows = paragraph(f"{len(lines)} step{'s' * (len(lines) != 1)}: {listed}.", 0, "bold")
    findings = [finding for line in lines for finding in (line.printed, line.corrected) if finding]
    certificates = [f.result.certificate for f in findings if f.result.certificate is not None]
    if assumed := {text for certificate in certificates for text in certificate["assumptions"]}:
        laws = (r.line for r in lines if r.line.claim and r.line.claim.in_full in assumed)
        names = {law.claim.in_full: law.label for law in laws if law.claim}
        listed = "; ".join(
            dict.fromkeys(names.get(text, text) for text in [*names, *sorted(assumed)])
        )
        rows += paragraph(f"Laws that some proofs assume: {listed}.", 0, hang=2)
    refuted = [line for line in lines if line.printed.result.verdict is Verdict.REFUTED]
    for heading, chosen in (
        (
            "Refuted, with a correction that holds",
            [r for r in refuted if r.standing is not Verdict.REFUTED],
        ),
        ("Standing refuted", [r for r in refuted if r.standing is Verdict.REFUTED]),
    ):
        if chosen:
            labels = dict.fromkeys(r.line.label or str(r.line.place) for r in chosen)
            in_order = sorted(labels, key=leading_number)
            rows += paragraph(f"{heading}: {', '.join(in_order)}.", 0, hang=2)
    return rows
