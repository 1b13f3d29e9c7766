"""A channel at times or with parameters so extreme that doubles would overflow on the way.

Its Laplace transforms are inverted in python-flint's numbers, whose exponents have no limit, at
whatever precision the cancellation demands. That takes milliseconds for each value.
"""

from collections.abc import Callable
from math import inf, pi, sqrt

import numpy as np
from flint import acb, arb, ctx

from derivify.compiler.runtime import Array
from derivify.numerics import formulas

_UNDERFLOW = 4000  # exp(-this) is 0, whatever the units multiply it by
_LEAST = arb(2) ** -1080
_NATS = (64, 256, 1024, 4096)  # the rule errs by exp(-these)
_KEPT_NATS = 40


def _inverted(rest: Callable[[Array], Array], t: arb, distance: arb, least: arb) -> arb:
    """As in `laplace`. A value that is below `least` may be given as 0."""
    y = distance / (2 * t.sqrt())
    if y * y > _UNDERFLOW:
        return arb(0)
    for nats in _NATS:
        clearance = sqrt(nats) / 3
        spacing = arb(2 * pi * clearance / (1.12 * nats))
        with ctx.workprec(2 * nats):
            start = arb(max(clearance - float(y), 0))
            offset = np.array([acb(start, spacing * (j + 0.5)) for j in range(int(0.6 * nats))])
            y = distance / (2 * t.sqrt())
            terms = (offset + y) * np.exp(offset * offset) * rest((offset + y) / t.sqrt())
            scale = 2 * spacing / arb.pi() / t * (-y * y).exp()
            value: arb = (terms.sum().real * scale).mid()
            doubt = abs(terms[0]) * scale * (_KEPT_NATS - nats - start * start).exp()
        if value > doubt:
            return value
        if doubt < least:
            break
    return arb(0)


class ExtremeChannel:
    """Each quantity may be given as 0 where it is below `least`."""

    def __init__(
        self, length: float, diffusion: float, reactivities: tuple[float, float], release: float
    ) -> None:
        with ctx.workprec(128):
            self._length, self._release = arb(length), arb(release)
            self._clock = (diffusion / self._length**2).mid()
            biots = [(own * self._length / diffusion).mid() for own in reactivities]
            self._left, self._right = (
                (arb(1), arb(0)) if own == inf else (biot, arb(1))
                for own, biot in zip(reactivities, biots, strict=True)
            )
            self._a, self._b = self._places(self._release)
        # The slowest mode fades at least at this rate.
        self._decay = arb(1) if inf in reactivities else (biots[0] + biots[1]).min(arb(1)) / 2

    def _places(self, x: arb) -> tuple[arb, arb]:
        """From each wall. They add up to 1 exactly, as the transforms assume."""
        with ctx.workprec(128):
            near = ((self._length / 2 - abs(x)) / self._length).mid()
        with ctx.workprec(256):
            return (near, 1 - near) if x < 0 else (1 - near, near)

    def _scaled(self, t: float) -> arb:
        with ctx.workprec(128):
            return arb(2) ** 8000 if t == inf else (t * self._clock).mid()

    def _is_over(self, t: float) -> bool:
        """It is at once, after a release on a wall that absorbs at once."""
        sides = (self._left, self._a), (self._right, self._b)
        at_once = any(q.is_zero() and distance.is_zero() for (_, q), distance in sides)
        return at_once or bool(self._scaled(t) * self._decay > _UNDERFLOW)

    def _through_walls(self, factor: Callable[[Array], Array], t: float, least: arb) -> arb:
        def through(walls: tuple[arb, arb, arb, arb], far: arb, near: arb) -> arb:
            def rest(sigma: Array) -> Array:
                return formulas.right_flux(*walls, far, sigma) * factor(sigma)

            return _inverted(rest, self._scaled(t), near, least) if walls[2] else arb(0)

        right = through((*self._left, *self._right), self._a, self._b)
        left = through((*self._right, *self._left), self._b, self._a)
        with ctx.workprec(128):
            return left + right

    def survival(self, t: float, least: arb = _LEAST) -> arb:
        def rest(sigma: Array) -> Array:
            return formulas.remaining(*self._left, *self._right, self._a, self._b, sigma)

        return arb(0) if self._is_over(t) else _inverted(rest, self._scaled(t), arb(0), least)

    def absorbed(self, t: float, least: arb = _LEAST) -> arb:
        return self._through_walls(lambda sigma: 1 / (sigma * sigma), t, least)

    def absorption_rate(self, t: float, least: arb = _LEAST) -> arb:
        return arb(0) if self._is_over(t) else self._through_walls(lambda _: self._clock, t, least)

    def concentration(self, t: float, x: float, least: arb = _LEAST) -> arb:
        low, high = map(arb, sorted((x, float(self._release))))
        a, b = self._places(low)[0], self._places(high)[1]
        with ctx.workprec(256):
            apart = ((high - low) / self._length).mid()
            distance = 1 - a - b if apart > 1e-20 else apart

        def rest(sigma: Array) -> Array:
            return formulas.green(*self._left, *self._right, a, b, sigma) / self._length

        return arb(0) if self._is_over(t) else _inverted(rest, self._scaled(t), distance, least)

    def mean_time(self) -> arb:
        with ctx.workprec(128):
            mean: arb = formulas.mean_time(*self._left, *self._right, self._a, self._b)
            return mean / self._clock
