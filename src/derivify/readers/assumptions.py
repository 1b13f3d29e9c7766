"""What SymPy's objects declare by themselves: by their class, and by their own assumptions.

SymPy may have relied on those assumptions, so they bind us.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from derivify.functions.calls import BUILT_IN
from derivify.functions.registry import ALIASES
from derivify.functions.symbolic.notation import Defined, Expression, Remainder
from derivify.functions.symbolic.reading import as_sympy, is_random, read_expression, symbol_name
from derivify.language.claims import Domain, Kind
from derivify.language.errors import InputError
from derivify.language.printing import show
from derivify.language.terms import Apply, Arbitrary, Term, Variable, call, for_all

_SIGNS = {
    "positive": ">",
    "negative": "<",
    "nonnegative": ">=",
    "nonpositive": "<=",
    "nonzero": "!=",
    "zero": "=",
}
_WHOLE = {"even": (2, 0), "odd": (2, 1), "integer": (1, 0)}  # modulus and residue
_DROPPED = "SymPy drops the Expectation of anything else"
_WRITTEN_AS = {
    Kind.FUNCTION: "Function({!r}), and apply it",
    Kind.SEQUENCE: "IndexedBase({!r}), and index it",
    Kind.RANDOM: "RandomSymbol({!r}), from sympy.stats.rv: " + _DROPPED,
    Kind.RANDOM_SEQUENCE: "IndexedBase(RandomSymbol({!r})): " + _DROPPED,
    Kind.MATRIX: "MatrixSymbol({!r}, rows, columns): SymPy lets plain symbols commute",
}


def parts_of(*expressions: Expression) -> Iterator[Expression]:
    """Each node once, without recursion. A thing or an Idx stands for the symbol that names it."""
    pending, seen = list(map(as_sympy, expressions)), dict[int, Expression]()
    while pending:
        if id(node := pending.pop()) in seen:
            continue
        seen[id(node)] = node
        yield node
        if (member := _member(node)) is not None:
            pending += member.indices
        elif isinstance(node, sympy.Idx | sympy.MatrixSymbol):
            pending += node.args[1:]
        elif not is_random(node) and not isinstance(node, sympy.IndexedBase):
            pending += map(as_sympy, node.args[: 1 if isinstance(node, Defined) else None])


def _member(node: Expression) -> Expression | None:
    inner = node.args[0] if is_random(node) else node
    return inner if isinstance(inner, sympy.Indexed) else None


def _name_and_kind(node: Expression) -> tuple[str, Kind | None] | None:
    """The kind is None for a number."""
    if (member := _member(node)) is not None:
        random = is_random(node) or is_random(member.base.label)
        return symbol_name(member.base), Kind.RANDOM_SEQUENCE if random else Kind.SEQUENCE
    if is_random(node):
        if node.is_Matrix or not isinstance(node.args[0], sympy.Symbol):
            raise InputError(f"{node} is not one random number: use IndexedBase(RandomSymbol(...))")
        return symbol_name(node.args[0]), Kind.RANDOM
    if isinstance(node, AppliedUndef):
        return node.name, Kind.FUNCTION
    if isinstance(node, sympy.MatrixSymbol):
        return node.name, Kind.MATRIX
    return (symbol_name(node), None) if isinstance(node, sympy.Symbol | sympy.Idx) else None


def declarations(expressions: Iterable[Expression], names: frozenset[str]) -> dict[str, Domain]:
    """What is declared of each of these names, and of the sizes and ranges that they bring."""
    parts = list(parts_of(*expressions))
    bound = {own for node in parts for own in getattr(node, "bound_symbols", ())}
    named = [(found, node) for node in parts if (found := _name_and_kind(node))]
    for (name, _), node in named:
        if name in names and isinstance(node, sympy.Idx | sympy.MatrixSymbol):
            names |= {symbol_name(s) for own in node.args[1:] for s in own.free_symbols}
    free = {name for (name, _), node in named if node not in bound}
    domains: dict[str, Domain] = {}
    for (name, kind), node in sorted(named, key=lambda pair: pair[0][0]):
        if name in names and not (name in free and node in bound):
            domains[name] = domains.get(name, Domain()) & _declared(name, kind, node)
    return domains


def _declared(name: str, kind: Kind | None, node: Expression) -> Domain:
    variable = Variable(name)
    if isinstance(node, sympy.Idx):
        ends = ((">=", node.lower), ("<=", node.upper))
        finite = [(r, end) for r, end in ends if end is not None and not end.is_infinite]
        bounds = tuple(call(r, variable, read_expression(end)) for r, end in finite)
        return _declared(name, None, node.label) & Domain(conditions=bounds)
    if kind is None:
        facts = node.assumptions0
        own = next((own for own in (*_WHOLE, "real", "complex") if facts.get(own)), None)
        return Domain({name: Kind(own)}, _sign(variable, facts)) if own else Domain()
    if kind is Kind.MATRIX:
        sizes = list(map(read_expression, node.shape))
        whole = {size.name: Kind.INTEGER for size in sizes if isinstance(size, Variable)}
        return Domain({**whole, name: kind}, (call("shape", variable, *sizes),))
    if kind is Kind.FUNCTION and (name in BUILT_IN or name in ALIASES):
        return Domain()  # it may be meant as that function, so it has to be declared in words
    return Domain({name: kind}, _of_values(name, kind, node))


def _of_values(name: str, kind: Kind, node: Expression) -> tuple[Term, ...]:
    """The assumptions of a function, a sequence or a random variable hold of each of its values."""
    if (member := _member(node)) is not None:
        label = member.base.label
        facts = {**member.base.assumptions0, **getattr(label, "symbol", label).assumptions0}
        sort, letter, count = "sequence", "i", len(member.indices)
    elif kind is Kind.FUNCTION:
        facts, sort, letter, count = node.func.default_assumptions, "function", "u", len(node.args)
    else:
        facts, sort, letter, count = node.args[0].assumptions0, "", "", 0
    if facts.get("commutative") is False or (facts.get("complex") and not facts.get("real")):
        raise InputError(f"{name} is not assumed real, and every {kind} in a claim is real")
    places = [f"{letter}{place + 1}" if count > 1 else letter for place in range(count)]
    value = Apply(Arbitrary(name, sort), tuple(map(Variable, places))) if sort else Variable(name)
    conditions = (*_sign(value, facts), *_wholeness(value, facts))
    for place in places:
        conditions = tuple(for_all(place, own, sort == "sequence") for own in conditions)
    return conditions


def _sign(value: Term, facts: Mapping[str, Any]) -> tuple[Term, ...]:
    return tuple(call(r, value, 0) for fact, r in _SIGNS.items() if facts.get(fact))[:1]


def _wholeness(value: Term, facts: Mapping[str, Any]) -> tuple[Term, ...]:
    tests = [pair for fact, pair in _WHOLE.items() if facts.get(fact)]
    return tuple(call("=", call("Mod", value, modulus), residue) for modulus, residue in tests[:1])


def require_classes(
    expressions: Iterable[Expression], domain: Domain, used: frozenset[str]
) -> None:
    """A thing must be an object of its own class, or SymPy has treated it as something else."""
    for name, kind in filter(None, map(_name_and_kind, parts_of(*expressions))):
        declared = domain.kinds.get(name)
        if name in used and declared in _WRITTEN_AS and kind is not declared:
            advice = _WRITTEN_AS[declared].format(name)
            raise InputError(f"{name} is declared as {declared}, so make it by {advice}")


def with_remainders(sides: Iterable[Expression], domain: Domain) -> Domain:
    """O(x, (x, a)) says "x -> a". O(x) says "x -> 0", unless it was held and the domain differs."""
    remainders = [node for node in parts_of(*sides) if isinstance(node, sympy.Order | Remainder)]
    for node in sorted(remainders, key=lambda node: -len(node.args)):
        moving = node.args[1:]
        if isinstance(node, Remainder) and not moving:
            if domain.growing is not None:
                continue
            moving = [(symbol, 0) for symbol in node.free_symbols]
        if len(moving) != 1:
            raise InputError(
                f"{show(read_expression(node))} needs the one variable that moves, and its limit,"
                " as in O(a*x**2, (x, 0)) or O(1, (n, oo))"
            )
        name, point = symbol_name(moving[0][0]), read_expression(moving[0][1])
        if domain.growing is not None and (domain.growing, domain.towards) != (name, point):
            raise InputError(
                f"{show(read_expression(node))} is SymPy's for {name} -> {show(point)}, but here"
                f" {domain.growing} -> {show(domain.towards)}: give O that limit, as in"
                f" O(..., ({domain.growing}, {show(domain.towards)}))"
            )
        domain = replace(domain, growing=name, towards=point)
    return domain
