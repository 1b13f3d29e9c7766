"""The five files that `--out` writes."""

import json
from collections.abc import Sequence
from pathlib import Path

from derivify.language.errors import InputError
from derivify.language.results import FORMAT
from derivify.language.steps import ChainReport
from derivify.reports.digest import Digest, Subject
from derivify.reports.errata import errata_latex, errata_markdown
from derivify.reports.files import results_json, write_whole
from derivify.reports.page import Picture, page


def write_report(
    folder: Path,
    reports: Sequence[ChainReport],
    subject: Subject,
    pictures: Sequence[Picture] = (),
    faults: Sequence[InputError] | None = None,
) -> None:
    digest = Digest(reports, faults or ())
    write_whole(folder / "results.json", results_json(reports, faults))
    write_whole(folder / "certificates.json", _certificates_json(digest))
    write_whole(folder / "errata.md", errata_markdown(digest, subject))
    write_whole(folder / "errata.tex", errata_latex(digest, subject))
    write_whole(folder / "index.html", page(digest, subject, pictures))


def _certificates_json(digest: Digest) -> str:
    found = [
        {"label": entry.line.label + suffix, "certificate": result.certificate}
        for entry in digest.entries
        for suffix, result in (
            ("", entry.report.printed.result),
            (", corrected", entry.mend and entry.mend.result),
        )
        if result and result.certificate
    ]
    return json.dumps({"format": FORMAT, "certificates": found}) + "\n"
