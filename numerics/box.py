"""Diffusion in a cuboid. Its axes are independent, so it is a product of channels."""

from dataclasses import dataclass, field
from math import prod
from typing import Any

import numpy as np

from derivify.compiler.runtime import Array
from derivify.numerics import arguments
from derivify.numerics.channel import Channel
from derivify.numerics.clearing import Clearing


@dataclass(frozen=True)
class Box(Clearing):
    """A unit release in a box of two or three `lengths`, centred on the origin.

    `reactivity` is one number for all the walls; or for each axis, a number or a pair (low, high).
    """

    lengths: tuple[float, ...]
    diffusion: float
    reactivity: Any
    release: tuple[float, ...] | None = None
    _axes: tuple[Channel, ...] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not arguments.is_sequence(self.lengths) or len(self.lengths) not in (2, 3):
            raise ValueError("lengths must be two or three numbers")
        lengths = tuple(arguments.positive("lengths", own) for own in self.lengths)
        count = len(self.lengths)
        walls = (
            self.reactivity if arguments.is_sequence(self.reactivity) else [self.reactivity] * count
        )
        release = self._for_each_axis(
            "release", (0.0,) * count if self.release is None else self.release
        )
        rows = zip(lengths, self._for_each_axis("reactivity", walls), release, strict=True)
        axes = tuple(Channel(length, self.diffusion, own, place) for length, own, place in rows)
        vars(self).update(lengths=lengths, release=tuple(axis.release for axis in axes), _axes=axes)
        vars(self).update(reactivity=tuple(axis.reactivity for axis in axes))

    def _for_each_axis(self, name: str, values: Any) -> Any:
        if not arguments.is_sequence(values) or len(values) != len(self.lengths):
            raise ValueError(f"{name} must have one entry for each of the {len(self.lengths)} axes")
        return values

    def survival(self, t: Array) -> Array:
        """The share of the release that is left at time t."""
        return prod(axis.survival(t) for axis in self._axes)

    def absorbed(self, t: Array) -> Array:
        """1 - survival, with no loss of digits where it is small."""
        gone, left = 0.0, 1.0
        for axis in self._axes:
            gone, left = gone + left * axis.absorbed(t), left * axis.survival(t)
        return np.minimum(gone, 1)

    def absorption_rate(self, t: Array) -> Array:
        """The share that all the walls together absorb in a unit of time."""
        left = [axis.survival(t) for axis in self._axes]
        return sum(
            axis.absorption_rate(t) * prod(left[:i] + left[i + 1 :])
            for i, axis in enumerate(self._axes)
        )

    def concentration(self, x: Any, t: Array) -> Array:
        """The density at x, which has one coordinate, or one array of them, for each axis."""
        densities = [
            axis.concentration(own, t)
            for axis, own in zip(self._axes, self._for_each_axis("x", x), strict=True)
        ]
        with np.errstate(invalid="ignore"):  # at t = 0, inf on one axis meets 0 on another
            return np.nan_to_num(prod(densities), nan=0.0, posinf=np.inf)
