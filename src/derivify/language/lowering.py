"""What the notation for unknown things means, in terms that the kernel and the search both take.

A random variable becomes a function of the outcome, and an expectation binds that outcome.
Variance, covariance and probability are defined by it. A derivative by a member is one by a number
that is added to that member alone. Matrices become the terms of `matrices`. Whatever does not fit
is bad input.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

from derivify.language import matrices
from derivify.language.errors import InputError
from derivify.language.kinds import Kind
from derivify.language.matrices import NUMBER, Size, agree, is_matrix, size_of, times
from derivify.language.printing import brief
from derivify.language.terms import (
    COMPARISONS,
    ONE,
    PROPERTIES,
    TRUE,
    ZERO,
    Apply,
    Arbitrary,
    Binder,
    Call,
    Named,
    Number,
    Term,
    Variable,
    call,
    for_all,
    fresh_name,
    substitute,
)

OUTCOME = Variable("(outcome)")  # no symbol can have this name
_RANDOM = (Kind.RANDOM, Kind.RANDOM_SEQUENCE)


def expectation(body: Term) -> Term:
    return Binder("Expectation", OUTCOME.name, body, (ZERO, ZERO))


def indicator(condition: Term) -> Term:
    return call("Piecewise", 1, condition, 0, TRUE)


class Lowering:
    """For the terms of one claim, whose things have these kinds and whose matrices these sizes."""

    def __init__(self, kinds: Mapping[str, Kind], sizes: Mapping[str, Size]) -> None:
        self._kinds, self._sizes = kinds, sizes
        self._arities: dict[str, int] = {}
        self._lowered = cache(self._lower)

    def sides(self, left: Term, relation: str, right: Term) -> tuple[Term, Term]:
        """Two numbers, or two matrices of one size. The number 0 may stand for a matrix."""
        a, b = self.value(left), self.value(right)
        if not is_matrix(a) and not is_matrix(b):
            return a, b
        if relation not in ("=", "!="):
            raise InputError(f"matrices can be equal, but not related by {relation}")
        size = size_of(a if is_matrix(a) else b)
        a, b = (call("ZeroMatrix", *size) if side == ZERO else side for side in (a, b))
        return self._summands([a, b], "equate").children  # type: ignore[return-value]

    def hypothesis(self, condition: Term) -> Term:
        """One about a random variable holds for every outcome."""
        lowered = self._lowered(condition)
        return for_all(OUTCOME.name, lowered, False) if OUTCOME.name in lowered.free else lowered

    def value(self, term: Term) -> Term:
        """A number, or a matrix that is not 1 by 1."""
        lowered = self._lowered(term)
        is_number = is_matrix(lowered) and agree(size_of(lowered), NUMBER)
        return call("Trace", lowered) if is_number else lowered

    def _number(self, term: Term) -> Term:
        if is_matrix(value := self.value(term)):
            size = matrices.worded(size_of(value))
            raise InputError(f"expected a number, but {brief(term)} is a matrix, {size}")
        return value

    def _lower(self, term: Term) -> Term:
        try:
            lowered = self._meaning(term)
            if is_matrix(lowered):
                size_of(lowered)
        except InputError as error:
            is_placed = ", in " in error.cause or isinstance(term, Variable)
            raise error if is_placed else InputError(f"{error.cause}, in {brief(term)}") from None
        return lowered

    def _meaning(self, term: Term) -> Term:
        match term:
            case Named(_, body):
                return self._lowered(body)
            case Variable(name):
                return self._symbol(name)
            case Apply(Arbitrary(name, sort, orders), args):
                if orders or sort not in ("function", "sequence"):
                    raise InputError(f"{name} is applied as neither a function nor a sequence")
                return self._applied(name, sort, args)
            case Binder():
                return self._bound(term)
            case Call(head, args) if head in PROPERTIES:
                return self._property(head, args)
            case Call(head, (left, right)) if head in COMPARISONS:
                a, b = self.sides(left, head, right)
                if not is_matrix(a):
                    return call(head, a, b)
                return call("alike", a, b) if head == "=" else call("Not", call("alike", a, b))
            case Call(head, args):
                found = self._random(head, args) or self._of_matrices(head, args)
                return found or term.map(self._number)
        return term.map(self._number)

    def _symbol(self, name: str) -> Term:
        kind = self._kinds.get(name, Kind.REAL)
        if kind is Kind.MATRIX:
            if name not in self._sizes:
                raise InputError(f"the matrix {name} needs a size, as in 'matrix {name}(m, n)'")
            return Apply(Arbitrary(name, "matrix"), self._sizes[name])
        if kind is Kind.RANDOM:
            return Apply(Arbitrary(name, "random"), (OUTCOME,))
        if kind.is_thing:
            use = f"{name}(x)" if kind is Kind.FUNCTION else f"{name}[i]"
            raise InputError(f"{name} is a {kind} and not a number: write it as in {use}")
        return Variable(name)

    def _applied(self, name: str, sort: str, given: Sequence[Term]) -> Term:
        kind, args = self._kinds.get(name), tuple(map(self._number, given))
        if kind is Kind.MATRIX and sort == "sequence":
            return self._entry(self._symbol(name), args)
        allowed = (Kind.FUNCTION,) if sort == "function" else (Kind.SEQUENCE, Kind.RANDOM_SEQUENCE)
        if kind not in allowed:
            known = f"{name} is declared as {kind}, so it" if kind else f"the undeclared {name}"
            part = "argument" if sort == "function" else "index"
            raise InputError(f"{known} takes no {part}: declare it as '{sort} {name}'")
        if (count := self._arities.setdefault(name, len(args))) != len(args):
            parts = "arguments" if sort == "function" else "indices"
            raise InputError(f"{name} is given both {count} and {len(args)} {parts}")
        if kind is Kind.RANDOM_SEQUENCE:
            return Apply(Arbitrary(name, "random"), (OUTCOME, *args))
        return Apply(Arbitrary(name, sort), args)

    def _bound(self, term: Binder) -> Term:
        kind, (first, second) = self._kinds.get(term.variable, Kind.REAL), term.args
        if term.head == "ForAll":
            return replace(term, body=self._lowered(term.body))
        if kind is Kind.MATRIX and term.head == "Derivative" and first == ONE:
            by = self._symbol(term.variable)
            return call("gradient", self._number(term.body), by, self._matrix(second))
        if kind.is_thing:
            raise InputError(f"{term.variable} is a {kind}, so {term.head} cannot vary it")
        sizes = (size for name in term.body.names for size in self._sizes.get(name, ()))
        if any(term.variable in size.free for size in sizes):
            raise InputError(f"{term.variable} is the size of a matrix, so it cannot vary")
        body, ends = self.value(term.body), (self._number(first), self._number(second))
        if term.head == "Derivative" and first == ZERO:  # a value put in afterwards
            there = substitute(body, {term.variable: ends[1]})
            return there if is_matrix(there) else there + ZERO * ends[1]
        if is_matrix(body) and term.head in ("Sum", "Derivative"):
            if any(term.variable in size.free for size in size_of(body)):
                raise InputError(f"{term.variable} is the size of a matrix, so it cannot vary")
            return Binder(f"Matrix{term.head}", term.variable, body, ends)
        return Binder(term.head, term.variable, self._number(term.body), ends)

    def _property(self, head: str, args: Sequence[Term]) -> Term:
        """Of random variables it lists their names; of a matrix it takes that matrix."""
        if head in ("independent", "iid"):
            kinds = [self._kinds.get(getattr(arg, "name", "")) for arg in args]
            wanted = _RANDOM if head == "independent" and len(args) > 1 else _RANDOM[1:]
            if not all(kind in wanted for kind in kinds) or len(set(args)) < len(args):
                raise InputError(f"'{head}' is said of {' or '.join(wanted)} names, once each")
            return call(head, *(Apply(Arbitrary(min(arg.free), "random"), ()) for arg in args))
        matrix = self._matrix(args[0])
        if head == "shape":
            return call("And", *(call("<=", 1, size) for size in size_of(matrix)))
        matrices.square(matrix, f"the property '{head}'")
        return call(head, matrix)

    def _random(self, head: str, args: Sequence[Term]) -> Term | None:
        count = {"Expectation": 1, "Variance": 1, "Probability": 1, "Covariance": 2}.get(head)
        if count is None:
            return None
        given = [indicator(self._lowered(condition)) for condition in args[count:]]

        def mean(body: Term) -> Term:
            if not given:
                return expectation(body)
            return expectation(body * given[0]) / expectation(given[0])

        if head == "Probability":
            return mean(indicator(self._lowered(args[0])))
        x, y = self._number(args[0]), self._number(args[count - 1])
        return mean(x) if head == "Expectation" else mean((x - mean(x)) * (y - mean(y)))

    def _matrix(self, term: Term) -> Term:
        """A number is a 1 by 1 matrix."""
        lowered = self._lowered(term)
        return (
            lowered if is_matrix(lowered) else call("Matrix", call("list", call("list", lowered)))
        )

    def _of_matrices(self, head: str, args: Sequence[Term]) -> Term | None:
        match head, args:
            case "Identity" | "ZeroMatrix", _:
                return call(head, *map(self._number, args))
            case "Matrix", [rows]:
                return call(head, self._lowered(rows))
            case "Transpose" | "Inverse" | "Trace" | "Determinant", [inner]:
                if not is_matrix(matrix := self.value(inner)):
                    return matrix**-1 if head == "Inverse" else matrix
                if head in ("Trace", "Determinant"):
                    matrices.square(matrix, f"a {head.lower()}")
                return call(head, matrix)
            case "entry", [matrix, *indices]:
                return self._entry(self._matrix(matrix), tuple(map(self._number, indices)))
            case "Derivative", [body, member]:
                return self._by_member(self.value(body), self._number(member))
            case "pow", [base, exponent] if is_matrix(matrix := self.value(base)):
                power = self._number(exponent)
                return call("Inverse", matrix) if power == -ONE else call("power", matrix, power)
            case "add", _ if any(map(is_matrix, parts := list(map(self.value, args)))):
                return self._summands(parts, "add")
            case "mul", _ if any(map(is_matrix, parts := list(map(self.value, args)))):
                return _product(parts)
        return None

    @staticmethod
    def _summands(parts: list[Term], verb: str) -> Term:
        sizes = [size_of(part) if is_matrix(part) else NUMBER for part in parts]
        for size in sizes:
            if not agree(size, sizes[0]):
                raise matrices.misfit(verb, sizes[0], size)
        return call("plus", *parts)

    @staticmethod
    def _entry(matrix: Term, indices: tuple[Term, ...]) -> Term:
        """A row or a column needs only one index."""
        rows, columns = size_of(matrix)
        if len(indices) == 1 and ONE in (rows, columns):
            indices = (*indices, ZERO) if columns == ONE else (ZERO, *indices)
        if len(indices) != 2:
            raise InputError("an entry of a matrix has two indices")
        for index, size in zip(indices, (rows, columns), strict=True):
            bound = size.value if isinstance(size, Number) else None
            if isinstance(index, Number) and (index.value < 0 or (bound and index.value >= bound)):
                raise InputError(f"a matrix {matrices.worded((rows, columns))} is indexed from 0")
        return call("entry", matrix, *indices)

    @staticmethod
    def _by_member(body: Term, member: Term) -> Term:
        """d/dt at t = 0 of the body, with t added to that member alone."""
        binders = {part.variable for part in body.walk() if isinstance(part, Binder)}
        taken = body.free | member.free | binders
        t = Variable(fresh_name("t", taken))
        indices = member.children[isinstance(member, Call) :]
        places = [Variable(fresh_name(f"({j})", taken)) for j in range(len(indices))]

        @cache
        def moved(term: Term) -> Term:
            if isinstance(member, Call) and term == member.args[0]:
                step = matrices.single_entry(size_of(term), *places)
                return call("plus", term, call("scaled", t, step))
            term = term.map(moved)
            if isinstance(term, Apply) and term.unknown == getattr(member, "unknown", None):
                pairs = zip(term.args, places, strict=True)
                return term + call("mul", t, *(indicator(call("=", *pair)) for pair in pairs))
            return term

        leaf = member.args[0] if isinstance(member, Call) and member.head == "entry" else member
        if not isinstance(leaf, Apply) or OUTCOME.name in member.free:
            raise InputError("a derivative is by a number, a member or a declared matrix")
        head = "MatrixDerivative" if is_matrix(body) else "Derivative"
        slope = Binder(head, t.name, moved(body), (ONE, ZERO))
        slope_at = substitute(slope, {p.name: i for p, i in zip(places, indices, strict=True)})
        return slope_at if is_matrix(body) else slope_at + ZERO * member  # which must exist


def _product(factors: list[Term]) -> Term:
    """Brackets are not kept, so a run of factors that comes to 1 by 1 is taken as a number."""
    numbers = [factor for factor in factors if not is_matrix(factor)]
    runs: list[list[Term]] = []
    for factor in filter(is_matrix, factors):
        if runs and agree(size_of(runs[-1][-1])[1:], size_of(factor)[:1]):
            runs[-1].append(factor)
        else:
            runs.append([factor])
        if agree(size_of(times(*runs[-1])), NUMBER):
            numbers.append(call("Trace", times(*runs.pop())))
    if len(runs) > 1:
        raise matrices.misfit("multiply", *(size_of(times(*run)) for run in runs[:2]))
    number = numbers[0] if len(numbers) == 1 else call("mul", *numbers)
    if not runs:
        return number
    return call("scaled", number, times(*runs[0])) if numbers else times(*runs[0])
