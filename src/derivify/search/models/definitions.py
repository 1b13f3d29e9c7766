"""Hypotheses that give a thing outright: `g(u) = f(u)**2`, `Y = a*X + e`, or a recurrence."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from derivify.language.linear import linear_form
from derivify.language.lowering import OUTCOME
from derivify.language.terms import (
    ZERO,
    Apply,
    Arbitrary,
    Binder,
    Call,
    Number,
    Term,
    Variable,
    call,
    for_all,
    quantified,
    substitute,
)
from derivify.search.models.arithmetic import degree, div, is_entire, neg, powers

_MEMBER = Variable("(member)")
_ROUGH = ("Abs", "Piecewise", "floor", "arg")


@dataclass(frozen=True)
class Definition:
    """The thing at `parameters` is `forward`. In place of `hypothesis`, the `needs` must hold.

    A recurrence leaves the members 0 to `order` - 1 free, and gives those below by `backward`.
    So it holds at every index, on both sides.
    """

    hypothesis: Term
    parameters: tuple[str, ...]
    forward: Term
    needs: tuple[Term, ...]
    order: int = 0
    backward: Term = ZERO


def places(member: Apply) -> tuple[Term, ...]:
    """Its arguments or indices."""
    return tuple(arg for arg in member.args if arg != OUTCOME)


def members(term: Term) -> Iterator[tuple[Arbitrary, Apply]]:
    for part in term.walk():
        if isinstance(part, Apply) and isinstance(part.unknown, Arbitrary):
            yield part.unknown, part


def definitions(conditions: Sequence[Term], barred: Collection[str]) -> dict[str, Definition]:
    found: dict[str, Definition] = {}
    for condition in conditions:
        names, body = quantified(condition)
        if names and isinstance(body, Call) and body.head == "=":
            gap = body.args[0] - body.args[1]
            own = [
                (thing.name, definition)
                for thing in dict.fromkeys(thing for thing, _ in members(gap))
                if thing.name not in (*barred, *found) and thing.sort != "matrix"
                if thing.name not in _reached(gap.things - {thing.name}, found)
                if (definition := _defining(thing, gap, names, condition))
            ]
            found.update(sorted(own, key=lambda pair: (pair[1].order, len(pair[1].needs)))[:1])
    return found


def _reached(names: frozenset[str], known: Mapping[str, Definition]) -> frozenset[str]:
    while more := {n for own in names & known.keys() for n in known[own].forward.things} - names:
        names |= more
    return names


def _defining(
    thing: Arbitrary, gap: Term, names: Mapping[str, bool], hypothesis: Term
) -> Definition | None:
    own = [member for other, member in members(gap) if other == thing]
    parameters = [name for name in names if name != OUTCOME.name]
    shifts = [_shifts(member, parameters) for member in own]
    if (thing.sort == "random") != (OUTCOME.name in names) or None in shifts:
        return None
    if any(thing.name in part.things for part in gap.walk() if isinstance(part, Binder)):
        return None
    ordered = sorted(zip(shifts, own, strict=True), key=lambda pair: [*(pair[0] or {}).values()])
    if thing.sort == "function":
        rough = any(getattr(part, "head", "") in _ROUGH for part in gap.walk())
        if rough or len(own) > 1 or any(names.values()):
            return None
    elif not all(names[name] for name in parameters) or (len(own) > 1 and len(parameters) != 1):
        return None
    rules, needs = [], []
    for shift, member in (ordered[-1], ordered[0])[: len(own)]:
        linear = _replaced(gap, member)
        if degree(linear, _MEMBER.free) != 1:
            return None
        rest, slope = powers(linear, _MEMBER.name)
        if slope.things or slope.free & names.keys() or slope == ZERO:
            return None
        needs += [] if isinstance(slope, Number) else [call("!=", slope, ZERO)]
        needs += [_everywhere(names, call("=", call("im", p), ZERO)) for p in _doubtful(rest)]
        back = {name: Variable(name) - by for name, by in (shift or {}).items() if by}
        rules.append(substitute(div(neg(rest), slope), back))
    top, bottom = (sum((pair[0] or {}).values()) for pair in (ordered[-1], ordered[0]))
    if len(own) > 1 and top == bottom:
        return None
    named = tuple(ordered[0][0] or {})
    return Definition(hypothesis, named, rules[0], tuple(needs), top - bottom, rules[-1])


def _shifts(member: Apply, parameters: Sequence[str]) -> dict[str, int] | None:
    """If each of its places is one of the parameters plus a whole number, and each is there."""
    found = {}
    for form in map(linear_form, places(member)):
        if form is None or [*form.slopes.values()] != [1] or form.constant.q != 1:
            return None
        found[min(form.slopes)] = int(form.constant)
    return found if found.keys() == {*parameters} and len(found) == len(places(member)) else None


def _replaced(term: Term, member: Term) -> Term:
    if term == member or not member.things <= term.things:
        return _MEMBER if term == member else term
    return term.map(lambda child: _replaced(child, member))


def _doubtful(term: Term) -> list[Term]:
    """The parts that may have no real value."""
    if isinstance(term, Call) and term.head in ("add", "mul"):
        return [part for arg in term.args for part in _doubtful(arg)]
    is_finite_sum = (
        isinstance(term, Binder)
        and term.head == "Sum"
        and all(map(is_entire, term.children))
        and all(map(_is_plain_limit, term.args))
    )
    return [] if is_entire(term) or is_finite_sum else [term]


def _is_plain_limit(end: Term) -> bool:
    form = linear_form(end)
    return form is not None and all(c.q == 1 for c in (form.constant, *form.slopes.values()))


def _everywhere(names: Mapping[str, bool], condition: Term) -> Term:
    for name in (name for name in names if name in condition.free):
        condition = for_all(name, condition, names[name])
    return condition
