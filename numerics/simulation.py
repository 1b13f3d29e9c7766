"""Monte Carlo, as a check that shares no formula with the evaluators."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from derivify.compiler.runtime import Array
from derivify.numerics import arguments
from derivify.numerics.half_line import HalfLine
from derivify.numerics.interval import Interval
from derivify.numerics.lattice import Lattice

_MAX_WALKERS, _MAX_STEPS = 50_000_000, 10_000_000


@dataclass(frozen=True)
class Band:
    """For N = 0, 1, ...: the share that was seen, and Clopper and Pearson's interval at each N."""

    estimate: Array
    lower: Array
    upper: Array


@dataclass(frozen=True)
class Simulation:
    survival: Band
    absorption: Band
    incidence: Band


def simulate(
    walk: HalfLine | Interval | Lattice,
    steps: int,
    *,
    walkers: int = 100_000,
    seed: int = 0,
    confidence: float = 0.95,
) -> Simulation:
    """Follow the walkers for so many steps. For a channel, pass `channel.lattice(dx)`."""
    steps = arguments.whole("steps", steps, 0, _MAX_STEPS)
    walkers = arguments.whole("walkers", walkers, 1, _MAX_WALKERS)
    if not 0 < arguments.number("confidence", confidence) < 1:
        raise ValueError(f"confidence must lie strictly between 0 and 1, not {confidence}")
    random = np.random.default_rng(arguments.whole("seed", seed, 0))
    if isinstance(walk, Lattice):
        nodes, walls, position = walk.nodes, walk._walls, walk._position
    elif isinstance(walk, Interval | HalfLine):
        width = walk.width if isinstance(walk, Interval) else walk.start + steps + 1
        nodes, walls, position = width - 1, (1.0, 1.0), walk.start - 1
    else:
        raise ValueError(
            "walk must be a HalfLine, an Interval or a Lattice, such as channel.lattice(dx)"
        )
    places = int(position) + (random.random(walkers) < position % 1)
    incident, absorbed = np.zeros((2, steps + 1), dtype=np.int64)
    if not 0 <= position < nodes:
        incident[0] = absorbed[0] = walkers
    for step in range(1, steps + 1) if not absorbed[0] else ():
        moves = np.unpackbits(
            np.frombuffer(random.bytes(len(places) // 8 + 1), np.uint8), count=len(places)
        )
        places += 2 * moves.view(np.int8) - 1
        off = np.flatnonzero(places.view(np.uint64) >= nodes)  # -1 wraps round to the top
        on_left = places[off] < 0
        places[off] += np.where(on_left, 1, -1)
        gone = off[random.random(len(off)) < np.where(on_left, *walls)]
        incident[step], absorbed[step] = len(off), len(gone)
        places = np.delete(places, gone) if len(gone) else places
        if not len(places):
            break
    counts = (walkers - np.cumsum(absorbed), absorbed, incident)
    return Simulation(*(_band(seen, walkers, (1 - confidence) / 2) for seen in counts))


def _band(counts: Array, walkers: int, tail: float) -> Band:
    seen, order = np.unique(counts, return_inverse=True)
    lower = np.where(seen > 0, special.betaincinv(np.maximum(seen, 1), walkers - seen + 1, tail), 0)
    upper = np.where(
        seen < walkers, special.betaincinv(seen + 1, np.maximum(walkers - seen, 1), 1 - tail), 1
    )
    return Band(counts / walkers, lower[order], upper[order])
