"""Claims and their domains: plain data, checked for sense when they are made."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from derivify.language.errors import InputError
from derivify.language.forms import NOTATION, require_number
from derivify.language.kinds import Kind as Kind
from derivify.language.linear import linear_form
from derivify.language.lowering import Lowering
from derivify.language.matrices import Size
from derivify.language.naming import in_words, plainly_named, require_symbols, unnamed
from derivify.language.printing import show
from derivify.language.remainders import gap_and_bounds, has_remainder
from derivify.language.terms import (
    COMPARISONS,
    INFINITY,
    Apply,
    Arbitrary,
    Binder,
    Call,
    Oracle,
    Recurrence,
    Term,
    Variable,
    call,
    for_all,
    fresh_name,
    head_of,
    infinite_sign,
    quantified,
    substitute,
    unknowns,
)

RELATIONS = (*COMPARISONS, "~")


@dataclass(frozen=True)
class Domain:
    """Declared variables, the conditions on them, and the one that tends `towards` a limit."""

    kinds: Mapping[str, Kind] = field(default_factory=dict)
    conditions: tuple[Term, ...] = ()
    growing: str | None = None
    towards: Term = INFINITY

    def __and__(self, other: Domain) -> Domain:
        """The points that lie in both domains."""
        kinds = dict(self.kinds)
        for name, kind in other.kinds.items():
            known = kinds.setdefault(name, kind)
            if known.contains(kind):
                kinds[name] = kind
            elif not kind.contains(known):
                raise InputError(f"the domain is empty: {name} is both {known} and {kind}")
        conditions = tuple(dict.fromkeys(self.conditions + other.conditions))
        moving = other if other.growing else self
        return Domain(kinds, conditions, moving.growing, moving.towards)

    def require_declared(self, names: Iterable[str]) -> None:
        missing = sorted(set(names) - self.kinds.keys())
        if missing:
            listed = ", ".join(missing)
            raise InputError(
                f"undeclared symbol {listed}: declare it in the domain, "
                f"as 'integer {listed}' or 'real {listed}'"
            )

    def restricted_to(self, names: frozenset[str]) -> Domain:
        """The part that bears on `names`: those variables, and all that conditions tie to them."""
        while tied := {n for c in self.conditions if c.names & names for n in c.names} - names:
            names |= tied
        return Domain(
            {name: kind for name, kind in self.kinds.items() if name in names},
            tuple(c for c in self.conditions if c.names <= names),
            *((self.growing, self.towards) if self.growing in names else ()),
        )

    def membership(self) -> Term:
        """The condition that a point of numbers lies in the domain."""
        tests = []
        for name, kind in self.kinds.items():
            if kind is not Kind.COMPLEX and not kind.is_formal:
                tests.append(call("=", call("im", Variable(name)), 0))
            if kind.is_integer:
                residue = call("Mod", Variable(name), 1 if kind is Kind.INTEGER else 2)
                tests.append(call("=", residue, int(kind is Kind.ODD)))
        return call("And", *tests, *self.conditions)

    def named(self, *kinds: Kind) -> frozenset[str]:
        return frozenset(name for name, kind in self.kinds.items() if kind in kinds)

    @property
    def integers(self) -> frozenset[str]:
        return frozenset(name for name, kind in self.kinds.items() if kind.is_integer)

    @property
    def things(self) -> frozenset[str]:
        return frozenset(name for name, kind in self.kinds.items() if kind.is_thing)

    @property
    def sizes(self) -> dict[str, Size]:
        """Of its matrices."""
        found: dict[str, Size] = {}
        for condition in self.conditions:
            match condition:
                case Call("shape", (Variable(name), m, n)) if found.setdefault(name, (m, n)) != (
                    m,
                    n,
                ):
                    raise InputError(f"the matrix {name} is declared with two sizes")
        return found

    @property
    def formal(self) -> str | None:
        return next((name for name, kind in self.kinds.items() if kind.is_formal), None)

    def __str__(self) -> str:
        clauses = []
        for kind in dict.fromkeys(own for own in self.kinds.values() if own is not Kind.MATRIX):
            names = ", ".join(name for name, its_kind in self.kinds.items() if its_kind is kind)
            clauses.append(f"{kind}{'' if kind is Kind.FORMAL_INVERSE else ' '}{names}")
        clauses += map(show, self.conditions)
        return "; ".join(clauses + [f"{self.growing} -> {show(self.towards)}"] * bool(self.growing))


class Lowered(NamedTuple):
    """The sides of a claim and the conditions of its domain, one for one, after `Lowering`."""

    left: Term
    right: Term
    conditions: tuple[Term, ...]


@dataclass(frozen=True)
class Claim:
    """`left` stands in `relation` to `right` at every point of `domain`.

    `bound` has the declared kinds of the variables that it only binds, as a limit does.
    """

    left: Term
    relation: str
    right: Term
    domain: Domain
    bound: tuple[tuple[str, Kind], ...] = field(default=(), compare=False)

    @classmethod
    def make(cls, left: Term, relation: str, right: Term, domain: Domain) -> Claim:
        """A well-formed claim, on the part of `domain` that bears on it."""
        if relation not in RELATIONS:
            raise InputError(f"{relation!r} is no relation: use one of {' '.join(RELATIONS)}")
        for side in (left, right):
            if not infinite_sign(side):
                require_number(side)
        conditions = [_generalised(condition, domain) for condition in domain.conditions]
        left, right, *conditions = plainly_named(left, right, *conditions)
        domain = replace(domain, conditions=(*conditions, *_of_sizes(left - right, domain)))
        names = left.names | right.names
        domain.require_declared((left - right).free.union(*(c.free for c in domain.conditions)))
        if has_remainder(left - right):
            if relation != "=":
                raise InputError(f"a claim with O(...) is an equation, and cannot have {relation}")
            gap_and_bounds(left, right)
        is_asymptotic = relation == "~" or has_remainder(left - right)
        growing = _growing_variable(domain, names - domain.things) if is_asymptotic else None
        domain = replace(domain, growing=growing, towards=domain.towards if growing else INFINITY)
        names |= domain.towards.free
        binders = {p.variable for p in (left - right).walk() if isinstance(p, Binder)} - names
        bound = tuple(pair for pair in domain.kinds.items() if pair[0] in binders)
        domain = domain.restricted_to(names | {growing} if growing else names)
        require_symbols(left, right, *domain.conditions, *map(Variable, domain.kinds))
        _check_formal_variable(domain, relation)
        claim = cls(left, relation, right, domain, bound)
        _ = claim.lowered  # which finds what does not fit
        return claim

    @cached_property
    def has_things(self) -> bool:
        """Whether it speaks of anything but numbers."""
        terms = (self.left, self.right, *self.domain.conditions)
        heads = (part.head for term in terms for part in term.walk() if isinstance(part, Call))
        return (
            bool(self.domain.things)
            or any(t.things for t in terms)
            or not NOTATION.keys().isdisjoint(heads)
        )

    @cached_property
    def lowered(self) -> Lowered:
        if not self.has_things:
            return Lowered(self.left, self.right, self.domain.conditions)
        lowering = Lowering(self.domain.kinds, self.domain.sizes)
        left, right = lowering.sides(self.left, self.relation, self.right)
        return Lowered(left, right, tuple(map(lowering.hypothesis, self.domain.conditions)))

    def __str__(self) -> str:
        return f"{show(self.left)} {self.relation} {show(self.right)}"

    @property
    def in_full(self) -> str:
        return f"{self}, for {self.domain}" if str(self.domain) else str(self)

    @property
    def spelt_out(self) -> str:
        """In full, with each defined symbol replaced by its meaning, and each name a word."""
        kinds, growing = self.domain.kinds, self.domain.growing
        terms = list(map(unnamed, (self.left, self.right, *self.domain.conditions)))
        (towards, left, right, *conditions), new = in_words([self.domain.towards, *terms], kinds)
        domain = Domain(
            {new[n]: kinds[n] for n in kinds}, tuple(conditions), growing and new[growing], towards
        )
        return Claim(left, self.relation, right, domain).in_full

    @property
    def unknowns(self) -> set[Oracle | Recurrence]:
        return unknowns(self.left, self.right, *self.domain.conditions)

    @property
    def oracles(self) -> set[Oracle]:
        return {unknown for unknown in self.unknowns if isinstance(unknown, Oracle)}

    @property
    def is_modelled(self) -> bool:
        return bool(self.oracles)


def _generalised(condition: Term, domain: Domain) -> Term:
    """It holds for every value of an index or an argument that is declared nowhere."""
    bound, body = quantified(condition)
    for name in sorted(bound.keys() & domain.kinds.keys()):
        new = fresh_name(name, body.free.union(domain.kinds))
        body = substitute(body, {name: Variable(new)})
    places: dict[str, bool] = {}
    for part in body.walk() if body.free - domain.kinds.keys() else ():
        match part:
            case Apply(Arbitrary(name, sort), args) if domain.kinds.get(name) is not Kind.MATRIX:
                for own in call("list", *args).free:
                    places[own] = places.get(own, False) or sort == "sequence"
    for name in sorted((body.free - domain.kinds.keys()) & places.keys(), reverse=True):
        body = for_all(name, body, places[name])
    return body


def _of_sizes(term: Term, domain: Domain) -> list[Term]:
    """Each size is a whole number, and at least 1. A declared matrix says so of its own."""
    declared = [size for own in domain.sizes.values() for size in own]
    parts = (part for own in (term, *domain.conditions) for part in own.walk())
    made = [s for p in parts if head_of(p) in ("Identity", "ZeroMatrix") for s in p.children]
    for size in (*declared, *made):
        form = linear_form(unnamed(size))
        domain.require_declared(size.free)
        if (
            form is None
            or not size.free <= domain.integers
            or any(c.q != 1 for c in (form.constant, *form.slopes.values()))
            or not (form.slopes or form.constant >= 1)
        ):
            raise InputError(
                f"the size {show(size)} is neither a positive number nor a declared integer"
            )
    needed = dict.fromkeys(
        call(">=", size, 1) for size in made if size.free and size not in declared
    )
    return [condition for condition in needed if condition not in domain.conditions]


def _growing_variable(domain: Domain, names: frozenset[str]) -> str:
    if domain.growing is None and len(names) != 1:
        raise InputError(
            "'~' and O(...) need the variable that moves: add 'n -> oo' or 'x -> 0' to the domain"
        )
    growing = domain.growing or next(iter(names))
    domain.require_declared([growing])
    if not Kind.REAL.contains(domain.kinds[growing]):
        raise InputError(f"{growing} tends to a limit, so it must be an integer or real")
    if not (direction := infinite_sign(domain.towards)):
        _check_approach(domain, growing)
    for condition in (c for c in domain.conditions if growing in c.free and direction):
        match unnamed(condition):
            case Call("!=", (left, right)) if linear_form(left - right) is not None:
                continue
            case Call("<" | "<=" | ">" | ">=" as relation, (left, right)):
                gap = linear_form(right - left if "<" in relation else left - right)
                if gap is not None and gap[growing] * direction > 0:
                    continue
        raise InputError(
            f"{growing} tends to {show(domain.towards)}, so a condition on it must be a linear"
            f" {'lower' if direction > 0 else 'upper'} bound, unlike {show(condition)}"
        )
    return growing


def _check_approach(domain: Domain, name: str) -> None:
    target = domain.towards
    require_number(target)
    domain.require_declared(target.free)
    if domain.kinds[name] is not Kind.REAL or name in target.free or target.names & domain.things:
        raise InputError("only a real variable tends to a point, and that is a fixed number")
    for condition in (c for c in domain.conditions if name in c.free):
        if any(isinstance(part, Call) and part.head == "=" for part in condition.walk()):
            raise InputError(
                f"{name} tends to {show(target)} while the other variables are held fixed, so no"
                f" equation can tie it to them: put {show(condition)} into the claim"
            )


def _check_formal_variable(domain: Domain, relation: str) -> None:
    formal = domain.named(Kind.FORMAL, Kind.FORMAL_INVERSE)
    if len(formal) > 1:
        raise InputError(f"a claim has at most one formal variable: {', '.join(sorted(formal))}")
    if formal and relation != "=":
        raise InputError(f"formal series can be equal, but not related by {relation}")
    if any(condition.free & formal for condition in domain.conditions):
        raise InputError(f"the formal variable {domain.formal} has no value to put a condition on")
