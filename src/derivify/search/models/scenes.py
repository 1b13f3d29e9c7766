"""A claim under one design: its models, and what its sides come to in each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from itertools import islice, product
from math import inf
from random import Random

from flint import fmpq

from derivify.evaluation.evaluating import Seen
from derivify.evaluation.evaluator import Evaluator
from derivify.functions import values
from derivify.functions.failures import INCONCLUSIVE, Undefined, Unsupported
from derivify.functions.values import Point, Value, ball
from derivify.functions.vocabulary import unfold
from derivify.language.claims import Domain, Kind
from derivify.language.errors import OutOfReach
from derivify.language.printing import show
from derivify.language.results import Counterexample
from derivify.language.terms import ZERO, Binder, Term, call, infinite_sign
from derivify.search.asymptotics import Trend
from derivify.search.branches import Branch
from derivify.search.comparison import Agreement, closeness, is_allowed
from derivify.search.models import grids
from derivify.search.models.arithmetic import (
    FALSE,
    NO_VALUE,
    PRIME,
    WHOLE,
    is_closed,
    number,
    put,
    sub,
)
from derivify.search.models.choosers import general
from derivify.search.models.drawing import Chooser, Drawing, Model
from derivify.search.models.effort import METER
from derivify.search.models.grids import Grid
from derivify.search.models.grounding import Grounding
from derivify.search.models.plans import Plan, shortened
from derivify.search.models.setting import MATRICES, Design, Setting, is_universal
from derivify.search.models.things import Things
from derivify.search.models.universals import instances
from derivify.search.ranges import Range
from derivify.search.trials import GOOD_BITS, PRECISIONS, Outcome, Trial

MODEL_WORK, WRITING_WORK = 300_000, 1_200_000
_OUTCOMES = 27
Sides = tuple[Term, Term]


class Scene:
    """Raises Undefined, or one of INCONCLUSIVE, if the design does not suit the claim."""

    def __init__(self, setting: Setting, design: Design) -> None:
        self.setting, self.design, start = setting, design, METER.spent
        self.things = Things(setting, design)
        self._grounding, self._untaken = Grounding(self.things), Grounding(self.things, False)
        self._undefined: dict[Term, str] = {}
        self._outcomes: dict[tuple[Grid, Grid], list[tuple[dict[str, Term], Grid, Grid]]] = {}
        self._trials: dict[Sides, Trial] = {}
        self._drawings: dict[tuple[int, tuple[Term, ...]], Drawing | None] = {}
        self.sides = self.grounded(setting.sides)
        with METER.allowing(WRITING_WORK // 2):
            self.conditions = self._conditions()
        self._planning = 20_000 + 3 * (METER.spent - start)
        self._approach = tuple(self._grounding.number(own, {}) for own in setting.approach)
        self._towards = self._grounding.number(unfold(setting.claim.domain.towards), {})
        _require_written_out([*self.conditions, *self._approach])
        declared = Domain({**dict(setting.claim.bound), **setting.kinds})
        whole, real, complexes = (
            frozenset(name + mark * k for name in names for k in range(4))
            for names, mark in (
                (declared.integers, WHOLE),
                (declared.named(Kind.REAL), PRIME),
                (declared.named(Kind.COMPLEX), PRIME),
            )
        )
        self.evaluator = Evaluator(whole, setting.arbitrary, complexes, real)
        fixed = (*design.point, setting.moving, setting.claim.domain.formal)
        self.numbers = {n: k for n, k in setting.kinds.items() if not k.is_thing and n not in fixed}
        self._owners = {**{name: name for name in self.numbers}, **self.things.slots}
        if any(map(self._is_hopeless, self.conditions)):
            raise Undefined("a hypothesis is false")

    def _is_hopeless(self, condition: Term) -> bool:
        """A determinant that is always 0; or an equation that a matrix's form was chosen for."""
        head, owners = getattr(condition, "head", ""), {*map(self._owners.get, condition.free)}
        if head == "=" and len(owners) == 1 and self.things.form(owners.pop() or "") in MATRICES:
            return not self._is_identity(sub(*condition.children))
        is_smooth = not any(getattr(part, "head", "") == "Piecewise" for part in condition.walk())
        return head == "!=" and is_smooth and self._is_identity(sub(*condition.children))

    def grounded(self, sides: Sides, taking: bool = True) -> tuple[Grid, Grid]:
        found = []
        for side in sides:
            try:
                own = (self._grounding if taking else self._untaken).side
                with METER.allowing(WRITING_WORK):
                    found.append(((side,),) if infinite_sign(side) else own(side))
            except Undefined as undefined:
                self._undefined[side] = str(undefined)
                found.append(((NO_VALUE,),))
        _require_written_out([entry for side in found for entry in grids.entries(side)])
        return found[0], found[1]

    def _conditions(self) -> list[Term]:
        """Those for every index come last, once it is known which members the claim looks at."""
        definitions = self.setting.definitions.values() if self.design.style.defining else ()
        used = [own.hypothesis for own in definitions]
        given = [own for own in self.setting.conditions if own not in used]
        given += [unfold(need) for own in definitions for need in own.needs]
        grounding = Grounding(self.things)
        found = [own for c in given if not is_universal(c) for own in instances(grounding, c)]
        self.things.shown = {name: dict(own) for name, own in self.things.seen.items()}
        found += [own for c in given if is_universal(c) for own in instances(grounding, c)]
        for argument in dict.fromkeys(grounding.arguments):
            if is_closed(argument):
                found += instances(grounding, call("=", call("im", argument), ZERO))
        found = shortened(list(dict.fromkeys(found)))
        if FALSE in found:
            raise Undefined("a hypothesis is false")
        return list(dict.fromkeys([*self.things.space.conditions, *found]))

    @cached_property
    def _is_plain(self) -> bool:
        """Whether there is no choice of how to meet the hypotheses."""
        heads = (getattr(part, "head", "") for own in self.conditions for part in own.walk())
        return not any(head in ("=", "Or", "Not") for head in heads)

    def model(self, choose: Chooser, seed: int, extra: tuple[Term, ...] = ()) -> Model | None:
        """One that meets some `extra` conditions too. The seed picks a plan."""
        self.evaluator.allowance = self.evaluator.work + MODEL_WORK
        key = (seed % 4 if self._is_plain and not extra else seed, extra)
        if key not in self._drawings:
            owners = list(dict.fromkeys(self._owners.values()))
            Random(key[0]).shuffle(owners if key[0] else [])
            names = sorted(self._owners, key=lambda name: owners.index(self._owners[name]))
            kinds = {name: self.numbers.get(name, Kind.REAL) for name in names}
            self._drawings[key] = None
            with suppress(OutOfReach), METER.allowing(self._planning):
                plan = Plan([*extra, *self.conditions], self._owners, self._is_identity, key[0])
                self._drawings[key] = Drawing(plan, kinds, self.evaluator)
        return drawing.model(choose, seed) if (drawing := self._drawings[key]) else None

    @cached_property
    def _anywhere(self) -> list[tuple[Point, Seen]]:
        choosers = [general(Random(turn), turn) for turn in (0, 1)]
        return [(self.extended({}, choose), Seen()) for choose in choosers]

    def extended(self, point: Point, choose: Chooser) -> Point:
        """With a value for every slot. Those that were made late are under no condition."""
        bounds = Range(Kind.REAL, None, None)
        names = (name for name in (*self.numbers, *self.things.slots) if name not in point)
        return {**point, **{name: choose(name, bounds) or values.ONE for name in names}}

    def _is_identity(self, gap: Term) -> bool:
        """Whether it seems so. The equation is still tested in each model."""
        with suppress(Undefined, *INCONCLUSIVE):
            return all(values.is_zero(self.evaluator.value(gap, *own)) for own in self._anywhere)
        return False

    def judged(self, point: Point, sides: Sides | None = None, work: int = MODEL_WORK) -> Outcome:
        """Of the claim, or of other `sides`. A counterexample does not yet show the model."""
        self.evaluator.allowance = self.evaluator.work + work
        sides = sides or self.setting.sides
        grounded = self.sides if sides == self.setting.sides else self.grounded(sides)
        failure: Exception | None = None
        try:
            outcome = self._compared(grounded, point)
            if not isinstance(outcome, Counterexample) or not is_undefined(outcome):
                return outcome
        except INCONCLUSIVE as error:
            failure = error
        if (untaken := self.grounded(sides, taking=False)) != grounded:
            outcome = self._compared(untaken, point)
        elif failure:
            raise failure
        for name, side in zip(("left", "right"), sides, strict=True):
            if isinstance(outcome, Counterexample) and side in self._undefined:
                return replace(
                    outcome, reason=f"the {name} side is undefined: {self._undefined[side]}"
                )
        return outcome

    def by_outcome(self, sides: tuple[Grid, Grid]) -> list[tuple[dict[str, Term], Grid, Grid]]:
        """Sides that are themselves random are compared at each outcome, or at some of many."""
        if sides not in self._outcomes:
            sources = self.things.space.sources_of(
                call("list", *grids.entries(sides[0] + sides[1]))
            )
            atoms, random = self.design.style.atoms, Random(0)
            chosen = list(islice(product(range(atoms), repeat=len(sources)), _OUTCOMES + 1))
            if len(chosen) > _OUTCOMES:
                chosen = [tuple(random.randrange(atoms) for _ in sources) for _ in chosen]
            self._outcomes[sides] = []
            for own in chosen:
                outcome = dict(zip(sources, map(number, own), strict=True))
                left, right = (grids.mapped(side, partial(put, given=outcome)) for side in sides)
                self._outcomes[sides].append((outcome, left, right))
        return self._outcomes[sides]

    def _compared(self, sides: tuple[Grid, Grid], point: Point) -> Outcome:
        """A counterexample has the outcome of each source among its values."""
        agreed: list[Agreement | Trend] = []
        for outcome, left, right in self.by_outcome(sides):
            for found in self._entries(grids.entries(left), grids.entries(right), point):
                if isinstance(found, Counterexample):
                    return replace(
                        found, at={**found.at, **{n: show(k) for n, k in outcome.items()}}
                    )
                agreed.append(found)
        return min(agreed, key=lambda own: own.bits if isinstance(own, Agreement) else -inf)

    def _entries(self, left: list[Term], right: list[Term], point: Point) -> Iterator[Outcome]:
        """Matrices are equal if all their entries are, and differ if any do."""
        if self.setting.claim.relation == "!=" and len(left) == len(right) > 1:
            gaps = [a - b for a, b in zip(left, right, strict=True)]
            left, right = [call("add", *(call("Abs", gap) for gap in gaps))], [ZERO]
        seen = Seen()
        for pair in zip(left, right, strict=False):
            yield self._at_once(pair, point, seen) or self._trial(pair).at(point)

    def _at_once(self, pair: Sides, point: Point, seen: Seen) -> Agreement | None:
        """Most pairs simply agree, and the entries of a matrix share most of their parts."""
        relation = self.setting.claim.relation
        if self.setting.moving or self.setting.claim.domain.formal or any(map(infinite_sign, pair)):
            return None
        with suppress(Undefined, *INCONCLUSIVE), values.precision(PRECISIONS[0] + 32):
            a, b = (self.evaluator.value(side, point, seen) for side in pair)
            if isinstance(a, fmpq) and isinstance(b, fmpq):
                return Agreement() if is_allowed(relation, (a > b) - (a < b)) else None
            if relation == "=" and not values.differ(a, b):
                close = closeness(ball(a), ball(b))
                return close if close.bits >= GOOD_BITS + 32 * (not close.relative) else None
        return None

    def _trial(self, pair: Sides) -> Trial:
        if pair not in self._trials:
            setting = self.setting
            kinds = {**self.numbers, **dict.fromkeys(self.things.slots, Kind.REAL)}
            plain = tuple(own for own in self.conditions if not isinstance(own, Binder))
            formal = {n: kind for n, kind in setting.kinds.items() if kind.is_formal}
            domain = Domain({**kinds, **formal}, plain)
            if name := setting.moving:
                domain = Domain(
                    {**kinds, name: setting.kinds[name]}, self._approach, name, self._towards
                )
            claim = replace(setting.claim, left=pair[0], right=pair[1], domain=domain)
            self._trials[pair] = Trial(claim, Branch(Domain()), self.evaluator)
        return self._trials[pair]

    def values_of(self, terms: Sequence[Term], point: Point) -> list[Value]:
        self.evaluator.allowance, seen = self.evaluator.work + MODEL_WORK, Seen()
        with values.precision(128):
            return [self.evaluator.value(term, point, seen) for term in terms]

    def is_degenerate(self, model: Model) -> bool:
        """Whether the hypotheses were met by a constant, or by a matrix of zeros."""
        things, point = self.things, model.point
        with suppress(Undefined, *INCONCLUSIVE):
            for name, formula in things.formulas.items():
                places = things.parameters(name)
                moved = ({own: fmpq(k + j * k) for j, own in enumerate(places)} for k in (1, 2, 5))
                if _all_alike([self.values_of([formula], {**point, **own})[0] for own in moved]):
                    return True
            for rows in things.matrices.values():
                if _all_alike([values.ZERO, *self.values_of(grids.entries(rows), point)]):
                    return True
        for name in self.setting.named(Kind.SEQUENCE, Kind.RANDOM, Kind.RANDOM_SEQUENCE):
            own = [point[slot] for slot, owner in self._owners.items() if owner == name]
            if self.design.style.basis and name not in self.setting.named(Kind.SEQUENCE):
                own = [
                    values.ZERO,
                    *(point[s] for s, o in self._owners.items() if o == name and ":" in s),
                ]
            if (
                len(own) > 1
                and name in self.design.style.forms.keys() - things.formulas.keys()
                and _all_alike(own)
            ):
                return True
        return False


def _require_written_out(terms: Sequence[Term]) -> None:
    if any(term.things for term in terms):
        raise Unsupported("a sum over a table of data has no fixed number of terms")


def _all_alike(own: Sequence[Value]) -> bool:
    return not any(values.differ(value, own[0]) for value in own)


def is_undefined(found: Counterexample) -> bool:
    return "undefined" in found.reason or "diverge" in found.reason
