"""Trends: what the values show as the variable doubles. They may check, but never refute."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

from flint import fmpq

from derivify.evaluation.evaluator import Evaluator
from derivify.functions import values
from derivify.functions.failures import INCONCLUSIVE, Imprecise, NoEnclosure, Undefined, Unsupported
from derivify.functions.values import Point, ball
from derivify.functions.wording import number
from derivify.language.terms import Apply, Binder, Call, Term
from derivify.search.approaches import Path

_SIZES = [1 << j for j in range(1, 15)]
_KNOWN_TO, _SMALL = 1e-20, 1e-6
_AIMED_AT = 1e-5  # how near to 1 the extrapolated ratio must come
_BOUNDED_FROM = 256
# Doubling sees no period that divides a power of 2. These fractions of a size have no pattern.
_SCATTER = [fmpq(n, 1009) for n in (557, 683, 811, 947)]
# An error that falls by a fifth at each doubling is far below _FAR_ERROR at _FAR.
_FAR, _FAR_BITS, _FAR_ERROR = fmpq(7**356), 4096, 2.0**-250


@dataclass(frozen=True, order=True)
class Trend:
    """No enclosure was found, but the values were seen to settle, as far as `reached`."""

    size: int
    reached: str


class Watch:
    """The values of a ratio along a path."""

    def __init__(self, ratio: Term, path: Path, evaluator: Evaluator, point: Point) -> None:
        self._ratio, self._path = path.along(ratio), path
        self._evaluator, self._point = evaluator, point

    def to_one(self, needed: float) -> Trend:
        """The last four errors fall steadily, below `needed`, and they point to a limit of 0."""
        if needed < _KNOWN_TO:
            raise NoEnclosure("the ratio of the sides was not shown to have a limit")
        size, errors = 0, list[complex]()
        for size, errors in self._doubling(1):
            if len(errors) >= 4 and _closes_on_zero(errors):
                bound = min(needed, max(map(abs, errors[-3:])))
                if all(abs(self._at(other, 1)) <= bound for other in self._scattered(size // 2)):
                    if not self._exceeds_far_out(1, _FAR_ERROR):
                        return Trend(size, self._place(size))
                    raise Unsupported("the ratio of the sides nears 1 at first, but not far out")
            if len(errors) >= 6 and all(abs(b) > 0.95 * abs(a) for a, b in pairwise(errors[-3:])):
                break
        place = f"{self._path.name} = {self._place(size)}"
        if errors and abs(errors[-1]) < _SMALL:
            raise Unsupported(f"the ratio of the sides does not close on 1, up to {place}")
        last = f"{(1 + errors[-1]).real:.6g}" if errors else "undefined"
        raise Unsupported(f"the sides appear to differ: their ratio is {last} at {place}")

    def bounded(self) -> Trend:
        """The steps between the last five values fall steadily, and so they point to a limit."""
        size, ratios = 0, list[complex]()
        for size, ratios in self._doubling(0):
            steps = [b - a for a, b in pairwise(ratios[-5:])]
            if size >= _BOUNDED_FROM and len(steps) == 4 and _falls(steps) and _is_even(steps):
                bound = 2 * max(abs(ratio) for ratio in ratios[-3:])
                between = (abs(self._at(other, 0)) for other in self._scattered(size // 2))
                if max(between) <= bound and not self._exceeds_far_out(0, 4 * bound):
                    return Trend(size, self._place(size))
        last = f"{ratios[-1].real:.6g} times its bound" if ratios else "undefined"
        place = f"{self._path.name} = {self._place(size)}"
        raise Unsupported(f"the remainder was not seen to settle: it is {last} at {place}")

    def _doubling(self, less: int) -> Iterator[tuple[int, list[complex]]]:
        """Each size, with the values so far since the last that was undefined."""
        found: list[complex] = []
        for size in _SIZES:
            try:
                found.append(self._at(fmpq(size), less))
            except Undefined:
                found.clear()
            yield size, found

    def _at(self, size: fmpq, less: int) -> complex:
        value = ball(self._evaluator.value(self._ratio, self._with(size))) - less
        if value.rad() > _KNOWN_TO * abs(value).upper().max(1):
            raise Imprecise("the ratio of the sides is not known well enough")
        return 0 if value.contains(0) else complex(value)

    def _with(self, size: fmpq) -> Point:
        return {**self._point, self._path.name: size}

    def _place(self, size: int) -> str:
        return number(self._evaluator.value(self._path.term, self._with(fmpq(size))))

    def _exceeds_far_out(self, less: int, bound: float) -> bool:
        """Where a closed form lets that be seen cheaply."""
        for part in self._ratio.walk():
            series = isinstance(part, Call) and part.head in ("hyper", "jtheta")
            if self._path.name in part.free and (series or isinstance(part, Binder | Apply)):
                return False
        with suppress(Undefined, *INCONCLUSIVE), values.precision(_FAR_BITS):
            value = ball(self._evaluator.value(self._ratio, self._with(_FAR)))
            return bool(abs(value - less) > bound)
        return False

    def _scattered(self, size: int) -> list[fmpq]:
        """Points between size/2 and size; whole ones come in a run, to meet each small residue."""
        if self._path.integer:
            return [fmpq((size * _SCATTER[0]).ceil() + j) for j in range(len(_SCATTER))]
        return [size * fraction for fraction in _SCATTER]


def _falls(errors: list[complex]) -> bool:
    return all(abs(b) <= 0.8 * abs(a) for a, b in pairwise(errors))


def _is_even(steps: list[complex]) -> bool:
    """Whether they fall at a rate that is not slackening, as it would if a small term grew."""
    a, b, c = (abs(step) for step in steps[-3:])
    return c * a <= 1.02 * b * b


def _closes_on_zero(errors: list[complex]) -> bool:
    if not any(errors[-2:]):
        return True
    if abs(errors[-1]) > 0.02 or not _falls(errors[-4:]):
        return False
    if abs(errors[-1]) <= min(1e-3 * abs(errors[-2]), _AIMED_AT**2):
        return True
    limits = _extrapolated(errors[-7:])
    if abs(limits[-1]) > 0.1 * abs(errors[-1]):
        return False
    while len(limits) >= 3 and abs(limits[-1]) > _AIMED_AT:
        limits = _extrapolated(limits)
    return abs(limits[-1]) <= _AIMED_AT


def _extrapolated(errors: list[complex]) -> list[complex]:
    """Aitken's limit from each three in a row. It is exact for a geometric fall."""
    triples = zip(errors, errors[1:], errors[2:], strict=False)
    return [c - (c - b) ** 2 / bend if (bend := c - 2 * b + a) else c for a, b, c in triples]
