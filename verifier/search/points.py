"""The points of a domain at which a claim is tried, smallest first."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import islice
from random import Random

from flint import arb, fmpq

from derivify.claims import Domain, Kind
from derivify.errors import InputError
from derivify.evaluation import values
from derivify.evaluation.evaluator import Evaluator, Point
from derivify.evaluation.failures import (
    INCONCLUSIVE,
    Undefined,
)
from derivify.evaluation.values import Value
from derivify.kernel.inequalities import Bound, Inequality, contradictory, eliminate
from derivify.kernel.linear import linear_form
from derivify.search.landmarks import angles, landmarks
from derivify.search.ranges import LADDER, Range, size
from derivify.terms import Call, Term, Variable
from derivify.vocabulary import unfold

GRID_POINTS, SCATTERED_POINTS = 120, 16
_GRID_ATTEMPTS = 3000
_CONDITION_WORK = 20_000

Choice = Callable[[str, Range], Value | None]
_shared_range = lru_cache(maxsize=1 << 10)(Range)  # so that its ladder is built once


@dataclass(frozen=True)
class Sample:
    """A point. One at an edge or a landmark is `essential`: it is tried even when work is short."""

    point: Point
    essential: bool


def sample(domain: Domain, terms: Sequence[Term]) -> list[Sample]:
    """Raises InputError if the domain is empty, or if no point of it can be found."""
    sampler = _Sampler(domain)
    mentions = [*terms, *sampler.conditions]
    found: dict[tuple[str, ...], Sample] = {}
    for essential, points in ((False, sampler.grid()), (True, sampler.special(mentions))):
        for point in points:
            found[tuple(map(values.describe, point.values()))] = Sample(point, essential)
    if not found:
        raise InputError(f"no point of the domain was found, so it may be empty: {domain}")
    return sorted(found.values(), key=lambda s: sum(map(size, s.point.values()), fmpq(0)))


def few(domain: Domain, count: int, thorough: bool = True) -> list[Sample]:
    """The simplest points, and as many scattered ones.

    Only if it is `thorough` must it find some.
    """
    sampler = _Sampler(domain)
    points = [
        *islice(sampler.grid(_GRID_ATTEMPTS if thorough else 60 * count), count),
        *islice(sampler.special([]), count),
    ]
    distinct = {tuple(map(values.describe, point.values())): point for point in points}
    found = [Sample(point, False) for point in distinct.values()]
    return found if found or not thorough else sample(domain, [])


def linear_conditions(conditions: Sequence[Term]) -> list[Inequality]:
    found = []
    for condition in conditions:
        match condition:
            case Call("=" | "<" | "<=" as relation, (left, right)):
                gap = linear_form(right - left)
                for form in [] if gap is None else [gap, gap * fmpq(-1)][: 1 + (relation == "=")]:
                    found.append(Inequality.of(form.slopes, form.constant, relation == "<"))
    return found


class _Sampler:
    """Gives values to the variables in turn, each within the bounds that the earlier ones leave."""

    def __init__(self, domain: Domain) -> None:
        self._kinds = {name: kind for name, kind in domain.kinds.items() if not kind.is_formal}
        self._names = tuple(self._kinds)
        self._integers = domain.integers
        self.conditions = [unfold(condition) for condition in domain.conditions]
        complexes = domain.named(Kind.COMPLEX)
        self._inequalities = linear_conditions(
            [c for c in self.conditions if not c.free & complexes]
        )
        if contradictory(tuple(self._inequalities), self._integers):
            raise InputError(f"the domain is empty: {domain}")
        self._evaluator = Evaluator()
        self._projected = cache(self._project)

    def grid(self, tries: int = _GRID_ATTEMPTS) -> Iterator[Point]:
        """Every combination of the simplest values, as far as GRID_POINTS allows."""
        ranks = (r for total in range(LADDER) for r in _compositions(total, len(self._names)))
        attempts = (self._build(self._names, self._ranked(r)) for r in islice(ranks, tries))
        return islice((point for point in attempts if point is not None), GRID_POINTS)

    def special(self, mentions: Sequence[Term]) -> Iterator[Point]:
        """Scattered points, then each variable at its edges and near the claim's landmarks."""
        random = Random(0)

        def scattered(_: str, bounds: Range) -> Value | None:
            return random.choice(bounds.ladder[:14]) if bounds.ladder else None

        def simplest(_: str, bounds: Range) -> Value | None:
            return bounds.ladder[0] if bounds.ladder else None

        attempts = (self._build(self._names, scattered) for _ in range(20 * SCATTERED_POINTS))
        yield from islice((point for point in attempts if point is not None), SCATTERED_POINTS)
        for name in self._names:
            others = tuple(other for other in self._names if other != name)
            whole = self._range(name, (name, *others), {})
            fixed = [value for mark in landmarks(mentions, name) for value in whole.near(mark)]
            fixed += whole.edges + self._exact_edges(name)
            fixed += angles(mentions) if whole.kind in (Kind.REAL, Kind.COMPLEX) else []
            for background in (simplest, scattered):
                for value in fixed:
                    only = _with(background, name, lambda _, v=value: [v], 0)  # type: ignore[misc]
                    yield from self._first((name, *others), only)
                for index in range(6):  # edges that move with the other variables
                    yield from self._first(
                        (*others, name), _with(background, name, lambda r: r.edges, index)
                    )

    def _first(self, order: tuple[str, ...], choose: Choice) -> Iterator[Point]:
        point = self._build(order, choose)
        if point is not None:
            yield point

    def _ranked(self, ranks: tuple[int, ...]) -> Choice:
        return lambda name, bounds: _item(bounds.ladder, ranks[self._names.index(name)])

    def _build(self, order: tuple[str, ...], choose: Choice) -> Point | None:
        point: dict[str, Value] = {}
        for name in order:
            value = choose(name, self._range(name, order, point))
            if value is None:
                return None
            point[name] = value
        self._evaluator.allowance = self._evaluator.work + _CONDITION_WORK
        with suppress(Undefined, *INCONCLUSIVE), values.precision(128):
            if all(self._evaluator.holds(condition, point) for condition in self.conditions):
                return {name: point[name] for name in self._names}
        return None

    def _project(self, later: frozenset[str]) -> list[Inequality]:
        remaining = self._inequalities
        for name in sorted(later):
            remaining = eliminate(remaining, name, self._integers)
        return remaining

    def _range(self, name: str, order: tuple[str, ...], point: Point) -> Range:
        lower: list[Bound] = []
        upper: list[Bound] = []
        for inequality in self._projected(frozenset(order[order.index(name) + 1 :])):
            if slope := inequality.slope(name):
                rest = sum(
                    (c * _approximate(point[n], 0) for n, c in inequality.slopes if n != name),
                    fmpq(inequality.constant),
                )
                (lower if slope > 0 else upper).append(Bound(-rest / slope, inequality.strict))
        for is_lower, strict, value in self._solved_bounds(name, point):
            (lower if is_lower else upper).append(
                Bound(_approximate(value, 1 if is_lower else -1), strict)
            )
        return _shared_range(
            self._kinds[name],
            max(lower, key=lambda b: (b.value, b.strict), default=None),
            min(upper, key=lambda b: (b.value, not b.strict), default=None),
        )

    def _solved_bounds(self, name: str, point: Point) -> Iterator[tuple[bool, bool, Value]]:
        """Bounds such as k <= floor(n/2) or x < pi, as (is lower, is strict, value)."""
        for condition in self.conditions:
            match condition:
                case Call("=" | "<" | "<=" as relation, (left, right)):
                    for is_lower, own, other in ((False, left, right), (True, right, left)):
                        if own == Variable(name) and other.free <= point.keys() - {name}:
                            with suppress(Undefined, *INCONCLUSIVE), values.precision(128):
                                value = self._evaluator.value(other, point)
                                if values.is_real(value):
                                    yield is_lower, relation == "<", value
                                    if relation == "=":
                                        yield not is_lower, False, value

    def _exact_edges(self, name: str) -> list[Value]:
        edges = [value for _, _, value in self._solved_bounds(name, {})]
        real = self._kinds[name] is Kind.REAL
        return [edge for edge in edges if real and isinstance(edge, values.PiMultiple)]


def _approximate(value: Value, side: int) -> fmpq:
    """A fraction at the value, or just above (1) or below (-1) it."""
    if isinstance(value, fmpq):
        return value
    real = values.ball(value).real
    if real.is_exact():
        return real.fmpq()
    scaled: arb = real * 2**20
    return (scaled.upper().ceil() if side > 0 else scaled.lower().floor()).mid().fmpq() / 2**20


def _item(candidates: list[Value], index: int) -> Value | None:
    return candidates[index] if index < len(candidates) else None


def _with(
    background: Choice, name: str, listed: Callable[[Range], list[Value]], index: int
) -> Choice:
    return lambda n, bounds: _item(listed(bounds), index) if n == name else background(n, bounds)


def _compositions(total: int, parts: int) -> Iterator[tuple[int, ...]]:
    """The ways to write `total` as an ordered sum of `parts` numbers from 0 up."""
    if parts == 0:
        yield from [()] if total == 0 else []
        return
    for first in range(total + 1) if parts > 1 else [total]:
        for rest in _compositions(total - first, parts - 1):
            yield (first, *rest)
