"""One error is one finding, however many steps it breaks."""

from collections.abc import Iterator, Sequence

from derivify.documents.answers.judgement import Judgement
from derivify.documents.questions.question import Question
from derivify.language.errors import Place
from derivify.language.results import Verdict


def one_finding_each(
    questions: Sequence[Question], judgements: Sequence[Judgement]
) -> Iterator[Judgement]:
    faulty: dict[int | None, Place] = {}  # by chain
    unsettled = {
        q.chain for q, own in zip(questions, judgements, strict=True) if not own.result.holds
    }
    last: Judgement | None = None
    for question, judgement in zip(questions, judgements, strict=True):
        conflict = judgement.conflict
        if (
            conflict
            and question.chain in unsettled
            and faulty.keys().isdisjoint([question.chain, *_chains(conflict)])
        ):
            judgement = conflict
        chains = _chains(judgement) * judgement.is_finding
        if question.continues and last and last.is_finding and not judgement.result.holds:
            chains += [question.chain] * (last.explains_next or judgement.blames_left)
        if cause := next((faulty[own] for own in chains if own in faulty), None):
            reason = f"it inherits the error at {cause.in_file}"
            judgement = Judgement.plain(Verdict.UNDECIDED, reason)
        elif judgement.is_finding:
            faulty[question.chain] = question.place
        yield (last := judgement)


def _chains(judgement: Judgement) -> list[int | None]:
    return [own.origin.chain for own in judgement.facts if own.origin.chain is not None]
