"""Verify every line of some derivations, each claim under its own time limit."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial

from derivify.claims import Claim
from derivify.defaults import DEFAULT_TIMEOUT
from derivify.errors import InputError, Place
from derivify.inference import Inference, follows, inference
from derivify.results import Result, Verdict
from derivify.steps import Chain, ChainReport, Finding, Line, LineReport
from derivify.verify import verify
from derivify.workers import Stopped, default_jobs, run_all

Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Job:
    claim: Claim
    arbitrary: bool = False
    place: Place | None = None


def verify_all(
    jobs: Sequence[Job],
    timeout: float,
    workers: int | None = None,
    progress: Progress | None = None,
) -> list[Result]:
    if isinstance(timeout, bool) or not isinstance(timeout, int | float) or not timeout > 0:
        raise InputError(f"the timeout must be a positive number of seconds, not {timeout!r}")
    if workers is not None and workers < 1:
        raise InputError(f"the number of jobs must be at least 1, not {workers}")
    tasks = [partial(verify, job.claim, job.arbitrary) for job in jobs]
    results: dict[int, Result] = {}
    with closing(run_all(tasks, timeout, workers or default_jobs())) as outcomes:
        for index, outcome in outcomes:
            if isinstance(outcome, InputError):
                raise InputError(outcome.cause, jobs[index].place)
            if isinstance(outcome, Stopped):
                outcome = Result(Verdict.UNDECIDED, outcome.reason)
            results[index] = outcome
            if progress is not None:
                progress(len(results), len(jobs))
    return [results[index] for index in range(len(jobs))]


def run(
    chains: Sequence[Chain],
    timeout: float = DEFAULT_TIMEOUT,
    workers: int | None = None,
    progress: Progress | None = None,
) -> list[ChainReport]:
    lines = [line for chain in chains for line in chain.lines]
    cited = [other for line in lines for other in line.cited]
    jobs: dict[tuple[Line, bool, str], Job] = {}
    inferences: dict[tuple[Line, bool], Inference] = {}
    for line in dict.fromkeys(lines + cited):
        for corrected, claim in ((False, line.claim), (True, line.correction)):
            if claim is None:
                continue
            jobs[line, corrected, "truth"] = Job(claim, place=line.place)
            if line in lines and (found := _inference(line, corrected)) is not None:
                inferences[line, corrected] = found
                jobs[line, corrected, "inference"] = Job(found.claim, True, line.place)
    results = dict(
        zip(jobs, verify_all(list(jobs.values()), timeout, workers, progress), strict=True)
    )

    def truth(line: Line, corrected: bool) -> Result:
        printed = results.get((line, False, "truth"), Result(Verdict.DEFINITION))
        return results.get((line, corrected, "truth"), printed)

    def finding(line: Line, corrected: bool) -> Finding:
        claim, own = line.correction if corrected else line.claim, truth(line, corrected)
        statement, where = (str(claim), str(claim.domain)) if claim else (line.statement, "")
        if (line, corrected) not in inferences:
            return Finding(statement, where, own)
        outcome = results[line, corrected, "inference"]
        premises = [truth(other, corrected) for other in line.cited]
        return Finding(
            statement,
            where,
            own,
            follows(own, premises, inferences[line, corrected], outcome),
            outcome,
        )

    def report(line: Line) -> LineReport:
        mended = line.correction is not None and truth(line, False).verdict is Verdict.REFUTED
        return LineReport(line, finding(line, False), finding(line, True) if mended else None)

    return [ChainReport(chain.title, tuple(map(report, chain.lines))) for chain in chains]


def _inference(line: Line, corrected: bool) -> Inference | None:
    try:
        return inference(line, corrected)
    except InputError as error:
        raise InputError(error.cause, line.place) from None
