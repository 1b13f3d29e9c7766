"""The slips of the pen, as edits of a term."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from flint import fmpq

from derivify.language.linear import linear_form
from derivify.language.printing import show
from derivify.language.remainders import has_remainder
from derivify.language.terms import (
    ONE,
    Apply,
    Binder,
    Call,
    Named,
    Number,
    Term,
    Variable,
    call,
    infinite_sign,
    is_condition,
    substitute,
)

FACTORS = {"2": "doubled", "1/2": "halved", "-1": "negated"}


class Edit(NamedTuple):
    """`words` say what was done to make `term`. `size` counts the marks that a pen would change."""

    term: Term
    words: str
    size: int


Slips = Callable[[Term], Iterable[Edit]]  # further edits, of a part as a whole


def edited(term: Term, names: frozenset[str], more: Slips = lambda _: ()) -> Iterator[Edit]:
    """The term with one part changed. `names` are the variables that could stand in it."""
    yield from more(term)
    if isinstance(term, Named) or is_condition(term) or infinite_sign(term):
        return
    if isinstance(term, Call) and term.head == "O":  # any large bound would hold
        return
    yield from _rearranged(term)
    for position, child in enumerate(term.children):
        inner = names | {term.variable} if isinstance(term, Binder) and position == 0 else names
        for edit in (*_replacements(term, position, inner), *edited(child, inner, more)):
            yield edit._replace(term=with_children(term, {position: edit.term}))


def with_children(term: Term, changes: dict[int, Term]) -> Term:
    children = [changes.get(position, child) for position, child in enumerate(term.children)]
    if isinstance(term, Binder):
        return replace(term, body=children[0], args=(children[1], children[2]))
    supply = iter(children)
    return term.map(lambda _: next(supply))


def _rearranged(term: Term) -> Iterator[Edit]:
    """A fraction inverted, a factor on the wrong side of its bar, or a pair swapped."""
    found: list[tuple[Term, int]] = []
    match term:
        case Number(value) if value.q > 1:
            found = [(Number(1 / value), 2)]
        case Call("mul", factors):
            sign = list(factors[:1]) if factors[0] == -ONE else []
            rest = factors[len(sign) :]
            divisors = [j for j, factor in enumerate(factors) if _divisor(factor)]
            if divisors:
                inverse = sorted(map(_inverted, rest), key=lambda own: bool(_divisor(own)))
                found.append((call("mul", *sign, *inverse), 2))
            for j in range(len(sign), len(factors)):
                found.append((with_children(term, {j: _inverted(factors[j])}), 2))
                if j + 1 in divisors and j not in divisors and len(rest) > 2:
                    found.append(
                        (
                            with_children(
                                term, {j: _inverted(factors[j + 1]), j + 1: factors[j] ** -1}
                            ),
                            2,
                        )
                    )
        case Call("add", (a, b)) if _is_negated(a) != _is_negated(b):
            plus, minus = (b, a) if _is_negated(a) else (a, b)
            found = [(_negated(minus) + _negated(plus), 2)]
        case Call("add" | "list" | "Piecewise" | "hyper" | "jtheta"):
            pass
        case Call("pow", (_, exponent)) if exponent == -ONE:
            pass
        case Call(_, (a, b)) | Apply(_, (a, b)) if a != b:
            found = [(with_children(term, {0: b, 1: a}), 2)]
        case Binder("Integral", _, _, (a, b)):
            yield Edit(
                with_children(term, {1: b, 2: a}), f"the limits of {term.variable} are swapped", 2
            )
    for new, size in found:
        if new != term:
            yield Edit(new, f"{show(term)} becomes {show(new)}", size)
    yield from () if has_remainder(term) else _exchanged(term)


def _exchanged(term: Term) -> Iterator[Edit]:
    """Two variables swapped throughout the term, unless one of its parts has them all."""
    for a, b in combinations(sorted(term.free), 2):
        if not any(_counts(child, a, b) == _counts(term, a, b) for child in term.children):
            swapped = substitute(term, {a: Variable(b), b: Variable(a)})
            words = f"{a} and {b} are swapped in {show(term)}"
            yield Edit(swapped, words, sum(_counts(term, a, b)))


def _counts(term: Term, *names: str) -> list[int]:
    found = [part.name for part in term.occurrences() if isinstance(part, Variable)]
    return [found.count(name) for name in names]


def _divisor(term: Term) -> Term | None:
    is_inverse = isinstance(term, Call) and term.head == "pow" and term.args[1] == -ONE
    return term.children[0] if is_inverse else None


def _inverted(term: Term) -> Term:
    if isinstance(term, Number) and term.value:
        return Number(1 / term.value)
    return _divisor(term) or term**-1


def _replacements(whole: Term, position: int, names: frozenset[str]) -> Iterator[Edit]:
    part, found = whole.children[position], list[tuple[Term, int]]()
    is_list = isinstance(part, Call) and part.head == "list"
    if is_condition(part) or infinite_sign(part) or is_list:
        return
    match whole:
        case Call("add"):
            text = show(part).lstrip("-")
            yield Edit(_negated(part), f"the sign of {text} is reversed", 1)
            for factor in () if isinstance(part, Number) else ("2", "1/2"):
                yield Edit(part * fmpq(factor), f"{text} is {FACTORS[factor]}", 2)
        case Call("mul") if isinstance(part, Number) and abs(c := part.value) not in (0, 1):
            values = dict.fromkeys((c * 2, c / 2, c + 1, c - 1, c / abs(c)))
            found = [(Number(value), 1) for value in values if value]
        case Call("mul") | Binder("Derivative" | "Limit"):
            pass
        case Binder() if position:
            found = shifted(part) + [(_negated(whole.args[1]), 2)] * (position == 1)
        case Call("pow", (_, exponent)) if exponent == -ONE:
            pass
        case Call("exp" | "pow") if position == len(whole.args) - 1:
            found = [(_negated(part), 1), *shifted(part)]
        case Call() | Apply():
            found = shifted(part)
    if isinstance(part, Variable):
        found += [(Variable(name), 2) for name in sorted(names - {part.name})]
    for new, size in found:
        if isinstance(whole, Binder) and position:
            limit = "lower" if position == 1 else "upper"
            words = f"the {limit} limit of {whole.variable} is {show(new)}, not {show(part)}"
        else:
            words = f"{show(part)} becomes {show(new)} in {show(whole)}"
        yield Edit(new, words, size)


def _is_negated(term: Term) -> bool:
    lead = term.args[0] if isinstance(term, Call) and term.head == "mul" else term
    return isinstance(lead, Number) and lead.value < 0


def _negated(term: Term) -> Term:
    match term:
        case Call("mul", (first, *rest)) if rest and first == -ONE:
            return call("mul", *rest) if len(rest) > 1 else rest[0]
        case Call("mul", (first, *rest)) if _is_negated(first):
            return call("mul", _negated(first), *rest)
    return -term


def shifted(term: Term) -> list[tuple[Term, int]]:
    """Off by one. That changes a digit; or it adds or drops a sign and a digit."""
    plain = not any(isinstance(part, Named) for part in term.walk())
    form, found = linear_form(term) if plain else None, []
    for distance in (1, -1):
        moved = linear_form(term + distance) if form else None
        one_digit = form and moved and (not form.slopes or form.constant * moved.constant > 0)
        found.append((moved.term() if moved else term + distance, 1 if one_digit else 2))
    return found
