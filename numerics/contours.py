"""The coefficients of a lattice's generating function, each to a small relative error.

With 1/z = cosh(theta), the coefficient of z**N in F is the integral of F cosh(theta)**(N - 1)
round the eigenvalues. On the ellipse cosh(theta) = top * cosh(a + i phi), where `top` is the
largest eigenvalue, the trapezoidal rule makes that a short sum of geometric sequences in N. They
do not cancel if `a` is near the saddle point, so N is cut into blocks, each with its own ellipse.
Within a block, a run of coefficients is one matrix product.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from math import isqrt, sqrt

import numpy as np
from scipy import special

from derivify.compiler.runtime import Array
from derivify.numerics.arguments import CHUNK, MAX_STEPS

_DEVIATIONS = 2.2  # from a block's centre to its ends; the terms then cancel by exp(2.2**2/2)
_GROWTH = sqrt(2)  # or by at most this factor
_CLEARANCE = 2.0  # a * sqrt(N) is at least this, which keeps the poles off the contour
_ALIASING, _NEGLIGIBLE = 31, 36  # the rule errs by exp(-these)
_UNDERFLOW = 750  # exp(-this) is 0


@dataclass(frozen=True)
class _Block:
    """Coefficient N is the real part of the sum of weights * exp(rates * (N - first) + scale)."""

    first: int
    weights: Array
    rates: Array
    scale: float

    def at(self, N: Array) -> Array:
        offsets = np.array_split(N - self.first, len(N) // CHUNK + 1)
        return np.concatenate(
            [(self._powers(part, self.scale) @ self.weights).real for part in offsets]
        )

    def run(self, first: int, count: int) -> Array:
        """At first, first + 2, and so on."""
        width = isqrt(count) + 1
        rows = self._powers(
            np.arange(first - self.first, first - self.first + 2 * count, 2 * width), self.scale
        )
        columns = self._powers(np.arange(0, 2 * width, 2), 0).conj()
        return ((rows * self.weights).view(float) @ columns.view(float).T).reshape(-1)[:count]

    def _powers(self, offsets: Array, scale: float) -> Array:
        return np.exp(offsets[:, None] * self.rates + scale)


class Coefficients:
    """Of exp(-distance*theta) * rest(theta), which has powers of z of the parity of `distance` only.

    `angle` is the arccos of the largest eigenvalue.
    """

    def __init__(self, distance: int, rest: Callable[[Array], Array], angle: float) -> None:
        self._distance, self._rest = distance, rest
        self._gap = 2 * np.sin(angle / 2) ** 2  # 1 - top
        self._blocks: dict[int, _Block] = {}
        # Before this, Hoeffding's bound puts every coefficient below the least double.
        marks = [max(distance, distance**2 / (2 * _UNDERFLOW), 1.0)]
        while marks[-1] <= MAX_STEPS or len(marks) % 2 == 0:
            marks.append(self._next_mark(marks[-1]))
        self._edges, self._centres = np.ceil(marks[::2]).astype(np.int64), np.array(marks[1::2])

    def _next_mark(self, N: float) -> float:
        def deviation(N: float) -> float:
            """Of the time at which a walk, drifting as at the saddle point, covers the distance."""
            return sqrt(N * (N * N - self._distance**2)) / self._distance

        widest = N * _GROWTH + 1
        if 4 * self._distance**2 < N:
            return widest
        return min(N + _DEVIATIONS * deviation(N + 2 + _DEVIATIONS / 2 * deviation(N)), widest)

    def add_run(self, table: Array, first: int) -> None:
        """Add the coefficients from N = first on to the entries of the table."""
        ends = np.clip(self._edges, first, first + len(table))
        ends += (ends - self._distance) % 2
        filled = np.flatnonzero(ends[:-1] < ends[1:]).tolist()
        for index, block in zip(filled, self._built(filled), strict=True):
            low, high = ends[index : index + 2].tolist()
            table[low - first : high - first : 2] += block.run(low, (high - low) // 2)

    def add_at(self, values: Array, N: Array) -> None:
        indices = np.where(
            (N - self._distance) % 2, -1, np.searchsorted(self._edges, N, "right") - 1
        )
        filled = np.unique(indices[indices >= 0]).tolist()
        for index, block in zip(filled, self._built(filled), strict=True):
            chosen = indices == index
            values[chosen] += block.at(N[chosen])

    def _built(self, indices: list[int]) -> Iterable[_Block]:
        if missing := [index for index in indices if index not in self._blocks]:
            self._blocks.update(zip(missing, self._build(np.array(missing)), strict=True))
        return (self._blocks[index] for index in indices)

    def _build(self, indices: Array) -> Iterable[_Block]:
        """All the nodes of these blocks go through the formulas together."""
        d, first, centre = self._distance, self._edges[indices], self._centres[indices]
        a = np.maximum(np.arctanh(d / centre), _CLEARANCE / np.sqrt(centre))
        depth = np.maximum(d * a - first * np.log1p(2 * np.sinh(a / 2) ** 2), 0)
        spread = np.sqrt(self._edges[indices + 1]) / np.cosh(a)
        quarter = np.ceil(np.maximum((_ALIASING + depth) / a, 12 * spread + 16) / 4)
        reach = np.arcsin(np.minimum(np.cosh(a) * np.sqrt(-np.expm1(-2 * _NEGLIGIBLE / first)), 1))
        counts = np.minimum(np.ceil(reach / (np.pi / 2) * quarter), quarter).astype(int)
        bounds = np.concatenate([[0], np.cumsum(counts)])
        owner = np.repeat(np.arange(len(counts)), counts)
        node = (
            a[owner]
            + 1j * (np.pi / 2) * (np.arange(bounds[-1]) - bounds[owner] + 0.5) / quarter[owner]
        )

        rise = 2 * np.sinh(node / 2) ** 2  # cosh - 1
        theta = 2 * np.arcsinh(np.sqrt(((1 - self._gap) * rise - self._gap) / 2))
        rates = special.log1p(rise) + np.log1p(-self._gap)
        exponents = first[owner] * rates - d * theta
        scales = exponents[bounds[:-1]].real
        weights = (
            np.exp(exponents - scales[owner]) * self._rest(theta) * np.tanh(node) / quarter[owner]
        )
        for (low, high), start, scale in zip(
            pairwise(bounds.tolist()), first.tolist(), scales.tolist(), strict=True
        ):
            yield _Block(start, weights[low:high], rates[low:high], scale)
