"""A SymPy expression as a term. The tree is copied; SymPy is asked to compute nothing."""

from collections.abc import Iterator
from fractions import Fraction

import sympy
from flint import fmpq
from sympy.core.function import AppliedUndef

from derivify.functions.calls import MAX_DEPTH, SIDES, TOO_DEEP, build_call, flattened
from derivify.functions.registry import ALIASES, RECORDS
from derivify.functions.symbolic.notation import DefinedSymbol, Expression, UnknownValue
from derivify.functions.text import decimal
from derivify.language.errors import InputError
from derivify.language.terms import (
    INFINITY,
    ONE,
    TRUE,
    Apply,
    Named,
    Number,
    Term,
    Variable,
    call,
)

MAX_FLOAT_DIGITS = 12

_CONSTANTS = {
    **{getattr(sympy, name): call(name) for name, arity in RECORDS if not arity},
    sympy.oo: INFINITY,
    -sympy.oo: -INFINITY,
    sympy.true: TRUE,
    sympy.false: call("Not", TRUE),
}


def read_expression(expression: Expression, depth: int = 0) -> Term:
    if depth > MAX_DEPTH:
        raise InputError(TOO_DEEP)

    def read(*parts: Expression) -> list[Term]:
        return [read_expression(part, depth + 1) for part in parts]

    node = as_sympy(expression)
    match node:
        case sympy.Rational():
            return Number(fmpq(node.p, node.q))
        case sympy.Float():
            return Number(_short_decimal(node))
        case sympy.Symbol():
            return Variable(symbol_name(node))
        case _ if node.is_Atom and node in _CONSTANTS:
            return _CONSTANTS[node]
        case sympy.Add():
            return flattened("add", read(*_operands(node)))
        case sympy.Mul():
            return flattened("mul", [f for f in read(*_operands(node)) if f != ONE] or [ONE])
        case sympy.Pow():
            return call("pow", *read(*node.args))
        case sympy.Tuple():
            return call("list", *read(*node.args))
        case sympy.Rel():
            return call("=" if node.rel_op == "==" else node.rel_op, *read(*node.args))
        case sympy.Limit():
            return build_call("Limit", read(*node.args[:3], _side(node)))
        case sympy.Subs() if len(node.variables) == 1:
            return build_call("Subs", read(node.expr, *node.variables, *node.point))
        case DefinedSymbol():
            meaning, *arguments = read(*node.args)
            return Named(type(node).__name__, meaning, tuple(arguments))
        case UnknownValue():
            return Apply(node.unknown, tuple(read(*node.args)))
        case AppliedUndef() if not _stands_for_ours(node):
            raise InputError(f"{node.name} has no values: give it by an oracle or a recurrence")
        case _ if node.is_Atom:
            raise InputError(f"{node} is not a number that a claim can use")
    return build_call(type(node).__name__, read(*node.args))


def _stands_for_ours(node: Expression) -> bool:
    """Function("gcd") is the way to write a function that SymPy has no class for."""
    record = RECORDS.get((ALIASES.get(node.name, node.name), len(node.args)))
    return record is not None and not record.in_sympy


def as_sympy(expression: Expression) -> Expression:
    if isinstance(expression, sympy.Basic):
        return expression
    if isinstance(expression, bool):
        return sympy.true if expression else sympy.false
    if isinstance(expression, int | Fraction):
        return sympy.Rational(expression.numerator, expression.denominator)
    if isinstance(expression, float):
        return sympy.Float(expression)
    raise InputError(
        f"expected a SymPy expression, but got the {type(expression).__name__} {expression!r:.40}"
    )


def symbol_name(symbol: Expression) -> str:
    return f"{symbol.name}_{symbol.dummy_index}" if symbol.is_Dummy else str(symbol.name)


def _side(limit: Expression) -> int:
    return 1 if limit.args[2].is_infinite else SIDES[str(limit.args[3])]


def _operands(node: Expression) -> Iterator[Expression]:
    """The operands of a sum or product, which SymPy nests one level for each when it is held."""
    pending = [node]
    while pending:
        part = pending.pop()
        if type(part) is type(node):
            pending.extend(reversed(part.args))
        else:
            yield part


def _short_decimal(number: Expression) -> fmpq:
    """0.1 means 1/10; but 0.3333333333333333 is what Python made of 1/3, and is refused."""
    text = repr(abs(float(number))) if number._prec == 53 else str(abs(number))
    if len(text.partition("e")[0].replace(".", "").strip("0")) > MAX_FLOAT_DIGITS:
        raise InputError(
            f"the float {text} has been rounded: write an exact number, such as Rational(1, 3)"
        )
    return -decimal(text) if number.is_negative else decimal(text)
