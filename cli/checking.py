"""What `audit`, `check` and `prove` share: run, report, and exit with the right status."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

import typer

from derivify.cli import REFUTED, UNSETTLED
from derivify.reports import files, terminal
from derivify.reports.lint import print_lint
from derivify.results import Verdict
from derivify.runner import Progress
from derivify.steps import ChainReport

Check = Callable[[Progress], list[ChainReport]]


def check_and_report(check: Check, out: Path | None, json: bool, strict: bool) -> NoReturn:
    if out is not None:
        files.prepare_folder(out)
    with terminal.progress_bar() as progress:
        reports = check(progress)
    if json:
        sys.stdout.write(files.results_json(reports))
    elif any(line.line.source for chain in reports for line in chain.lines):
        print_lint(reports)
    else:
        terminal.print_reports(reports)
    sys.stdout.flush()
    if out is not None:
        files.write_whole(out / "results.json", files.results_json(reports))
    raise typer.Exit(exit_status(reports, strict))


def exit_status(reports: Sequence[ChainReport], strict: bool) -> int:
    standing = {line.standing for chain in reports for line in chain.lines}
    if Verdict.REFUTED in standing:
        return REFUTED
    unsettled = (
        Verdict.UNDECIDED in standing
        or Verdict.UNREAD in standing
        or (strict and Verdict.CHECKED in standing)
    )
    return UNSETTLED if unsettled else 0
