"""The work of writing terms out. It is counted in operations, so a verdict is the same anywhere."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf

from derivify.language.errors import OutOfReach


class _Meter:
    spent, limit = 0, inf

    def spend(self, work: int) -> None:
        self.spent += work
        if self.spent > self.limit:
            raise OutOfReach("a model is too large to be written out")

    @contextmanager
    def allowing(self, work: int) -> Iterator[None]:
        outer, self.limit = self.limit, min(self.limit, self.spent + work)
        try:
            yield
        finally:
            self.limit = outer


METER = _Meter()
