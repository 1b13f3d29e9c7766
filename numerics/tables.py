"""Exact tables. Each value is found by formula and by counting walks, and the two must agree."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from inspect import signature
from itertools import accumulate, count, islice, pairwise
from math import log2
from numbers import Rational
from typing import Any, NamedTuple

from flint import fmpq

from derivify.derivations.walks import Walls, closed_forms, starting_nodes, transfer
from derivify.language.errors import NotVerified
from derivify.numerics import arguments

MAX_NODES = 2000
MAX_SIZE = 2 * 10**9  # steps**2 times the bits that a step adds: twice the bits of a full table
MAX_WORK = 3 * 10**11  # that, times the nodes


class _Routes(NamedTuple):
    """Both give the value at N = 0, 1, ..., in units of 1/(starts * base**N)."""

    by_formula: Iterator[Any]
    by_count: Iterator[Any]
    base: int
    starts: int = 1


def table(quantity: str, steps: Iterable[int], **parameters: Any) -> dict[int, Fraction]:
    """The exact value of a quantity at each number of steps.

    half-line-survival and half-line-hit take `start`. interval-survival and interval-hit take
    `width` and `start`. lattice-survival, lattice-absorption and lattice-incidence take `nodes`,
    `absorb` (a Fraction, text such as "2/7", or a pair) and, unless it is the centre, `start`.
    """
    if quantity not in QUANTITIES:
        raise ValueError(f"quantity must be one of {', '.join(QUANTITIES)}, not {quantity!r:.40}")
    model, _, event = quantity.rpartition("-")
    try:
        signature(_MODELS[model]).bind(event, 0, **parameters)
    except TypeError as error:
        raise ValueError(f"{quantity}: {error}".replace("keyword ", "")) from None
    wanted = _steps(steps)
    last = max(wanted, default=0)
    routes = _MODELS[model](event, last, **parameters)
    rows, unit = dict.fromkeys(wanted, Fraction()), routes.starts
    for N, by_formula, by_count in zip(range(last + 1), *routes[:2], strict=False):
        if by_formula != by_count:
            raise NotVerified(f"{quantity}: the formula and the walks differ at N = {N}", True)
        if N in rows:
            rows[N] = Fraction(by_count, unit)
        unit *= routes.base
    return rows


def _steps(steps: Iterable[int]) -> list[int]:
    if not isinstance(steps, Iterable) or isinstance(steps, str):
        raise ValueError(f"steps must be whole numbers, such as range(301), not {steps!r:.40}")
    if isinstance(steps, range) and steps:
        _require_within_limits(1, max(steps[0], steps[-1], 0), 2)
    listed = [arguments.whole("steps", N, 0) for N in islice(steps, 10**6 + 1)]
    if len(listed) > 10**6:
        raise ValueError("steps must not list more than 1,000,000 numbers")
    return listed


def _require_within_limits(nodes: float, steps: int, base: int) -> None:
    most = int((min(MAX_SIZE, MAX_WORK / nodes) / log2(base)) ** 0.5)
    if steps > most:
        raise ValueError(f"this table is too large: for this walk, the limit is {most} steps")


def _half_line(event: str, last: int, *, start: int) -> _Routes:
    start = arguments.whole("start", start, 0)
    if last > transfer.MAX_STEPS:
        raise ValueError(f"this table is too large: the limit is {transfer.MAX_STEPS} steps")
    routes = (closed_forms.first_hits(start, N) for N in count()), transfer.first_hits(start, last)
    if event == "hit":
        return _Routes(*routes, 2)
    by_formula, by_count = (
        accumulate(hits, lambda alive, hit: 2 * alive - hit, initial=1 - next(hits))
        for hits in routes
    )
    return _Routes(by_formula, by_count, 2)


def _interval(event: str, last: int, *, width: int, start: int) -> _Routes:
    width = arguments.whole("width", width, 1, MAX_NODES + 1)
    if arguments.whole("start", start, 0, width) in (0, width):
        return _half_line(event, last, start=0)
    event = "absorption" if event == "hit" else event
    return _lattice(event, last, nodes=width - 1, absorb=1, start=start - 1)


def _lattice(
    event: str, last: int, *, nodes: int, absorb: Any, start: int | None = None
) -> _Routes:
    nodes, walls = arguments.whole("nodes", nodes, 1, MAX_NODES), _walls(absorb)
    start = None if start is None else arguments.whole("start", start, 0, nodes - 1)
    base = 2 * transfer.common_denominator(walls)
    _require_within_limits(nodes, last, base)
    left, right = (fmpq(p.numerator, p.denominator) for p in walls)
    starts = [
        closed_forms.Start(nodes, node + 1, left, right) for node in starting_nodes(nodes, start)
    ]
    counts = transfer.lattice_counts(nodes, walls, start)
    if event == "incidence":
        return _Routes(closed_forms.incidence(starts, base), (own[1] for own in counts), base, 2)
    routes = closed_forms.survival(starts, base), (own[0] for own in counts)
    by_formula, by_count = routes if event == "survival" else (_losses(own, base) for own in routes)
    return _Routes(by_formula, by_count, base, 2)


def _losses(alive: Iterator[Any], base: int) -> Iterator[Any]:
    yield 0
    yield from (base * before - after for before, after in pairwise(alive))


def _walls(absorb: Any) -> Walls:
    given = list(absorb) if arguments.is_sequence(absorb) else [absorb] * 2
    if len(given) != 2:
        raise ValueError("absorb must be one probability, or a pair (left, right)")
    left, right = map(_probability, given)
    return left, right


def _probability(value: Any) -> Fraction:
    """A float means the decimal that it prints as."""
    text = str(value)
    try:
        if isinstance(value, bool) or len(text) > 200 or len(text.lower().partition("e")[2]) > 3:
            raise ValueError
        chance = Fraction(value if isinstance(value, Rational) else text)
    except (ValueError, ZeroDivisionError):
        raise ValueError(
            f"absorb must be a fraction such as 2/7 or 0.25, not {value!r:.40}"
        ) from None
    if not 0 <= chance <= 1:
        raise ValueError(f"absorb must be between 0 and 1, not {text}")
    return Fraction(int(chance.numerator), int(chance.denominator))


_MODELS: dict[str, Callable[..., _Routes]] = {
    "half-line": _half_line,
    "interval": _interval,
    "lattice": _lattice,
}
QUANTITIES = (
    *(f"{model}-{event}" for model in ("half-line", "interval") for event in ("survival", "hit")),
    *(f"lattice-{event}" for event in ("survival", "absorption", "incidence")),
)
