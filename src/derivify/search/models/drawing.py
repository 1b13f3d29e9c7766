"""Values for the slots of a plan, at which every hypothesis is known to hold."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from random import Random

from flint import fmpq

from derivify.evaluation.evaluating import Seen
from derivify.evaluation.evaluator import Evaluator
from derivify.functions import values
from derivify.functions.failures import INCONCLUSIVE, Undefined
from derivify.functions.values import Value
from derivify.kernel.inequalities import Bound, eliminate
from derivify.language.claims import Kind
from derivify.language.terms import ZERO, Binder, Call, Term, Variable
from derivify.search.models import roots
from derivify.search.models.arithmetic import add, degree, mul, number, powers, put, sub
from derivify.search.models.effort import METER
from derivify.search.models.plans import Block, Formula, Plan, Root
from derivify.search.models.spans import holds_everywhere
from derivify.search.points import approximate, linear_conditions
from derivify.search.ranges import Range

BITS = 320
_REDRAWS = 8
_FAILURES = (Undefined, *INCONCLUSIVE)

Chooser = Callable[[str, Range], Value | None]


@dataclass(frozen=True)
class Model:
    """`free` has the values that were chosen. `seed` settled the choices among roots."""

    point: dict[str, Value]
    free: dict[str, Value]
    formulas: Sequence[Formula]
    drawing: Drawing
    seed: int


class Drawing:
    """Each slot is drawn between the bounds that the earlier ones leave it."""

    def __init__(self, plan: Plan, slots: Mapping[str, Kind], evaluator: Evaluator) -> None:
        self._plan, self._kinds, self._evaluator = plan, slots, evaluator
        solved = {step.name for step in plan.steps if isinstance(step, Formula)}
        self._order = [name for name in slots if name not in solved]
        places = {name: j for j, name in enumerate(self._order)}
        self._bounds: dict[str, list[tuple[Term, Term, bool]]] = defaultdict(list)
        self._checks: dict[str, list[Term]] = defaultdict(list)
        hints = [own for own in self._hints() if own.free and own.free <= places.keys()]
        for hint in (*hints, *self._projections(hints)):
            last, head = max(hint.free, key=places.__getitem__), getattr(hint, "head", "")
            gap = sub(*hint.children[::-1]) if head in ("<", "<=") else ZERO
            if degree(gap, frozenset([last])) == 1:
                constant, slope = powers(gap, last)
                self._bounds[last].append((constant, slope, head == "<"))
            else:
                self._checks[last].append(hint)

    def _hints(self) -> list[Term]:
        """The tests and what the formulas need, in the slots that are drawn."""
        hints = [own for own in self._plan.tests if not isinstance(own, Binder)]
        for step in (step for step in self._plan.steps if isinstance(step, Formula)):
            done: dict[Term, Term] = {}
            hints = [put(own, {step.name: step.value}, done) for own in hints]
            hints += [
                p.children[1] for p in step.value.walk() if getattr(p, "head", "") == "provided"
            ]
        return list(dict.fromkeys(hints))

    def _projections(self, hints: Sequence[Term]) -> Iterator[Term]:
        """What linear bounds on later slots ask of earlier ones."""
        known = linear_conditions(hints)
        tied = {name for own in known if len(own.slopes) > 1 for name, _ in own.slopes}
        known = [own for own in known if own.slopes and own.slopes[0][0] in tied]
        old = set(known)
        for name in (name for name in reversed(self._order) if name in tied):
            known = eliminate(known, name, frozenset())
            for slopes, constant, strict in (own for own in known if own.slopes and own not in old):
                gap = add(number(constant), *(mul(number(c), Variable(n)) for n, c in slopes))
                yield Call("<" if strict else "<=", (ZERO, gap))
            old.update(known)

    def model(self, choose: Chooser, seed: int) -> Model | None:
        METER.spend(4 * len(self._order))
        with suppress(*_FAILURES), values.precision(BITS):
            point: dict[str, Value] = {}
            seen = Seen()
            for name in self._order:
                self._draw(name, self._range(name, point, seen), choose, point)
            free, random, solved, used = dict(point), Random(seed), set[int](), []
            for step in reversed(self._plan.steps):
                if isinstance(step, Block):
                    solved.update(self._solve(step, point))
                elif (value := self._solution(step, point, random)) is not None:
                    point[step.name] = value
                    solved.add(step.equation)
                    used += [step] if isinstance(step, Formula) else []
                elif step.name not in point:  # the equation may hold whatever it is
                    self._draw(step.name, Range(self._kinds[step.name], None, None), choose, point)
                    free[step.name] = point[step.name]
            if self._meets(point, solved):
                return Model(point, free, used, self, seed)
        return None

    def _draw(self, name: str, bounds: Range, choose: Chooser, point: dict[str, Value]) -> None:
        for _ in range(_REDRAWS):
            value = choose(name, bounds)
            point[name] = values.ONE if value is None else value
            with suppress(*_FAILURES):
                if all(self._evaluator.holds(own, point) for own in self._checks.get(name, ())):
                    return

    def _range(self, name: str, point: dict[str, Value], seen: Seen) -> Range:
        lower: list[Bound] = []
        upper: list[Bound] = []
        for constant, slope, strict in self._bounds.get(name, ()):
            with suppress(*_FAILURES):
                b, a = (self._evaluator.value(own, point, seen) for own in (constant, slope))
                if side := values.sign(a):
                    end = approximate(values.neg(values.div(b, a)), side)
                    (lower if side > 0 else upper).append(Bound(end, strict))
        return Range(
            self._kinds[name],
            max(lower, key=lambda own: (own.value, own.strict), default=None),
            min(upper, key=lambda own: (own.value, not own.strict), default=None),
        )

    def _solve(self, block: Block, point: dict[str, Value]) -> list[int]:
        seen = Seen()
        rows = [[self._evaluator.value(own, point, seen) for own in row] for row in block.rows]
        self._evaluator.spend(len(rows) ** 2 * len(block.names) // 8)
        found = roots.eliminated(rows)
        for column, change in found.values():
            point[block.names[column]] = values.add(point[block.names[column]], change)
        return [block.equations[row] for row in found]

    def _solution(
        self, step: Formula | Root, point: dict[str, Value], random: Random
    ) -> Value | None:
        def at(x: Value) -> Value:
            assert isinstance(step, Root)
            return self._evaluator.value(step.gap, {**point, step.name: x})

        with suppress(*_FAILURES):
            if isinstance(step, Formula):
                return self._evaluator.value(step.value, point)
            seen = Seen()
            own = [self._evaluator.value(c, point, seen) for c in step.polynomial]
            if own and len(exact := [c for c in own if isinstance(c, fmpq)]) == len(own):
                return random.choice(found) if (found := roots.real_roots(exact)) else None
            if brackets := roots.crossings(at):
                return roots.crossing(at, *random.choice(brackets))
        return None

    def _meets(self, point: dict[str, Value], solved: set[int]) -> bool:
        evaluator, seen = self._evaluator, Seen()
        if not all(values.is_real(x) or self._kinds[n] is Kind.COMPLEX for n, x in point.items()):
            return False
        for test in self._plan.tests:
            is_plain = not isinstance(test, Binder)
            if not (
                evaluator.holds(test, point, seen)
                if is_plain
                else holds_everywhere(test, evaluator, point)
            ):
                return False
        for j, gap in enumerate(self._plan.gaps):
            value = evaluator.value(gap, point, seen)
            is_solved = j in solved and self._plan.rests[j] <= solved
            if values.differ(value, values.ZERO) or not (is_solved or values.is_zero(value)):
                return False
        return True
