"""What became of stored certificates, for the terminal and as JSON."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict

from derivify.language.results import FORMAT
from derivify.reports.layout import paragraph, print_rows
from derivify.running.rechecking import Recheck

_OUTCOMES = {
    True: ("valid", "green"),
    False: ("rejected", "bold red"),
    None: ("undecided", "bold yellow"),
}


def print_rechecks(rechecks: Sequence[Recheck]) -> None:
    rows = []
    for recheck in rechecks:
        word, style = _OUTCOMES[recheck.valid]
        rows += paragraph(f"{recheck.label}: {word}", 0, style)
        rows += paragraph(recheck.claim or recheck.reason, 2, hang=2)
        rows += paragraph(f"by {', '.join(recheck.lemmas)}", 2, "dim", 2) if recheck.lemmas else []
        rows += (
            paragraph(f"where {'; '.join(recheck.unknowns)}", 2, hang=2) if recheck.unknowns else []
        )
        for assumption in recheck.assumptions:
            rows += paragraph(f"assuming {assumption}", 2, hang=2)
    counts = Counter(recheck.valid for recheck in rechecks)
    listed = ", ".join(
        f"{counts[valid]} {word}" for valid, (word, _) in _OUTCOMES.items() if counts[valid]
    )
    total = f"{len(rechecks)} certificate{'s' * (len(rechecks) != 1)}"
    print_rows(rows + paragraph(f"{total}: {listed}.", 0, "bold"))


def rechecks_json(rechecks: Sequence[Recheck]) -> str:
    return json.dumps({"format": FORMAT, "rechecks": [asdict(recheck) for recheck in rechecks]})
