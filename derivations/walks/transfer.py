"""Exact probabilities from integer counts, carried forward one step at a time."""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from math import comb, lcm
from operator import add

from flint import fmpq, fmpq_mat, fmpz_poly

from derivify import OutOfReach
from derivify.derivations.walks import Absorb, Walls, both_walls, starting_nodes

MAX_UPDATES = 5_000_000  # nodes times steps
MAX_STEPS = 20_000
LEAP_FROM, MAX_LEAP_BITS = 1000, 40_000_000  # a late step on a lattice is reached by squaring
MAX_SOLVED_NODES = 300


def _require_within_reach(nodes: int, steps: int) -> None:
    if steps > MAX_STEPS or nodes * max(steps, 1) > MAX_UPDATES:
        raise OutOfReach(f"walks are counted up to {MAX_STEPS} steps and {MAX_UPDATES} updates")


def _half_line_rows(start: int) -> Iterator[list[int]]:
    """After each number of steps, the surviving paths by their number of moves to the wall."""
    row, steps = [1] if start > 0 else [], 0
    while True:
        yield row
        steps += 1
        # With r moves towards the wall, the walker stands at start + steps - 2r.
        row = list(map(add, [*row, 0], [0, *row]))[: (start + steps + 1) // 2]


def first_hits(start: int, last: int) -> Iterator[int]:
    """How many paths first reach 0 at the step 0, 1, ..., `last`.

    Only walkers that can still reach it in time are followed. `row[i]` are those at nearest + 2i.
    """
    yield int(start == 0)
    row, nearest = [1] * (0 < start <= last), start
    for left in reversed(range(last)):
        row, nearest = list(map(add, [*row, 0], [0, *row])), nearest - 1
        yield 0 if nearest else row.pop(0)
        nearest = nearest or 2
        del row[max((left - nearest) // 2 + 1, 0) :]


def lattice_counts(nodes: int, walls: Walls, start: int | None) -> Iterator[tuple[int, int, int]]:
    """The weights alive after step N, incident at it, and incident on the right wall at it.

    With q the common denominator of the walls, each move has the weight q, and the unit is
    1/(2 (2q)**N).
    """
    move = common_denominator(walls)
    stay_left, stay_right = (int(move * (1 - absorb)) for absorb in walls)
    weights, first, last = [0] * nodes, 0, 0
    for node in starting_nodes(nodes, start):
        weights[node] += 1
    while True:
        yield sum(weights), move * (first + last), move * last
        first, last = weights[0], weights[-1]
        weights = list(map(add, [0, *weights[:-1]], [*weights[1:], 0]))
        weights = [move * weight for weight in weights] if move > 1 else weights
        weights[0] += stay_left * first
        weights[-1] += stay_right * last


def common_denominator(walls: Walls) -> int:
    return lcm(*(absorb.denominator for absorb in walls))


class _History:
    """The items of an endless iterator, kept as they are first asked for."""

    def __init__(self, source: Iterator[tuple[int, ...]]) -> None:
        self._source = source
        self._items: list[tuple[int, ...]] = []

    def __getitem__(self, index: int) -> tuple[int, ...]:
        while len(self._items) <= index:
            self._items.append(next(self._source))
        return self._items[index]


@lru_cache(maxsize=256)
def _half_line(start: int) -> _History:
    return _History((sum(row),) for row in _half_line_rows(start))


@lru_cache(maxsize=64)
def _lattice(nodes: int, walls: Walls, start: int | None) -> _History:
    if (
        nodes < 1
        or not all(0 <= p <= 1 for p in walls)
        or not (start is None or 0 <= start < nodes)
    ):
        raise ValueError(f"no lattice has nodes = {nodes}, absorb = {walls} and start = {start}")
    return _History(lattice_counts(nodes, walls, start))


def half_line_survival(start: int, steps: int) -> Fraction:
    """P[M > steps], where M is the step of absorption. It is 1 for negative steps."""
    if steps < start:
        return Fraction(1)
    _require_within_reach(steps // 2, steps)
    return Fraction(_half_line(start)[steps][0], 2**steps)


def half_line_hit(start: int, steps: int) -> Fraction:
    return half_line_survival(start, steps - 1) - half_line_survival(start, steps)


def ballot_share(away: int, towards: int) -> Fraction:
    """Among the orders of so many moves from next to the wall, the share that never reach it."""
    steps = away + towards
    _require_within_reach(steps // 2, steps)
    row = next(row for n, row in enumerate(_half_line_rows(1)) if n == steps)
    return Fraction(row[towards] if towards < len(row) else 0, comb(steps, towards))


def mean_square_displacement(steps: int) -> Fraction:
    _require_within_reach(steps, steps)
    row = next(row for n, row in enumerate(_half_line_rows(steps + 1)) if n == steps)
    return Fraction(sum(count * (steps - 2 * r) ** 2 for r, count in enumerate(row)), 2**steps)


def _lattice_share(nodes: int, absorb: Absorb, start: int | None, steps: int, of: int) -> Fraction:
    walls = both_walls(absorb)
    history = _lattice(nodes, walls, start)
    if steps < max(LEAP_FROM, 8 * nodes):
        _require_within_reach(nodes, steps)
        count = history[steps][of]
    else:  # an incidence is counted from the weights one step earlier
        weights = _leap(nodes, walls, steps - 1).coeffs()
        count = int(sum(weight * history[j + 1][of] for j, weight in enumerate(weights)))
    return Fraction(count, 2 * (2 * common_denominator(walls)) ** steps)


@lru_cache(maxsize=64)
def _leap(nodes: int, walls: Walls, steps: int) -> fmpz_poly:
    """x**steps, modulo the characteristic polynomial of the transfer matrix."""
    move = common_denominator(walls)
    if nodes * steps * (2 * move).bit_length() > MAX_LEAP_BITS:
        raise OutOfReach(f"the counts of walks may take up to {MAX_LEAP_BITS} bits")
    stays = [0] * nodes
    stays[0] += int(move * (1 - walls[0]))
    stays[-1] += int(move * (1 - walls[1]))
    before, characteristic = fmpz_poly(0), fmpz_poly(1)
    for stay in stays:
        before, characteristic = (
            characteristic,
            fmpz_poly([-stay, 1]) * characteristic - move**2 * before,
        )
    power = fmpz_poly(1)
    for bit in f"{steps:b}":
        power = (power * power).left_shift(int(bit)) % characteristic
    return power


def lattice_survival(nodes: int, absorb: Absorb, start: int | None, steps: int) -> Fraction:
    return _lattice_share(nodes, absorb, start, steps, 0) if steps >= 0 else Fraction(1)


def lattice_incidence(nodes: int, absorb: Absorb, start: int | None, steps: int) -> Fraction:
    return _lattice_share(nodes, absorb, start, steps, 1) if steps >= 0 else Fraction(0)


def right_incidence(nodes: int, absorb: Absorb, start: int | None, steps: int) -> Fraction:
    return _lattice_share(nodes, absorb, start, steps, 2) if steps >= 0 else Fraction(0)


def lattice_absorption(nodes: int, absorb: Absorb, start: int | None, steps: int) -> Fraction:
    before, after = (lattice_survival(nodes, absorb, start, n) for n in (steps - 1, steps))
    return before - after


def interval_survival(width: int, start: int, steps: int) -> Fraction:
    if start in (0, width):
        return Fraction(steps < 0)
    return lattice_survival(width - 1, Fraction(1), start - 1, steps)


def interval_hit(width: int, start: int, steps: int) -> Fraction:
    return interval_survival(width, start, steps - 1) - interval_survival(width, start, steps)


def lattice_mean_steps(nodes: int, absorb: Absorb, start: int | None = None) -> Fraction:
    """The mean step of absorption: T = 1 + (transfer matrix) T, solved exactly."""
    walls = both_walls(absorb)
    if nodes > MAX_SOLVED_NODES or max(walls) > 1:
        raise OutOfReach(f"the mean needs absorb <= 1, and at most {MAX_SOLVED_NODES} nodes")
    system = fmpq_mat(nodes, nodes)
    for node in range(nodes):
        system[node, node] += 1
        for target, wall in zip((node - 1, node + 1), walls, strict=True):
            if 0 <= target < nodes:
                system[node, target] -= fmpq(1, 2)
            else:
                system[node, node] -= (1 - fmpq(wall.numerator, wall.denominator)) / 2
    means = system.solve(fmpq_mat(nodes, 1, [1] * nodes))
    mean = sum((means[node, 0] for node in starting_nodes(nodes, start)), fmpq(0)) / 2
    return Fraction(int(mean.p), int(mean.q))
