"""The walks themselves, computed twice: path by path, and by transfer counting.

A walker steps left or right with probability 1/2 each. On the half line it is absorbed on
reaching 0, and on an interval on reaching 0 or the width. A lattice has the nodes
0 .. nodes-1; a step off either end is an incidence, and the walker is then absorbed with
probability `absorb` or stays put. A `start` of None is the centre: half on each middle node.
`absorb` may be a pair, for the left wall and the right.
"""

from fractions import Fraction

Walls = tuple[Fraction, Fraction]
Absorb = Fraction | Walls


def both_walls(absorb: Absorb) -> Walls:
    left, right = absorb if isinstance(absorb, tuple) else (absorb, absorb)
    return Fraction(left), Fraction(right)


def starting_nodes(nodes: int, start: int | None) -> tuple[int, int]:
    """Two nodes, which may be the same. Each has half of the walkers."""
    return ((nodes - 1) // 2, nodes // 2) if start is None else (start, start)
