"""What `Derivation.check` returns."""

from derivify.authoring import notebooks
from derivify.language.results import Result, Verdict
from derivify.language.steps import ChainReport


class Report:
    """`report[label]` is the result of the last step that has the label, as it is written."""

    def __init__(self, chain: ChainReport) -> None:
        self._chain = chain

    @property
    def holds(self) -> bool:
        """Whether no step stands refuted or undecided. A correction that holds counts."""
        failures = (Verdict.REFUTED, Verdict.UNDECIDED, Verdict.UNREAD)
        return not any(line.standing in failures for line in self._chain.lines)

    def __getitem__(self, label: int | str) -> Result:
        return {own.line.label: own.printed.result for own in self._chain.lines}[str(label)]

    __iter__ = None  # or Python would iterate by asking for the labels 0, 1, ...

    def __repr__(self) -> str:
        steps = (f"{own.line.label} {own.printed.result.verdict}" for own in self._chain.lines)
        return f"<Report on {self._chain.title}: {', '.join(steps)}>"

    def _repr_markdown_(self) -> str:
        return notebooks.of_report(self._chain)
