"""A normal form for the operators in a goal, reached by one rule of the kernel at a time.

A tidy operator has a monomial for its body, and the usual range. Sums stand outside integrals and
expectations. No derivative is left, and no value that a general equation makes simpler.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache, partial

from derivify.kernel.algebra import Context
from derivify.kernel.equations import Equation
from derivify.kernel.goals import Goal, Proof
from derivify.kernel.hypotheses import rewritten
from derivify.kernel.normal_form import Normaliser
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.rules import Usage, apply, rewriting
from derivify.kernel.signs import NONNEGATIVE, POSITIVE
from derivify.kernel.structure import Unsettled, settle
from derivify.language.linear import linear_form
from derivify.language.terms import Apply, Binder, Call, Term, Variable, call, head_of
from derivify.provers.attempt import NORMALISE, Attempt, GaveUp, Solver, Stuck, committed
from derivify.provers.terms import exposed
from derivify.provers.things import calculus, instances, linearity, moments, ranges, traces
from derivify.provers.things.moves import Move, Operator, root_of

_MAX_MOVES, _MAX_RUN, _ROOMY = 3000, 400, 40
Step = tuple[Move, list[Goal]]  # with the goals that it rests on


class Tidier:
    """`ends` remembers where ranges were first seen to start and to end."""

    def __init__(self, plain: Tidier | None = None) -> None:
        self.ends: dict[object, Term] = plain.ends if plain else {}
        self._plain, self._moves = plain, 0
        self._normalisers: dict[Context, Normaliser] = {}
        self._normal: dict[tuple[Term, Context], Term] = {}
        self._chosen: dict[tuple[Term, Context], tuple[Move, Equation] | None] = {}
        self._made: set[object] = set()

    def normaliser(self, context: Context) -> Normaliser:
        known = self._normalisers.get(context)
        if known is None or len(known.algebra.atoms) > _ROOMY:
            known = self._normalisers[context] = Normaliser(context)
        return known

    def normal(self, term: Term, context: Context) -> Term:
        """Its tidy form."""
        if (term, context) not in self._normal:
            _, goal = self._steps(Goal(call("=", term, 0), context, {}), everywhere=False)
            self._normal[term, context] = goal.sides[0]
        return self._normal[term, context]

    def prover(self, attempt: Attempt, stuck: Stuck) -> Proof | None:
        steps, goal = self._steps(stuck.goal, everywhere=True)
        return committed(lambda: self._proof(steps, attempt.prove(goal))) if steps else None

    def pointwise(self, goal: Goal) -> Proof:
        """For an identity that needs no more than tidying, and the cases of its indicators."""
        with suppress(Unsettled):
            settle(goal.context, goal.statement)
            return NORMALISE
        steps, last = self._steps(goal, everywhere=False)
        if steps:
            return self._proof(steps, self.pointwise(last))
        for condition in open_conditions(self.normaliser(goal.context), goal.statement):
            return by_cases(goal, condition, self.pointwise)
        raise Obstacle("a sum, an integral or an expectation could not be rearranged")

    def _proof(self, steps: list[Step], proof: Proof) -> Proof:
        for move, goals in reversed(steps):
            proof = {**move.node, "cases": [*map(partial(self._justified, move), goals), proof]}
        return proof

    def _justified(self, move: Move, goal: Goal) -> Proof:
        if move.opening is None:
            return self.pointwise(goal)
        if move.opening["rule"] == "cases":
            return by_cases(goal, move.opening["condition"], self.pointwise)
        own = self._plain if self._plain and move.opening["rule"] == "hypothesis" else self
        return {
            **move.opening,
            "cases": list(map(own.pointwise, apply(goal, move.opening, Usage()))),
        }

    def _steps(self, goal: Goal, everywhere: bool) -> tuple[list[Step], Goal]:
        steps = list[Step]()
        while found := self._next(goal, everywhere):
            move, (old, new, others) = found
            for node in self._keeping_sign(goal, old):
                sign, goal = apply(goal, node, Usage())
                steps.append((Move(node), [sign]))
                others = rewriting(goal, self.normaliser(goal.context), move.node)[2]
            goal = rewritten(goal, self.normaliser(goal.context), old, new)
            steps.append((move, others))
            self._moves += 1
            if len(steps) > _MAX_RUN or self._moves > _MAX_MOVES:
                raise GaveUp("the sums and expectations do not come to a normal form")
        return steps, goal

    def _next(self, goal: Goal, everywhere: bool) -> tuple[Move, Equation] | None:
        """A move for the innermost term that has one. Hypotheses go first: they are context."""
        context = goal.context
        for whole in (*(context.hypotheses if everywhere else ()), goal.statement):
            for part in _candidates(whole):
                if (part, context) not in self._chosen:
                    self._chosen[part, context] = None
                    self._chosen[part, context] = self._first(part, context)
                if (found := self._chosen[part, context]) is not None:
                    return found
        return None

    def _first(self, part: Term, context: Context) -> tuple[Move, Equation] | None:
        alone = Goal(part, context, {})
        for source in self._sources(part, context):
            with suppress(Obstacle):
                for move in source():
                    with suppress(Obstacle):
                        normaliser = self.normaliser(context)
                        old, new, others = rewriting(alone, normaliser, move.node)
                        if rewritten(alone, normaliser, old, new).statement != part:
                            return move, (old, new, others)
        return None

    def _sources(self, part: Term, context: Context) -> Iterator[Callable[[], Iterator[Move]]]:
        head = head_of(part)
        if isinstance(part, Binder) and head == "Derivative":
            yield lambda: iter([Move({"rule": "differentiate", "term": part})])
        if isinstance(part, Binder) and head in ("Sum", "Product", "Integral", "Expectation"):
            try:
                op = Operator.of(self, part, context)
            except Obstacle:
                return
            yield from [partial(ranges.unrolled, op)] * (head in ("Sum", "Product"))
            yield partial(linearity.spread, self, op, self._made)
            if head == "Sum":
                yield from (partial(own, op) for own in (ranges.single, traces.summed))
                yield from (
                    partial(own, self, op) for own in (ranges.reranged, ranges.from_the_start)
                )
            yield from [partial(ranges.swapped, self, op)] * (head != "Product")
            if head == "Expectation":
                yield from (partial(moments.factored, self, op), partial(moments.of_a_product, op))
            if head == "Integral" and part.body.things:
                yield from (partial(own, op) for own in (calculus.by_parts, calculus.substituted))
                yield partial(calculus.from_the_origin, self, op)
        if self._plain and part.things and head != "ForAll":
            yield partial(instances.rewriting, self._plain, part, context)

    def _keeping_sign(self, goal: Goal, part: Term) -> list[Proof]:
        """A sum of squares under a root or a line may not look positive once it is spread out."""
        if head_of(part) not in ("Sum", "Integral", "Expectation"):
            return []
        wholes = (goal.statement, *goal.context.hypotheses)
        compared = (h for h in goal.context.hypotheses if head_of(h) in ("<", "<="))
        is_known = any(part in exposed(h) and not _is_delicate(h, part) for h in compared)
        if is_known or not any(_is_delicate(own, part) for own in wholes):
            return []
        with suppress(Obstacle):
            normaliser = self.normaliser(goal.context)
            signs = normaliser.algebra.signs(normaliser.form(part))
            if signs <= NONNEGATIVE:
                condition = call("<" if signs <= POSITIVE else "<=", 0, part)
                return [{"rule": "suppose", "condition": condition}]
        return []


@lru_cache(maxsize=1 << 12)
def _candidates(term: Term) -> list[Term]:
    parts = (own for own in exposed(term) if isinstance(own, Apply | Binder))
    return sorted(parts, key=lambda own: own.depth)


def _is_delicate(statement: Term, part: Term) -> bool:
    for term in exposed(statement):
        match term:
            case Call("pow", (_, power)) if getattr(power, "value", -1) in range(1, 100):
                continue
            case Call("pow" | "log" | "Abs" | "provided") if part in exposed(term):
                return True
    return False


def open_conditions(normaliser: Normaliser, statement: Term) -> Iterator[Term]:
    """The comparisons in its cases that the domain does not decide, innermost first."""
    pieces = [own for own in exposed(statement) if head_of(own) == "Piecewise"]
    for piece in sorted(pieces, key=lambda own: own.depth):
        for part in (own for condition in piece.children[1::2] for own in exposed(condition)):
            if isinstance(part, Call) and part.head in ("=", "!=", "<", "<="):
                with suppress(Obstacle):
                    if normaliser.holds(part) is None:
                        yield call("=", *part.args) if part.head == "!=" else part


def by_cases(goal: Goal, condition: Term, solve: Solver) -> Proof:
    """Where an equation of indices holds, one of them is put in for the other."""
    node = {"rule": "cases", "condition": condition}
    holds, fails = apply(goal, node, Usage())
    form = linear_form(condition.children[0] - condition.children[1])
    if form is not None and head_of(condition) == "=":
        for name in sorted((own for own in form.slopes if abs(form[own]) == 1), reverse=True):
            put = {"rule": "have", "left": Variable(name), "right": root_of(form, name)}
            equal = apply(holds, put, Usage())[-1]
            return {**node, "cases": [{**put, "cases": [NORMALISE, solve(equal)]}, solve(fails)]}
    return {**node, "cases": [solve(holds), solve(fails)]}
