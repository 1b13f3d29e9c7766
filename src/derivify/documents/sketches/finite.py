"""An equation with only finite sums in it, and with as few functions as will do.

Each integral becomes a weighted sum, each series a partial sum, and each limit a value near its
point. What holds for every such sum holds in the limit, wherever that exists. The converse fails:
integration by parts is true, and is no identity of weighted sums.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache

from derivify.language.naming import function_name
from derivify.language.printing import show
from derivify.language.terms import (
    ONE,
    ZERO,
    Apply,
    Arbitrary,
    Binder,
    Call,
    Number,
    Term,
    Variable,
    fresh_name,
    head_of,
    infinite_sign,
    substitute,
)
from derivify.readers.latex.antiderivatives import LEAST
from derivify.readers.latex.opaque import is_capital

Sides = tuple[Term, Term]
IN_UNIT, ON_LINE, LAST = "node_unit", "node_line", "last_index"
_COUNT = Variable("nodes")


def is_infinite(term: Term) -> bool:
    return any(map(_is_a_limit, term.walk()))


def has_series(term: Term) -> bool:
    return any(_is_a_limit(own) and head_of(own) in ("Sum", "Product") for own in term.walk())


def _is_a_limit(term: Term) -> bool:
    return isinstance(term, Binder) and (
        term.head in ("Integral", "Limit") or any(map(infinite_sign, term.args))
    )


def _member(name: str, index: Term) -> Term:
    return Apply(Arbitrary(name, "sequence"), (index,))


@lru_cache(maxsize=1 << 12)
def finite(term: Term, by_length: bool) -> Term:
    """Partial sums end at one index; or, `by_length`, after one number of terms."""
    term = term.map(lambda child: finite(child, by_length))
    if not isinstance(term, Binder) or not _is_a_limit(term):
        return term
    low, high = term.args
    if term.head == "Limit":
        near = Variable(function_name(f"near {show(low)}".replace("-", "minus ")).replace(" ", "_"))
        return substitute(term.body, {term.variable: near})
    if infinite_sign(low) > 0 or infinite_sign(high) < 0:
        return term
    if term.head == "Integral":
        return _weighted(term)
    last = Variable(LAST)
    if infinite_sign(low):
        return replace(term, args=(-last, last if infinite_sign(high) else high))
    return replace(term, args=(low, low + last if by_length else last + 2))


def _weighted(integral: Binder) -> Term:
    (low, high), x = integral.args, integral.variable
    inner = {own.variable for own in integral.body.walk() if isinstance(own, Binder)}
    k = Variable(fresh_name("k", integral.body.free.union(inner, integral.free)))
    scale: Term = ONE
    if isinstance(low, Variable) and low.name.startswith(LEAST):
        name = f"{'X' if is_capital(x) else 'x'}_in_{low.name.removeprefix(LEAST)}"
        node = _member(name, k)
    elif infinite_sign(low) and infinite_sign(high):
        node = _member(name := ON_LINE, k)
    elif infinite_sign(low) or infinite_sign(high):
        node = _member(name := "node_ray", k)
        node = high - node if infinite_sign(low) else node if low == ZERO else low + node
    else:
        scale, node = high if low == ZERO else high - low, _member(name := IN_UNIT, k)
        node = node if scale == ONE else scale * node
        node = node if low == ZERO else low + node
    weight = _member(f"weight_{name.partition('_')[2]}", k)
    body = weight * substitute(integral.body, {x: node})
    return Binder("Sum", k.name, body if scale == ONE else scale * body, (ONE, _COUNT))


def applications(
    term: Term, bound: frozenset[str] = frozenset()
) -> Iterator[tuple[Apply, frozenset[str]]]:
    """Each with the bound variables that it has."""
    if isinstance(term, Apply):
        yield term, term.free & bound
    if isinstance(term, Call) and term.head == "Derivative":  # by a member, which stays one
        bound |= term.args[1].free or {""}
        yield from ((own, frozenset([""])) for own in term.args[1:] if isinstance(own, Apply))
    for position, child in enumerate(term.children if term.things else ()):
        inner = bound | {term.variable} if isinstance(term, Binder) and not position else bound
        yield from applications(child, inner)


def is_function(term: Apply) -> bool:
    """Or else it is a member of a sequence."""
    return isinstance(term.unknown, Arbitrary) and term.unknown.sort == "function"


def name_of(term: Term) -> str:
    text = show(term).replace("**", " to ").replace("-", " minus ").replace("+", " plus ")
    return "_".join(filter(None, function_name(text.replace("/", " over ") + "?").split("_")))


@lru_cache(maxsize=1 << 10)
def plain(sides: Sides) -> Sides:
    """A function that is only taken at single symbols and numbers is a symbol at each of them."""
    uses = [use for side in sides for use in applications(side)]
    varied = {
        own.unknown
        for own, bound in uses
        if bound or not all(isinstance(arg, Variable | Number) for arg in own.args)
    }
    return with_names(sides, {own for own, _ in uses if own.unknown not in varied})


def with_names(sides: Sides, chosen: set[Apply]) -> Sides:
    """With a new symbol for each of these; and one name for each symbol and each function."""
    taken = set(sides[0].free | sides[1].free)
    names: dict[Term, Term] = {}
    for own in sorted(chosen, key=show):
        taken.add(name := fresh_name(name_of(own), frozenset(taken)))
        names[own] = Variable(name)
    sides = both(_replacing(names.get), sides)
    taken |= {own.variable for side in sides for own in side.walk() if isinstance(own, Binder)}
    families: dict[str, dict[tuple[object, int], None]] = defaultdict(dict)
    for own in (own for side in sides for own in side.walk() if isinstance(own, Apply)):
        families[own.unknown.name][own.unknown, len(own.args)] = None
    renamed = {}
    for name, uses in families.items():
        for use in uses:
            taken.add(new := fresh_name(name, frozenset(taken)))
            renamed[use] = new

    def apart(term: Term) -> Term:
        if not term.things:
            return term
        term = term.map(apart)
        if isinstance(term, Apply) and isinstance(term.unknown, Arbitrary):
            return Apply(
                replace(term.unknown, name=renamed[term.unknown, len(term.args)]), term.args
            )
        return term

    return both(apart, sides) if any(key[0].name != new for key, new in renamed.items()) else sides  # type: ignore[attr-defined]


def _replacing(new: Callable[[Term], Term | None]) -> Callable[[Term], Term]:
    def replaced(term: Term) -> Term:
        return new(term) or (term.map(replaced) if term.things else term)

    return replaced


def both(change: Callable[[Term], Term], sides: Sides) -> Sides:
    return change(sides[0]), change(sides[1])
