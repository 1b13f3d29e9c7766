"""What `audit`, `check` and `prove` share: run, report, and exit with the right status."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import typer

from derivify.cli import REFUTED, UNSETTLED
from derivify.reports import files, terminal
from derivify.results import Verdict
from derivify.runner import run
from derivify.steps import Chain, ChainReport


def check_and_report(
    chains: Sequence[Chain],
    out: Path | None,
    json: bool,
    timeout: float,
    jobs: int | None,
    strict: bool,
) -> NoReturn:
    if out is not None:
        files.prepare_folder(out)
    with terminal.progress_bar() as progress:
        reports = run(chains, timeout, jobs, progress)
    if json:
        sys.stdout.write(files.results_json(reports))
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
    unsettled = Verdict.UNDECIDED in standing or (strict and Verdict.CHECKED in standing)
    return UNSETTLED if unsettled else 0
