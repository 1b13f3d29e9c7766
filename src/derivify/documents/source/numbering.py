"""LaTeX's own equation numbers."""

from collections import Counter
from string import ascii_lowercase, ascii_uppercase

from derivify.readers.latex.tokens import Cursor, written

LEVELS = ("chapter", "section", "subsection")


class Numbering:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._top, self._within = "section", ""
        self._in_appendix = False
        self._letters: int | None = None  # inside subequations, how many have been used

    def obey(self, command: str, cursor: Cursor) -> None:
        """Take note of a command of the text, and of its arguments, if it bears on numbers."""
        name = command[1:]
        if name == "documentclass":
            cursor.optional()
            if written(cursor.argument()) in ("book", "report", "memoir", "scrbook", "scrreprt"):
                self._top = self._within = "chapter"
        elif name in LEVELS and cursor.peek() != "*":
            self._top = "chapter" if name == "chapter" else self._top
            self._counts[name] += 1
            for lower in LEVELS[LEVELS.index(name) + 1 :]:
                self._counts[lower] = 0
            if self._within in LEVELS[LEVELS.index(name) :]:
                self._counts["equation"] = 0
        elif name in ("appendix", "appendices"):
            self._in_appendix, self._counts[self._top] = True, 0
        elif name in (
            "numberwithin",
            "counterwithin",
            "counterwithout",
            "setcounter",
            "addtocounter",
        ):
            counter, value = written(cursor.argument()), written(cursor.argument())
            if name.endswith("counter") and value.removeprefix("-").isdecimal() and len(value) < 10:
                self._counts[counter] = int(value) + self._counts[counter] * (
                    name == "addtocounter"
                )
            elif counter == "equation" and value in LEVELS:
                self._within = "" if name == "counterwithout" else value
        elif name in ("stepcounter", "refstepcounter"):
            self._counts[written(cursor.argument())] += 1
        elif name in ("begin{subequations}", "end{subequations}"):
            self._counts["equation"] += name.startswith("begin")
            self._letters = 0 if name.startswith("begin") else None

    def next(self) -> str:
        if self._letters is None:
            self._counts["equation"] += 1
            return self.current
        self._letters += 1
        return self.current + ascii_lowercase[(self._letters - 1) % 26]

    @property
    def current(self) -> str:
        levels = (
            LEVELS[LEVELS.index(self._top) : LEVELS.index(self._within) + 1] if self._within else ()
        )
        parts = [str(self._counts[counter]) for counter in (*levels, "equation")]
        if levels and self._in_appendix:
            parts[0] = ascii_uppercase[(self._counts[self._top] - 1) % 26]
        return ".".join(parts)
