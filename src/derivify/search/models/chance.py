"""A probability space that is a product of finite *sources*, and expectations on it.

A random variable is a term in the sources, each of which is a variable with the values 0, 1, ...
Variables that must be independent share no source, and any others do. A sequence has a source
for each index, so it has infinitely many members, of which a claim sees a few.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import combinations, islice, product
from math import comb, prod

from derivify.language.claims import Kind
from derivify.language.errors import OutOfReach
from derivify.language.terms import COMPARISONS, ONE, ZERO, Call, Term, Variable, call
from derivify.search.models.arithmetic import (
    add,
    is_closed,
    mul,
    number,
    power,
    put,
    sub,
    weighted,
    whole,
)
from derivify.search.models.effort import METER
from derivify.search.models.setting import Setting, Style
from derivify.search.models.templates import orthonormal

Index = tuple[int, ...]
Source = tuple[int, Index]  # a circle of variables, and an index; () is common to its members
_MOST_OUTCOMES, _MOST_MOMENTS, _MOST_EVENTS = 1024, 64, 8


class Space:
    """`slot` makes an unknown of some owner."""

    def __init__(self, setting: Setting, style: Style, slot: Callable[[str, str], Term]) -> None:
        self._style, self._slot = style, slot
        names = [
            name
            for name in setting.named(Kind.RANDOM, Kind.RANDOM_SEQUENCE)
            if name in style.forms or setting.definitions[name].order
        ]
        self._circles = [[n] for n in names] if style.xor else _circles(names, setting.apart)
        self._arities = setting.arities
        self._strict = [name for name in names if name in setting.iid | setting.pairwise]
        self._parity = self._parity_sources(setting) if style.xor else []
        self.sources: dict[str, Source] = {}
        self.events: dict[frozenset[Term], Term] = {}  # comparisons, by their sides
        self.conditions: list[Term] = []
        self._weights: dict[object, list[Term]] = {}
        self._means: dict[Term, Term] = {}

    def _common(self, circle: int) -> Source:
        """An iid sequence has no common source, so others hang on that of one member."""
        strict = [name for name in self._circles[circle] if name in self._strict]
        return circle, self._style.marks[:1] * self._arities[strict[0]] if strict else ()

    def _parity_sources(self, setting: Setting) -> list[Source]:
        """Three sources, of one sequence or of three variables. Any two are independent."""
        triples = [
            [
                (j, (self._style.marks[0],) * (self._arities[name] - 1) + (i,))
                for i in self._style.marks
            ]
            for j, (name,) in enumerate(self._circles)
            if name in setting.pairwise - setting.iid
        ]
        others = combinations(map(self._common, range(len(self._circles))), 3)
        triples += map(list, islice(others, self._style.variant + 1))
        return triples[self._style.variant % len(triples)] if triples else []

    def member(self, name: str, index: Index, residue: Index) -> Term:
        """The members whose indices have one `residue` have the same slots."""
        circles = [j for j, circle in enumerate(self._circles) if name in circle]
        form = self._style.forms.get(name, "joint")
        label = f"{name}{[*residue] if index and form not in ('alike', 'exchangeable') else ''}"
        marks = self._style.marks
        if self._style.paired and name in self._strict[1:]:
            is_paired = index == marks[1:2] * len(index)
            index = marks[:1] * len(index) if is_paired else (*index, self._strict.index(name))
        common, own = [self._common(j) for j in circles], [(j, index) for j in circles]
        if form in ("exchangeable", "entangled"):
            return add(self._table(name, f"{label}+", common), self._table(name, label, own))
        return self._table(name, label, common if form == "joint" else own)

    def _table(self, owner: str, label: str, sources: Sequence[Source]) -> Term:
        if not sources:
            return self._slot(owner, label)
        METER.spend(1)
        if self._style.basis:
            return add(self._slot(owner, label), *self._spread(owner, label, sources))
        options = [
            self._table(owner, f"{label}:{k}", sources[1:]) for k in range(self._style.atoms)
        ]
        return self._pick(sources[0], options)

    def _pick(self, source: Source, options: Sequence[Term]) -> Term:
        if [source] == self._parity[2:]:
            a, b = map(self._variable, self._parity[:2])
            return call("pick", a, call("pick", b, *options), call("pick", b, *options[::-1]))
        return call("pick", self._variable(source), *options)

    def _spread(self, owner: str, label: str, sources: Sequence[Source]) -> Iterator[Term]:
        """Each variable of a circle takes one more column than the last, as with Cholesky."""
        _, columns = orthonormal(self._style.atoms, self._style.basis)
        for j, source in enumerate(sources):
            circle = self._circles[source[0]]
            is_one_of_many = self._style.forms.get(owner) == "joint" and self._arities[owner]
            for k, column in enumerate(
                columns[: None if is_one_of_many else circle.index(owner) + 1]
            ):
                yield mul(self._slot(owner, f"{label}:{j}:{k}"), self._pick(source, column))

    def _variable(self, source: Source) -> Term:
        self.sources[name := f"(source {source})"] = source
        self.weights(name)
        return Variable(name)

    def weights(self, source: str) -> list[Term]:
        circle, index = self.sources[source]
        if self._style.basis:
            return orthonormal(self._style.atoms, self._style.basis)[0]
        if self._parity:
            return [number(1, 2)] * 2
        if (key := (circle, bool(index))) not in self._weights:
            free = [
                self._slot("(weights)", f"(weight {key}:{k})") for k in range(self._style.atoms - 1)
            ]
            self._weights[key] = [*free, sub(ONE, add(*free))]
            self.conditions += [call("<", ZERO, weight) for weight in self._weights[key]]
        return self._weights[key]

    def sources_of(self, term: Term) -> list[str]:
        return sorted(name for name in term.free if name in self.sources)

    def outcomes(self, term: Term) -> Iterator[tuple[dict[str, Term], Term]]:
        """The values of the sources in the term, each with its probability."""
        names = self.sources_of(term)
        if self._style.atoms ** len(names) > _MOST_OUTCOMES:
            raise OutOfReach("the probability space has too many outcomes")
        for atoms in product(range(self._style.atoms), repeat=len(names)):
            chosen = dict(zip(names, atoms, strict=True))
            weight = mul(*(self.weights(name)[k] for name, k in chosen.items()))
            yield {name: number(k) for name, k in chosen.items()}, weight

    def note(self, condition: Term) -> None:
        for part in condition.walk() if self.sources_of(condition) else ():
            if getattr(part, "head", "") in COMPARISONS and self.sources_of(part):
                self.events.setdefault(frozenset(part.children), part)

    def straddling(self, turn: int) -> tuple[Term, ...]:
        """Conditions under which each event happens at some outcome, and fails at another."""
        found: list[Term] = []
        for j, event in enumerate(list(self.events.values())[:_MOST_EVENTS]):
            if len(self.sources_of(event)) <= 3 and is_closed(event):
                cases = list(dict.fromkeys(put(event, own) for own, _ in self.outcomes(event)))
                first = (j + turn * (1 + j * (turn % 2))) % len(cases)
                is_equation = getattr(event, "head", "") in ("=", "!=")
                found.append(call("=", *cases[first].children) if is_equation else cases[first])
                found += [call("Not", cases[first - 1])] * (len(cases) > 1 and not is_equation)
        return tuple(own for own in found if own.free and own.children)

    def mean(self, term: Term) -> Term:
        if not (names := self.sources_of(term)):
            return term
        if term not in self._means:
            METER.spend(2 + len(names) // 4)
            factor, core = weighted(term)
            if core is not term:
                found = mul(number(int(factor.p), int(factor.q)), self.mean(core))
            elif isinstance(term, Call) and term.head == "add":
                found = add(*map(self.mean, term.args))
            else:
                found = (len(names) > 1 and self._in_halves(term)) or self._by_cases(term, names)
            self._means[term] = found
        return self._means[term]

    def _by_cases(self, term: Term, names: list[str]) -> Term:
        """Given a common source first, since the rest may then fall apart."""
        name = min(names, key=lambda own: len(self.sources[own][1]))
        cases = enumerate(self.weights(name))
        return add(*(mul(weight, self.mean(put(term, {name: number(k)}))) for k, weight in cases))

    def _in_halves(self, term: Term) -> Term | None:
        """A product of powers of sums a + b, with the a's independent of the b's.

        By the binomial theorem it needs only the moments of each half, so n terms take n log n.
        """
        factors = _factors(term)
        if prod(k + 1 for k in factors.values() if k > 1) > _MOST_MOMENTS:
            return None
        sums = [self._summands(base) for base in factors]
        groups = connected(frozenset(self.sources_of(part)) for own in sums for part in own)
        if len(groups) < 2:
            return None
        half = frozenset[str]().union(*groups[: len(groups) // 2])
        choices = []
        for own, k in zip(sums, factors.values(), strict=True):
            a = add(*(part for part in own if part.free & half))
            b = add(*(part for part in own if not part.free & half))
            counts = [0] if a is ZERO else [k] if b is ZERO else range(k + 1)
            choices.append(
                [(comb(k, j), power(a, number(j)), power(b, number(k - j))) for j in counts]
            )
        METER.spend(prod(map(len, choices)) * len(choices))
        found = []
        for choice in product(*choices):
            counts_, firsts, seconds = zip(*choice, strict=True)
            found.append(
                mul(number(prod(counts_)), self.mean(mul(*firsts)), self.mean(mul(*seconds)))
            )
        return add(*found)

    def _summands(self, term: Term) -> list[Term]:
        if isinstance(term, Call) and term.head in ("add", "mul"):
            varying = [arg for arg in term.args if not self.sources.keys().isdisjoint(arg.free)]
            if term.head == "add" and varying:
                return [part for arg in term.args for part in self._summands(arg)]
            if len(varying) == 1:
                fixed = [arg for arg in term.args if arg is not varying[0]]
                return [mul(*fixed, part) for part in self._summands(varying[0])]
        return [term]


def _factors(term: Term) -> Mapping[Term, int]:
    match term:
        case Call("mul", args):
            return sum((Counter(_factors(arg)) for arg in args), Counter[Term]())
        case Call("pow", (base, exponent)) if (k := whole(exponent) or 0) > 0:
            return {factor: j * k for factor, j in _factors(base).items()}
    return {term: 1}


def connected(sets: Iterable[frozenset[str]]) -> list[frozenset[str]]:
    """The unions of those that overlap."""
    group: dict[str, frozenset[str]] = {}
    for own in sets:
        joined = own.union(*{group[name] for name in own if name in group})
        group.update(dict.fromkeys(joined, joined))
    return list(dict.fromkeys(group[name] for name in sorted(group)))


def _circles(names: Sequence[str], apart: set[frozenset[str]]) -> list[list[str]]:
    """Sets with no independent pair in them, such that every other pair is in one."""
    found: list[list[str]] = []
    for seed in (*combinations(names, 2), *zip(names)):
        if frozenset(seed) not in apart and not any({*seed} <= {*own} for own in found):
            found.append(circle := [*seed])
            for name in names:
                if name not in circle and all(frozenset((name, n)) not in apart for n in circle):
                    circle.append(name)
    return found
