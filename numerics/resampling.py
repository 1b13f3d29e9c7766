"""Move a curve from one step size to another, and keep its mass (the paper's 61-66)."""

from fractions import Fraction
from typing import Any

import numpy as np

from derivify.compiler.runtime import Array
from derivify.numerics import arguments, formulas

_MAX_TERM = 1_000_000  # of the ratio as a fraction
_MAX_LENGTH = 100_000_000


def resample(curve: Any, ratio: float | Fraction) -> Array:
    """`curve[i]` is the mass in step i, and each of those steps lasts `ratio` new ones.

    Between lattices, ratio = (old dx/new dx)**2. The last new step may be only partly covered.
    """
    masses = arguments.reals("curve", curve, -1e300, 1e300)
    if masses.ndim != 1:
        raise ValueError("curve must be a list of masses, one for each step")
    given = arguments.number("ratio", ratio, 1 / _MAX_TERM, _MAX_TERM)
    new, old = Fraction(given).limit_denominator(_MAX_TERM).as_integer_ratio()
    if len(masses) * new > min(_MAX_LENGTH * old, arguments.MAX_STEPS):
        raise ValueError(f"ratio {given:g} would make a curve of more than {_MAX_LENGTH} steps")
    # Between two neighbouring ends of either kind, time belongs to one old step and one new one.
    length = len(masses) * new
    starts = np.union1d(np.arange(0, length, new), np.arange(0, length, old))
    i, j = starts // new, starts // old
    return np.bincount(j, masses[i] * formulas.overlap(i, j, new, old)).astype(float)
