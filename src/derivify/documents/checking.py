"""Check a document, and report it as one chain."""

from itertools import pairwise
from pathlib import Path

from derivify.documents.answers.judging import Judgement, judged
from derivify.documents.formats import displays_in
from derivify.documents.questions.document import questions_of
from derivify.documents.questions.question import Question
from derivify.documents.source.directives import directives_of
from derivify.language.errors import InputError, Place
from derivify.language.steps import ChainReport, Finding, Line, LineReport
from derivify.readers.latex.symbols import Symbols
from derivify.running.runner import Progress
from derivify.running.scheduling import carry_out, require_limits
from derivify.running.workers import Pool

SIDE_SUFFIX = ".derivify"


def read_document(path: Path, side_file: Path | None = None) -> tuple[list[Question], Symbols]:
    """With no side file, one that has the document's name is taken, if there is one."""
    displays = displays_in(path)
    if not displays:
        raise InputError("no displayed mathematics was found", Place(str(path)))
    beside = path.with_suffix(SIDE_SUFFIX)
    return questions_of(
        displays, directives_of(displays, side_file or (beside if beside.is_file() else None))
    )


def check_document(
    path: Path,
    side_file: Path | None,
    timeout: float,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> list[ChainReport]:
    require_limits(timeout, jobs)
    questions, symbols = read_document(path, side_file)
    plans = {position: judged(question, timeout) for position, question in enumerate(questions)}
    found: dict[int, Judgement] = {}
    with Pool(symbols.unknowns) as pool:
        for position, judgement in carry_out(plans, pool, jobs):
            found[position] = judgement
            if progress is not None:
                progress(len(found), len(plans))
    reports = [_report(question, found[n]) for n, question in enumerate(questions)]
    for (before, report), question in zip(pairwise(reports), questions[1:], strict=True):
        report.line.previous = before.line if question.continues else None
    return [ChainReport(path.name, tuple(reports))]


def _report(question: Question, judgement: Judgement) -> LineReport:
    claim = judgement.claim
    statement, where = (str(claim), str(claim.domain)) if claim else (question.statement, "")
    reading = judgement.reading
    remarks = [*reading.remarks, *(f"with {own}" for own in reading.definitions)] if reading else []
    if (
        reading
        and claim
        and (reading.relation, claim.relation) == ("~", "=")
        and judgement.result.holds
    ):
        remarks.append("as an exact equality")
    note = f"Read {'; '.join(remarks)}." if remarks else ""
    if judgement.outside is not None:
        note += f" It holds only under a condition: {judgement.outside}."
    line = Line(
        question.label, statement, claim, question.place, note.strip(), source=question.source
    )
    return LineReport(line, Finding(statement, where, judgement.result, claim=claim))
