"""One error is one finding, however many steps it breaks."""

from collections.abc import Iterator, Sequence

from derivify.documents.answers.judgement import Judgement
from derivify.documents.questions.question import Question
from derivify.language.errors import Place
from derivify.language.results import Result, Verdict


def one_finding_each(questions: Sequence[Question], judgements: Sequence[Judgement]) -> Iterator[Judgement]:
    faulty: dict[int | None, Place] = {}  # by chain
    last: Judgement | None = None
    for question, judgement in zip(questions, judgements, strict=True):
        chains = [own.origin.chain for own in judgement.facts] * judgement.is_finding
        if judgement.is_of_outcome or (question.continues and last and last.is_finding and not judgement.result.holds and (last.explains_next or judgement.blames_left)):
            chains.append(question.chain)
        if cause := next((faulty[own] for own in chains if own in faulty), None):
            judgement = Judgement(Result(Verdict.UNDECIDED, f"it inherits the error at {cause.in_file}"))
        elif judgement.is_finding:
            faulty[question.chain] = question.place
        yield (last := judgement)
