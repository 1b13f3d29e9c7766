"""What a search has seen in its models, and whether that meets the floor under `checked`."""

from __future__ import annotations

from math import inf, log10
from typing import NamedTuple

from flint import fmpq

from derivify.functions.failures import Unsupported
from derivify.functions.families.pieces import absolute
from derivify.functions.values import differ
from derivify.language.errors import OutOfReach
from derivify.language.results import Evidence, point_text
from derivify.language.terms import call
from derivify.search.asymptotics import Trend
from derivify.search.comparison import Agreement, stated_value
from derivify.search.models.drawing import Model
from derivify.search.models.frames import Frame
from derivify.search.models.scenes import Scene
from derivify.search.models.showing import choices
from derivify.search.models.stock import Stock

GENERAL_MODELS = 6
NEEDED, WANTED = 2, 3  # values of each size or index, the largest being greater than this


class Case(NamedTuple):
    scene: Scene
    model: Model
    is_general: bool = False
    is_optional: bool = False  # whether it raises no doubt if it cannot be judged


class Tally:
    """`general` has the scene of each model in general position in which the sides agreed."""

    def __init__(self, stock: Stock) -> None:
        self._stock, self._setting = stock, stock.setting
        self.agreed: list[tuple[Case, Agreement | Trend]] = []
        self.general: list[Scene] = []
        self.failures: list[tuple[Case, Exception]] = []
        self.is_hurried = False

    def is_new(self, point: Frame) -> bool:
        return any(all(own.design.point[n] != point[n] for own in self.general) for n in point)

    def lacking(self, several: int = NEEDED) -> str:
        if len(self.general) < GENERAL_MODELS:
            return "in enough models in general position"
        if self.is_hurried:
            return "with each way in which the random variables may depend on each other"
        for name in self._setting.frame.kinds:
            offered = {abs(frame[name]) for frame in self._stock.frames.every}
            seen = {abs(scene.design.point[name]) for scene in self.general}
            if len(seen) < min(len(offered), several) or max(seen) < min(
                [max(offered), fmpq(several + 1)]
            ):
                return f"at several values of {name}"
        return ""

    def _unvaried(self) -> str:
        """A real variable that was seen at one size only, though no equation seems to fix it."""
        setting = self._setting
        equations = [own for own in setting.conditions if getattr(own, "head", "") in ("=", "Or")]
        tied = frozenset[str]().union(*(own.free for own in equations if not own.things))
        names = [n for n in self.general[0].numbers if n in call("list", *setting.sides).free]
        points = [case.model.point for case, _ in self.agreed if case.is_general]
        sizes = {name: [absolute(point[name]) for point in points] for name in names}
        fixed = [n for n in names if not any(differ(x, sizes[n][0]) for x in sizes[n])]
        is_trivial = len(fixed) == len(names) and all(sizes[n][0] in (0, 1) for n in fixed)
        if not is_trivial or len(tied) <= len(equations):
            fixed = [name for name in fixed if name not in tied]
        return f"at several values of {fixed[0]}" if fixed else ""

    def shortfall(self) -> str:
        lacking = self.lacking() or self._unvaried()
        for case, failure in self.failures:
            is_doubt = not case.is_optional and not isinstance(failure, OutOfReach)
            if is_doubt or lacking or isinstance(failure, Unsupported):
                place = point_text(choices(case.scene, case.model))
                return f"at {place:.300}: {failure}" if place else str(failure)
        if lacking:
            lacking += f" ({self._stock.obstacle})" * bool(self._stock.obstacle)
            return f"the sides agree where they were tried, but it could not be tried {lacking}"
        return ""

    def evidence(self) -> Evidence:
        outcomes = [outcome for _, outcome in self.agreed]
        bits = [own.bits for own in outcomes if isinstance(own, Agreement) and own.bits < inf]
        trends = sum(isinstance(own, Trend) for own in outcomes)
        digits = int(min(bits) * log10(2)) if bits and not trends else None
        how = "as a trend" if trends else "exactly" if digits is None else f"to {digits} digits"
        setting = self._setting
        names = [
            n
            for n, kind in setting.kinds.items()
            if not (kind.is_thing or kind.is_formal) and n != setting.moving
        ]
        points = ({**case.model.point, **case.scene.design.point} for case, _ in self.agreed)
        noun = "models" if setting.claim.has_things else "points"
        return Evidence(
            variables=tuple(names),
            points=tuple(tuple(stated_value(point[name]) for name in names) for point in points),
            exact=len(outcomes) - len(bits) - trends,
            digits=digits,
            passed_over=len(self.failures),
            summary=f"{len(outcomes)} {noun}, {how}",
        )
