"""The modes of a channel of length 1 between two Robin walls."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from derivify.compiler.runtime import Array
from derivify.numerics import formulas

# From t = LATE on, the mode after the last is below exp(-40) of the first.
LATE, _MODES = 0.125, 7
_NEWTON_STEPS = 40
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
    """Columns, with a row for each mode. `mu` is in extended precision where the machine has it:
    an error in it is multiplied by up to 1400 in the tail."""

    left: Wall
    right: Wall
    mu: Array

    @classmethod
    def between(cls, left: Wall, right: Wall) -> "Modes":
        """The gap is concave and its slope is above 1, so Newton's method stays in its domain."""
        left = left if left.p or right.p else Wall(_LEAST_BIOT, 1.0)
        turns = np.arange(_MODES)[:, None] * np.arccos(np.longdouble(-1))
        biots = sum(wall.p / wall.q if wall.q else inf for wall in (left, right))
        mu, walls = turns + min(np.sqrt(biots), np.pi / 2), np.longdouble([*left, *right])
        for _ in range(_NEWTON_STEPS):
            change = (formulas.robin_gap(*walls, mu) - turns) / formulas.robin_slope(*walls, mu)
            mu -= change
            if np.all(abs(change) < 1e-11 * mu):
                break
        return cls(left, right, mu)

    def shape(self, a: Array, b: Array) -> Array:
        """At the distances a and b from the walls. It is taken from the nearer one."""
        mu = self.mu.astype(float)
        return np.where(
            a <= b,
            formulas.mode(*self.left, mu, a),
            self._signs * formulas.mode(*self.right, mu, b),
        )

    def amplitudes(self, a: float, b: float) -> Array:
        """Of a unit release."""
        return (
            2
            * self.shape(a, b)
            / formulas.robin_slope(*self.left, *self.right, self.mu.astype(float))
        )

    def fluxes(self) -> Array:
        """Into both walls together."""
        mu = self.mu.astype(float)
        return mu * (
            formulas.wall_share(*self.left, mu) + self._signs * formulas.wall_share(*self.right, mu)
        )

    @property
    def _signs(self) -> Array:
        return (-1.0) ** np.arange(_MODES)[:, None]
