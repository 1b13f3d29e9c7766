"""What every format says of a document's step: its failure, repair, context and reading."""

from derivify.language.errors import Place
from derivify.language.prose import shortened
from derivify.language.results import Counterexample, Repair, point_text
from derivify.language.steps import Line, LineReport, Premise

_LONGEST_QUOTED = 300


def witness_words(witness: Counterexample) -> str:
    point = point_text(witness.at)
    sides = f"{shortened(witness.left)} against {shortened(witness.right)}"
    return f"{f' at {point}' * bool(point)}: {sides}"


def repair_words(repair: Repair) -> str:
    """As an edit of the author's LaTeX, where there is one."""
    if repair.edit is None:
        return f"{repair} ({repair.result.verdict})"
    old, new = (quoted(text) for text in repair.edit)
    edit = f"`{old}` -> `{new}`" if old and new else f"delete `{old}`" if old else f"add `{new}`"
    return f"repair ({repair.result.verdict}): {edit}"


def origin(premise: Premise, user: Place | None) -> str:
    """Where it stands. Its file is named only if that is not the file of the line that used it."""
    place, label = premise.place, f"({premise.label})" * bool(premise.label)
    if place is None:
        return label or "a custom"
    is_near = user is not None and user.file == place.file
    return f"{place.in_file if is_near else place} {label}".strip()


def context_words(line: Line) -> list[str]:
    return [f"uses {origin(own, line.place)}: {quoted(own.says)}" for own in line.context]


def reading_words(report: LineReport, in_full: bool = True) -> list[str]:
    line, printed = report.line, report.printed
    statement = printed.statement if in_full else quoted(printed.statement)
    parts = (
        f"read as {statement}" * bool(line.source and statement),
        f"for {printed.where}" * bool(printed.where),
        line.note,
    )
    return [part for part in parts if part]


def source_of(report: LineReport) -> str:
    return report.line.typed or report.line.source or report.printed.statement


def quoted(text: str, longest: int = _LONGEST_QUOTED) -> str:
    return shortened(" ".join(text.split()), longest)
