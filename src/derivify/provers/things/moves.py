"""What the moves of `Tidier` share: a move's data, a look inside an operator, an order of terms."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple, Protocol

from flint import fmpq

from derivify.kernel.algebra import Context
from derivify.kernel.goals import Proof
from derivify.kernel.normal_form import Normaliser
from derivify.kernel.ratios import Ratio
from derivify.kernel.signs import REAL
from derivify.kernel.things import at, inside
from derivify.language.linear import Linear, linear_form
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
    call,
    head_of,
    spliced,
    substitute,
)
from derivify.provers.writing import written

_WAVES = {"(sin)": "sin", "(cos)": "cos"}


class Move(NamedTuple):
    """A rule that rewrites a term. The goals that it rests on begin with the rule `opening`."""

    node: Proof
    opening: Proof | None = None


def having(old: Term, new: Term, opening: Proof | None = None) -> Move:
    return Move({"rule": "have", "left": old, "right": new}, opening)


class Tidy(Protocol):
    """`Tidier` says what each of these is."""

    ends: dict[object, Term]

    def normaliser(self, context: Context) -> Normaliser: ...
    def normal(self, term: Term, context: Context) -> Term: ...


@dataclass
class Operator:
    """A sum, a product, an integral or an expectation, seen from outside and from inside."""

    term: Binder
    outer: Normaliser
    k: Variable
    inner: Normaliser

    @classmethod
    def of(cls, tidy: Tidy, term: Binder, context: Context) -> Operator:
        outer = tidy.normaliser(context)
        k, within = inside(outer, term)
        return cls(term, outer, k, tidy.normaliser(within))

    @property
    def body(self) -> Term:
        return at(self.term, self.k)

    def over(self, body: Term) -> Binder:
        """The same operator on another body, which is written in `k`."""
        return replace(self.term, variable=self.k.name, body=body)

    def bound(self, term: Term) -> Term:
        """A term in `k`, as one in the operator's own variable."""
        return substitute(term, {self.k.name: Variable(self.term.variable)})

    def moving(self, ratio: Ratio) -> frozenset[int]:
        return frozenset(a for a in ratio.atoms if self.k.name in self.inner.algebra.mentions(a))

    def form(self, term: Term) -> Ratio:
        """With each real sine and cosine that moves as an atom, to be written back whole."""

        def hidden(part: Term) -> Term:
            match part:
                case Call("sin" | "cos" as head, (angle,)) if (
                    self.k.name in angle.free and not _is_joint(angle)
                ):
                    is_real = self.inner.algebra.signs(self.inner.form(angle)) <= REAL
                    return Apply(Arbitrary(f"({head})", "function"), (angle,)) if is_real else part
                case Call("add" | "mul" | "provided"):
                    return part.map(hidden)
                case Call("pow", (base, Number(n))) if n > 0 and n.q == 1:
                    return hidden(base) ** n
            return part

        return self.inner.form(hidden(term))

    def write(self, ratio: Ratio) -> Term:
        def shown(part: Term) -> Term:
            if isinstance(part, Apply) and part.unknown.name in _WAVES:
                return Call(_WAVES[part.unknown.name], part.args)
            return part.map(shown) if part.things & _WAVES.keys() else part

        return shown(written(self.inner.algebra, ratio))


def _is_joint(angle: Term) -> bool:
    """A wave of a sum of random variables must come apart, for they may be independent."""
    sorts = [getattr(part.unknown, "sort", "") for part in angle.walk() if isinstance(part, Apply)]
    return sorts.count("random") > 1


def factors(term: Term) -> list[Term]:
    """Of a product. A small power counts as so many factors."""
    match term:
        case Call("mul", args):
            return [factor for arg in args for factor in factors(arg)]
        case Call("pow", (base, power)) if (n := getattr(power, "value", 0)) in range(1, 13):
            return factors(base) * int(n)
    return [] if term == ONE else [term]


def product_of(parts: list[Term]) -> Term:
    return parts[0] if len(parts) == 1 else call("mul", *parts) if parts else ONE


def root_of(form: Linear, name: str) -> Term:
    """The value of the variable at which the form is 0."""
    return (form * (-1 / form[name]) + Linear({name: fmpq(1)}, fmpq(0))).term()


def rank(term: Term) -> tuple[int, str]:
    """An order that does not depend on bound names, nor on the order of terms and factors."""
    text = _spelling(term, 0)
    return text.count("("), text


@lru_cache(maxsize=1 << 14)
def _spelling(term: Term, depth: int) -> str:
    if (form := linear_form(term)) is not None:
        return f"({sorted((name, str(c)) for name, c in form.slopes.items())} {form.constant})"
    if isinstance(term, Binder):
        body = _spelling(at(term, Variable(f"\0{depth}")), depth + 1)
        return f"{term.head}({body} {[_spelling(end, depth) for end in term.args]})"
    if isinstance(term, Call) and term.head in ("add", "mul"):
        neutral = ZERO if term.head == "add" else ONE
        parts = sorted(_spelling(p, depth) for p in spliced(term, term.head) if p != neutral)
        parts = [part for part in parts if part != _spelling(neutral, depth)]
        return parts[0] if len(parts) == 1 else f"{term.head}({' '.join(parts)})"
    head = term.unknown if isinstance(term, Apply) else head_of(term)
    name = f"{head.name}{getattr(head, 'orders', '')}" if not isinstance(head, str) else head
    return f"{name.replace('(', '')}({' '.join(_spelling(own, depth) for own in term.children)})"
