"""The value of a finite term at one generic choice of its symbols, in ball arithmetic.

Every choice is a function of a name and a seed, so two terms that are evaluated apart agree on it.
A derivative is a difference quotient, so these balls are estimates and not enclosures.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache, reduce
from itertools import product
from math import comb
from random import Random

from flint import acb, acb_mat, fmpq

from derivify.documents.sketches.finite import IN_UNIT, ON_LINE
from derivify.documents.sketches.sorts import Sorts, operands
from derivify.functions import values
from derivify.functions.failures import INCONCLUSIVE, Undefined
from derivify.functions.registry import RECORDS
from derivify.language.printing import show
from derivify.language.terms import Apply, Binder, Call, Number, Term, Variable, call
from derivify.readers.latex.antiderivatives import GREATEST, LEAST
from derivify.readers.latex.opaque import MOMENTS
from derivify.readers.latex.shapes import unsized_identity

Value = acb | acb_mat
BITS, AGREED_BITS = 448, 80
_STEP = acb(fmpq(1, 2**56))  # of a central difference, whose error is about its square
_OUTCOMES, _MOST_TERMS, _MOST_WORK, _HIGHEST_ORDER = 4, 40, 60_000, 5
_OUTCOME = "(outcome)"


class NoValue(Exception):
    """This choice says nothing: a side is undefined there, or is so for a trivial reason."""


class OutOfSight(Exception):
    """No choice would give it a value here."""


Bindings = dict[object, Value]  # of bound variables, of members that are moved, and of the outcome


class Sketch:
    def __init__(self, sorts: Sorts, seed: int, fixed: Bindings | None = None) -> None:
        self._sorts, self._seed, self._shapes = sorts, seed, dict(sorts.shapes)
        self._fixed = fixed or {}
        self._known: dict[Term, Value] = {}
        self._unreal: set[Term] = set()
        self._work = 0

    def value(self, term: Term) -> Value:
        self._work = 0
        try:
            with values.precision(BITS):
                found = self._value(term, {}, {})
        except (Undefined, ZeroDivisionError, *INCONCLUSIVE):
            raise NoValue from None
        except ValueError:  # shapes that do not fit
            raise OutOfSight from None
        if not all(own.is_finite() and _is_sharp(own) for own in entries(found)):
            raise NoValue
        return found

    def is_real(self, term: Term) -> bool:
        """Whether its value needed no logarithm or root of a negative number."""
        return not self._unreal or self._unreal.isdisjoint(term.walk())

    def _value(self, term: Term, bound: Bindings, seen: dict[Term, Value]) -> Value:
        if bound and (
            not term.free.isdisjoint(bound)
            or (_OUTCOME in bound and not self._sorts.randoms.isdisjoint(term.names))
            or not term.things.isdisjoint(bound)
        ):
            if term not in seen:
                seen[term] = self._computed(term, bound, seen)
            return seen[term]
        if term not in self._known:
            self._known[term] = self._computed(term, {}, {})
        return self._known[term]

    def _computed(self, term: Term, bound: Bindings, seen: dict[Term, Value]) -> Value:
        self._work += 1
        if self._work > _MOST_WORK:
            raise OutOfSight
        match term:
            case Number(value):
                return acb(value)
            case Variable(name):
                given = bound.get(name, self._fixed.get(name))
                return self._chosen(name, (), bound) if given is None else given
            case Binder():
                return self._bound(term, bound, seen)
            case Call(head) if head in MOMENTS:
                return self._moment(term, bound)
            case Call("Piecewise", pieces):
                cases = zip(pieces[::2], pieces[1::2], strict=True)
                case = next((own for own, test in cases if self._holds(test, bound, seen)), None)
                if case is None:
                    raise NoValue
                return self._value(case, bound, seen)
            case Call("Matrix", (rows,)):
                return acb_mat(
                    [
                        [_number(self._value(own, bound, seen)) for own in row.children]
                        for row in rows.children
                    ]
                )
            case Call("Identity") if term == unsized_identity(0):
                return acb(1)
            case Call("Derivative", (body, Apply() as member)):
                key = tuple(_whole(self._value(own, bound, seen)) for own in member.args)
                start, name = self._value(member, bound, seen), member.unknown.name
                return _slope(
                    lambda x: self._value(body, {**bound, name: x, (name, key): x}, {}), start, 1
                )
        args = [self._value(child, bound, seen) for child in term.children]
        if isinstance(term, Apply):
            return self._applied(term, args, bound)
        assert isinstance(term, Call)
        return self._call(term, args, bool(bound))

    def _call(self, term: Call, args: list[Value], is_inner: bool) -> Value:
        head = term.head
        if head in ("add", "mul"):
            return reduce(_add, args) if head == "add" else _product(args)
        if head == "Identity":
            return _identity(_whole(args[0]))
        if args and isinstance(matrix := args[0], acb_mat):
            return _of_matrix(head, matrix, args[1:])
        numbers = list(map(_number, args))
        if head in ("Transpose", "Trace", "Determinant", "Inverse"):
            return 1 / numbers[0] if head == "Inverse" else numbers[0]
        if head == "pow" and (power := values.integer(numbers[1])) is not None:
            return numbers[0] ** power
        if head in ("pow", "log") and not (numbers[0].real > 0 or numbers[0].is_zero()):
            self._unreal.add(term)
        if head == "pow":
            return numbers[0] ** numbers[1]
        if (
            (record := RECORDS.get((head, len(args)))) is None
            or record.route is None
            or head == "hyper"
        ):
            raise OutOfSight
        found = values.ball(record.value(*map(_exact, numbers)))
        if head in ("binomial", "rgamma") and found.is_zero() and not is_inner:
            raise NoValue
        return found

    def _holds(self, test: Term, bound: Bindings, seen: dict[Term, Value]) -> bool:
        assert isinstance(test, Call)
        if test.head in ("True", "And", "Or", "Not"):
            parts = [self._holds(own, bound, seen) for own in test.args]
            return any(parts) if test.head == "Or" else all(parts) != (test.head == "Not")
        a, b = (_number(self._value(own, bound, seen)) for own in test.args)
        if agree(a, b):
            return test.head in ("=", "<=")
        return test.head == "!=" or (test.head != "=" and a.real < b.real)

    def _bound(self, term: Binder, bound: Bindings, seen: dict[Term, Value]) -> Value:
        def at(x: Value) -> Value:
            return self._value(term.body, {**bound, term.variable: x}, {})

        if term.head not in ("Sum", "Product", "Derivative"):
            raise OutOfSight
        first, second = (self._value(own, bound, seen) for own in term.args)
        if term.head == "Derivative":
            return _slope(at, second, _whole(first))
        indices = range(_whole(first), _whole(second) + 1)
        if len(indices) > _MOST_TERMS:
            raise OutOfSight
        if len(indices) < 2 and call("list", *term.args).free - bound.keys() and not bound:
            raise NoValue
        parts = [at(acb(k)) for k in indices]
        return _product(parts) if term.head == "Product" else reduce(_add, [acb(0), *parts])

    def _moment(self, term: Call, bound: Bindings) -> Value:
        bodies = operands(term)
        law = "".join(map(show, term.args[len(bodies) :]))
        weights = [acb(_drawn(law, n, 0)[0]) for n in range(_OUTCOMES)]
        total = sum(weights, acb(0))

        def mean(parts: Iterable[Value]) -> Value:
            return reduce(_add, (own * (w / total) for own, w in zip(parts, weights, strict=True)))

        def outcomes(body: Term) -> list[Value]:
            return [self._value(body, {**bound, _OUTCOME: acb(n)}, {}) for n in range(_OUTCOMES)]

        if term.head == "Expectation":
            return mean(outcomes(bodies[0]))
        xs, ys = (
            [_add(own, -mean(row)) for own in row] for row in map(outcomes, (bodies[0], bodies[-1]))
        )
        return mean(
            _product([x, y.transpose() if isinstance(y, acb_mat) else y])
            for x, y in zip(xs, ys, strict=True)
        )

    def _applied(self, term: Apply, args: list[Value], bound: Bindings) -> Value:
        name = term.unknown.name
        key = tuple(values.integer(own) if isinstance(own, acb) else None for own in args)
        if getattr(term.unknown, "sort", "") == "sequence" and None not in key:
            moved = bound.get((name, key))
            return self._chosen(name, key, bound) if moved is None else moved
        if name in self._sorts.integers:
            raise OutOfSight
        numbers = [entry for own in args for entry in entries(own)]
        return self._shaped(name, lambda place: _smooth((name, place, self._seed), numbers))

    def _chosen(self, name: str, key: tuple[object, ...], bound: Bindings) -> Value:
        if name in self._sorts.integers:
            return acb(self._count(name, key))
        outcome = (
            _whole(bound[_OUTCOME]) if _OUTCOME in bound and name in self._sorts.randoms else -1
        )
        is_small = (
            name == IN_UNIT or _drawn(name, self._seed)[1] < fmpq(1, 2) or name in self._shapes
        )

        def entry(place: object) -> acb:
            unit = _drawn(name, key, place, outcome, self._seed)[0]
            return acb(4 * unit - 2 if name == ON_LINE else unit if is_small else 1 + 3 * unit)

        return self._shaped(name, entry)

    def _count(self, name: str, key: tuple[object, ...]) -> int:
        sizes = self._sorts.sizes
        if name in sizes:  # tall matrices, and then wide ones
            return (
                2
                + (sizes[::-1] if self._seed % 3 == 2 else sizes).index(name)
                + (self._seed % 4 == 1)
            )
        if name.startswith((LEAST, GREATEST)):
            return 1 if name.startswith(LEAST) else 2 + (2 * _drawn(name, self._seed)[0] > 1)
        spread = 3 if key or self._seed < 2 else 6
        return 2 - (self._seed > 4) + int((spread * _drawn(name, key, self._seed)[0]).floor())

    def _shaped(self, name: str, entry: Callable[[object], acb]) -> Value:
        """A square matrix has a heavy diagonal, so that its determinant is positive."""
        if name not in self._shapes:
            return entry(None)
        rows, columns = (_whole(self._value(own, {}, {})) for own in self._shapes[name])
        is_symmetric = name in self._sorts.symmetric
        places = (
            tuple(sorted(own)) if is_symmetric else own
            for own in product(range(rows), range(columns))
        )
        matrix = acb_mat(rows, columns, [entry(own) for own in places])
        return matrix + _identity(rows) * rows if rows == columns else matrix


@lru_cache(maxsize=1 << 14)
def _drawn(*key: object) -> tuple[fmpq, ...]:
    """Numbers between 0 and 1."""
    random = Random(repr(key))
    return tuple(fmpq(random.randrange(60, 950), 1009) for _ in range(4))


def _smooth(key: object, numbers: list[acb]) -> acb:
    """A positive function, in which each argument has a part of its own."""
    apart = together = acb(0)
    for position, x in enumerate(numbers):
        a, b, c, d = _drawn(key, position)
        apart, together = apart + a * (b * x + c).sin(), together + d * x
    scale, shift, *_ = _drawn(key)
    return scale * ((apart + (together + shift).sin()) / (len(numbers) + 1)).exp()


def entries(value: Value) -> list[acb]:
    return value.entries() if isinstance(value, acb_mat) else [value]


def _is_sharp(number: acb) -> bool:
    return bool(number.rad() * 2**AGREED_BITS < 1 + abs(number.mid()))


def agree(a: Value, b: Value) -> bool:
    """To many digits; or one may be 0, and the other is tiny."""
    with values.precision(BITS):
        try:
            gaps = entries(_add(a, -b))
        except (OutOfSight, ValueError):
            return False
        has_zero = any(all(own.contains(0) for own in entries(side)) for side in (a, b))
        scale = 1 if has_zero else max(abs(own).mid() for own in (*entries(a), *entries(b)))
        return all(abs(gap).mid() * 2**AGREED_BITS <= scale for gap in gaps)


def agree_on_some_branch(a: Value, b: Value) -> bool:
    """Another branch of a logarithm keeps the real part, and of a root the modulus."""
    if not (isinstance(a, acb) and isinstance(b, acb)):
        return agree(a, b)
    with values.precision(BITS):
        return agree(acb(a.real), acb(b.real)) or agree(acb(abs(a)), acb(abs(b)))


def _number(value: Value) -> acb:
    if isinstance(value, acb_mat):
        raise OutOfSight
    return value


def _whole(value: Value) -> int:
    if (whole := values.integer(_number(value))) is None:
        raise NoValue
    return whole


def _exact(number: acb) -> acb | fmpq:
    whole = values.integer(number)
    return number if whole is None else fmpq(whole)


def _identity(size: int) -> acb_mat:
    return acb_mat(size, size, [int(i == j) for i in range(size) for j in range(size)])


def _add(a: Value, b: Value) -> Value:
    """Beside a matrix, a number is 0 or a multiple of a bare I."""
    if isinstance(a, acb_mat) == isinstance(b, acb_mat):
        return a + b
    matrix, number = (a, _number(b)) if isinstance(a, acb_mat) else (b, a)
    assert isinstance(matrix, acb_mat)
    return matrix if number.is_zero() else matrix + _identity(matrix.nrows()) * number


def _product(factors: list[Value]) -> Value:
    number, runs = acb(1), list[acb_mat]()
    for factor in factors:
        if isinstance(factor, acb_mat):
            fits = runs and runs[-1].ncols() == factor.nrows()
            run = runs.pop() * factor if fits else factor
            if run.nrows() > 1 or run.ncols() > 1:
                runs.append(run)
                continue
            factor = run[0, 0]
        number *= factor
    if number.is_zero():
        return number
    if len(runs) > 1:
        raise OutOfSight
    return runs[0] * number if runs else number


def _of_matrix(head: str, matrix: acb_mat, others: list[Value]) -> Value:
    match head:
        case "Transpose":
            return matrix.transpose()
        case "Trace":
            return matrix.trace()
        case "Determinant" | "Abs":
            if (determinant := matrix.det()).contains(0):
                raise NoValue
            return determinant
        case "Inverse" | "pow":
            power = _whole(others[0]) if others else -1
            return (matrix.inv() if power < 0 else matrix) ** abs(power)
    raise OutOfSight


def _slope(function: Callable[[Value], Value], x: Value, order: int) -> Value:
    if isinstance(x, acb_mat):
        if order != 1:
            raise OutOfSight
        return _gradient(function, x)
    if not 0 <= order <= _HIGHEST_ORDER:
        raise NoValue
    parts: list[Value] = [
        function(x + _STEP * (order - 2 * j)) * ((-1) ** j * comb(order, j))
        for j in range(order + 1)
    ]
    return _product([reduce(_add, parts), (2 * _STEP) ** -order])


def _gradient(function: Callable[[Value], Value], x: acb_mat) -> acb_mat:
    size, places = (x.nrows(), x.ncols()), range(len(x.entries()))

    def by_entry(k: int) -> acb:
        unit = acb_mat(*size, [int(j == k) for j in places])
        return _number(_slope(lambda t: function(x + unit * t), acb(0), 1))

    return acb_mat(*size, list(map(by_entry, places)))
