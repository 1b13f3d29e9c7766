"""One formula in LaTeX, as a term. TeX is never run, and nothing here knows of documents.

tokens -> macros -> layout -> grammar -> meaning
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


class Pitfall(str):
    """A doubt whether some notation is arithmetic at all."""
