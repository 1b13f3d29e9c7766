"""A model as a reader would write it down: formulas, lists, tables of outcomes and matrices."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import prod

from flint import fmpq

from derivify.functions import values
from derivify.functions.failures import INCONCLUSIVE, Undefined
from derivify.functions.values import PiMultiple
from derivify.language.claims import Kind
from derivify.language.printing import show
from derivify.language.results import Counterexample, point_text
from derivify.language.terms import Apply, Arbitrary, Call, Number, Term, Variable, call
from derivify.search.comparison import stated, stated_value
from derivify.search.models import grids
from derivify.search.models.arithmetic import add, applied, number, put
from derivify.search.models.chance import Index, connected
from derivify.search.models.drawing import Model
from derivify.search.models.grids import Grid
from derivify.search.models.grounding import Grounding
from derivify.search.models.scenes import Scene

_LONGEST = 30  # of a number's formula, in terms
_LONGEST_LIST = 16
Entries = Iterator[tuple[str, Fraction | str]]


def shown(scene: Scene, model: Model, found: Counterexample) -> Counterexample:
    """The counterexample with its model written out, and with the whole of two matrices."""
    sources = scene.things.space.sources
    outcome = {name: number(int(k)) for name, k in found.at.items() if name in sources}
    page = _Page(scene, model, outcome)
    moved = {
        name: value for name, value in found.at.items() if name not in (*model.point, *sources)
    }
    found = replace(found, at={**page.entries(), **moved})
    with suppress(Undefined, *INCONCLUSIVE):
        if all(len(grids.entries(side)) > 1 for side in scene.sides):
            left, right = map(page.matrix, scene.sides)
            found = replace(found, left=left, right=right)
    return replace(found, reason="; ".join(filter(None, [found.reason, *page.notes])))


def choices(scene: Scene, model: Model) -> dict[str, Fraction | str]:
    return _Page(scene, model, {}).entries()


class _Page:
    def __init__(self, scene: Scene, model: Model, outcome: Mapping[str, Term]) -> None:
        self._outcome = outcome
        self._scene, self._things, self._point = scene, scene.things, model.point
        self.notes: list[str] = []
        self._terms: dict[str, Term] = {
            name: Number(x) if isinstance(x, fmpq) else Variable(self._value(x))
            for name, x in model.point.items()
        }
        exact = {name for name, own in self._terms.items() if isinstance(own, Number)}
        exact |= {name for name, x in model.point.items() if isinstance(x, PiMultiple)}
        for step in (step for step in model.formulas if step.name not in exact):
            own = _unguarded(put(step.value, self._terms))
            if step.value.free <= exact and own.length <= _LONGEST:
                self._terms[step.name] = own
                exact.add(step.name)

    @staticmethod
    def _value(value: values.Value) -> str:
        return stated_value(value) if values.is_point(value) else values.describe(value, 12)

    def _text(self, term: Term) -> str:
        own = put(term := put(term, self._outcome), self._terms)
        if own.length <= _LONGEST and (not own.free or not own.children):
            return show(own)
        return self._value(self._scene.values_of([term], self._point)[0])

    def _listed(self, terms: Sequence[Term]) -> str:
        return f"[{', '.join(map(self._text, terms))}]"

    def matrix(self, rows: Grid) -> str:
        return f"[{', '.join(map(self._listed, rows))}]"

    def entries(self) -> dict[str, Fraction | str]:
        things, found = self._things, dict[str, Fraction | str]()
        for name, kind in self._scene.setting.kinds.items():
            with suppress(Undefined, *INCONCLUSIVE):
                if name in things.design.point:
                    found.update(stated({name: things.design.point[name]}))
                elif name in self._scene.numbers:
                    own = self._terms[name]
                    found.update(
                        stated({name: own.value}) if isinstance(own, Number) else {name: show(own)}
                    )
                elif name in things.matrices:
                    found[name] = self.matrix(things.matrices[name])
                elif name in things.formulas or (
                    kind is Kind.FUNCTION and name in things.setting.arities
                ):
                    found.update(self._formula(name, kind))
                elif kind is Kind.SEQUENCE:
                    found.update(self._table(name))
        with suppress(Undefined, *INCONCLUSIVE):
            found.update(self._random())
        return found

    def _formula(self, name: str, kind: Kind) -> Entries:
        count, taken = self._things.setting.arities[name], self._things.setting.kinds
        letters = "tsuvwrpqyzx" if kind is Kind.FUNCTION else "ijklmn"
        places = [c for c in letters if c not in taken][:count]
        if len(places) < count:
            places = [f"{letters[0]}_{j + 1}" for j in range(count)]
        member = Apply(Arbitrary(name, kind.value), tuple(map(Variable, places)))
        if name in self._things.formulas:
            given = dict(zip(self._things.parameters(name), member.args, strict=True))
            formula = put(self._things.formulas[name], {**self._terms, **given})
        else:  # it is defined by others. No letter here is a declared name, which would be put in
            formula = put(Grounding(self._things).number(member, {}), self._terms)
        yield show(member), show(_unguarded(formula)).replace("'", "")

    def _table(self, name: str) -> Entries:
        things, seen = self._things, self._things.seen[name]
        is_defined = name not in things.design.style.forms
        if things.window and name in things.setting.universal and not is_defined:
            member = Apply(Arbitrary(name, "sequence"), ())
            indices = product(things.window, repeat=things.setting.arities[name])
            for index in indices:
                things.applied(member, name, [Number(fmpq(i)) for i in index])
            seen = {i: own for i, own in seen.items() if all(j in things.window for j in i)}
            self.notes.append(f"{name} repeats")
        known = {index: own for index, own in seen.items() if own.free <= self._point.keys()}
        ranges = [range(min(own), max(own) + 1) for own in zip(*known, strict=True)]
        if len(known) > _LONGEST_LIST and not things.window:
            texts = {index: self._text(own) for index, own in known.items()}
            if 0 < len(few := [i for i in texts if texts[i] != "0"]) < len(known) / 4:
                yield from ((_member(name, index), texts[index]) for index in sorted(few))
                self.notes.append(f"the other members of {name} are 0")
                return
        if len(known) < 2 or len(known) < prod(map(len, ranges)) or len(ranges) > 2:
            for index in sorted(known):
                yield _member(name, index), self._text(known[index])
            return
        key = f"{name}[{', '.join(f'{own[0]}..{own[-1]}' for own in ranges)}]"
        if len(ranges) == 1:
            yield key, self._listed([known[(i,)] for i in ranges[0]])
        else:
            yield key, self.matrix(tuple(tuple(known[i, j] for j in ranges[1]) for i in ranges[0]))

    def _random(self) -> Entries:
        """A table for each group of variables, with a column for each outcome."""
        space, setting = self._things.space, self._things.setting
        named = {
            _member(name, index): (name, put(own, self._terms))
            for name in setting.named(Kind.RANDOM, Kind.RANDOM_SEQUENCE)
            for index, own in sorted(self._things.shown.get(name, {}).items())
        }
        named = {key: (name, _settled(own)) for key, (name, own) in named.items()}
        sources = {key: frozenset(space.sources_of(own)) for key, (_, own) in named.items()}
        for key, (name, own) in named.items():
            yield from [] if sources[key] else [(self._typical(name) or key, show(own))]
        groups = [
            [key for key in named if sources[key] & own] for own in connected(sources.values())
        ]
        tables: dict[str, Mapping[str, str]] = {}
        for keys in groups:
            name = named[keys[0]][0]
            is_typical = name in setting.iid and all(
                len(own) == 1 for own in groups if any(named[key][0] == name for key in own)
            )
            labels = [self._typical(name)] if is_typical else keys
            if labels[0] not in tables:
                tables[labels[0]] = self._law(labels, [named[key][1] for key in keys])
        for table in tables.values():
            yield from table.items()
        self.notes += ["the tables are independent"] * (len(tables) > 1)
        seen = {key: put(own, self._outcome) for key, (_, own) in named.items()}
        seen = {key: own for key, own in seen.items() if not space.sources_of(own)}
        if self._outcome and seen:
            self.notes.append(
                f"the sides are those where {point_text({k: show(x) for k, x in seen.items()})}"
            )
        lawful = {name for name, _ in named.values()} & setting.universal - setting.iid
        if lawful & {*setting.named(Kind.RANDOM_SEQUENCE)} & self._things.design.style.forms.keys():
            self.notes.append("the other members go on in the same way")

    def _typical(self, name: str) -> str:
        """Any member of it, if it is iid."""
        setting = self._things.setting
        return f"{name}[{', '.join('ijklmn'[: setting.arities[name]])}]" * (name in setting.iid)

    def _law(self, labels: Sequence[str], terms: Sequence[Term]) -> dict[str, str]:
        rows: dict[tuple[str, ...], list[Term]] = defaultdict(list)
        for outcome, weight in self._things.space.outcomes(call("list", *terms)):
            rows[tuple(show(put(term, outcome)) for term in terms)].append(weight)
        found = {label: f"[{', '.join(row[j] for row in rows)}]" for j, label in enumerate(labels)}
        return {
            **found,
            f"P({', '.join(labels)})": self._listed([add(*own) for own in rows.values()]),
        }


def _member(name: str, index: Index) -> str:
    return f"{name}{[*index]}" if index else name


def _unguarded(term: Term) -> Term:
    if isinstance(term, Call):
        return (
            _unguarded(term.args[0])
            if term.head == "provided"
            else applied(term.head, *map(_unguarded, term.args))
        )
    return term.map(_unguarded)


def _settled(term: Term) -> Term:
    """Without the sources that make no difference to it."""
    if not isinstance(term, Call):
        return term
    args = [*map(_settled, term.args)]
    return args[1] if term.head == "pick" and len({*args[1:]}) == 1 else applied(term.head, *args)
