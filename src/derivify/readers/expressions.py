"""The sides of a claim and its domain, from SymPy's relations, conditions and assumptions."""

from collections.abc import Mapping

import sympy

from derivify.functions.symbolic.notation import Expression
from derivify.functions.symbolic.reading import as_sympy, read_expression, symbol_name
from derivify.functions.text import as_domain, read_domain
from derivify.language.claims import Domain, Kind
from derivify.language.errors import InputError
from derivify.language.terms import (
    Term,
    Variable,
    call,
)

_SIGN_ASSUMPTIONS = {
    "positive": ">",
    "negative": "<",
    "nonnegative": ">=",
    "nonpositive": "<=",
    "nonzero": "!=",
    "zero": "=",
}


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
        facts, name = symbol.assumptions0, symbol_name(symbol)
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
