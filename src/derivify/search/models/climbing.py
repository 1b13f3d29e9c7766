"""An inequality may fail only in a small patch, so a model is moved to where it is tight."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from math import inf
from random import Random

from flint import fmpq

from derivify.functions.failures import INCONCLUSIVE, Undefined
from derivify.functions.values import Value, ball
from derivify.search.models.choosers import keeping
from derivify.search.models.drawing import Model
from derivify.search.models.scenes import Scene

_STEPS, _GRAIN = 60, 240


def slack(scene: Scene, model: Model) -> float:
    """Relative, and negative where it seems to fail. This only steers, so floats will do."""
    with suppress(Undefined, *INCONCLUSIVE):
        _, left, right = scene.by_outcome(scene.sides)[0]
        a, b = (
            float(ball(x).real) for x in scene.values_of([left[0][0], right[0][0]], model.point)
        )
        if a != b and abs(a) + abs(b) < inf:
            gap = b - a if "<" in scene.setting.claim.relation else a - b
            return gap / (abs(a) + abs(b)) if a * b > 0 else gap + (gap > 0)
    return inf


def climbed(scene: Scene, model: Model, random: Random) -> Iterator[Model | None]:
    """After each step, the model if the claim seems to fail in it."""
    least = slack(scene, model)
    for _ in range(_STEPS if model.free else 0):
        names = random.sample(sorted(model.free), min(random.randint(1, 2), len(model.free)))
        moved = {name: _moved(model.free[name], random) for name in names}
        new = model.drawing.model(keeping({**model.free, **moved}), model.seed)
        if new and (own := slack(scene, new)) < least:
            model, least = new, own
        yield model if least < 0 else None


def _moved(x: Value, random: Random) -> Value:
    if not isinstance(x, fmpq):
        return x
    step = fmpq(random.choice((1, -1)), random.choice((1, 2, 3, 8, 24)))
    return fmpq(((x + step * (abs(x) + fmpq(1, 8))) * _GRAIN).floor(), _GRAIN)
