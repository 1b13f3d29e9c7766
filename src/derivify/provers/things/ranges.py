"""Moves that bring sums to one index, one range and one order."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from flint import fmpq

from derivify.kernel import equations
from derivify.kernel.binders import MAX_UNROLLED
from derivify.kernel.derivatives import is_whole
from derivify.kernel.goals import Goal
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.things import at, inside
from derivify.language.linear import Linear, linear_form, shape
from derivify.language.terms import (
    ONE,
    ZERO,
    Apply,
    Arbitrary,
    Binder,
    Call,
    Term,
    call,
)
from derivify.provers.things.linearity import condition_of
from derivify.provers.things.moves import (
    Move,
    Operator,
    Tidy,
    factors,
    having,
    product_of,
    rank,
    root_of,
)


def unrolled(op: Operator) -> Iterator[Move]:
    lower, upper = op.term.args
    count = op.outer.form(upper - lower + 1).integer
    if count is not None and count <= MAX_UNROLLED:
        head, neutral = ("add", ZERO) if op.term.head == "Sum" else ("mul", ONE)
        yield having(op.term, call(head, neutral, *(at(op.term, lower + j) for j in range(count))))


def single(op: Operator) -> Iterator[Move]:
    """A factor that is 0 at every index but one."""
    for condition in map(condition_of, factors(op.body)):
        if isinstance(condition, Call) and condition.head == "=":
            form = linear_form(condition.args[0] - condition.args[1])
            if form is not None and abs(form[op.k.name]) == 1:
                yield Move({"rule": "single", "term": op.term, "index": root_of(form, op.k.name)})


def _leading_index(op: Operator) -> Linear | None:
    """The index, in the first sequence by name, that the summand is to be counted by."""
    found, integers = [], op.inner.algebra.context.integers
    for part in op.body.walk():
        if isinstance(part, Apply) and isinstance(part.unknown, Arbitrary):
            for form in filter(None, map(linear_form, part.args)):
                if abs(slope := form[op.k.name]) == 1 and is_whole(form.term(), integers):
                    order = part.unknown.name, -slope, len(form.slopes), -form.constant
                    found.append((order, form))
    return min(found, key=lambda pair: pair[0])[1] if found else None


def reranged(tidy: Tidy, op: Operator) -> Iterator[Move]:
    """Count by a sequence's own index; and end where the first sum of its kind did."""
    index = _leading_index(op) or Linear({op.k.name: fmpq(1)}, fmpq(0))
    direction = int(index[op.k.name])
    offset = index + Linear({op.k.name: fmpq(-direction)}, fmpq(0))
    ends = [linear_form(end * direction + offset.term()) for end in op.term.args[::direction]]
    if ends[0] is None or ends[1] is None:
        return
    natural = ends[0].term(), ends[1].term()
    usual = _usual(tidy, ends[0], "lower"), _usual(tidy, ends[1], "upper")
    shift, goal = (offset * fmpq(-direction)).term(), Goal(ZERO, op.outer.algebra.context, {})
    k = goal.context.fresh(f"{op.k.name}_", op.term)  # the rule wants one that the goal lacks
    for span in dict.fromkeys([usual, natural]):
        new = replace(op.over(at(op.term, op.k * direction + shift)), args=span)
        if shape(new) != shape(op.term):
            sums = [(ONE, op.term, direction, shift), (-ONE, new, 1, ZERO)]
            try:
                rest = equations.telescope(goal, op.outer, k.name, span, sums, ZERO)[1]
                op.outer.form(new + rest)
            except Obstacle:
                continue
            keys = "times", "sum", "direction", "shift"
            opening = {
                "rule": "telescope",
                "variable": k.name,
                "span": list(span),
                "sums": [dict(zip(keys, own, strict=True)) for own in sums],
                "antidifference": ZERO,
                "times": ONE,
            }
            yield having(op.term, new + rest, opening)


def _usual(tidy: Tidy, end: Linear, side: str) -> Term:
    if not end.slopes and side == "upper":
        return end.term()
    if end.slopes and side == "lower":
        return Linear(end.slopes, fmpq(1)).term()
    kind = Linear(end.slopes, fmpq(0)).term()
    return tidy.ends.setdefault((side, shape(kind)), end.term())


def from_the_start(tidy: Tidy, op: Operator) -> Iterator[Move]:
    """A sum from m + 1 is the difference of two that start where sums usually do."""
    (lower, upper), start = op.term.args, tidy.ends.setdefault(("lower", shape(ZERO)), ONE)
    inside_range = call("And", call("<=", start, lower), call("<=", lower, upper + 1))
    if lower.free and op.outer.holds(inside_range):
        whole, head = (replace(op.term, args=(start, end)) for end in (upper, lower - 1))
        op.outer.form(whole - head)
        opening = {"rule": "split", "sum": whole, "after": lower - 1, "times": -ONE}
        yield having(op.term, whole - head, opening)


def swapped(tidy: Tidy, op: Operator) -> Iterator[Move]:
    """Sums go outside. Of two operators of one kind, the order that ranks first is taken."""
    parts = factors(op.body)
    for place, inner in enumerate(parts):
        if not isinstance(inner, Binder) or op.k.name not in inner.body.free:
            continue
        is_alike = inner.head == op.term.head != "Expectation"
        if (inner.head != "Sum" and not is_alike) or any(op.k.name in e.free for e in inner.args):
            continue
        j, context = inside(op.outer, inner, op.term, op.k)
        body = product_of([*parts[:place], at(inner, j), *parts[place + 1 :]])
        if is_alike:
            other = replace(inner, variable=j.name, body=tidy.normal(op.over(body), context))
            if rank(other) >= rank(op.term):
                continue
        merged = op.bound(replace(inner, variable=j.name, body=body))
        yield Move({"rule": "swap", "term": op.term, "other": merged})
