"""A quick test of other sides for a refuted claim, where it fails and in general models."""

from __future__ import annotations

from contextlib import suppress
from random import Random

from derivify.evaluation.evaluating import Seen
from derivify.functions import values
from derivify.functions.failures import INCONCLUSIVE, Undefined
from derivify.functions.values import Point, Value
from derivify.functions.vocabulary import unfold
from derivify.language.claims import Claim
from derivify.language.errors import InputError
from derivify.language.lowering import Lowering
from derivify.language.results import Counterexample
from derivify.language.terms import Term, infinite_sign
from derivify.search.models.choosers import general
from derivify.search.models.drawing import Model
from derivify.search.models.scenes import Scene
from derivify.search.models.searching import ModelSearch

Table = list[list[Value]]
_WORK, _VALUE_WORK = 150_000, 20_000


class _Witness:
    """A model, which keeps the values of the parts that variants share."""

    def __init__(self, scene: Scene, model: Model) -> None:
        self.scene, self._seen = scene, Seen()
        self.point: Point = model.point
        self._choose = general(Random(0), 1)

    def tables(self, sides: tuple[Term, Term]) -> list[Table]:
        _, *grounded = self.scene.by_outcome(self.scene.grounded(sides))[-1]
        evaluator = self.scene.evaluator
        self.point = self.scene.extended(self.point, self._choose)
        evaluator.allowance = evaluator.work + _VALUE_WORK
        with values.precision(96):
            return [
                [[evaluator.value(entry, self.point, self._seen) for entry in row] for row in side]
                for side in grounded
            ]

    def agrees(self, sides: tuple[Term, Term]) -> bool:
        domain = self.scene.setting.claim.domain
        if domain.growing or domain.formal or any(map(infinite_sign, sides)):
            self.scene.grounded(sides)
            self.point = self.scene.extended(self.point, self._choose)
            return not isinstance(self.scene.judged(self.point, sides, _VALUE_WORK), Counterexample)
        left, right = ([x for row in side for x in row] for side in self.tables(sides))
        with values.precision(96):
            return len(left) == len(right) and not any(map(values.differ, left, right))


class ModelSieve:
    def __init__(self, claim: Claim) -> None:
        self._claim, self._search = claim, ModelSearch(claim)
        self._lowering = Lowering(claim.domain.kinds, claim.domain.sizes)
        self._witnesses = [_Witness(*own) for own in self._search.witnesses()]
        self._limit = self._search.work + _WORK

    def renew(self) -> None:
        self._limit = self._search.work + _WORK // 2

    @property
    def is_spent(self) -> bool:
        return not self._witnesses or self._search.work > self._limit

    def passes(self, variant: Claim) -> bool:
        """Of an equation on the same domain."""
        with suppress(InputError, Undefined, *INCONCLUSIVE):
            if not self.is_spent:
                sides = variant.left, variant.right
                if self._claim.has_things:
                    sides = self._lowering.sides(variant.left, "=", variant.right)
                return all(
                    own.agrees((unfold(sides[0]), unfold(sides[1]))) for own in self._witnesses
                )
        return False

    def value(self, term: Term) -> Table | None:
        """In a general model, of a term as it is written."""
        with suppress(InputError, Undefined, *INCONCLUSIVE):
            if not self.is_spent:
                lowered = unfold(self._lowering.value(term) if self._claim.has_things else term)
                return self._witnesses[0].tables((lowered, lowered))[0]
        return None
