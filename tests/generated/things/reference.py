"""What a claim says in one concrete model. It reads the claim as written, and not its lowering.

A model gives each name a Fraction, a matrix, or a Python function. That of a random variable takes
a `toss` first, and the outcomes are found by trying each face of each coin that it asks for.
"""

import operator
from collections import Counter
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import combinations, product
from math import prod

import mpmath as mp
import numpy as np

from derivify.language.terms import Apply, Binder, Call, Number, Variable, infinite_sign
from generated.reference import NoValue, Unsure
from generated.things import arithmetic
from generated.things.arithmetic import Dual, chained, grid, is_matrix, matrix, plain, tabulated

_DIGITS, _NOISE = 130, Fraction(1, 10**100)
_RELATIONS = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
_RELATIONS |= {">": operator.gt, ">=": operator.ge}
# Where a general hypothesis is tried.
_EVERY_INDEX = list(map(Fraction, [*range(7), -1, -40, 40]))
_EVERY_REAL = list(map(Fraction, "7/3 0 1/2 -1/2 1 -1 -40 40".split()))


@dataclass(frozen=True, eq=False)
class Chance:
    """A random variable or sequence, and the indices at which its properties are tried."""

    at: object
    indices: tuple = ((),)


class _Untossed(Exception):
    """Has a coin, and the weights of its faces."""


def _face(faces, coin, weights):
    if coin not in faces:
        raise _Untossed(coin, weights)
    return faces[coin]


@dataclass
class _Shared:
    is_rounded: bool = False
    means: dict = field(default_factory=dict)


@dataclass(frozen=True)
class Model:
    """`remainder` is the one O(...) that stands for its bound; the others stand for 0."""

    values: dict
    toss: object = None
    remainder: object = None
    shared: _Shared = field(default_factory=_Shared)

    def where(self, name, value):
        return replace(self, values={**self.values, name: value})

    def law(self, work):
        """The probability of each value that `work` takes."""
        found, pending = Counter(), [({}, Fraction(1))]
        while pending:
            faces, weight = pending.pop()
            try:
                found[work(replace(self, toss=partial(_face, faces)))] += weight
            except _Untossed as untossed:
                coin, weights = untossed.args
                pending += [({**faces, coin: j}, weight * w) for j, w in enumerate(weights) if w]
        return found

    def surely(self, condition):
        """Whether it has a meaning and holds, at every outcome."""
        try:
            return all(self.law(lambda own: own.is_met(condition)))
        except NoValue:
            return False

    def is_met(self, condition):
        match condition:
            case Binder("ForAll", name, body, (whole, _)):
                points = _EVERY_INDEX if whole.value else _EVERY_REAL
                return all(self.where(name, point)._unless_unsure(body) for point in points)
            case Call("And" | "Or" | "True" as head, parts):
                return (any if head == "Or" else all)(map(self.is_met, parts))
            case Call("Not", (inner,)):
                return not self.is_met(inner)
            case Call("shape", (name, *size)):
                return grid(self.value(name)).shape == tuple(map(self.whole, size))
            case Call("independent" | "iid" as head, names):
                return self._are_independent(head, [self._named(own.name) for own in names])
            case Call("symmetric" | "invertible" | "positive_definite" as head, (inner,)):
                return _has_property(head, grid(self.value(inner)))
        left, right = map(self.value, condition.args)
        signs = [self._sign(gap, condition.head) for gap in grid(grid(left) - grid(right)).flat]
        return _RELATIONS[condition.head](max(signs, key=abs), 0)

    def _unless_unsure(self, condition):
        try:
            return self.is_met(condition)
        except Unsure:  # a counterexample shows only the members that the claim has
            return True

    def _are_independent(self, head, chances):
        members = [[(own, index) for index in own.indices] for own in chances]

        def law(group):
            return self.law(lambda own: tuple(x.at(own.toss, *index) for x, index in group))

        def factors(group):
            joint, each = law(group), [law([member]) for member in group]
            points = product(*(own.items() for own in each))
            return all(joint[tuple(x for (x,), _ in p)] == prod(w for _, w in p) for p in points)

        if head == "iid":
            return all(
                factors(own) and all(law([x]) == law(own[:1]) for x in own) for own in members
            )
        return all(map(factors, combinations([x for own in members for x in own], 2)))

    def _sign(self, z, relation=None):
        """A rounded number that is nearly 0 is taken for 0 only where 0 meets the relation."""
        if self.shared.is_rounded and abs(plain(z)) < _NOISE:
            if relation not in ("=", "<=", ">="):
                raise Unsure
            return 0
        if isinstance(z, Dual) and relation and not plain(z):
            raise Unsure  # on the edge of a case, there may be no derivative
        return (plain(z) > 0) - (plain(z) < 0)

    def whole(self, term):
        if isinstance(z := self.value(term), Dual):
            raise Unsure
        if z.denominator != 1:
            raise NoValue
        return int(z)

    def _named(self, name):
        if name not in self.values:
            raise Unsure
        return self.values[name]

    def value(self, term):
        match term:
            case Number(number):
                return Fraction(int(number.p), int(number.q))
            case Variable(name):
                own = self._named(name)
                return own.at(self.toss) if isinstance(own, Chance) else own
            case Apply(unknown, args) if unknown.sort == "function":
                return self._named(unknown.name)(*map(self.value, args))
            case Apply(unknown, args):
                return self._member(self._named(unknown.name), *map(self.whole, args))
            case Binder():
                return self._bound(term)
            case Call("Expectation" | "Variance" | "Covariance" | "Probability"):
                key = (term, *map(self._named, sorted(term.names)))
                if key not in self.shared.means:
                    self.shared.means[key] = self._moment(term.head, term.args)
                return self.shared.means[key]
            case Call("Derivative", (body, Apply(unknown, args))) if unknown.sort == "sequence":
                return self._by_member(body, unknown.name, tuple(map(self.whole, args)))
            case Call("entry", (inner, *indices)):
                return self._member(self.value(inner), *map(self.whole, indices))
            case Call("Matrix", (rows,)):
                return matrix([list(map(self.value, row.args)) for row in rows.args])
            case Call("Identity", (n,)) if self.whole(n) > 0:
                return arithmetic.identity(self.whole(n))
            case Call("O", (bound,)):
                return self.value(bound) * (term is self.remainder)
            case Call(head, args) if head != "Piecewise":
                return self.applied(head, *map(self.value, args))
        raise Unsure

    def _member(self, thing, *index):
        if isinstance(thing, Chance):
            return thing.at(self.toss, *index)
        if callable(thing):
            return thing(*index)
        rows = grid(thing) if len(index) == 2 else grid(thing).ravel()
        if not all(0 <= i < size for i, size in zip(index, rows.shape, strict=True)):
            raise NoValue
        return rows[index]

    def _by_member(self, body, name, index):
        thing = self._named(name)
        self._member(thing, *index)

        def moved(t):
            if callable(thing):
                return lambda *own: thing(*own) + t * (own == index)
            rows = grid(thing).copy()
            (rows if len(index) == 2 else rows.reshape(-1))[index] += t
            return matrix(rows)

        return arithmetic.slope(lambda t: self.where(name, moved(t)).value(body))

    def _bound(self, term):
        def body(point):
            return self.where(term.variable, point).value(term.body)

        def derivative(order, point):
            if not order:
                return body(point)
            return arithmetic.slope(lambda t: derivative(order - 1, t + point))

        if any(map(infinite_sign, term.args)) or term.head == "Limit":
            raise Unsure
        first, second = map(self.value, term.args)
        if term.head == "Integral":
            return arithmetic.integral(body, first, second)
        if term.head == "Derivative" and is_matrix(second):
            moved = self.where(term.variable, second)
            return tabulated(
                second.shape, lambda *at: moved._by_member(term.body, term.variable, at)
            )
        if term.head == "Derivative":
            return derivative(self.whole(term.args[0]), second)
        indices = range(self.whole(term.args[0]), self.whole(term.args[1]) + 1)
        if len(indices) > 100:
            raise Unsure
        parts = [body(Fraction(k)) for k in indices]
        return sum(parts, Fraction(0)) if term.head == "Sum" else arithmetic.product(parts)

    def _moment(self, head, args):
        count = 1 + (head == "Covariance")

        def mean(work):
            law = self.law(lambda own: (work(own), all(map(own.is_met, args[count:]))))
            given = [(z, weight) for (z, is_given), weight in law.items() if is_given]
            if not given:
                raise NoValue
            return sum(z * weight for z, weight in given) * (1 / sum(w for _, w in given))

        if head == "Probability":
            return mean(lambda own: Fraction(own.is_met(args[0])))
        x, y = (lambda own, term=term: own.value(term) for term in (args[0], args[count - 1]))
        if head == "Expectation":
            return mean(x)
        return mean(lambda own: x(own) * y(own)) - mean(x) * mean(y)

    def applied(self, head, *args):
        match head, args:
            case "add", _:
                return sum(args[1:], args[0])
            case "mul", _:
                return arithmetic.product(args)
            case "pow", (base, exponent):
                return self._power(base, exponent)
            case "sqrt", (z,):
                return self._power(z, Fraction(1, 2))
            case "Transpose", (z,):
                return matrix(grid(z).T)
            case "Trace", (z,):
                return grid(z).trace()
            case "Determinant", (z,):
                return arithmetic.determinant(grid(z))
            case "Inverse", (z,):
                scale = self._power(arithmetic.determinant(rows := grid(z)), Fraction(-1))
                return tabulated(rows.shape, lambda i, j: arithmetic.cofactor(rows, j, i) * scale)
            case "KroneckerDelta", (i, j):
                return Fraction(not self._sign(i - j, "="))
            case "Abs", (z,):
                return z * self._sign(z, "=")
            case "Max" | "Min", (a, b):
                return a if (self._sign(a - b, "=") > 0) == (head == "Max") else b
            case "exp" | "log" | "sin" | "cos", (z,):
                return chained(lambda x: self._rounded(head, x), lambda x: self._slope(head, x), z)
        raise Unsure

    def _slope(self, head, z):
        if head == "log":
            return self._power(z, Fraction(-1))
        other, sign = {"exp": ("exp", 1), "sin": ("cos", 1), "cos": ("sin", -1)}[head]
        return self.applied(other, z) * sign

    def _rounded(self, head, z):
        if z == (head == "log"):
            return Fraction(head in ("exp", "cos"))
        if head == "log" and not self._sign(z):
            raise NoValue
        if (head == "log" and z < 0) or (head == "exp" and abs(z) > 100):
            raise Unsure
        self.shared.is_rounded = True
        with mp.workdps(_DIGITS):
            value = getattr(mp, head)(mp.mpf(z.numerator) / z.denominator)
            return Fraction(int(mp.nint(value * 2**400)), 2**400)

    def _power(self, base, exponent):
        if isinstance(exponent, Dual) or exponent.denominator != 1 or abs(exponent) > 64:
            if is_matrix(base) or (Dual in (type(base), type(exponent)) and not plain(base)):
                raise Unsure
            if base == 0 and exponent > 0:
                return base
            return self.applied("exp", exponent * self.applied("log", base))
        if exponent >= 0:
            return arithmetic.product(
                [arithmetic.identity(len(grid(base))), *[base] * int(exponent)]
            )
        if is_matrix(base):
            return self._power(self.applied("Inverse", base), -exponent)
        if not self._sign(base):
            raise NoValue
        inverse = chained(lambda z: 1 / z, lambda z: self._power(z, Fraction(-2)) * -1, base)
        return self._power(inverse, -exponent)


def _has_property(head, rows):
    if head == "invertible":
        return arithmetic.determinant(rows) != 0
    corners = (rows[: n + 1, : n + 1] for n in range(len(rows)))
    is_positive = head == "symmetric" or all(arithmetic.determinant(own) > 0 for own in corners)
    return np.array_equal(rows, rows.T) and is_positive


def fixed_conditions(domain):
    """Those on the moving variable are tried on the way to the limit."""
    return [own for own in domain.conditions if domain.growing not in own.free]


def holds(claim, model):
    """It does not where a side is undefined. Raises Unsure if the reference cannot tell."""
    if not claim.domain.growing:
        return model.surely(Call(claim.relation, (claim.left, claim.right)))
    name, towards = claim.domain.growing, claim.domain.towards
    steps = [Fraction(1, 10**5), Fraction(1, 10**10)]
    if direction := infinite_sign(towards):
        paths = [[direction / h for h in steps]]
    else:
        paths = [[model.value(towards) + side * h for h in steps] for side in (1, -1)]
    paths = [[model.where(name, point) for point in path] for path in paths]
    paths = [p for p in paths if all(m.surely(c) for m in p for c in claim.domain.conditions)]
    if not paths:
        raise Unsure
    try:
        return all(_is_trend(claim, *(_error(claim, own) for own in path)) for path in paths)
    except NoValue:
        return False


def _error(claim, model):
    """The gap, over the right side or over the bounds."""
    difference = claim.left - claim.right
    gap = model.value(difference)
    if claim.relation == "~":
        scale = abs(model.value(claim.right))
    else:
        bounds = [own for own in difference.walk() if isinstance(own, Call) and own.head == "O"]
        scale = sum(abs(replace(model, remainder=own).value(difference) - gap) for own in bounds)
    if scale < 10**10 * _NOISE:
        raise Unsure if abs(gap) < 10**20 * _NOISE else NoValue
    return abs(gap) / scale


def _is_trend(claim, far, near):
    """Between the two points a root of the step falls by 300, and its logarithm only doubles."""
    if claim.relation == "~":
        is_small, is_large = near < 1e-3 and near * 100 <= far + 1e-9, near > max(0.9 * far, 1e-2)
    else:
        is_small, is_large = near < 1.1 * far + 1e-9, near > max(100 * far, 1)
    if is_small == is_large:
        raise Unsure
    return is_small
