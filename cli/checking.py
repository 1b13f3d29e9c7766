"""What `audit`, `check` and `prove` share: run, report, and exit with the right status."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

import typer

from derivify.cli import BAD_INPUT, REFUTED, UNSETTLED
from derivify.language.errors import InputError
from derivify.language.results import Verdict
from derivify.language.steps import ChainReport, LineReport
from derivify.reports import files, terminal
from derivify.reports.lint import print_lint
from derivify.running.runner import Progress

Check = Callable[[Progress], list[ChainReport]]


def check_and_report(
    check: Check, json: bool, strict: bool, out: Path | None = None, document: Path | None = None
) -> NoReturn:
    """With `out` and no `document`, the report is that of the shipped paper."""
    if out is not None:
        files.prepare_folder(out)
    with terminal.progress_bar() as progress:
        reports = check(progress)
    lines = [line for chain in reports for line in chain.lines]
    errors = [InputError(line.error, line.line.place) for line in lines if line.error]
    if errors and not any(line.printed.claim for line in lines):
        raise errors[0]
    if json:
        sys.stdout.write(files.results_json(reports))
    elif any(line.line.source for line in lines):
        print_lint(reports)
    else:
        terminal.print_reports(reports)
    sys.stdout.flush()
    for error in errors:
        print(f"derivify: {error}", file=sys.stderr)
    if out is not None:
        _write_report(out, reports, document)
    raise typer.Exit(exit_status(lines, strict))


def _write_report(out: Path, reports: list[ChainReport], document: Path | None) -> None:
    from derivify.reports.digest import Subject
    from derivify.reports.folder import write_report

    if document is None:
        from derivify.reports.audit import SUBJECT
        from derivify.reports.figures import pictures

        write_report(out, reports, SUBJECT, pictures())
    else:
        write_report(out, reports, Subject(document.name))
    if sys.stderr.isatty():
        print(f"The report is {out / 'index.html'}", file=sys.stderr)


def exit_status(lines: Sequence[LineReport], strict: bool) -> int:
    if any(line.error for line in lines):
        return BAD_INPUT
    standing = {line.standing for line in lines}
    if Verdict.REFUTED in standing:
        return REFUTED
    unsettled = {Verdict.UNDECIDED, Verdict.UNREAD, *[Verdict.CHECKED] * strict}
    return UNSETTLED if standing & unsettled else 0
