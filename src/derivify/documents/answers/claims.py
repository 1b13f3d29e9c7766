"""A view as a claim for the engine, on the natural domain of its sides."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache

from derivify.documents.questions.domains import natural
from derivify.documents.sketches.finite import (
    IN_UNIT,
    applications,
    both,
    is_function,
    name_of,
)
from derivify.documents.sketches.sorts import operands
from derivify.documents.sketches.views import View
from derivify.functions.calls import flattened
from derivify.language.claims import Claim, Domain, Kind
from derivify.language.errors import InputError
from derivify.language.linear import linear_form
from derivify.language.lowering import Lowering
from derivify.language.matrices import is_matrix
from derivify.language.terms import (
    ZERO,
    Apply,
    Arbitrary,
    Binder,
    Call,
    Number,
    Term,
    Variable,
    call,
    fresh_name,
    head_of,
    substitute,
)
from derivify.readers.latex import Unread
from derivify.readers.latex.opaque import MOMENTS
from derivify.readers.latex.shapes import settled, unsized_identity

_NEED_POSITIVE = ("log", "sqrt", "gamma", "loggamma", "factorial", "polygamma", "digamma")


def without_functions(view: View) -> View:
    """Each value of an unknown function as a symbol of its own, or as a sequence inside a sum.

    That forgets which values belong to one function, so what then holds is true of any.
    """
    whole = call("list", *view.sides, *(view.given or ()))
    indices = {
        own.variable
        for own in whole.walk()
        if head_of(own) in ("Sum", "Product") and isinstance(own, Binder)
    }
    uses = [
        (own, bound) for own, bound in applications(whole) if is_function(own) and bound <= indices
    ]
    members, names = dict[Term, Term](), dict[Term, str]()
    for own, bound in uses:
        order = list(
            dict.fromkeys(
                p.name for p in own.occurrences() if isinstance(p, Variable) and p.name in bound
            )
        )
        general = substitute(own, {name: Variable(f"i{n}") for n, name in enumerate(order)})
        name = names.setdefault(
            general, fresh_name(name_of(general)[:40], whole.names.union(names.values()))
        )
        members[own] = (
            Apply(Arbitrary(name, "sequence"), tuple(map(Variable, order)))
            if order
            else Variable(name)
        )

    @cache
    def replaced(term: Term) -> Term:
        return members.get(term) or term.map(replaced)

    return replace(
        view, sides=both(replaced, view.sides), given=view.given and both(replaced, view.given)
    )


def claim_of(view: View, relation: str, stated: Domain, all_positive: bool = False) -> Claim:
    """Raises InputError if the engine has no such claim, as for the mean of a matrix."""
    return _Translation(view, stated).claim(relation, all_positive)


def as_far_as_it_goes(view: View, relation: str, stated: Domain) -> Claim:
    """Only to be shown, if the engine has no such claim."""
    with suppress(InputError):
        return claim_of(view, relation, stated)
    return Claim(view.sides[0], relation, view.sides[1], stated)


class _Translation:
    def __init__(self, view: View, stated: Domain) -> None:
        self._view, self._sorts = view, view.sorts
        self._shapes = dict(view.sorts.shapes)
        self._whole = call("list", *view.sides, *(view.given or ()))
        self._bound = {own.variable for own in self._whole.walk() if isinstance(own, Binder)}
        names = self._whole.free.union(view.sorts.sizes)
        self._stated = Domain(
            {
                name: kind
                for name, kind in stated.kinds.items()
                if name in names - self._shapes.keys() - view.sorts.randoms
            },
            tuple(own for own in stated.conditions if own.free <= names - self._shapes.keys()),
        )
        self._kinds = {name: self._kind(name) for name in sorted(names)} | dict(self._stated.kinds)
        self._serials = iter(range(1, 100))
        for own in self._whole.walk():
            if (
                isinstance(own, Apply)
                and self._kinds.get(name := own.unknown.name) is not Kind.FUNCTION
            ):
                if name in self._shapes or name in self._sorts.integers:
                    raise InputError(f"the members of {name} are matrices or whole numbers")
                member = Kind.RANDOM_SEQUENCE if name in self._sorts.randoms else Kind.SEQUENCE
                self._kinds[name] = (
                    member
                    if not is_function(own) and all(map(self._is_whole, own.args))
                    else Kind.FUNCTION
                )

    def _kind(self, name: str) -> Kind:
        if name in self._shapes:
            if name in self._sorts.randoms:
                raise InputError(f"{name} is a random matrix")
            return Kind.MATRIX
        return (
            Kind.RANDOM
            if name in self._sorts.randoms
            else Kind.INTEGER
            if name in self._sorts.integers
            else Kind.REAL
        )

    def _is_whole(self, index: Term) -> bool:
        return linear_form(index) is not None and index.free <= self._sorts.integers | self._bound

    def claim(self, relation: str, all_positive: bool) -> Claim:
        laws = {
            own.children[len(operands(own)) :]
            for own in self._whole.walk()
            if head_of(own) in MOMENTS
        }
        if len(laws) > 1:
            raise InputError("its means are over several distributions")
        shapes = [call("shape", Variable(name), *size) for name, size in self._shapes.items()]
        shapes += [call("symmetric", Variable(name)) for name in sorted(self._sorts.symmetric)]
        domain = Domain(self._kinds, tuple(shapes))
        try:
            left, right = settled(call("=", *both(self._typed, self._view.sides)), domain).children
            given = (
                [settled(call("=", *both(self._typed, self._view.given)), domain)]
                if self._view.given
                else []
            )
        except Unread as unread:
            raise InputError(unread.cause) from None
        whole = call("list", left, right, *given)
        self._lowering = Lowering(domain.kinds, domain.sizes)
        conditions = [*self._counts(whole), *self._needed(whole)]
        if all_positive:
            conditions += (call(">", own, 0) for own in whole.walk() if self._is_open(own))
        kept = (own for own in dict.fromkeys(conditions) if self._can_be_said(own))
        return Claim.make(
            left, relation, right, domain & self._stated & Domain({}, (*kept, *given))
        )

    def _typed(self, term: Term) -> Term:
        if term == unsized_identity(0):
            return unsized_identity(next(self._serials, 0))
        if head_of(term) in MOMENTS:
            term = call(head_of(term), *operands(term))
        term = term.map(self._typed)
        if self._shapes and ZERO in term.children and head_of(term) in ("add", "mul"):
            rest = [own for own in term.children if own != ZERO]  # a 0 of no given size
            return flattened("add", rest) if rest and head_of(term) == "add" else ZERO
        if isinstance(term, Apply):
            sort = "function" if self._kinds[term.unknown.name] is Kind.FUNCTION else "sequence"
            return Apply(Arbitrary(term.unknown.name, sort), term.args)
        if (
            head_of(term) == "Inverse"
            and term.free.isdisjoint(self._shapes)
            and not any(head_of(own) == "Matrix" for own in term.walk())
        ):
            return term.children[0] ** -1
        return term

    def _is_open(self, term: Term) -> bool:
        """Whether it is a symbol or a member, of which the author has said nothing."""
        if isinstance(term, Variable):
            said = self._stated.kinds.keys() | call("list", *self._stated.conditions).free
            return self._kinds.get(term.name) in (Kind.REAL, Kind.RANDOM) and term.name not in said
        return isinstance(term, Apply) and not term.unknown.name.endswith("_line")

    def _counts(self, whole: Term) -> Iterator[Term]:
        integers = frozenset(name for name in whole.free if self._kinds[name].is_integer)
        said = call("list", *self._stated.conditions).free
        yield from (call(">=", Variable(name), 1) for name in sorted(integers - said))
        yield from (own for own in natural(whole, integers, 0) if not own.free <= said)
        for own in whole.walk():
            if isinstance(own, Apply) and own.unknown.name == IN_UNIT:
                yield from (call(">", own, 0), call("<", own, 1))

    def _needed(self, whole: Term) -> Iterator[Term]:
        """No divisor is 0, and each factor is positive under a logarithm, a root or a gamma."""
        for part in whole.walk():
            match part:
                case Call("Inverse", (inner,)) if is_matrix(self._lowering.value(inner)):
                    yield (
                        call("invertible", inner)
                        if isinstance(inner, Variable)
                        else call("!=", call("Determinant", inner), 0)
                    )
                case Call("Inverse", (inner,)):
                    yield call("!=", inner, 0)
                case Call("pow", (base, Number(power))) if power.q == 1:
                    yield from (call("!=", own, 0) for own in _factors(base) if power < 0)
                case Call("pow", (base, power)) if not self._is_whole(power):
                    yield from self._positive(base)
                case Call("pow", (base, _)):
                    yield from (call("!=", own, 0) for own in _factors(base))
                case Call(head, (*_, inner)) if head in _NEED_POSITIVE:
                    yield from self._positive(
                        inner + 1 if head == "factorial" and not self._is_open(inner) else inner
                    )

    def _positive(self, term: Term) -> Iterator[Term]:
        factors = list(_factors(term))
        is_plain = not any(
            is_matrix(self._lowering.value(own)) for own in factors
        ) and not _is_negated(term)
        if is_plain and all(
            self._is_open(own) or not isinstance(own, Variable) or own.name in self._sorts.integers
            for own in factors
        ):
            yield from (call(">", own, 0) for own in factors)
        else:
            yield call(">", term, 0)

    def _can_be_said(self, condition: Term) -> bool:
        """An index may stand in it only as that of a member, and then it holds for every index."""

        def bare(term: Term) -> frozenset[str]:
            if isinstance(term, Apply):
                return frozenset()
            return (
                term.free
                if isinstance(term, Variable | Binder) and not term.things
                else frozenset().union(*map(bare, term.children)) & term.free
            )

        return bool(condition.names) and bare(condition) <= self._kinds.keys() - (
            self._bound - self._whole.free
        )


def _is_negated(term: Term) -> bool:
    return head_of(term) == "mul" and any(
        isinstance(own, Number) and own.value < 0 for own in term.children
    )


def _factors(term: Term) -> Iterator[Term]:
    """Those that could be 0 or negative."""
    match term:
        case Call("mul", args):
            yield from (own for arg in args for own in _factors(arg))
        case Call("pow" | "sqrt", (base, *_)) | Binder("Product", _, base):
            yield from _factors(base)
        case Call("exp" | "gamma" | "factorial" | "binomial"):
            pass
        case _ if term.names:
            yield term
