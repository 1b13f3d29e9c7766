"""`recheck`: replay, report, and exit with the right status."""

from pathlib import Path
from typing import NoReturn

import typer

from derivify.cli import REFUTED, UNSETTLED
from derivify.reports.rechecks import print_rechecks, rechecks_json
from derivify.running.rechecking import recheck


def recheck_and_report(file: Path, json: bool, timeout: float, jobs: int | None) -> NoReturn:
    rechecks = recheck(file, timeout, jobs)
    if json:
        print(rechecks_json(rechecks))
    else:
        print_rechecks(rechecks)
    outcomes = {found.valid for found in rechecks}
    raise typer.Exit(REFUTED if False in outcomes else UNSETTLED if None in outcomes else 0)
