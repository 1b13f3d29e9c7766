"""Matrices as core terms. Each has a size, and the order of its factors counts.

| term | is |
|---|---|
| `Apply(Arbitrary(name, "matrix"), (m, n))` | a declared matrix |
| `Identity(n)`, `ZeroMatrix(m, n)`, `Matrix([[...], ...])` | as in SymPy |
| `unit(i, n)` | the column with a 1 in place i, from 0 |
| `plus(M, ...)`, `times(M, ...)`, `scaled(c, M)`, `power(M, k)` | arithmetic |
| `Transpose(M)`, `Inverse(M)` | as in SymPy |
| `gradient(s, B, M)` | the derivative of a number by the declared B, at B = M |
| `Binder("Gradient", d, slope, (m, n))` | the same, by its slope along `direction(d, m, n)` |
| `Binder("MatrixSum" or "MatrixDerivative", ...)` | as `Sum` and `Derivative`, by entry |

`Trace(M)`, `Determinant(M)` and `entry(M, i, j)` are numbers, and `alike(M, N)` is a condition.
"""

from __future__ import annotations

from functools import lru_cache

from derivify.language.errors import InputError
from derivify.language.linear import shape
from derivify.language.printing import show
from derivify.language.terms import (
    ONE,
    Apply,
    Arbitrary,
    Binder,
    Call,
    Term,
    Variable,
    as_term,
    call,
    head_of,
)

Size = tuple[Term, Term]
NUMBER: Size = (ONE, ONE)
HEADS = frozenset(
    "Identity ZeroMatrix Matrix unit plus times scaled power Transpose Inverse gradient"
    " MatrixSum MatrixDerivative Gradient direction".split()
)


def is_matrix(term: Term) -> bool:
    if isinstance(term, Apply):
        return isinstance(term.unknown, Arbitrary) and term.unknown.sort == "matrix"
    return isinstance(term, Call | Binder) and term.head in HEADS


def agree(a: tuple[Term, ...], b: tuple[Term, ...]) -> bool:
    return list(map(shape, a)) == list(map(shape, b))


def worded(size: Size) -> str:
    return f"{show(size[0])} by {show(size[1])}"


@lru_cache(maxsize=1 << 12)
def size_of(term: Term) -> Size:
    """Raises InputError unless the term is a matrix whose parts fit."""
    match term:
        case Apply(Arbitrary(sort="matrix"), (m, n)) | Call("ZeroMatrix", (m, n)):
            return m, n
        case Call("direction", (Variable(), m, n)) | Binder("Gradient", _, _, (m, n)):
            return m, n
        case Call("Identity", (n,)):
            return n, n
        case Call("unit", (_, n)):
            return n, ONE
        case Call("Matrix", (Call("list", rows),)) if rows:
            widths = {len(row.args) if head_of(row) == "list" else 0 for row in rows}  # type: ignore[attr-defined]
            if len(widths) == 1 and 0 not in widths:
                return as_term(len(rows)), as_term(widths.pop())
            raise InputError("the rows of a Matrix must be lists of one length")
        case Call("plus" | "alike", (first, *others)):
            for other in others:
                if not agree(size_of(first), size_of(other)):
                    raise misfit("add or equate", size_of(first), size_of(other))
            return size_of(first)
        case Call("times", (first, *others)):
            rows_, columns = size_of(first)
            for size in map(size_of, others):
                if not agree((columns,), size[:1]):
                    raise misfit("multiply", (rows_, columns), size)
                columns = size[1]
            return rows_, columns
        case Call("scaled", (_, inner)) | Binder("MatrixSum" | "MatrixDerivative", _, inner):
            return size_of(inner)
        case Call("Transpose", (inner,)):
            return size_of(inner)[::-1]
        case Call("Inverse", (inner,)) | Call("power", (inner, _)):
            return square(inner, "an inverse or a power")
        case Call("gradient", (_, by, at)):
            return size_of(call("plus", by, at))
    raise InputError(f"expected a matrix, but found {show(term):.60}")


def square(matrix: Term, what: str) -> Size:
    size = size_of(matrix)
    if not agree(size[:1], size[1:]):
        raise InputError(f"only a square matrix has {what}, and this one is {worded(size)}")
    return size


def misfit(verb: str, a: Size, b: Size) -> InputError:
    return InputError(f"the shapes do not fit: cannot {verb} {worded(a)} and {worded(b)}")


def times(*factors: Term) -> Term:
    return factors[0] if len(factors) == 1 else call("times", *factors)


def minus(a: Term, b: Term) -> Term:
    return call("plus", a, call("scaled", -1, b))


def single_entry(size: Size, i: Term, j: Term) -> Term:
    """The matrix with a 1 at (i, j), and 0 elsewhere."""
    return times(call("unit", i, size[0]), call("Transpose", call("unit", j, size[1])))
