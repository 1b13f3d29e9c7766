"""SymPy expressions as terms. The tree is copied; SymPy is asked to compute nothing."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

import sympy
from flint import fmpq
from sympy.core.function import AppliedUndef

from derivify.claims import Domain, Kind
from derivify.errors import InputError
from derivify.notation import DefinedSymbol, Expression, UnknownValue
from derivify.readers.calls import MAX_DEPTH, SIDES, TOO_DEEP, build_call, flattened
from derivify.readers.text import as_domain, decimal, read_domain
from derivify.terms import INFINITY, ONE, PI, TRUE, Apply, Named, Number, Term, Variable, call

MAX_FLOAT_DIGITS = 12

_CONSTANTS = {
    sympy.pi: PI,
    sympy.E: call("E"),
    sympy.I: call("I"),
    sympy.oo: INFINITY,
    -sympy.oo: -INFINITY,
    sympy.true: TRUE,
    sympy.false: call("Not", TRUE),
}
_SIGN_ASSUMPTIONS = {
    "positive": ">",
    "negative": "<",
    "nonnegative": ">=",
    "nonpositive": "<=",
    "nonzero": "!=",
    "zero": "=",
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
            return Variable(_name(node))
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
        case AppliedUndef() if node.name != "jtheta":
            raise InputError(f"{node.name} has no values: give it by an oracle or a recurrence")
        case _ if node.is_Atom:
            raise InputError(f"{node} is not a number that a claim can use")
    return build_call(type(node).__name__, read(*node.args))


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


def read_sides(claim: Expression) -> tuple[Expression, str, Expression]:
    """The parts of a SymPy relation, or of a triple (left, relation, right)."""
    if isinstance(claim, sympy.Rel):
        return claim.lhs, "=" if claim.rel_op == "==" else claim.rel_op, claim.rhs
    if isinstance(claim, tuple) and len(claim) == 3 and isinstance(claim[1], str):
        return claim[0], claim[1], claim[2]
    if isinstance(claim, bool) or claim is sympy.true or claim is sympy.false:
        raise InputError(
            f"the claim had become {claim} before derivify saw it: "
            "write (left, '=', right) or Eq(left, right, evaluate=False)"
        )
    raise InputError("a claim is text, a SymPy relation such as Eq(a, b), or (a, '=', b)")


def read_where(where: Expression, outer: Domain, defined: Mapping[str, Term]) -> Domain:
    """Narrow `outer` by text, by a SymPy condition, or by a list of these."""
    for part in where if isinstance(where, list | tuple) else [where]:
        if isinstance(part, str):
            outer = read_domain(part, outer, defined)
        elif part is not None:
            outer = outer & assumed_domain(part) & as_domain(read_expression(part))
    return outer


def assumed_domain(*expressions: Expression) -> Domain:
    """What the symbols' own assumptions say. SymPy may have relied on them, so they bind us."""
    domain = Domain()
    for symbol in sorted({s for e in expressions for s in _free_symbols(as_sympy(e))}, key=str):
        facts, name = symbol.assumptions0, _name(symbol)
        kind = next((kind for kind in ("even", "odd", "integer", "real") if facts.get(kind)), None)
        if facts.get("complex"):
            sign = next((r for fact, r in _SIGN_ASSUMPTIONS.items() if facts.get(fact)), None)
            conditions = (call(sign, Variable(name), 0),) if sign else ()
            domain &= Domain({name: Kind(kind or "complex")}, conditions)
    return domain


def _free_symbols(expression: Expression) -> set[Expression]:
    # SymPy's free_symbols alone would recurse as deep as a long unevaluated sum is long.
    found, pending = set(), [expression]
    while pending:
        node = pending.pop()
        if isinstance(node, sympy.Add | sympy.Mul | sympy.Rel):
            pending += node.args
        else:
            found |= node.free_symbols
    return found


def _name(symbol: Expression) -> str:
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
