"""Exact probabilities from a list of all 2**N paths. Slow, and too plain to be wrong."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import accumulate, product
from statistics import mean

from derivify import OutOfReach
from derivify.derivations.walks import Absorb, both_walls, starting_nodes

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


def _chances(
    nodes: int, absorb: Absorb, start: int | None, steps: int
) -> Iterator[tuple[Fraction, Fraction]]:
    """For each start and path: the chances of being alive, and of being incident, at its end."""
    left, right = both_walls(absorb)
    for first in starting_nodes(nodes, start):
        for path in paths(steps):
            node, alive, incident = first, Fraction(1), Fraction(0)
            for move in path:
                if 0 <= node + move < nodes:
                    node, incident = node + move, Fraction(0)
                else:
                    alive, incident = alive * (1 - (right if move > 0 else left)), alive
            yield alive, incident


def lattice_survival(nodes: int, absorb: Absorb, start: int | None, steps: int) -> Fraction:
    return mean(alive for alive, _ in _chances(nodes, absorb, start, steps))


def lattice_incidence(nodes: int, absorb: Absorb, start: int | None, steps: int) -> Fraction:
    return mean(incident for _, incident in _chances(nodes, absorb, start, steps))
