"""What `audit`, `check` and `prove` share: run, report, and exit with the right status."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import typer

from derivify.cli import BAD_INPUT, REFUTED, UNSETTLED
from derivify.language.errors import InputError
from derivify.language.markup import printable
from derivify.language.results import Verdict
from derivify.language.steps import ChainReport, LineReport
from derivify.reports import files, findings, terminal
from derivify.reports.findings import Format
from derivify.reports.lint import print_lint
from derivify.running.runner import Progress

if TYPE_CHECKING:
    from derivify.cli.batches import Batch

Check = Callable[[Progress], list[ChainReport]]


@dataclass(frozen=True)
class Output:
    """How a run is shown, and which verdicts fail it."""

    json: bool
    failing: frozenset[Verdict]
    out: Path | None = None
    format: Format = Format.FULL


def failing_verdicts(strict: bool, only_refuted: bool = False) -> frozenset[Verdict]:
    unsettled = [Verdict.UNDECIDED, Verdict.UNREAD, *[Verdict.CHECKED] * strict]
    return frozenset([Verdict.REFUTED, *([] if only_refuted else unsettled)])


def check_and_report(
    check: Check, output: Output, title: str | None = None, batch: Batch | None = None
) -> NoReturn:
    """With no `title`, a report is that of the shipped paper."""
    if output.out is not None:
        files.prepare_folder(output.out)
    try:
        with terminal.progress_bar() as progress:
            reports = check(progress)
        lines = [line for chain in reports for line in chain.lines]
        errors = [InputError(line.error, line.line.place) for line in lines if line.error]
        if errors and batch is None and not any(line.printed.claim for line in lines):
            raise errors[0]
    except InputError as error:
        if output.format is Format.GITHUB:
            print(findings.fault_annotation(error))
        raise
    faults = None if batch is None else batch.faults
    errors += faults or []
    if output.json:
        sys.stdout.write(files.results_json(reports, faults))
    else:
        _print(reports, output, errors)
        if batch is not None:
            print(batch.summary)
    sys.stdout.flush()
    for fault in errors:
        print(f"derivify: {printable(str(fault))}", file=sys.stderr)
    if output.out is not None:
        _write_report(output.out, reports, title, faults)
    raise typer.Exit(BAD_INPUT if errors else exit_status(lines, output.failing))


def _print(reports: list[ChainReport], output: Output, errors: list[InputError]) -> None:
    if output.format is Format.CONCISE:
        print(*findings.concise(reports, output.failing), sep="\n")
    elif output.format is Format.GITHUB:
        print(*findings.annotations(reports, output.failing, errors), sep="\n")
    else:
        documents = [own for own in reports if any(line.line.source for line in own.lines)]
        if modules := [own for own in reports if not any(line.line.source for line in own.lines)]:
            terminal.print_reports(modules)
        if documents:
            print_lint(documents)


def _write_report(
    out: Path, reports: list[ChainReport], title: str | None, faults: list[InputError] | None
) -> None:
    from derivify.reports.digest import Subject
    from derivify.reports.folder import write_report

    if title is None:
        from derivify.reports.audit import SUBJECT
        from derivify.reports.figures import pictures

        write_report(out, reports, SUBJECT, pictures())
    else:
        write_report(out, reports, Subject(title), faults=faults)
    if sys.stderr.isatty():
        print(f"The report is {out / 'index.html'}", file=sys.stderr)


def exit_status(lines: Sequence[LineReport], failing: frozenset[Verdict]) -> int:
    if any(line.error for line in lines):
        return BAD_INPUT
    standing = {line.standing for line in lines}
    return REFUTED if Verdict.REFUTED in standing else UNSETTLED if standing & failing else 0
