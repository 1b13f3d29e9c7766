"""Exact probabilities from a list of all 2**N paths. Slow, and too plain to be wrong."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import accumulate, product

from derivify import OutOfReach

MAX_STEPS = 14
Path = tuple[int, ...]


def paths(steps: int) -> Iterator[Path]:
    """Every sequence of moves. A move of +1 goes towards the wall that `start` is measured from."""
    if steps > MAX_STEPS:
        raise OutOfReach(f"paths are listed up to {MAX_STEPS} steps")
    return product((-1, 1), repeat=steps)


@cache
def half_line_paths(start: int, steps: int) -> frozenset[Path]:
    return frozenset(p for p in paths(steps) if max(accumulate(p, initial=0)) < start)


def interval_paths(width: int, start: int, steps: int) -> frozenset[Path]:
    survivors = half_line_paths(start, steps)
    return frozenset(p for p in survivors if min(accumulate(p, initial=0)) > start - width)


def half_line_survival(start: int, steps: int) -> Fraction:
    return Fraction(len(half_line_paths(start, steps)), 2**steps)


def interval_survival(width: int, start: int, steps: int) -> Fraction:
    return Fraction(len(interval_paths(width, start, steps)), 2**steps)


def _incidences(nodes: int, start: int | None, steps: int) -> Iterator[list[int]]:
    """For each equally likely start and path, the steps at which it would leave the lattice."""
    for first in [(nodes - 1) // 2, nodes // 2] if start is None else [start]:
        for path in paths(steps):
            node, times = first, []
            for time, move in enumerate(path, start=1):
                if 0 <= node + move < nodes:
                    node += move
                else:
                    times.append(time)
            yield times


def lattice_survival(nodes: int, absorb: Fraction, start: int | None, steps: int) -> Fraction:
    weights = [(1 - absorb) ** len(times) for times in _incidences(nodes, start, steps)]
    return Fraction(sum(weights), len(weights))


def lattice_incidence(nodes: int, absorb: Fraction, start: int | None, steps: int) -> Fraction:
    weights = [
        (1 - absorb) ** (len(times) - 1) if steps in times else 0
        for times in _incidences(nodes, start, steps)
    ]
    return Fraction(sum(weights), len(weights))
