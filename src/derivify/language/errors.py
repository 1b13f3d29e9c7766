"""The errors that reach a user, and the place that they point to."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    """Where something was written. In a notebook, `line` is counted within the `cell`."""

    file: str
    line: int | None = None
    cell: int | None = None

    def __str__(self) -> str:
        file = self.file if self.cell is None else f"{self.file}:cell {self.cell}"
        return file if self.line is None else f"{file}:{self.line}"

    @property
    def in_file(self) -> str:
        parts = (("cell", self.cell), ("line", self.line))
        return ", ".join(f"{name} {number}" for name, number in parts if number)


class InputError(ValueError):
    """Bad input: a malformed claim, an undeclared symbol, an empty domain, an unreadable file."""

    def __init__(self, cause: str, place: Place | None = None) -> None:
        super().__init__(cause, place)
        self.cause = cause
        self.place = place

    def __str__(self) -> str:
        return self.cause if self.place is None else f"{self.place}: {self.cause}"


class NotVerified(ValueError):
    """A function was asked of a step that does not hold: it is `refuted`, or else undecided."""

    def __init__(self, message: str, refuted: bool = False) -> None:
        super().__init__(message)
        self.refuted = refuted


class OutOfReach(Exception):
    """A value would take too much work. An oracle raises this to have a point passed over."""
