"""A verdict on a step, with how the step was read."""

from __future__ import annotations

from dataclasses import dataclass

from derivify.documents.answers.routes import Reading
from derivify.documents.questions.facts import Fact
from derivify.language.claims import Claim
from derivify.language.results import Counterexample, Result, Verdict


@dataclass(frozen=True)
class Judgement:
    """A finding `explains_next` if the step after it fails by the same error."""

    result: Result
    claim: Claim | None = None
    facts: tuple[Fact, ...] = ()
    remarks: tuple[str, ...] = ()
    outside: Counterexample | None = None  # of a claim that holds, on a wider domain
    explains_next: bool = False
    blames_left: bool = False
    conflict: Judgement | None = None  # with the value that its chain was said to have

    @classmethod
    def on(cls, reading: Reading, result: Result, claim: Claim | None, *remarks: str) -> Judgement:
        view = reading.look.view
        sorts = view.sorts.remarks if view else ()
        return cls(result, claim, tuple(reading.route.used), (*reading.remarks, *sorts, *remarks))

    @classmethod
    def plain(cls, verdict: Verdict, reason: str) -> Judgement:
        return cls(Result(verdict, reason))

    @property
    def is_finding(self) -> bool:
        return self.result.verdict is Verdict.REFUTED or self.result.suspect
