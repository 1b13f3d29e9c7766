"""A function of time from its Laplace transform, by trapezoids through the saddle point."""

from collections.abc import Callable

import numpy as np

from derivify.compiler.runtime import Array
from derivify.numerics.arguments import where

# The poles lie at least CLEARANCE from the contour, so the rule errs by exp(-2 pi 1.5/0.25).
CLEARANCE, _SPACING = 1.5, 0.25
_HEIGHTS = 1j * _SPACING * (np.arange(26)[:, None] + 0.5)
_UNDERFLOW = 1400


def inverted(rest: Callable[..., Array], t: Array, square: Array, *arrays: Array) -> Array:
    """The function whose transform at sigma**2 is exp(-sigma*d) * rest(*arrays, sigma).

    `square` is d**2/4t. It is taken as given, because its rounding is the main error.
    """

    def integral(t: Array, square: Array, *arrays: Array) -> Array:
        y = np.sqrt(square)
        offset = np.maximum(CLEARANCE - y, 0) + _HEIGHTS
        terms = (y + offset) * np.exp(offset**2) * rest(*arrays, (y + offset) / np.sqrt(t))
        fading = np.exp(-square / 2)
        return 2 * _SPACING / np.pi * terms.real.sum(axis=0) / t * fading * fading

    return where(square < _UNDERFLOW, integral, t, square, *arrays)
