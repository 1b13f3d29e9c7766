"""The modes of a channel of length 1 between two Robin walls."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from derivify.compiler.runtime import Array
from derivify.numerics import formulas

# From LATE on, the modes cancel by less than a factor of 10. Those of the survival never do, so
# they serve from EARLY on, where MODES of them are needed.
LATE, EARLY, MODES = 0.125, 1 / 600, 50
_NEWTON_STEPS = 40
_SIGNS = (-1.0) ** np.arange(MODES)[:, None]
_LEAST_BIOT = 1e-280  # stands for 0, so that a closed channel has a first mode like any other


class Wall(NamedTuple):
    """q du/dn = -p u."""

    p: float
    q: float

    @classmethod
    def of(cls, biot: float) -> "Wall":
        return cls(1.0, 0.0) if biot == inf else cls(1.0, 1 / biot) if biot > 1 else cls(biot, 1.0)


@dataclass(frozen=True)
class Modes:
    """Columns, with a row for each mode. The `rates` are mu**2, in extended precision where the
    machine has it: an error in them is multiplied by up to 700 in the tail."""

    left: Wall
    right: Wall
    mu: Array
    rates: Array

    @classmethod
    def between(cls, left: Wall, right: Wall) -> "Modes":
        """The gap is concave and its slope is above 1, so Newton's method stays in its domain."""
        left = left if left.p or right.p else Wall(_LEAST_BIOT, 1.0)
        turns = np.arange(MODES) * np.arccos(np.longdouble(-1))
        biots = sum(wall.p / wall.q if wall.q else inf for wall in (left, right))

        def change(mu: Array, turns: Array, *walls: Array) -> Array:
            at = (*walls, mu)
            return (formulas.robin_gap(*at) - turns) / formulas.robin_slope(*at)

        rough, walls = turns.astype(float), np.array([*left, *right])  # q may be 0
        mu = rough + np.arctan(biots / (rough + min(np.sqrt(biots), 1)))
        for _ in range(_NEWTON_STEPS):
            mu -= (step := change(mu, rough, *walls))
            if abs(step / mu).max() < 1e-6:
                break
        precise = mu.astype(np.longdouble)
        precise -= change(precise, turns, *walls)
        return cls(left, right, precise.astype(float)[:, None], precise[:, None] ** 2)

    def alive_at(self, t: float) -> "Modes":
        """Those that have not fallen to exp(-40) of the first."""
        count = int(np.sqrt(40 / t) / np.pi) + 2
        return Modes(self.left, self.right, self.mu[:count], self.rates[:count])

    def shape(self, a: Array, b: Array) -> Array:
        """At the distances a and b from the walls. It is taken from the nearer one."""
        if np.all(nearer_left := a <= b):
            return formulas.mode(*self.left, self.mu, a)
        from_right = self._signs * formulas.mode(*self.right, self.mu, b)
        return np.where(nearer_left, formulas.mode(*self.left, self.mu, a), from_right)

    def amplitudes(self, a: float, b: float) -> Array:
        """Of a unit release."""
        return 2 * self.shape(a, b) / formulas.robin_slope(*self.left, *self.right, self.mu)

    def masses(self) -> Array:
        left, right = (formulas.wall_share(*wall, self.mu) for wall in (self.left, self.right))
        return (left + self._signs * right) / self.mu

    @property
    def _signs(self) -> Array:
        return _SIGNS[: len(self.mu)]
