"""Claims and their domains: plain data, checked for sense when they are made."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum

from derivify.language.errors import InputError
from derivify.language.linear import linear_form
from derivify.language.naming import in_words, plainly_named, require_symbols, unnamed
from derivify.language.printing import show
from derivify.language.terms import (
    COMPARISONS,
    INFINITY,
    ONE,
    ZERO,
    Binder,
    Call,
    Oracle,
    Recurrence,
    Term,
    Variable,
    call,
    infinite_sign,
    is_condition,
    unknowns,
)

RELATIONS = (*COMPARISONS, "~")


class Kind(StrEnum):
    """What a variable ranges over."""

    INTEGER = "integer"
    EVEN = "even"
    ODD = "odd"
    REAL = "real"
    COMPLEX = "complex"
    FORMAL = "formal"  # the sides are series in the variable
    FORMAL_INVERSE = "formal 1/"  # or in its reciprocal, as a z-transform is

    @property
    def is_integer(self) -> bool:
        return self in (Kind.INTEGER, Kind.EVEN, Kind.ODD)

    @property
    def is_formal(self) -> bool:
        return self in (Kind.FORMAL, Kind.FORMAL_INVERSE)

    def contains(self, other: Kind) -> bool:
        if self.is_formal or other.is_formal:
            return self is other
        width = {Kind.INTEGER: 1, Kind.REAL: 2, Kind.COMPLEX: 3}
        return self is other or width.get(self, 0) > width.get(other, 0)


@dataclass(frozen=True)
class Domain:
    """Declared variables, the conditions on them, and the one that tends to infinity, if any."""

    kinds: Mapping[str, Kind] = field(default_factory=dict)
    conditions: tuple[Term, ...] = ()
    growing: str | None = None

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
        return Domain(kinds, conditions, other.growing or self.growing)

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
        while tied := {n for c in self.conditions if c.free & names for n in c.free} - names:
            names |= tied
        return Domain(
            {name: kind for name, kind in self.kinds.items() if name in names},
            tuple(c for c in self.conditions if c.free <= names),
            self.growing if self.growing in names else None,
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
    def formal(self) -> str | None:
        return next((name for name, kind in self.kinds.items() if kind.is_formal), None)

    def __str__(self) -> str:
        clauses = []
        for kind in dict.fromkeys(self.kinds.values()):
            names = ", ".join(name for name, its_kind in self.kinds.items() if its_kind is kind)
            clauses.append(f"{kind}{'' if kind is Kind.FORMAL_INVERSE else ' '}{names}")
        clauses += map(show, self.conditions)
        return "; ".join(clauses + ([f"{self.growing} -> oo"] if self.growing else []))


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
        left, right, *conditions = plainly_named(left, right, *domain.conditions)
        names = left.free | right.free
        domain.require_declared(names.union(*(c.free for c in domain.conditions)))
        growing = _growing_variable(domain, names) if relation == "~" else None
        domain = replace(domain, conditions=tuple(conditions), growing=growing)
        binders = {p.variable for p in (left - right).walk() if isinstance(p, Binder)} - names
        bound = tuple(pair for pair in domain.kinds.items() if pair[0] in binders)
        domain = domain.restricted_to(names | {growing} if growing else names)
        require_symbols(left, right, *domain.conditions, *map(Variable, domain.kinds))
        _check_formal_variable(domain, relation)
        return cls(left, relation, right, domain, bound)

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
        (left, right, *conditions), new = in_words(terms, kinds)
        domain = Domain(
            {new[n]: kinds[n] for n in kinds}, tuple(conditions), growing and new[growing]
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


def _growing_variable(domain: Domain, names: frozenset[str]) -> str:
    if domain.growing is None and len(names) != 1:
        raise InputError("'~' needs the variable that grows: add 'n -> oo' to the domain")
    growing = domain.growing or next(iter(names))
    domain.require_declared([growing])
    if not Kind.REAL.contains(domain.kinds[growing]):
        raise InputError(f"{growing} tends to infinity, so it must be an integer or real")
    for condition in (c for c in domain.conditions if growing in c.free):
        match unnamed(condition):
            case Call("<" | "<=" | ">" | ">=" as relation, (left, right)):
                gap = linear_form(right - left if "<" in relation else left - right)
                if gap is not None and gap[growing] > 0:
                    continue
        raise InputError(
            f"{growing} tends to oo, so a condition on it must be a linear lower bound,"
            f" unlike {show(condition)}"
        )
    return growing


def _check_formal_variable(domain: Domain, relation: str) -> None:
    formal = domain.named(Kind.FORMAL, Kind.FORMAL_INVERSE)
    if len(formal) > 1:
        raise InputError(f"a claim has at most one formal variable: {', '.join(sorted(formal))}")
    if formal and relation != "=":
        raise InputError(f"formal series can be equal, but not related by {relation}")
    if any(condition.free & formal for condition in domain.conditions):
        raise InputError(f"the formal variable {domain.formal} has no value to put a condition on")


def require_number(term: Term) -> None:
    """Raise InputError unless the term, and each part that should, stands for a finite number."""
    numbers = term.children
    match term:
        case Call(head) if head == "list" or is_condition(term):
            raise InputError(f"expected a number, but found {show(term)}")
        case _ if term == INFINITY:
            raise InputError("oo can be a limit or a whole side, but not part of an expression")
        case Binder("Limit", _, _, (_, side)) if side not in (ZERO, ONE, -ONE):
            raise InputError("a limit is from above, from below or from both sides")
        case Binder(head, _, body, args) if head != "Derivative":
            numbers = (body, *(arg for arg in args if not infinite_sign(arg)))
        case Call("Piecewise" | "provided", args):
            numbers = args[::2]
            for condition in args[1::2]:
                require_condition(condition)
        case Call("hyper", (Call("list", upper), Call("list", lower), z)):
            numbers = (*upper, *lower, z)
        case Call("hyper"):
            raise InputError("hyper takes two lists and a number, as in hyper([a, b], [c], z)")
    for part in numbers:
        require_number(part)


def require_condition(term: Term) -> None:
    if not isinstance(term, Call) or not is_condition(term):
        raise InputError(f"expected a condition such as n >= 0, but found {show(term)}")
    for part in term.args:
        (require_number if term.head in COMPARISONS else require_condition)(part)
