"""Check a derivation from its LaTeX. TeX is never run.

    tokens -> macros -> displays -> statements -> grammar -> meaning -> readings -> judging

docs/latex.md says how a line is read, and when it can be refuted.
"""


class Unread(Exception):
    """Mathematics that is ambiguous or unknown. The message gives the cause."""

    def __init__(self, cause: str, directive: str = "skip") -> None:
        super().__init__(f"{cause}; the directive `{directive}` would settle it")
        self.cause = cause


class Grouping(str):
    """A doubt about what belongs with what, which brackets would settle."""


def is_latex(text: str) -> bool:
    return any(mark in text for mark in "\\${}")
