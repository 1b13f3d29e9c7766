"""An order in which equations on slots can be solved. Different seeds take different branches."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from random import Random
from typing import TypeVar

from derivify.language.terms import TRUE, ZERO, Call, Term
from derivify.search.models.arithmetic import degree, neg, powers, put, replaced, sub
from derivify.search.models.factoring import factors
from derivify.search.models.roots import formulas, polynomial_of
from derivify.search.models.templates import AMPLITUDE

T = TypeVar("T")
_MOST_CANDIDATES, _MOST_SHORTENED, _MOST_FACTORISED = 16, 24, 8
_OPPOSITE = {"=": "!=", "!=": "=", "<": "<=", "<=": "<", "And": "Or", "Or": "And"}


@dataclass(frozen=True)
class Formula:
    equation: int
    name: str
    value: Term


@dataclass(frozen=True)
class Root:
    """The slot is a zero of `gap`. If that is rational in it, `polynomial` is its numerator."""

    equation: int
    name: str
    gap: Term
    polynomial: Sequence[Term]


@dataclass(frozen=True)
class Block:
    """Equations that are affine in some slots together. A row has their slopes, then the gap."""

    equations: Sequence[int]
    names: Sequence[str]
    rows: Sequence[Sequence[Term]]


Step = Formula | Root | Block


class Plan:
    """The `steps` are taken last first, once the other slots are drawn.

    An equation holds if its step succeeds, and those of the equations that it `rests` on, which
    were put into it; one that is `implied` by those needs no step. Any other must
    be seen to hold exactly, as the `tests` must.
    """

    def __init__(
        self,
        conditions: Sequence[Term],
        owners: Mapping[str, str],
        is_identity: Callable[[Term], bool],
        seed: int,
    ) -> None:
        self._random, self._owners, self._is_identity = Random(seed), owners, is_identity
        self._seed, self._shuns_zero = seed, False
        chosen = dict.fromkeys(part for own in conditions for part in self._branch(own))
        self.tests = [own for own in chosen if not _is_equation(own)]
        self.gaps = [sub(*own.children) for own in chosen if _is_equation(own)]
        self.rests: dict[int, set[int]] = defaultdict(set)
        self.implied: set[int] = set()
        self._irreducible: set[Term] = set()
        self._bounded = frozenset[str]().union(*(own.free for own in self.tests))
        self.steps: list[Step] = []
        self._open = {j: gap for j, gap in enumerate(self.gaps) if self._is_open(gap)}
        while self._open and (step := self._next()):
            self.steps.append(step)
            for j in step.equations if isinstance(step, Block) else [step.equation]:
                del self._open[j]

    def _next(self) -> Step | None:
        """A factor that is a lone slot is seldom the one that is meant to vanish."""
        methods = [self._peeled_straight, self._block, self._peeled, self._substituted, self._root]
        if self._seed % 3 == 2:
            methods = [self._peeled, self._substituted, self._block, self._root]
        for shuns_zero in (True, False)[self._seed % 4 == 3 :]:
            self._shuns_zero = shuns_zero
            for method in methods:
                if method != self._peeled_straight and self._factorised():
                    return self._next() if self._open else None
                if step := method():
                    return step
        if len(self._open) > 1:  # one may follow from the others
            del self._open[self._random.choice(list(self._open))]
            return self._next()
        return None

    def _factorised(self) -> bool:
        """Put a factor in place of each open equation, and drop repeats. Whether any was new."""
        new = [j for j, gap in self._open.items() if gap not in self._irreducible]
        if len(self._open) > _MOST_FACTORISED or (self._seed % 5 == 1 and len(self._open) < 3):
            return False
        for j in new:
            gap, found = self._open[j], factors(self._open[j])
            if found:
                found = [own for own in found if own.free] or [gap]
                apt = [own for own in found if own.children or self._may_vanish(own)] or found
                known = [own for own in apt if own in self._open.values()]
                gap = self._open[j] = self._random.choice(known or apt)
            self._irreducible.add(gap)
            twins = [k for k, own in self._open.items() if k != j and own is gap]
            if twins or found == []:
                self.rests[j].update(twins[:1])
                self.implied.add(j)
                del self._open[j]
        return bool(new)

    def _may_vanish(self, slot: Term) -> bool:
        is_needed = slot.free <= self._bounded or AMPLITUDE in min(slot.free)
        return not self._shuns_zero or (not is_needed and self._random.random() < 0.5)

    def is_met(self, j: int, solved: set[int]) -> bool:
        """Whether the equation holds by construction, if the steps for those succeeded."""
        pending, needed = [j], {j}
        while pending:
            pending += (new := self.rests[pending.pop()] - needed)
            needed |= new
        return needed <= solved | self.implied

    def _is_open(self, gap: Term) -> bool:
        return bool(gap.free) and not self._is_identity(gap)

    def _branch(self, condition: Term) -> Iterator[Term]:
        """Simple conditions that together imply it."""
        match condition:
            case Call("And", args):
                yield from (part for arg in args for part in self._branch(arg))
            case Call("Or", args):
                yield from self._branch(self._random.choice(args))
            case Call("Not", (Call("Not", (inner,)),)):
                yield from self._branch(inner)
            case Call("Not", (Call(head, args),)) if head in _OPPOSITE:
                own = (
                    tuple(Call("Not", (arg,)) for arg in args)
                    if head in ("And", "Or")
                    else args[::-1]
                )
                yield from self._branch(Call(_OPPOSITE[head], own))
            case Call("<" | "<=" as head, (Call("Abs", (inner,)), top)) if self._seed % 4 != 3:
                yield from (Call(head, (inner, top)), Call(head, (neg(inner), top)))
            case _ if condition is not TRUE:
                yield condition

    def _candidates(self, private: bool) -> Iterator[tuple[int, str]]:
        """Equations with slots of theirs; if `private`, slots that no other open one has."""
        counts = Counter(name for gap in self._open.values() for name in gap.free)
        places = {name: j for j, name in enumerate(self._owners)}
        order = self._shuffled(list(self._open))
        for j in order if private else sorted(order, key=lambda j: len(self._open[j].free)):
            names = sorted((n for n in self._open[j].free if n in places), key=places.__getitem__)
            names = self._freest(
                self._shuffled([n for n in names if counts[n] == 1 or not private])
            )
            if not self._seed:  # what stands alone on one side is the likeliest to be meant
                alone = getattr(self._open[j], "args", ())
                names.sort(key=lambda n: not any(a.free == {n} and a.depth < 3 for a in alone))
            yield from ((j, name) for name in names[:_MOST_CANDIDATES])

    def _shuffled(self, items: list[T]) -> list[T]:
        if self._seed:
            self._random.shuffle(items)
        return items

    def _freest(self, names: list[str]) -> list[str]:
        """What is solved for cannot be kept within bounds, so those that have none come first."""
        return names if self._seed % 4 == 1 else sorted(names, key=self._bounded.__contains__)

    def _formula(self, j: int, name: str) -> Formula | None:
        found = formulas(self._open[j], name)
        found = [own for own in found if not (self._shuns_zero and self._is_identity(own))]
        return Formula(j, name, self._random.choice(found)) if found else None

    def _is_straight(self, j: int, name: str) -> bool:
        return degree(self._open[j], frozenset([name])) == 1

    def _peeled_straight(self) -> Step | None:
        straight = (pair for pair in self._candidates(private=True) if self._is_straight(*pair))
        return next(filter(None, (self._formula(*pair) for pair in straight)), None)

    def _peeled(self) -> Step | None:
        return next(filter(None, (self._formula(*p) for p in self._candidates(private=True))), None)

    def _substituted(self) -> Step | None:
        """A slot that is in few equations disturbs few."""
        counts = Counter(name for gap in self._open.values() for name in gap.free)
        pairs = sorted(
            self._candidates(private=False),
            key=lambda pair: (
                not self._is_straight(*pair),
                counts[pair[1]] * (self._seed % 3 != 1),
            ),
        )
        if step := next(filter(None, (self._formula(*pair) for pair in pairs)), None):
            for j, gap in list(self._open.items()):
                if j != step.equation and step.name in gap.free:
                    self.rests[j].add(step.equation)
                    self._open[j] = put(gap, {step.name: step.value})
                    if not self._is_open(self._open[j]):
                        del self._open[j]
        return step

    def _root(self) -> Step | None:
        for j, name in self._candidates(private=True):
            if not formulas(self._open[j], name):
                return Root(j, name, self._open[j], polynomial_of(self._open[j], name))
        return None

    def _block(self) -> Step | None:
        """As many slots as will go together, those of one owner at a time."""
        present = frozenset[str]().union(*(gap.free for gap in self._open.values()))
        groups: dict[str, list[str]] = defaultdict(list)
        for name in (name for name in self._owners if name in present):
            groups[self._owners[name]].append(name)
        ranked = self._shuffled(sorted(groups.values(), key=len, reverse=True))
        singles = self._shuffled([[name] for own in ranked if len(own) > 1 for name in own])
        names: list[str] = []
        for own in (*ranked, *singles[: 2 * _MOST_CANDIDATES]):
            wider, done = frozenset([*names, *own]), dict[Term, float]()
            if own[0] not in names and all(
                degree(g, wider, done) <= 1 for g in self._open.values()
            ):
                names += own
        equations = [j for j, gap in self._open.items() if not gap.free.isdisjoint(names)]
        # Those of a thing may well repeat each other.
        may_repeat = self._seed % 2 == 0 and any(self._owners[name] != name for name in names)
        if len(equations) < 2 or (len(names) < len(equations) and not may_repeat):
            return None
        columns = []
        names = self._freest(self._shuffled(names))
        for name in names:
            seen: dict[Term, list[Term]] = {}
            columns.append([[*powers(self._open[j], name, seen), ZERO][1] for j in equations])
        rows = list(zip(*columns, (self._open[j] for j in equations), strict=True))
        return Block(equations, names, rows)


def _is_equation(condition: Term) -> bool:
    return isinstance(condition, Call) and condition.head == "="


def shortened(conditions: list[Term]) -> list[Term]:
    """Once an equation gives a long term a short value, the other conditions use that.

    So a variance becomes linear in the probabilities, when the mean is given.
    """
    for j in (j for j, own in enumerate(conditions[:_MOST_SHORTENED]) if _is_equation(own)):
        if _is_equation(conditions[j]):
            short, long = sorted(conditions[j].children, key=lambda side: side.depth)
            if long.depth > 2 and not short.children:
                done = {long: short}
                conditions = [
                    c if k == j else replaced(c, long.free, done) for k, c in enumerate(conditions)
                ]
    return [own for own in dict.fromkeys(conditions) if own is not TRUE]
