"""Whether a term has the form of a number, of a condition or of a hypothesis."""

from __future__ import annotations

from derivify.language.errors import InputError
from derivify.language.printing import show
from derivify.language.terms import (
    COMPARISONS,
    INFINITY,
    ONE,
    PROPERTIES,
    ZERO,
    Binder,
    Call,
    Term,
    Variable,
    head_of,
    infinite_sign,
    is_condition,
    quantified,
)

# The calls that `Lowering` gives a meaning, each with its least and most arguments.
NOTATION = {
    **dict.fromkeys(("Expectation", "Variance", "Probability"), (1, 2)),
    **dict.fromkeys(("Transpose", "Inverse", "Trace", "Determinant", "Identity", "Matrix"), (1, 1)),
    "Covariance": (2, 3),
    "ZeroMatrix": (2, 2),
    "entry": (2, 3),
    "Derivative": (2, 2),  # by a member
}


def require_number(term: Term) -> None:
    """Raise InputError unless the term, and each part that should, stands for a finite number."""
    numbers = term.children
    match term:
        case Call(head) | Binder(head) if head in ("list", "ForAll", *PROPERTIES) or is_condition(
            term
        ):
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
        case Call(head, args) if head in NOTATION:
            numbers = _numbers_of(head, args)
        case Call("hyper", (Call("list", upper), Call("list", lower), z)):
            numbers = (*upper, *lower, z)
        case Call("hyper"):
            raise InputError("hyper takes two lists and a number, as in hyper([a, b], [c], z)")
    for part in numbers:
        require_number(part)


def _numbers_of(head: str, args: tuple[Term, ...]) -> tuple[Term, ...]:
    least, most = NOTATION[head]
    if not least <= len(args) <= most:
        counts = " or ".join(map(str, range(least, most + 1)))
        raise InputError(f"{head} takes {counts} argument(s), not {len(args)}")
    if head == "Matrix":
        rows = [args[0], *args[0].children]
        if len(rows) < 2 or any(head_of(row) != "list" for row in rows):
            raise InputError("malformed Matrix: write Matrix([[a, b], [c, d]])")
        return tuple(entry for row in rows[1:] for entry in row.children)
    count = {"Probability": 0, "Expectation": 1, "Variance": 1, "Covariance": 2}.get(head, most)
    for condition in args[count:]:
        require_condition(condition)
    return args[:count]


def require_hypothesis(term: Term) -> None:
    """A condition, which may hold for all values of some names; or a property of a thing."""
    match term:
        case Call("shape", (Variable(), m, n)):
            require_number(m + n)
        case Call("independent" | "iid", names) if names and all(
            isinstance(n, Variable) for n in names
        ):
            pass
        case Call("symmetric" | "invertible" | "positive_definite", (matrix,)):
            require_number(matrix)
        case _:
            require_condition(quantified(term)[1])


def require_condition(term: Term) -> None:
    if not isinstance(term, Call) or not is_condition(term):
        raise InputError(f"expected a condition such as n >= 0, but found {show(term)}")
    for part in term.args:
        (require_number if term.head in COMPARISONS else require_condition)(part)
