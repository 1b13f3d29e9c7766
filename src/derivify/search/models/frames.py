"""Values for the sizes, limits and indices of a claim: small, yet large enough to show a slip."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import islice
from random import Random

from flint import fmpq

from derivify.functions import values
from derivify.functions.values import Point, Value
from derivify.language.claims import Kind
from derivify.search.landmarks import landmarks
from derivify.search.models.setting import Setting
from derivify.search.points import Sampler, few
from derivify.search.ranges import Range, size

Frame = dict[str, fmpq]
_SMALL, _SCATTERED, _FARTHEST = 10, 8, 40


class Frames:
    """Raises InputError if there plainly is none."""

    def __init__(self, setting: Setting) -> None:
        self._setting, self._sampler = setting, Sampler(setting.frame)
        self._names = list(setting.frame.kinds)

    def _near(self, aims: Mapping[str, fmpq], distinct: bool = True) -> Point | None:
        def choose(name: str, bounds: Range, earlier: Point) -> Value | None:
            own = [x for x in (*bounds.near(aims[name]), *bounds.ladder[:8]) if isinstance(x, fmpq)]
            taken = [*earlier.values()] * distinct
            return min(
                own,
                key=lambda x: (abs(x - aims[name]) + (x in taken) * fmpq(3, 2), x),
                default=None,
            )

        return self._sampler.chosen(choose)

    def _all_near(self, aim: int, distinct: bool = True) -> Point | None:
        return self._near(dict.fromkeys(self._names, fmpq(aim)), distinct)

    @cached_property
    def usual(self) -> list[Frame]:
        """With different values round 3 first, and then with equal ones."""
        found = _exact([self._all_near(3), self._all_near(3, False), self._all_near(2)])
        return found or _exact(sample.point for sample in few(self._setting.frame, 2))

    @cached_property
    def small(self) -> list[Frame]:
        """Smallest first."""
        found = _exact(islice(self._sampler.grid(20 * _SMALL), _SMALL))
        return sorted(found or self.usual, key=frame_size)

    @cached_property
    def every(self) -> list[Frame]:
        random, setting = Random(0), self._setting
        top = 4 if setting.named(Kind.MATRIX) else 5 if setting.named(Kind.RANDOM_SEQUENCE) else 7
        found = [self._all_near(aim) for aim in (4, top, -3)]
        for _ in range(_SCATTERED):
            aims = {name: fmpq(random.randint(-1, top)) for name in self._names}
            found.append(self._near(aims, False))
        usual = dict.fromkeys(self._names, fmpq(3))
        for name in self._names:
            marks = landmarks([*setting.sides, *setting.conditions], name)
            for aim in [own + j for own in marks if top <= own < _FARTHEST for j in (0, 1)][:4]:
                found.append(self._near({**usual, name: aim}))
        reach = max([fmpq(top), *(largest(own) + 2 for own in self.usual)])
        return _exact([*self.usual, *(own for own in self.small if largest(own) <= reach), *found])


def largest(frame: Mapping[str, fmpq]) -> fmpq:
    return max((abs(x) for x in frame.values()), default=fmpq(0))


def frame_size(frame: Frame) -> fmpq:
    return sum(map(size, frame.values()), fmpq(0))


def _exact(points: Iterable[Point | None]) -> list[Frame]:
    found = {}
    for point in (point for point in points if point is not None):
        frame = {n: x for n, value in point.items() if (x := values.rational(value)) is not None}
        if len(frame) == len(point):
            found[str(frame)] = frame
    return list(found.values())
