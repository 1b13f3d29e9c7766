"""Linear forms and linear inequalities over the rationals and the integers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from operator import add

from flint import fmpq

from derivify.terms import Call, Number, Term, Variable, call

_MAX_INEQUALITIES = 400
_MAX_CONSTANT_BITS = 4096


@dataclass(frozen=True)
class Linear:
    """constant + the sum of coefficient * variable, with the variables sorted by name."""

    slopes: tuple[tuple[str, fmpq], ...] = ()
    constant: fmpq = fmpq(0)  # noqa: RUF009  (immutable)

    @classmethod
    def of(cls, slopes: Mapping[str, fmpq], constant: fmpq | int = 0) -> Linear:
        return cls(tuple(sorted((n, c) for n, c in slopes.items() if c)), fmpq(constant))

    def __getitem__(self, name: str) -> fmpq:
        return next((c for n, c in self.slopes if n == name), fmpq(0))

    def __add__(self, other: Linear | fmpq | int) -> Linear:
        if not isinstance(other, Linear):
            return Linear(self.slopes, self.constant + other)
        slopes = {name: self[name] + other[name] for name in self.names | other.names}
        return Linear.of(slopes, self.constant + other.constant)

    def __mul__(self, factor: fmpq | int) -> Linear:
        return Linear.of({n: c * factor for n, c in self.slopes}, self.constant * factor)

    def __neg__(self) -> Linear:
        return self * -1

    @property
    def names(self) -> frozenset[str]:
        return frozenset(name for name, _ in self.slopes)

    @property
    def content(self) -> fmpq:
        """The positive number whose removal leaves coprime integer slopes; 0 for a constant."""
        return reduce(fmpq.gcd, (c for _, c in self.slopes), fmpq(0))

    def term(self) -> Term:
        return call("add", self.constant, *(Variable(name) * c for name, c in self.slopes))


def linear_form(term: Term) -> Linear | None:
    """The core term as a linear form, if it is written as one."""
    if isinstance(term, Number):
        return Linear(constant=term.value)
    if isinstance(term, Variable):
        return Linear.of({term.name: fmpq(1)})
    if not isinstance(term, Call) or term.head not in ("add", "mul", "pow"):
        return None
    forms = [form for form in map(linear_form, term.args) if form is not None]
    varying = [form for form in forms if form.slopes]
    if len(forms) < len(term.args):
        return None
    if term.head == "add":
        return reduce(add, forms)
    if term.head == "mul" and len(varying) <= 1:
        product = varying[0] if varying else Linear(constant=fmpq(1))
        return reduce(Linear.__mul__, (form.constant for form in forms if not form.slopes), product)
    if term.head == "pow" and not varying:
        base, exponent = (form.constant for form in forms)
        if base and exponent.q == 1 and abs(exponent) * base.height_bits() <= _MAX_CONSTANT_BITS:
            return Linear(constant=base ** int(exponent))
    return None


@dataclass(frozen=True)
class Inequality:
    """form > 0 if strict, and form >= 0 if not."""

    form: Linear
    strict: bool = False

    def tightened(self, integers: frozenset[str]) -> Inequality:
        """The same inequality with coprime slopes; among integers, 2n > 1 becomes n - 1 >= 0."""
        if not self.form.slopes:
            return self
        form = self.form * (1 / self.form.content)
        if not form.names <= integers:
            return Inequality(form, self.strict)
        constant = form.constant.ceil() - 1 if self.strict else form.constant.floor()
        return Inequality(Linear(form.slopes, fmpq(constant)))

    @property
    def is_false(self) -> bool:
        constant = self.form.constant
        return not self.form.slopes and (constant < 0 or (self.strict and constant == 0))


def inequalities_of(relation: str, gap: Linear) -> list[Inequality]:
    """What `0 relation gap` says."""
    if relation == "=":
        return [Inequality(gap), Inequality(-gap)]
    return [Inequality(gap, relation == "<")] if relation in ("<", "<=") else []


def eliminate(known: Iterable[Inequality], name: str, integers: frozenset[str]) -> list[Inequality]:
    """Consequences of `known` that do not mention `name`, by Fourier and Motzkin's method."""
    tight = [inequality.tightened(integers) for inequality in known]
    lower = [i for i in tight if i.form[name] > 0]
    upper = [i for i in tight if i.form[name] < 0]
    combined = [
        Inequality(a.form * -b.form[name] + b.form * a.form[name], a.strict or b.strict)
        for a in lower
        for b in upper
    ]
    kept = [i for i in tight if not i.form[name]] + [i.tightened(integers) for i in combined]
    useful = dict.fromkeys(i for i in kept if i.form.slopes or i.is_false)
    return list(useful)[:_MAX_INEQUALITIES]  # to forget a consequence is always safe


def contradictory(known: Iterable[Inequality], integers: frozenset[str]) -> bool:
    """True only if no point satisfies them all."""
    remaining = list(known)
    names = frozenset[str]().union(*(i.form.names for i in remaining))
    for name in sorted(names, key=lambda n: (n in integers, n)):
        if any(i.is_false for i in remaining):
            break
        remaining = eliminate(remaining, name, integers)
    return any(i.is_false for i in remaining)
