"""What follows from a survival curve in continuous time: when it clears, and what it leaves."""

from abc import ABC, abstractmethod
from math import inf
from typing import Any

import numpy as np
from scipy.optimize import brentq

from derivify.compiler.runtime import Array
from derivify.numerics import arguments

_MAX_SLOTS = 10_000_000
_DECADES = np.append(10.0 ** np.arange(-304, 309, 4), np.finfo(float).max)


class Clearing(ABC):
    @abstractmethod
    def survival(self, t: Array) -> Array:
        """The share of a release that is left at time t."""

    @abstractmethod
    def absorbed(self, t: Array) -> Array:
        """1 - survival, with no loss of digits where it is small."""

    def time_to_clear(self, fraction: Array) -> Array:
        """The time by which this fraction of a release is absorbed; inf if it never is."""
        return arguments.mapped(
            np.vectorize(self._time_to_clear, [float]), arguments.reals("fraction", fraction, 0, 1)
        )

    def _time_to_clear(self, fraction: float) -> float:
        def excess(t: Array) -> Array:
            return (
                self.absorbed(t) / fraction - 1
                if fraction < 0.5
                else 1 - fraction - self.survival(t)
            )

        if not fraction or self.survival(_DECADES[0]) == 0:
            return 0.0
        reached: Array = np.flatnonzero(excess(_DECADES) >= 0) if fraction < 1 else []
        if not len(reached) or not reached[0]:
            return 0.0 if len(reached) else inf
        before, after = _DECADES[reached[0] - 1 : reached[0] + 1]
        return float(
            brentq(lambda t: min(excess(t), 1), before, after, xtol=5e-324, rtol=1e-14, maxiter=500)
        )

    def residue(self, releases: Any, slot: float, slots: int | None = None) -> Array:
        """What is left at the end of each symbol slot, which is what the next one inherits.

        `releases[k]` is the amount released at the start of slot k, and `slot` is its duration.
        The result covers `slots` slots, or as many as there are releases.
        """
        amounts = arguments.reals("releases", releases, 0, 1e300)
        duration = arguments.positive("slot", slot)
        if amounts.ndim != 1:
            raise ValueError("releases must be a list of amounts, one for each slot")
        count = arguments.whole("slots", len(amounts) if slots is None else slots, 0, _MAX_SLOTS)
        if not count or not len(amounts):
            return np.zeros(count)
        return np.convolve(amounts[:count], self.survival(duration * np.arange(1, count + 1)))[
            :count
        ]
