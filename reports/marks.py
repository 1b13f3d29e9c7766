"""What a reader is told of a step: its verdict, or that it is suspect. And which are findings."""

from collections.abc import Iterable

from derivify.language.results import Result, Verdict
from derivify.language.steps import ChainReport, LineReport

SUSPECT = "suspect"
FINDINGS = (Verdict.REFUTED, SUSPECT)
DECIDED = (Verdict.PROVED, Verdict.CHECKED, Verdict.REFUTED)
MARKS = (*DECIDED, SUSPECT, Verdict.UNDECIDED, Verdict.DEFINITION, Verdict.UNREAD)


def mark_of(result: Result) -> str:
    return SUSPECT if result.suspect else result.verdict


def standing_mark(report: LineReport) -> str:
    """A correction's verdict, if it holds."""
    result = report.printed.result
    return mark_of(result) if report.standing is result.verdict else report.standing


def is_of_document(chain: ChainReport) -> bool:
    return any(report.line.source for report in chain.lines)


def share_decided(lines: Iterable[LineReport]) -> str:
    """Of the steps that claim something. One that is unread is taken to."""
    claims = [line.standing for line in lines if line.standing is not Verdict.DEFINITION]
    decided = sum(verdict in DECIDED for verdict in claims)
    noun = "claim" if len(claims) == 1 else "claims"
    return f"{decided} of {len(claims)} {noun} decided" if claims else "no step claims anything"
