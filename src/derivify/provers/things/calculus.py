"""A normal form for integrals of arbitrary functions, by parts and by substitution.

Values of functions are ranked, derivatives above all else. An integrand that is linear in its
highest value is a derivative, but for terms of lower rank.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from derivify.kernel.normal_form import Normaliser
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.ratios import Ratio
from derivify.kernel.structure import replaced
from derivify.kernel.things import at
from derivify.language import terms
from derivify.language.linear import shape
from derivify.language.terms import ZERO, Apply, Arbitrary, Binder, Term, call, substitute
from derivify.provers.integrals import primitives
from derivify.provers.terms import exposed
from derivify.provers.things.linearity import by_monomial
from derivify.provers.things.moves import Move, Operator, Tidy, rank


def _order(value: Apply) -> tuple[int, int, str, tuple[int, str]]:
    assert isinstance(value.unknown, Arbitrary)
    nested = sum(len(arg.things) for arg in value.args)
    return nested, sum(value.unknown.orders), value.unknown.name, rank(value)


def _values(op: Operator, term: Term) -> list[Apply]:
    """The values of functions that move, the highest last."""
    found = (part for part in exposed(term) if isinstance(part, Apply) and op.k.name in part.free)
    return sorted((own for own in found if isinstance(own.unknown, Arbitrary)), key=_order)


def _slope(op: Operator, term: Term) -> Ratio:
    return op.form(
        op.inner.differentiated(Binder("Derivative", op.k.name, term, (terms.ONE, op.k)))
    )


def _with(op: Operator, primitive: Term) -> Move:
    return Move({"rule": "parts", "term": op.term, "primitive": op.bound(primitive)})


def by_parts(op: Operator) -> Iterator[Move]:
    values, body = _values(op, op.body), op.form(op.body)
    for lower in _lowered(op, values[-1]) if values else ():
        with suppress(Obstacle):
            rest = op.write(body / _slope(op, lower))
            u = op.inner.algebra.context.fresh("u", op.body)
            for guess in (rest * lower, rest, rest * lower * call("log", lower)):
                with suppress(Obstacle):
                    share = _share(op, _slope(op, guess), body, values[-1])
                    if share is not None:
                        yield _with(op, guess / op.write(share))
            if op.k.name not in (outer := replaced(rest, lower, u)).free:
                context = op.outer.algebra.context
                normaliser = Normaliser(replace(context, reals=context.reals | u.free))
                for primitive in () if outer.things else primitives(normaliser, outer, u):
                    yield _with(op, substitute(primitive, {u.name: lower}))


def _lowered(op: Operator, value: Apply) -> Iterator[Apply]:
    """The values whose derivative has this one."""
    assert isinstance(value.unknown, Arbitrary)
    orders = value.unknown.orders
    for place in (j for j, n in enumerate(orders) if n and op.k.name in value.args[j].free):
        less = tuple(n - (j == place) for j, n in enumerate(orders))
        yield Apply(replace(value.unknown, orders=less if any(less) else ()), value.args)


def _share(op: Operator, slope: Ratio, body: Ratio, top: Apply) -> Ratio | None:
    """The fixed c for which slope - c*body has only lower values than `top`."""
    below = slope.denominator * body.denominator
    wanted, parts = by_monomial(op, body * below), by_monomial(op, slope * below)
    if (own := next((powers for powers in wanted if powers in parts), None)) is None:
        return None
    share = parts[own] / wanted[own]
    left = _values(op, op.write(slope - share * body))
    is_lower = not left or _order(left[-1]) < _order(top)
    return share if is_lower and 0 not in op.inner.algebra.signs(share) else None


def substituted(op: Operator) -> Iterator[Move]:
    """Take the argument of the outermost function, or of the first by name, for the variable."""
    values = _values(op, op.body)
    top = min(values, key=lambda own: (-_order(own)[0], _order(own)[2]), default=None)
    arguments = [
        arg
        for own in values
        if top is not None and _order(own)[::2] == _order(top)[::2]
        for arg in own.args
        if op.k.name in arg.free
    ]
    if not arguments or any(op.inner.form(arg - op.k).is_zero for arg in arguments):
        return
    inner, u = arguments[0], op.inner.algebra.context.fresh("u", op.body)
    slope = _slope(op, inner)
    if op.moving(slope):
        body = replaced(op.write(op.form(op.body) / slope), inner, u)
    else:
        inverse = (u - substitute(inner, {op.k.name: ZERO})) / op.write(slope)
        body = at(op.term, inverse) / op.write(slope)
    if op.k.name not in body.free:
        start = substitute(inner, {op.k.name: op.term.args[0]})
        yield _with(op, Binder("Integral", u.name, body, (start, inner)))


def from_the_origin(tidy: Tidy, op: Operator) -> Iterator[Move]:
    """An integral is a difference of two that start at 0, or where its integrand's first did."""
    first = tidy.ends.setdefault(shape(replace(op.term, args=(ZERO, ZERO))), op.term.args[0])
    for start in (ZERO, first):
        if op.outer.form(op.term.args[0] - start).is_zero:
            return
        yield _with(op, replace(op.term, args=(start, op.k)))
