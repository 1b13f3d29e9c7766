"""From a model in which a claim fails, to one that can be checked by hand."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from flint import fmpq

from derivify.functions.failures import INCONCLUSIVE
from derivify.functions.values import Value, differ
from derivify.language.results import Counterexample
from derivify.search.models.choosers import keeping
from derivify.search.models.drawing import Model
from derivify.search.models.frames import frame_size
from derivify.search.models.scenes import Scene, is_undefined
from derivify.search.models.stock import COARSE, SIMPLE, Stock
from derivify.search.ranges import size

_WORK, _MOST_TRIALS, _SIMPLE_MODELS = 40_000, 120, 8
_PLAIN = [fmpq(0), fmpq(1), fmpq(-1), fmpq(2), fmpq(1, 2)]
_INEXACT = fmpq(40)  # the size of a number that is no fraction


class Failure(NamedTuple):
    scene: Scene
    model: Model
    found: Counterexample

    @property
    def size(self) -> fmpq:
        own = (size(x) if isinstance(x, fmpq) else _INEXACT for x in self.model.point.values())
        return sum(own, fmpq(0))


def simplest(stock: Stock, failure: Failure) -> Failure:
    """Sides that have values and differ are not given up for a side that has none."""
    work = _WORK + 4 * min(failure.scene.evaluator.work, _WORK)
    for others_than in (_coarser, _smaller):
        stock.allow(work)
        for scene in others_than(stock, failure.scene):
            if found := _failing(stock, scene, failure, (stock.usual, 1), (SIMPLE, 2), (COARSE, 1)):
                failure = found[0]
                break
    stock.allow(work // 2)
    others = _failing(stock, failure.scene, failure, (SIMPLE, _SIMPLE_MODELS), most=3)
    failure = _shrunk(stock, min([failure, *others], key=lambda own: own.size))
    if all(isinstance(x, fmpq) for x in failure.model.point.values()):
        return failure
    stock.allow(work // 2)  # another plan may keep to fractions
    others = _failing(stock, failure.scene, failure, (SIMPLE, 3 * _SIMPLE_MODELS), most=12)
    other = min([failure, *others], key=lambda own: own.size)
    return failure if other is failure else _shrunk(stock, other)


def _coarser(stock: Stock, scene: Scene) -> Iterator[Scene]:
    for style in stock.coarser(scene.design.style)[:-1]:
        yield from [own] if (own := stock.scene(dict(scene.design.point), style)) else []


def _smaller(stock: Stock, scene: Scene) -> Iterator[Scene]:
    for frame in stock.frames.small:
        if frame_size(frame) < frame_size(dict(scene.design.point)):
            yield from [own] if (own := stock.scene(frame, scene.design.style)) else []


def _failing(
    stock: Stock, scene: Scene, like: Failure, *wanted: tuple[str, int], most: int = 1
) -> list[Failure]:
    found = []
    for manner, count in wanted:
        for model in stock.models(scene, manner, count, 2 * count + 9):
            found += [own] if (own := _failure(scene, model, like)) else []
            if len(found) == most:
                return found
    return found


def _failure(scene: Scene, model: Model | None, like: Failure) -> Failure | None:
    with suppress(*INCONCLUSIVE):
        found = scene.judged(model.point) if model else None
        if model and isinstance(found, Counterexample):
            is_worse = is_undefined(found) and not is_undefined(like.found)
            return None if is_worse else Failure(scene, model, found)
    return None


def _shrunk(stock: Stock, failure: Failure) -> Failure:
    """Runs of slots are set to 0, ever shorter ones, from the last. Then each is made small."""
    scene, trials = failure.scene, 0
    stock.allow(_WORK)

    def attempt(changes: dict[str, Value]) -> bool:
        nonlocal failure, trials
        model = failure.model
        if trials > _MOST_TRIALS or stock.is_spent:
            return False
        if all(size(x) >= size(model.free.get(name, x)) for name, x in changes.items()):
            return False
        trials += 1
        scene.evaluator.allowance = scene.evaluator.work + _WORK
        new = _failure(
            scene, model.drawing.model(keeping({**model.free, **changes}), model.seed), failure
        )
        if new and new.size < failure.size:
            failure = new
        return failure is new

    names = list(failure.model.free)[::-1]
    run = len(names) // 2
    while run > 1:
        for start in range(0, len(names), run):
            attempt(dict.fromkeys(names[start : start + run], _PLAIN[0]))
        run //= 2
    for name in names * 2:
        any(attempt({name: x}) for x in _PLAIN)
        free = failure.model.free
        twins = [other for other in free if not differ(free[other], free.get(name, _PLAIN[0]))]
        if len(twins) > 1 and name in free and free[name] not in _PLAIN:
            any(attempt(dict.fromkeys(twins, x)) for x in _PLAIN)
    return failure
