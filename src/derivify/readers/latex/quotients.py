"""Derivatives as documents write them: by a square, by a member, or at a point."""

from __future__ import annotations

from collections import deque
from dataclasses import replace

from derivify.language.terms import ONE, Apply, Binder, Number, Term, Variable, call
from derivify.readers.latex import Unread
from derivify.readers.latex.grammar import Factor, List
from derivify.readers.latex.meaning import Interpreter
from derivify.readers.latex.reading import Later

_MARKS = ("d", "partial")


def derivative(
    reader: Interpreter, fraction: Factor, factors: deque[Factor], later: Later
) -> Term | None:
    """None if the fraction is no derivative, or is one of an operand by plain variables."""
    top, bottom = (part.product for part in fraction.parts)
    if not top or top[0].text not in _MARKS or len(bottom) < 2 or bottom[0].text != top[0].text:
        return None
    if len(bottom) % 2 or fraction.postfix or any(own.text != top[0].text for own in bottom[::2]):
        raise Unread("what a derivative is by is not clear")
    is_first = top[0].script("^") is None  # so that a power below is no order
    steps = [
        (reader.product((own,)), ONE)
        if is_first or (order := own.script("^")) is None
        else (reader.product((own.without("^"),)), reader.one(order))
        for own in bottom[1::2]
    ]
    if not top[1:] and all(isinstance(by, Variable) for by, _ in steps):
        return None
    operand = top[1:] or tuple(factors.popleft() for _ in range(len(factors)))
    if not operand:
        raise Unread("a derivative has nothing to work on")
    term = reader.one(List.of(*operand))
    for by, times in steps:
        term = _by(term, by, times)
    return term


def _by(term: Term, by: Term, order: Term) -> Term:
    if isinstance(by, Variable):
        return _at_argument(term, by, order) or Binder("Derivative", by.name, term, (order, by))
    if not isinstance(order, Number) or order.value not in range(1, 5):
        raise Unread("the order of a derivative is not a small number")
    for _ in range(int(order.value)):
        if isinstance(by, Apply):
            term = call("Derivative", term, by)
        elif len(by.free) == 1 and not by.things:  # the chain rule
            x = Variable(min(by.free))
            term = _by(term, x, ONE) / _by(by, x, ONE)
        else:
            raise Unread("what a derivative is by is not clear")
    return term


def _at_argument(term: Term, by: Variable, order: Term) -> Term | None:
    """In df(x_0)/dx, the argument is where the derivative is taken."""
    if not isinstance(term, Apply) or by.name in term.free:
        return None
    places = [
        n for n, arg in enumerate(term.args) if any(name.startswith(by.name) for name in arg.names)
    ]
    if len(places) != 1 and len(term.args) != 1:
        return None
    place = places[0] if places else 0
    args = (*term.args[:place], by, *term.args[place + 1 :])
    return Binder("Derivative", by.name, replace(term, args=args), (order, term.args[place]))
