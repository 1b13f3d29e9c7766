"""Standard streams that may be closed, full, or a pipe that nobody reads."""

import io
import os
import sys
from contextlib import suppress
from typing import Any


class OutputLost(BaseException):
    """Not an OSError, which Typer and Rich would turn into the status of a refutation."""

    def __init__(self, error: OSError) -> None:
        self.error = error


class _Output(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return os.write(1, data)
        except OSError as error:
            _attach_null(1, os.O_WRONLY)  # or Python complains again as it exits
            raise OutputLost(error) from None


class _Messages(io.FileIO):
    def write(self, data: Any) -> int:
        """A message that cannot be shown changes no status."""
        with suppress(OSError):
            return os.write(2, data)
        return len(data)


def _attach_null(descriptor: int, mode: int) -> None:
    if (null := os.open(os.devnull, mode)) != descriptor:
        os.dup2(null, descriptor)
        os.close(null)


def guard_streams() -> None:
    """A closed descriptor is filled, or the next file to be opened would take its place."""
    for name, descriptor, raw, mode in (
        ("stdout", 1, _Output, os.O_RDONLY),  # so that a write still fails
        ("stderr", 2, _Messages, os.O_WRONLY),
    ):
        stream = getattr(sys, name)
        if stream is None:
            _attach_null(descriptor, mode)
        elif stream is not getattr(sys, f"__{name}__"):
            continue
        guarded = io.TextIOWrapper(
            io.BufferedWriter(raw(descriptor, "w", closefd=False)),
            encoding=getattr(stream, "encoding", None),
            errors="backslashreplace",  # a label may not fit the encoding
            line_buffering=descriptor == 2 or os.isatty(descriptor),
        )
        setattr(sys, name, guarded)
