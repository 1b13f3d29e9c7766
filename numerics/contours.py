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
from functools import cached_property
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
_TILE, _STRETCH = 32, 1 << 17  # sizes that keep the tables, and the values, in the cache
_DENSE = 16  # N is read from a table if that is at most this many times as long
_HEADROOM = 256  # moved between two exponents, so that a rising product does not start at 0
_UNDERFLOW = 750  # exp(-this) is 0


@dataclass(frozen=True)
class _Block:
    """Coefficient N is the real part of the sum of weights * exp(rates * (N - first) + scale)."""

    first: int
    length: int
    weights: Array
    rates: Array
    scale: float

    def at(self, N: Array) -> Array:
        offsets = np.array_split(N - self.first, len(N) // CHUNK + 1)
        return np.concatenate(
            [(self._powers(part, self.scale) @ self.weights).real for part in offsets]
        )

    def run(self, first: int, count: int) -> Array:
        """At first, first + 2, and so on. An offset is split in three, to spare exponentials."""
        middle, columns = self._tables
        stride, offset = 2 * len(middle) * columns.shape[1], first - self.first
        coarse = self._powers(np.arange(offset, offset + 2 * count, stride), self.scale + _HEADROOM)
        rows = (coarse[:, None] * middle).reshape(-1, len(self.rates))
        return (rows[: count // columns.shape[1] + 1].view(float) @ columns).reshape(-1)[:count]

    @cached_property
    def _tables(self) -> tuple[Array, Array]:
        side = min(int((self.length / 8) ** (1 / 3)) + 1, _TILE)
        columns = self._spaced(4 * side, 2, -_HEADROOM).conj().view(float).T
        return self._spaced(side, 8 * side, 0) * self.weights, columns

    def _spaced(self, count: int, step: int, scale: float) -> Array:
        """The powers at 0, step, 2*step, ..., as products of two: an exponential costs far more."""
        fine = isqrt(count)
        coarse = self._powers(np.arange(0, count, fine) * step, scale)
        powers = coarse[:, None] * self._powers(np.arange(fine) * step, 0)
        return powers.reshape(-1, len(self.rates))[:count]

    def _powers(self, offsets: Array, scale: float) -> Array:
        return np.exp(offsets[:, None] * self.rates + scale)


class Coefficients:
    """Of exp(-distance*theta) * rest(theta), whose powers of z have the parity of `distance`.

    `angle` is the arccos of the largest eigenvalue.
    """

    def __init__(self, distance: int, rest: Callable[[Array], Array], angle: float) -> None:
        self._distance, self._rest = distance, rest
        self._gap = 2 * np.sin(angle / 2) ** 2  # 1 - top
        self._blocks: dict[int, _Block] = {}
        # Before this, Hoeffding's bound puts every coefficient below the least double.
        # And after the last, the largest eigenvalue does, with any factor that it may have.
        marks = [max(distance, distance**2 / (2 * _UNDERFLOW), 1.0)]
        last = min(MAX_STEPS, marks[0] + _UNDERFLOW / max(self._gap, 1e-300))
        while marks[-1] <= last or len(marks) % 2 == 0:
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

    def prepare(self, first: int, last: int) -> None:
        """Blocks are cheaper to build together."""
        self._built(np.flatnonzero((self._edges[:-1] <= last) & (self._edges[1:] > first)).tolist())

    def add_run(self, table: Array, first: int) -> None:
        """Add the coefficients from N = first on to the entries of the table."""
        ends = np.minimum(np.maximum(self._edges, first), first + len(table))
        ends += (ends - self._distance) % 2
        filled = np.flatnonzero(ends[:-1] < ends[1:]).tolist()
        for index, block in zip(filled, self._built(filled), strict=True):
            low, high = ends[index : index + 2].tolist()
            table[low - first : high - first : 2] += block.run(low, (high - low) // 2)

    def add_at(self, values: Array, N: Array) -> None:
        indices: Array = np.searchsorted(self._edges, N, "right") - 1
        indices[((N - self._distance) % 2 == 1) | (indices == len(self._centres))] = -1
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
        spans = zip(first.tolist(), (self._edges[indices + 1] - first).tolist(), strict=True)
        for (low, high), span, scale in zip(
            pairwise(bounds.tolist()), spans, scales.tolist(), strict=True
        ):
            yield _Block(*span, weights[low:high], rates[low:high], scale)


def summed(series: list[Coefficients], N: Array) -> Array:
    """The sum of the series' coefficients at each N, which is known to lie between 0 and 1."""
    flat, result = N.reshape(-1), np.empty(N.size)
    with np.errstate(all="ignore"):
        if N.size > _STRETCH and flat[-1] - flat[0] == N.size - 1:
            for coefficients in series:
                coefficients.prepare(flat[0], flat[-1])
        for start in range(0, N.size, _STRETCH):
            values = result[start : start + _STRETCH]
            values.fill(0)  # np.zeros would fault each page twice: when read, and when written
            _add(series, values, flat[start : start + _STRETCH].astype(np.int64, copy=False))
            np.clip(values, 0, 1, out=values)
    return result.reshape(N.shape)[()]


def _add(series: list[Coefficients], values: Array, N: Array) -> None:
    in_order = N[-1] - N[0] == len(N) - 1 and np.all(N[1:] > N[:-1])
    first, last = map(int, (N[0], N[-1]) if in_order else (N.min(), N.max()))
    if len(N) < _DENSE or last - first >= _DENSE * len(N):
        for coefficients in series:
            coefficients.add_at(values, N)
        return
    table = values if in_order else np.zeros(last - first + 1)
    for coefficients in series:
        coefficients.add_run(table, first)
    if not in_order:
        values[:] = table[N - first]
