"""Terms that are written as linear forms, and the shape by which terms are compared."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import lru_cache, reduce
from math import prod
from operator import add

from flint import fmpq

from derivify.language.terms import Apply, Binder, Call, Number, Term, Variable, call, substitute

_MAX_CONSTANT_BITS = 4096


@dataclass(frozen=True)
class Linear:
    """constant + the sum of slope * variable. No slope is 0."""

    slopes: Mapping[str, fmpq]
    constant: fmpq

    def __getitem__(self, name: str) -> fmpq:
        return self.slopes.get(name, fmpq(0))

    def __add__(self, other: Linear) -> Linear:
        slopes = {name: self[name] + other[name] for name in {**self.slopes, **other.slopes}}
        return Linear({n: c for n, c in slopes.items() if c}, self.constant + other.constant)

    def __mul__(self, factor: fmpq) -> Linear:
        return Linear(
            {n: c * factor for n, c in self.slopes.items() if factor}, self.constant * factor
        )

    def term(self) -> Term:
        parts = [
            Variable(n) if c == 1 else call("mul", c, Variable(n)) for n, c in self.slopes.items()
        ]
        parts += [Number(self.constant)] if self.constant or not parts else []
        return parts[0] if len(parts) == 1 else call("add", *parts)


@lru_cache(maxsize=1 << 14)
def linear_form(term: Term) -> Linear | None:
    """The core term as a linear form, if it is written as one."""
    if isinstance(term, Number):
        return Linear({}, term.value)
    if isinstance(term, Variable):
        return Linear({term.name: fmpq(1)}, fmpq(0))
    if not isinstance(term, Call) or term.head not in ("add", "mul", "pow"):
        return None
    forms = [form for form in map(linear_form, term.args) if form is not None]
    varying = [form for form in forms if form.slopes]
    if len(forms) < len(term.args):
        return None
    if term.head == "add":
        return reduce(add, forms)
    if term.head == "mul" and len(varying) <= 1:
        factor = prod((form.constant for form in forms if not form.slopes), start=fmpq(1))
        return varying[0] * factor if varying else Linear({}, factor)
    if term.head == "pow" and not varying:
        base, exponent = (form.constant for form in forms)
        if base and exponent.q == 1 and abs(exponent) * base.height_bits() <= _MAX_CONSTANT_BITS:
            return Linear({}, base ** int(exponent))
    return None


@lru_cache(maxsize=1 << 14)
def shape(term: Term, depth: int = 0) -> Hashable:
    """Terms of one shape differ only in bound names, brackets, and the spelling of linear parts."""
    if (form := linear_form(term)) is not None:
        return frozenset((n, str(c)) for n, c in form.slopes.items()), str(form.constant)
    if isinstance(term, Binder):
        body = substitute(term.body, {term.variable: Variable(f"\0{depth}")})
        return term.head, shape(body, depth + 1), *(shape(arg, depth) for arg in term.args)
    if isinstance(term, Call) and term.head in ("add", "mul"):
        parts, pending = [], [term]
        numbers: list[Term] = [Number(fmpq(int(term.head == "mul")))]
        neutral = shape(numbers[0])
        while pending:
            for part in pending.pop().args:
                form = linear_form(part)
                if isinstance(part, Call) and part.head == term.head:
                    pending.append(part)
                elif form is not None and (term.head == "add" or not form.slopes):
                    numbers.append(part)
                else:
                    parts.append(shape(part, depth))
        parts += [part for part in [shape(call(term.head, *numbers))] if part != neutral]
        counted = frozenset((part, parts.count(part)) for part in parts)
        return parts[0] if len(parts) == 1 else (term.head, counted)
    assert isinstance(term, Call | Apply)
    head = term.head if isinstance(term, Call) else term.unknown
    return frozenset([(head, *(shape(c, depth) for c in term.children))])  # it keeps its hash
