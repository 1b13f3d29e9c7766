"""A term as a SymPy expression, under derivify's conventions where SymPy's differ."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib import import_module
from typing import Any

import sympy
from flint import fmpq

from derivify.functions.calls import SIDES
from derivify.functions.failures import Undefined, Unsupported
from derivify.functions.symbolic.notation import Expression, jtheta
from derivify.functions.symbolic.translation import lambdified
from derivify.functions.values import MAX_TERMS, PiMultiple, Value
from derivify.functions.vocabulary import record_of
from derivify.language.errors import OutOfReach
from derivify.language.terms import Apply, Arbitrary, Binder, Call, Number, Term


def _entry(whole: Expression, *indices: Expression) -> Expression:
    if whole.is_Matrix and len(indices) == 1:
        indices = (*indices, 0) if whole.cols == 1 else (0, *indices)
    return whole[indices]


_SYMBOLIC: dict[str, Callable[..., Expression]] = {
    "add": sympy.Add,
    "mul": sympy.Mul,
    "pow": pow,
    "list": sympy.Tuple,
    "rgamma": lambda x: 1 / sympy.gamma(x),
    "jtheta": jtheta,
    "oo": lambda: sympy.oo,
    "True": lambda: sympy.true,
    "=": sympy.Eq,
    "!=": sympy.Ne,
    "<": sympy.Lt,
    "<=": sympy.Le,
    "entry": _entry,
    "Derivative": sympy.Derivative,
    "Matrix": lambda rows: sympy.ImmutableMatrix([list(row) for row in rows]),
    **{
        name: getattr(sympy, name)
        for name in ("Transpose", "Inverse", "Trace", "Determinant", "Identity", "ZeroMatrix")
    },
}


Exactly = Callable[[Term], Value | None]  # the value of a closed term, if it can be found


def as_expression(
    term: Term, variables: Sequence[str], exactly: Exactly = lambda _: None
) -> Callable[..., Expression]:
    """A function of these variables' SymPy values.

    A matrix or a random variable is one of them. A function or a sequence may be, and is
    otherwise the Function or the IndexedBase of its name.
    """
    if not term.things:
        return lambdified(term, variables, partial(_operation, exactly, {}))

    def expression(*values: Expression) -> Expression:
        things = dict(zip(variables, values, strict=True))
        return lambdified(term, variables, partial(_operation, exactly, things))(*values)

    return expression


def _operation(
    exactly: Exactly, things: Mapping[str, Expression], part: Term
) -> Callable[..., Expression]:
    match part:
        case Apply(Arbitrary(name, "function", orders)):
            return partial(_derivative, things.get(name, sympy.Function(name)), orders)
        case Apply(Arbitrary(name, "sequence")):
            return partial(_entry, things.get(name, sympy.IndexedBase(name)))
        case Apply(Arbitrary(name, "matrix")):
            return partial(sympy.MatrixSymbol, name)
        case Apply(Arbitrary(name)):
            raise Unsupported(f"SymPy has no way to write the outcome of {name}")
        case Call("Expectation" | "Variance" | "Covariance" | "Probability" as head):
            return getattr(import_module("sympy.stats"), head)  # type: ignore[no-any-return]
        case Number(value):
            return lambda: _rational(value)
        case Binder(head):
            return partial(_bound, head)
        case Call("Piecewise"):
            return _piecewise
        case Call(head) if head in _SYMBOLIC and not record_of(part):
            return _SYMBOLIC[head]
        case Call(head, ()) if record_of(part):
            return lambda: getattr(sympy, head)
        case Call("And" | "Or" | "Not" as head):
            return getattr(sympy, head)  # type: ignore[no-any-return]
    return partial(_function, exactly, part)


def _derivative(function: Expression, orders: Sequence[int], *args: Expression) -> Expression:
    if not any(orders):
        return function(*args)
    places = tuple(sympy.Dummy("u") for _ in args)
    by = zip(places, orders, strict=True)
    return sympy.Subs(sympy.Derivative(function(*places), *by), places, args)


def _rational(value: fmpq) -> Expression:
    return sympy.Rational(int(value.p), int(value.q))


def _as_term(value: Expression) -> Term | None:
    if isinstance(value, sympy.Tuple):
        items = [item for item in map(_as_term, value) if item is not None]
        return Call("list", tuple(items)) if len(items) == len(value) else None
    return Number(fmpq(value.p, value.q)) if value.is_Rational else None


def _function(exactly: Exactly, part: Term, *args: Expression) -> Expression:
    """Its value, if that is exact; and otherwise SymPy's name for it."""
    numbers = [term for term in map(_as_term, args) if term is not None]
    if len(numbers) == len(args):
        supply = iter(numbers)
        value = exactly(part.map(lambda _: next(supply)))
        if isinstance(value, fmpq):
            return _rational(value)
        if isinstance(value, PiMultiple):
            return _rational(value.factor) * sympy.sqrt(sympy.pi) ** value.halves
    if isinstance(part, Apply):
        return sympy.Function(part.unknown.name)(*args)
    record = record_of(part)
    assert record is not None
    own = getattr(sympy, record.name) if record.in_sympy else sympy.Function(record.name)
    return _SYMBOLIC.get(record.name, own)(*args)


def _piecewise(*cases: Callable[[], Expression]) -> Expression:
    open_cases = []
    for value, condition in zip(cases[::2], cases[1::2], strict=True):
        if (truth := condition()) is not sympy.false:
            open_cases.append((value(), truth))
        if truth is sympy.true:
            break
    if not open_cases:
        raise Undefined("no case of a Piecewise applies")
    return sympy.Piecewise(*open_cases)


def _bound(
    head: str, body: Callable[[Any], Expression], a: Expression, b: Expression
) -> Expression:
    if head in ("Sum", "Product") and a.is_Integer and b.is_Integer:
        if b - a >= MAX_TERMS:
            raise OutOfReach(
                f"a sum or product has more than {MAX_TERMS} terms, which is the limit"
            )
        parts = (body(sympy.Integer(k)) for k in range(a, b + 1))
        return (sympy.Add if head == "Sum" else sympy.Mul)(*parts)
    if head == "Derivative" and b.is_Matrix:
        return sympy.Derivative(body(b), b)
    k = sympy.Dummy("k")
    if head == "Derivative":
        return sympy.Subs(sympy.Derivative(body(k), (k, a)), k, b)
    if head == "Limit":
        return sympy.Limit(body(k), k, a, next(s for s, side in SIDES.items() if side == b))
    if head != "Integral" and a.is_finite is not False and b.is_finite is not False:
        b = sympy.Max(b, a - 1)  # a range that runs backwards is empty
    return getattr(sympy, head)(body(k), (k, a, b))
