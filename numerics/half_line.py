"""A walk with one absorbing wall."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from derivify.compiler.runtime import Array
from derivify.numerics import arguments, formulas
from derivify.numerics.arguments import mapped, where
from derivify.numerics.summation import smooth_sum

# By Hoeffding's bound, a walk goes FAR*sqrt(N) from its start with a chance below 1e-17.
FAR = 9
# The size of a rule that sums a window to 1e-15, by its half-width in standard deviations.
_SIZES = ((0.01, 3), (0.06, 4), (0.15, 5), (0.5, 8), (2, 16), (5, 32), (np.inf, 48))


@dataclass(frozen=True)
class HalfLine:
    """A walk of steps +1 and -1 from `start`, which is absorbed on reaching 0."""

    start: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "start", arguments.whole("start", self.start, 0))

    def survival(self, N: Array) -> Array:
        """The chance that it is not absorbed within N steps."""
        return mapped(self._survival, arguments.steps(N))

    def hit(self, N: Array) -> Array:
        """The chance that it is absorbed at step N."""
        return mapped(partial(hit, x=self.start), arguments.steps(N))

    def _survival(self, N: Array) -> Array:
        return np.minimum(survival(N, self.start), 1) if self.start else 0.0


def in_reach(N: Array, distance: float) -> Array:
    return max(distance, (distance / FAR) ** 2) <= N


def survival(N: Array, x: int) -> Array:
    return where(in_reach(N, x), partial(window, centre=0, x=x), N, otherwise=1.0)


def hit(N: Array, x: int) -> Array:
    possible = (x <= N) & ((N - x) % 2 == 0)
    return where(possible, partial(formulas.first_hit, x=float(x)), N) if x else N == 0


def window(N: Array, centre: int, x: int) -> Array:
    """The chance that a free walk ends above centre - x, and no higher than centre + x."""
    width = x / np.sqrt(N.min())
    size = next(size for widest, size in _SIZES if width <= widest)
    first = formulas.first_above(N, float(centre - x))
    return smooth_sum(
        lambda k: formulas.ends_at(N, first + 2 * k), x, size + 4 * bool(centre), len(N)
    )
