"""The forms that a function, a sequence or a matrix may take, with slots for their numbers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations_with_replacement, count
from math import comb
from random import Random

from flint import fmpq

from derivify.language.terms import HALF, ONE, ZERO, Number, Term, call
from derivify.search.models import grids
from derivify.search.models.arithmetic import MINUS_ONE, add, div, mul, neg, number, power
from derivify.search.models.grids import Grid

Slot = Callable[[str], Term]  # makes an unknown of the thing at hand
AMPLITUDE, SHARED = "amplitude ", "shared "  # in the name of a slot. All waves have one frequency
_MOST_MONOMIALS = 60
_UNIT_VECTORS = {  # each with its length
    (4, "even"): (1, 1, 1, 1, 2),
    (3, "skewed"): (2, 3, 6, 7),
    (4, "skewed"): (2, 4, 5, 6, 9),
    (5, "skewed"): (1, 2, 4, 6, 8, 11),
}


def formula(form: str, places: Sequence[Term], degree: int, slot: Slot, random: Random) -> Term:
    """A function of its places; or a sequence. The simplest parts have the first slots."""
    serial, rates = count(), count()

    def fresh() -> Term:
        return slot(str(next(serial)))

    def amplitude() -> Term:
        return slot(f"{AMPLITUDE}{next(serial)}")

    def polynomial(most: int) -> Term:
        while comb(most + len(places), most) > _MOST_MONOMIALS and most > 2:
            most -= 1
        monomials = (m for k in range(most + 1) for m in combinations_with_replacement(places, k))
        return add(*(mul(fresh(), *monomial) for monomial in monomials))

    def linear(rate: Callable[[], Term] = fresh) -> Term:
        return add(*(mul(rate(), place) for place in places))

    def wave(angle: Term) -> Term:
        return add(mul(amplitude(), call("cos", angle)), mul(amplitude(), call("sin", angle)))

    def geometric(ratio: Callable[[], Term] = fresh) -> Term:
        return mul(*(power(ratio(), place) for place in places))

    def fixed() -> Term:
        return number(random.choice((1, -1, 2)), random.choice((1, 2, 3)))

    match form:
        case "mixed":  # no polynomial identity of any degree holds for it by chance
            return add(
                polynomial(degree), mul(fresh(), call("exp", linear(fixed))), wave(linear(fixed))
            )
        case "exponential" | "exponentials":
            parts = 1 + (form == "exponentials")
            return add(fresh(), *(mul(amplitude(), call("exp", linear())) for _ in range(parts)))
        case "wave":
            return add(fresh(), wave(linear(lambda: slot(f"{SHARED}{next(rates)}"))))
        case "damped":
            return add(fresh(), mul(wave(linear()), call("exp", linear())))
        case "gaussian":
            return add(
                fresh(),
                mul(amplitude(), call("exp", add(linear(), *(mul(fresh(), t, t) for t in places)))),
            )
        case "logistic":
            return add(fresh(), div(fresh(), add(ONE, mul(fresh(), call("exp", linear())))))
        case "line":
            return polynomial(1)
        case "bell":
            return mul(polynomial(2), call("exp", neg(add(*(mul(t, t) for t in places)))))
        case "geometric" | "geometrics":
            parts = 1 + (form == "geometrics")
            return add(fresh(), *(mul(amplitude(), geometric()) for _ in range(parts)))
        case "fading":
            return add(*(mul(fresh(), geometric(lambda q=q: number(1, q))) for q in (2, 3, 5)))  # type: ignore[misc]
    return polynomial(degree)


def matrix(form: str, rows: int, columns: int, symmetric: bool, slot: Slot, variant: int) -> Grid:
    """Each form is rational in its slots. A form for square ones leaves any other as it is."""

    def free(label: str, m: int, n: int) -> Grid:
        return grids.grid(m, n, lambda i, j: slot(f"{label}{i},{j}"))

    if form == "orthogonal":
        whole = orthogonal(max(rows, columns), slot, variant)
        return tuple(row[:columns] for row in whole[:rows])
    if form == "singular":
        if not (rank := min(rows, columns) - 1):
            return grids.grid(rows, columns, lambda *_: ZERO)
        rank = (rank, (rank + 1) // 2)[variant]
        tall = free("left ", rows, rank)
        if symmetric:
            signs = grids.diagonal([slot(f"scale {j}") for j in range(rank)])
            return grids.times(tall, signs, grids.transposed(tall))
        return grids.times(tall, free("right ", rank, columns))
    if form == "any" or rows != columns:
        if not symmetric:
            return free("", rows, columns)
        lower = [[slot(f"{i},{j}") for j in range(i + 1)] for i in range(rows)]
        return grids.grid(rows, rows, lambda i, j: lower[max(i, j)][min(i, j)])
    rank = (1, rows - 1)[variant]
    if form in ("projection", "reflection"):
        basis = orthogonal(rows, slot, 0)
        back = grids.transposed(basis)
    else:
        back = grids.inverse(basis := free("basis ", rows, rows))
    if form == "nilpotent":
        reach = (1, rows - 1)[variant]
        core = grids.grid(rows, rows, lambda i, j: ONE if j == i + 1 <= reach else ZERO)
    else:
        other = MINUS_ONE if form in ("reflection", "involution") else ZERO
        core = grids.diagonal([ONE] * rank + [other] * (rows - rank))
    return grids.times(basis, core, back)


def orthogonal(n: int, slot: Slot, variant: int) -> Grid:
    """A product of Householder's reflections I - 2 v v'/(v' v), of either determinant."""
    found = grids.identity(n)
    for k in range(n - 1 + variant):
        v = grids.grid(n, 1, lambda i, _, k=k: slot(f"mirror {k},{i}"))  # type: ignore[misc]
        factor = div(number(-2), grids.times(grids.transposed(v), v)[0][0])
        turned = grids.times(grids.times(found, v), grids.transposed(v))
        found = grids.plus(found, grids.scaled(factor, turned))
    return found


def spectral(basis: Grid, columns: int, place: int, slot: Slot) -> Grid:
    """A square matrix with these eigenvectors; or a column along the one in that place."""
    n = len(basis)
    if columns == 1:
        return grids.scaled(slot("length"), tuple((row[place % n],) for row in basis))
    core = grids.diagonal([slot(f"eigenvalue {j}") for j in range(n)])
    return grids.times(basis, core, grids.transposed(basis))


@cache
def orthonormal(atoms: int, basis: str) -> tuple[list[Term], list[list[Term]]]:
    """Probabilities q**2, and uncorrelated variables of mean 0 and variance 1, all rational.

    Those are the other columns, over q, of the reflection that takes the first axis to q.
    """
    if (atoms, basis) == (2, "even"):
        return [HALF, HALF], [[ONE, MINUS_ONE]]
    *parts, length = _UNIT_VECTORS[atoms, basis]
    q = [fmpq(part, length) for part in parts]
    v = [q[0] - 1, *q[1:]]
    columns = [[int(i == k) + v[i] * v[k] / v[0] for i in range(atoms)] for k in range(1, atoms)]
    return [Number(x * x) for x in q], [
        [Number(x / y) for x, y in zip(own, q, strict=True)] for own in columns
    ]
