"""The sides of a claim and its domain, from SymPy's relations, conditions and assumptions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import and_

import sympy

from derivify.functions.symbolic.notation import Expression
from derivify.functions.symbolic.reading import read_expression, symbol_name
from derivify.functions.text import as_domain, read_domain
from derivify.language.claims import Claim, Domain, Kind
from derivify.language.errors import InputError
from derivify.language.printing import brief
from derivify.language.remainders import has_remainder
from derivify.language.terms import (
    COMPARISONS,
    Apply,
    Arbitrary,
    Term,
    Variable,
    call,
    for_all,
)
from derivify.readers.assumptions import (
    declarations,
    parts_of,
    require_classes,
    with_remainders,
)

Sides = tuple[Expression, str, Expression]


def read_sides(claim: Expression) -> Sides:
    """The parts of a SymPy relation, or of a triple (left, relation, right)."""
    if isinstance(claim, sympy.Rel):
        return claim.lhs, "=" if claim.rel_op == "==" else claim.rel_op, claim.rhs
    if isinstance(claim, tuple) and len(claim) == 3 and isinstance(claim[1], str):
        return claim[0], claim[1], claim[2]
    if isinstance(claim, bool) or claim is sympy.true or claim is sympy.false:
        raise InputError(
            f"the claim had become {claim} before derivify saw it: "
            "write (left, '=', right) or Eq(left, right, evaluate=False)"
        )
    raise InputError(
        "a claim is a SymPy relation such as Eq(a, b), or (a, '=', b); `prove` takes text too"
    )


@dataclass(frozen=True)
class Scope:
    """What an author has declared so far, in words and by SymPy's objects.

    A symbol that a condition has as an index or an argument is not declared by that. Its own
    assumptions are `waiting`: the condition holds for every value unless something declares it.
    `worded` are the names that text has declared, and `indices` those of an Idx.
    """

    stated: Domain = field(default_factory=Domain)
    waiting: Mapping[str, Domain] = field(default_factory=dict)
    worded: frozenset[str] = frozenset()
    indices: frozenset[str] = frozenset()

    def __and__(self, other: Scope) -> Scope:
        return Scope(
            self.stated & other.stated,
            {**self.waiting, **other.waiting},
            self.worded | other.worded,
            self.indices | other.indices,
        )

    def read(self, expression: Expression) -> Term:
        return read_expression(expression, self.stated.named(Kind.FUNCTION))

    def narrowed(self, where: Expression, defined: Mapping[str, Term], *sides: Expression) -> Scope:
        """By what the sides declare; and by text, a SymPy condition, or a list of these."""
        parts = [
            p for p in (where if isinstance(where, list | tuple) else [where]) if p is not None
        ]
        objects = [*sides, *(part for part in parts if not isinstance(part, str))]
        used = call("list", *map(self.read, objects)).names
        # Text may speak of functions, and has the last word on what an IndexedBase stands for.
        functions = [d for d in declarations(objects, used).values() if d.named(Kind.FUNCTION)]
        own = declarations(sides, call("list", *map(self.read, sides)).names).values()
        late = [domain for domain in own if domain.named(Kind.SEQUENCE)]
        require_classes(objects, self.stated, used)
        scope = self._with(*(domain for domain in own if domain not in late), *functions)
        for part in parts:
            if isinstance(part, str):
                scope = scope._worded(part, defined)
                require_classes(objects, scope.stated, used)
            else:
                scope = scope._assuming(scope.read(part), [part])
        scope = scope._with(*late)
        return replace(scope, stated=with_remainders(sides, scope.stated))

    def supposing(
        self, sides: Sides, where: Expression, defined: Mapping[str, Term]
    ) -> tuple[Scope, Claim]:
        """With a hypothesis, which `where` may confine to some of its indices; and as a claim."""
        left, relation, right = sides
        inner = self.narrowed(where, defined)
        a, b = inner.read(left), inner.read(right)
        if relation not in COMPARISONS or has_remainder(a - b):
            raise InputError(f"a given has one of {' '.join(COMPARISONS)}, and no O(...)")
        condition = call(relation, a, b)
        places = _places([condition], inner.stated.named(Kind.MATRIX))
        if own := sorted(places.keys() & inner.worded - self.stated.kinds.keys()):
            raise InputError(
                f"a given holds for every {own[0]} only if that is declared nowhere: leave out its"
                " declaration; or, if one value is meant, declare it for the whole derivation"
            )
        running = places.keys() - self.stated.kinds.keys()
        added = [c for c in inner.stated.conditions if c not in self.stated.conditions]
        guards = [c for c in added if c.free & running]
        kinds = {n: kind for n, kind in inner.stated.kinds.items() if n not in running}
        others = tuple(c for c in inner.stated.conditions if c not in guards)
        inner = replace(inner, stated=replace(inner.stated, kinds=kinds, conditions=others))
        require_classes([left, right], inner.stated, condition.names)
        scope = inner._assuming(_guarded(condition, guards), [left, right])
        places = _places([condition], scope.stated.named(Kind.MATRIX))
        each = {n: Kind.INTEGER if places[n] else Kind.REAL for n in running & places.keys()}
        shown = Domain(scope.stated.kinds, (*_shapes(scope.stated), *guards)) & Domain(each)
        return scope, Claim.make(a, relation, b, shown)

    def claim(self, left: Term, relation: str, right: Term) -> Claim:
        return self.unambiguous(Claim.make(left, relation, right, self.domain))

    @property
    def domain(self) -> Domain:
        domain = self.stated
        for name, own in self.waiting.items():
            is_running = name not in domain.kinds or name in self.indices - self.worded
            if not is_running:
                domain &= own
                continue
            conditions = tuple(self._for_every(name, c) for c in domain.conditions)
            domain = replace(domain, conditions=conditions)
        return domain

    def _for_every(self, name: str, condition: Term) -> Term:
        """An Idx runs over its own range, and any other index over all the integers."""
        is_whole = _places([condition], self.stated.named(Kind.MATRIX)).get(name)
        if is_whole is None:
            return condition
        guards = self.waiting[name].conditions if name in self.indices else ()
        return for_all(name, _guarded(condition, guards), is_whole or name in self.indices)

    def _with(self, *domains: Domain) -> Scope:
        return replace(self, stated=reduce(and_, domains, self.stated))

    def _worded(self, text: str, defined: Mapping[str, Term]) -> Scope:
        """A name counts as declared in words even if its own assumptions had declared it."""
        silent = {n: k for n, k in self.stated.kinds.items() if not k.is_thing}
        things = {n: k for n, k in self.stated.kinds.items() if n not in silent}
        stated = read_domain(text, self.stated, defined)
        names = read_domain(text, Domain(things), defined).kinds.keys() - things.keys()
        return replace(self, stated=stated, worded=self.worded | names)

    def _assuming(self, condition: Term, objects: Sequence[Expression]) -> Scope:
        own = declarations(objects, condition.names)
        matrices = reduce(and_, own.values(), Domain()).named(Kind.MATRIX)
        places = _places([condition], matrices).keys()
        indices = {symbol_name(p) for p in parts_of(*objects) if isinstance(p, sympy.Idx)}
        scope = self._with(*(own[name] for name in own if name not in places), as_domain(condition))
        waiting = {name: own[name] for name in own if name in places}
        return scope & Scope(waiting=waiting, indices=frozenset(indices & places))

    def unambiguous(self, claim: Claim) -> Claim:
        """Raises InputError where a symbol's assumptions leave open if all its values are meant."""
        matrices, declared = self.stated.named(Kind.MATRIX), self.stated.kinds
        for condition in (c for c in self.stated.conditions if c.things & claim.domain.things):
            for name, is_index in sorted(_places([condition], matrices).items()):
                if name in self.worded | self.indices:
                    continue
                assumed = self.waiting.get(name, Domain()).kinds.get(name)
                if is_index and name in declared and _has_others(claim, condition, name):
                    every, kind = "give it another name there, or make it an Idx", declared[name]
                elif not is_index and name not in declared and assumed:
                    every, kind = "make it a Symbol without assumptions", assumed
                else:
                    continue
                raise InputError(
                    f"does {brief(condition)} hold for every {name}, or for one? For every,"
                    f" {every}; for one, declare '{kind} {name}'"
                )
        return claim


def _has_others(claim: Claim, condition: Term, index: str) -> bool:
    """Whether the condition is about x[i], say, and the claim has x[j]."""
    own = {part for part in _values([condition]) if index in part.free}
    unknowns = {part.unknown for part in own}
    return any(p.unknown in unknowns and p not in own for p in _values([claim.left, claim.right]))


def _values(terms: Iterable[Term]) -> list[Apply]:
    parts = (part for term in terms for part in term.walk())
    return [p for p in parts if isinstance(p, Apply) and isinstance(p.unknown, Arbitrary)]


def _places(conditions: Sequence[Term], matrices: frozenset[str]) -> dict[str, bool]:
    """The free names in the indices and arguments of things, with whether each is an index."""
    free, found = call("list", *conditions).free, dict[str, bool]()
    for value in (own for own in _values(conditions) if own.unknown.name not in matrices):
        for name in value.free & free:
            found[name] = found.get(name, False) or getattr(value.unknown, "sort", "") == "sequence"
    return found


def _guarded(condition: Term, guards: Sequence[Term]) -> Term:
    return call("Or", *(call("Not", own) for own in guards), condition) if guards else condition


def _shapes(domain: Domain) -> list[Term]:
    return [call("shape", Variable(name), *size) for name, size in domain.sizes.items()]
