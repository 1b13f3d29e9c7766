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
from derivify.kernel.inequalities import Bound, Inequality, eliminate
from derivify.language.claims import Kind
from derivify.language.terms import ZERO, Binder, Call, Term, Variable
from derivify.search.models import roots
from derivify.search.models.arithmetic import add, degree, mul, number, powers, put, sub
from derivify.search.models.effort import METER
from derivify.search.models.plans import Block, Formula, Plan, Root
from derivify.search.models.spans import holds_everywhere
from derivify.search.points import approximate, linear_conditions
from derivify.search.ranges import Range

BITS = 192
_REDRAWS, _MOST_MOVED = 8, 4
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
        self._linear = linear_conditions(plan.tests)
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
                    solved.update(self._solve(step, point, choose))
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
        return Range.within(self._kinds[name], lower, upper)

    def _solve(self, block: Block, point: dict[str, Value], choose: Chooser) -> list[int]:
        seen = Seen()
        rows = [[self._evaluator.value(own, point, seen) for own in row] for row in block.rows]
        self._evaluator.spend(len(rows) ** 2 * len(block.names) // 4)
        pivots = roots.eliminated(rows)
        for row, column in pivots.items():
            point[block.names[column]] = values.sub(point[block.names[column]], rows[row][-1])
        names = frozenset(block.names)
        bounds = [
            own for own in self._linear if own.slopes and all(n in names for n, _ in own.slopes)
        ]
        solved = {block.names[column]: rows[row] for row, column in pivots.items()}
        if bounds and 0 < len(names) - len(solved) <= _MOST_MOVED:
            _move_within(bounds, block.names, solved, point, choose)
        return [block.equations[row] for row in pivots]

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
            if values.differ(value, values.ZERO) or not (
                values.is_zero(value) or self._plan.is_met(j, solved)
            ):
                return False
        return True


def _move_within(
    bounds: Sequence[Inequality],
    names: Sequence[str],
    solved: Mapping[str, Sequence[Value]],
    point: dict[str, Value],
    choose: Chooser,
) -> None:
    """Move along the solutions of a block until linear bounds hold, as probabilities must."""
    free = {name: j for j, name in enumerate(names) if name not in solved}
    at = {name: x for name in names if isinstance(x := point[name], fmpq)}
    rates = {
        n: {f: -c for f, j in free.items() if isinstance(c := row[j], fmpq)}
        for n, row in solved.items()
    }
    if len(at) < len(names) or any(len(own) < len(free) for own in rates.values()):
        return
    rates |= {name: {name: fmpq(1)} for name in free}

    def moved(name: str) -> fmpq:
        return sum((c * at[f] for f, c in rates[name].items()), fmpq(0))

    starts = {n: at[n] - moved(n) for n in names}
    levels: list[list[Inequality]] = [[]]
    for slopes, constant, strict in bounds:
        total = {f: sum((rates[n].get(f, fmpq(0)) * c for n, c in slopes), fmpq(0)) for f in free}
        start = sum((c * starts[n] for n, c in slopes), fmpq(constant))
        levels[0].append(Inequality.of({f: c for f, c in total.items() if c}, start, strict))
    for name in free:
        levels.append(eliminate(levels[-1], name, frozenset()))
        METER.spend(4 * len(levels[-1]))
    if any(own.is_false for own in levels.pop()):
        return
    for name in reversed(free):
        ends: tuple[list[Bound], list[Bound]] = [], []
        for own in (own for own in levels.pop() if own.slope(name)):
            rest = sum((c * at[n] for n, c in own.slopes if n != name), fmpq(own.constant))
            ends[own.slope(name) < 0].append(Bound(-rest / own.slope(name), own.strict))
        if at[name] not in (room := Range.within(Kind.REAL, *ends)):
            at[name] = new if isinstance(new := choose(name, room), fmpq) else at[name]
    point.update({n: starts[n] + moved(n) for n in names})
