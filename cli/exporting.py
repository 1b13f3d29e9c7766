"""`export`: verify the steps that are asked for, and write them out."""

from pathlib import Path

from derivify.cli.finding import lines_labelled
from derivify.compiler.exporting import LANGUAGES, exported
from derivify.compiler.formula import verified
from derivify.language.errors import InputError
from derivify.reports.files import write_or_print


def export_steps(
    labels: list[str],
    module: Path | None,
    language: str,
    corrected: bool,
    out: Path | None,
    timeout: float,
) -> None:
    if language not in LANGUAGES:
        raise InputError(f"--format is one of {', '.join(LANGUAGES)}, not {language!r}")
    lines = lines_labelled(labels, module, timeout)
    text = exported([verified(line, corrected, timeout) for line in lines], language)
    write_or_print(out, text)
