"""A domain without some of its variables: the points at which they can be given values.

Each is taken out by Fourier-Motzkin elimination, where that is exact. Otherwise it stays.
"""

from collections.abc import Iterable
from dataclasses import replace

from derivify.functions.vocabulary import unfold
from derivify.language.claims import Domain, Kind
from derivify.language.linear import linear_form
from derivify.language.terms import Call, Term, Variable, call, spliced, substitute

Bound = tuple[Term, bool]  # and whether it is strict


def projected(domain: Domain, unwanted: Iterable[str]) -> Domain:
    """Of a domain that is not empty, so that what is tied to nothing else can be dropped."""
    unwanted = frozenset(unwanted)
    conditions = tuple(part for c in domain.conditions for part in spliced(unfold(c), "And"))
    domain = Domain(domain.kinds, conditions)
    while True:
        domain = domain.restricted_to(frozenset(domain.kinds) - unwanted)
        smaller = (_without(domain, name) for name in domain.kinds if name in unwanted)
        if (found := next(filter(None, smaller), None)) is None:
            return domain
        domain = found


def _without(domain: Domain, name: str) -> Domain | None:
    kind = domain.kinds[name]
    rest = Domain(
        {own: its for own, its in domain.kinds.items() if own != name},
        tuple(c for c in domain.conditions if name not in c.free),
    )
    bearing = [c for c in domain.conditions if name in c.free]
    solved = [_solved(condition, name) for condition in bearing]
    for relation, value in filter(None, solved):
        if relation == "=":
            test = substitute(Domain({name: kind}, tuple(bearing)).membership(), {name: value})
            return replace(rest, conditions=(*rest.conditions, *map(unfold, test.children)))
    if None in solved:
        return None
    bounds = [own for own in solved if own is not None]
    lower = [(value, relation == ">") for relation, value in bounds if ">" in relation]
    upper = [(value, relation == "<") for relation, value in bounds if "<" in relation]
    if lower and upper and (len(lower + upper) < len(bounds) or kind in (Kind.EVEN, Kind.ODD)):
        return None
    gaps = (_has_room(a, b, kind.is_integer) for a in lower for b in upper)
    return replace(rest, conditions=(*rest.conditions, *map(unfold, gaps)))


def _has_room(lower: Bound, upper: Bound, is_whole: bool) -> Term:
    (a, above), (b, below) = lower, upper
    if not is_whole:
        return call("<" if above or below else "<=", a, b)
    first = call("floor", a) + 1 if above else call("ceiling", a)
    return call("<" if below else "<=", first, b)


def _solved(condition: Term, name: str) -> tuple[str, Term] | None:
    """As `name relation value`."""
    if not isinstance(condition, Call) or condition.head not in ("=", "!=", "<", "<="):
        return None
    relation, (left, right) = condition.head, condition.args
    turned = relation.replace("<", ">")
    for own, side, other in ((relation, left, right), (turned, right, left)):
        if side == Variable(name) and name not in other.free:
            return own, other
    if (gap := linear_form(left - right)) is None or not (slope := gap[name]):
        return None
    value = linear_form(Variable(name) - (left - right) * (1 / slope))
    assert value is not None
    return relation if slope > 0 else turned, value.term()
