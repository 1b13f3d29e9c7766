"""A lowered term under one design: sums, matrices and expectations written out in slots."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from itertools import count

from derivify.functions.failures import NotAnInteger, Undefined, Unsupported
from derivify.functions.vocabulary import is_real
from derivify.language.claims import Kind
from derivify.language.lowering import expectation
from derivify.language.matrices import is_matrix, size_of
from derivify.language.printing import brief
from derivify.language.remainders import has_remainder
from derivify.language.terms import (
    ONE,
    TRUE,
    ZERO,
    Apply,
    Arbitrary,
    Binder,
    Call,
    Number,
    Term,
    Variable,
    call,
    infinite_sign,
)
from derivify.search.models import calculus, grids
from derivify.search.models.arithmetic import (
    FALSE,
    NO_VALUE,
    PRIME,
    WHOLE,
    add,
    applied,
    bound,
    mul,
    number,
    put,
    whole,
)
from derivify.search.models.definitions import Definition, places
from derivify.search.models.effort import METER
from derivify.search.models.grids import Grid
from derivify.search.models.things import Things

Scope = Mapping[str, "Term | Grid"]  # the bound variables; and matrices that a gradient varies


class Grounding:
    """Unless it is `taking` derivatives, it leaves them to the evaluator, which knows kinks."""

    def __init__(self, things: Things, taking: bool = True) -> None:
        self.things, self._taking = things, taking
        self._fixed = {name: Number(value) for name, value in things.design.point.items()}
        self._defined = things.setting.definitions if things.design.style.defining else {}
        self._complexes = things.setting.claim.domain.named(Kind.COMPLEX)
        declared = {**dict(things.setting.claim.bound), **things.setting.kinds}
        self._integers = {name for name, kind in declared.items() if kind.is_integer}
        self._numbers: dict[object, Term] = {}
        self._matrices: dict[object, Grid] = {}
        self._gradients, self._derivatives = count(), calculus.Derivatives()
        self.arguments: list[Term] = []  # of functions, where they may not be real

    def side(self, term: Term) -> Grid:
        return self.matrix(term, {}) if is_matrix(term) else ((self.number(term, {}),),)

    @staticmethod
    def _key(term: Term, scope: Scope) -> object:
        if not scope:
            return term
        own = [pair for pair in scope.items() if pair[0] in term.free or pair[0] in term.things]
        return (term, *own) if own else term

    def number(self, term: Term, scope: Scope) -> Term:
        """Or a condition. Raises Undefined where an index has no meaning."""
        if type(term) is Number:
            return term
        if type(term) is Variable:
            found = scope.get(term.name) or self._fixed.get(term.name, term)
            assert isinstance(found, Term)
            return found
        if (key := self._key(term, scope)) not in self._numbers:
            METER.spend(1)
            self._numbers[key] = self._number(term, scope)
        return self._numbers[key]

    def _number(self, term: Term, scope: Scope) -> Term:
        of = partial(self.number, scope=scope)
        match term:
            case Apply(Arbitrary(name)):
                return self._member(term, name, [*map(of, places(term))])
            case Binder():
                return self._bound(term, scope)
            case Call("Piecewise", args):
                return self._cases(args, scope)
            case Call("Trace", (a,)):
                return grids.trace(self.matrix(a, scope))
            case Call("Determinant", (a,)):
                return grids.determinant(self.matrix(a, scope))
            case Call("entry", (a, i, j)):
                rows = self.matrix(a, scope)
                entry = rows[self._place(i, len(rows), scope)][self._place(j, len(rows[0]), scope)]
                return add(entry, mul(ZERO, *grids.entries(rows)))
            case Call("alike", (a, b)):
                return _alike(self.matrix(a, scope), self.matrix(b, scope))
            case Call("symmetric" | "invertible" | "positive_definite" as head, (a,)):
                return _property(head, self.matrix(a, scope))
            case Call("And" | "Or" as head, args):
                parts: list[Term] = []
                for arg in args:
                    parts.append(of(arg))
                    if parts[-1] is (FALSE if head == "And" else TRUE):
                        break
                return applied(head, *parts)
            case Call(head, args) if not (self.things.setting.moving and has_remainder(term)):
                return applied(head, *map(of, args))
        return term.map(of)

    def _cases(self, args: tuple[Term, ...], scope: Scope) -> Term:
        kept: list[Term] = []
        for value, condition in zip(args[::2], args[1::2], strict=True):
            if (test := self.number(condition, scope)) is not FALSE:
                self.things.space.note(test)
                try:
                    kept += [self.number(value, scope), test]
                except Undefined:
                    if test is TRUE and not kept:
                        raise
                    kept += [NO_VALUE, test]
            if test is TRUE:
                break
        return applied("Piecewise", *kept)

    def _member(self, term: Apply, name: str, args: list[Term]) -> Term:
        if self.things.setting.kinds[name] is Kind.FUNCTION:
            self.arguments += [arg for arg in args if not is_real(arg, self._complexes)]
        elif any(isinstance(arg, Number) and whole(arg) is None for arg in args):
            return self.things.applied(term, name, args)
        elif not all(map(self._is_whole, args)):
            raise Unsupported(f"an index of {name} was not seen to be whole")
        rule = self._rule(self._defined[name], name, args) if name in self._defined else None
        if rule is None:
            return self.things.applied(term, name, args)
        value = self.number(rule, dict(zip(self._defined[name].parameters, args, strict=True)))
        index = tuple(i for i in map(whole, args) if i is not None)
        if len(index) == len(args):
            self.things.seen[name][index] = value
        return value

    def _is_whole(self, index: Term) -> bool:
        match index:
            case Call("add" | "mul", args):
                return all(map(self._is_whole, args))
            case Call("pow", (base, exponent)):
                return (whole(exponent) or 0) > 0 and self._is_whole(base)
            case Variable(name):
                return WHOLE in name or name in self._integers
        return whole(index) is not None

    @staticmethod
    def _rule(definition: Definition, name: str, args: list[Term]) -> Term | None:
        if not definition.order:
            return definition.forward
        if (i := whole(args[0])) is None:
            raise Unsupported(f"the recurrence for {name} has no closed form here")
        return (
            definition.backward if i < 0 else definition.forward if i >= definition.order else None
        )

    def _whole(self, term: Term, scope: Scope) -> int:
        if (found := whole(self.number(term, scope))) is None:
            raise NotAnInteger(f"{brief(term)} must be an integer")
        return found

    def _place(self, index: Term, size: int, scope: Scope) -> int:
        value = self.number(index, scope)
        if not isinstance(value, Number):
            raise Unsupported(f"the index {brief(index)} is not a fixed number")
        if (found := whole(value)) is None or not 0 <= found < size:
            raise Undefined(f"a matrix has no index {value.value} among 0 to {size - 1}")
        return found

    @staticmethod
    def opened(name: str, scope: Scope, mark: str = PRIME) -> tuple[str, Scope]:
        """A new name for a bound variable that is to stay one, and the scope within."""
        terms = (
            t for v in scope.values() for t in ([v] if isinstance(v, Term) else grids.entries(v))
        )
        taken = frozenset[str]().union(*(own.free for own in terms))
        new = name + mark
        while new in taken:
            new += mark
        return new, {**scope, name: Variable(new)}

    def _indices(self, term: Binder, scope: Scope) -> list[Scope]:
        first, last = (self._whole(end, scope) for end in term.args)
        METER.spend(max(last - first, 0))
        return [{**scope, term.variable: number(k)} for k in range(first, last + 1)]

    def _bound(self, term: Binder, scope: Scope) -> Term:
        if term.head == "Expectation":
            body = self.number(term.body, scope)
            return expectation(body) if body.things else self.things.space.mean(body)
        first, second = (a if infinite_sign(a) else self.number(a, scope) for a in term.args)
        if term.head in ("Sum", "Product") and {type(first), type(second)} == {Number}:
            parts = (self.number(term.body, own) for own in self._indices(term, scope))
            return add(*parts) if term.head == "Sum" else mul(*parts)
        counts = term.head in ("Sum", "Product") or (
            term.head == "Limit" and term.variable in self._integers
        )
        name, inner = self.opened(term.variable, scope, WHOLE if counts else PRIME)
        body = self.number(term.body, inner)
        if term.head == "Derivative":
            return self._derivative(body, name, first, second)
        if term.head == "Integral" and not body.things:
            return calculus.integral(body, name, first, second)
        return bound(term.head, name, body, first, second)

    def _derivative(self, body: Term, name: str, order: Term, at: Term) -> Term:
        if self._taking and at.free.isdisjoint(self._complexes):
            return self._derivatives.of(body, name, order, at)
        return Binder("Derivative", name, body, (order, at))

    def matrix(self, term: Term, scope: Scope) -> Grid:
        if (key := self._key(term, scope)) not in self._matrices:
            found = self._matrices[key] = self._matrix(term, scope)
            METER.spend(len(found) * len(found[0]))
        return self._matrices[key]

    def _matrix(self, term: Term, scope: Scope) -> Grid:
        of = partial(self.matrix, scope=scope)
        rows, columns = (self._whole(size, scope) for size in size_of(term))
        if min(rows, columns) < 1:
            raise Unsupported("a matrix has no rows or no columns")
        match term:
            case Apply(Arbitrary(name)):
                varied = scope.get(name)
                return (
                    varied if isinstance(varied, tuple) else self.things.matrix(name, rows, columns)
                )
            case Call("Identity"):
                return grids.identity(rows)
            case Call("unit", (i, _)):
                place = self._place(i, rows, scope)
                return grids.grid(rows, 1, lambda k, _: ONE if k == place else ZERO)
            case Call("Matrix", (listed,)):
                return tuple(
                    tuple(self.number(e, scope) for e in r.children) for r in listed.children
                )
            case Call("plus" | "times" as head, args):
                return (grids.plus if head == "plus" else grids.times)(*map(of, args))
            case Call("scaled", (factor, a)):
                return grids.scaled(self.number(factor, scope), of(a))
            case Call("power", (a, k)):
                return grids.raised(of(a), self._whole(k, scope))
            case Call("Transpose" | "Inverse" as head, (a,)):
                return (grids.inverse if head == "Inverse" else grids.transposed)(of(a))
            case Call("gradient", (body, Apply(Arbitrary(name)), at)):
                return self._gradient(body, name, of(at), scope)
            case Binder("MatrixSum") if indices := self._indices(term, scope):
                return grids.plus(*(self.matrix(term.body, own) for own in indices))
            case Binder("MatrixDerivative", variable, body, args):
                (name, inner), (order, at) = (
                    self.opened(variable, scope),
                    (self.number(a, scope) for a in args),
                )
                return grids.mapped(
                    self.matrix(body, inner), lambda e: self._derivative(e, name, order, at)
                )
        return grids.grid(rows, columns, lambda *_: ZERO)

    def _gradient(self, body: Term, name: str, at: Grid, scope: Scope) -> Grid:
        """Each entry varies alone, even in a matrix that the hypotheses call symmetric."""
        stem = f"{name}{PRIME}<{next(self._gradients)}"
        free = grids.grid(len(at), len(at[0]), lambda i, j: Variable(f"{stem}:{i},{j}>"))
        value = self.number(body, {**scope, name: free})
        given = {min(v.free): own for v, own in zip(*map(grids.entries, (free, at)), strict=True)}
        done: dict[Term, Term] = {}
        return grids.mapped(
            free, lambda v: put(self._derivative(value, min(v.free), ONE, v), given, done)
        )


def _alike(a: Grid, b: Grid) -> Term:
    pairs = zip(grids.entries(a), grids.entries(b), strict=True)
    return applied("And", *(applied("=", *pair) for pair in pairs))


def _property(head: str, a: Grid) -> Term:
    """A symmetric matrix is positive definite if its leading minors are positive (Sylvester)."""
    if head == "invertible":
        return applied("!=", grids.determinant(a), ZERO)
    pairs = ((a[i][j], a[j][i]) for i in range(len(a)) for j in range(i + 1))
    tests = [call("=", *pair) for pair in pairs]
    for k in range(1, len(a) + 1) if head == "positive_definite" else ():
        tests.append(applied("<", ZERO, grids.determinant(tuple(row[:k] for row in a[:k]))))
    return applied("And", *tests)
