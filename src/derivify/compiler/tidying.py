"""Small exact simplifications, which the rewriting needs in order to see large terms cancel."""

from functools import cache
from math import prod

from flint import fmpq

from derivify.language.linear import linear_form
from derivify.language.terms import (
    ONE,
    ZERO,
    Call,
    Number,
    Term,
    Variable,
    call,
    spliced,
    substitute,
)

_MAX_EXPANDED_POWER = 4
Monomial = frozenset[tuple[Term, fmpq]]  # bases, with their exponents


def summands(term: Term) -> list[Term]:
    """A bracket inside a sum is kept, because its author may have put it there for accuracy."""
    return list(term.args) if isinstance(term, Call) and term.head == "add" else [term]


def factors(term: Term) -> list[Term]:
    match term:
        case Call("pow", (Call("mul") as base, Number(n))) if n == -1:
            return [
                Number(1 / f.value) if isinstance(f, Number) and f.value else f**-1
                for f in factors(base)
            ]
        case Call("mul", args):
            return [factor for arg in args for factor in factors(arg)]
    return [term]


def total(parts: list[Term]) -> Term:
    parts = [part for part in parts if part != ZERO]
    return call("add", *parts) if len(parts) > 1 else parts[0] if parts else ZERO


def product(parts: list[Term]) -> Term:
    """With its numbers gathered in front."""
    parts = [factor for part in parts for factor in spliced(part, "mul")]
    number = Number(prod((p.value for p in parts if isinstance(p, Number)), start=fmpq(1)))
    parts = [number] * (number != ONE) + [part for part in parts if not isinstance(part, Number)]
    return call("mul", *parts) if len(parts) > 1 else parts[0] if parts else ONE


def tidied(term: Term) -> Term:
    """With like terms collected. Whatever is not linear counts as one unknown."""
    unknowns: dict[Term, Variable] = {}

    @cache
    def linear(part: Term) -> Term:
        if isinstance(part, Call) and part.head in ("add", "mul"):
            if linear_form(plain := part.map(linear)) is not None:
                return plain
        elif not part.free and linear_form(part) is not None:
            return part
        return unknowns.setdefault(part, Variable(str(len(unknowns))))

    form = linear_form(linear(term))
    assert form is not None
    return substitute(form.term(), {unknown.name: part for part, unknown in unknowns.items()})


def expanded(term: Term) -> Term:
    """Multiplied out. Equal bases are joined, so sqrt(t)**2/t is 1 wherever it is defined."""
    order = {part: position for position, part in enumerate(term.walk())}
    return total(
        [
            product(
                [
                    Number(c),
                    *(b if n == 1 else b**n for b, n in sorted(m, key=lambda p: order[p[0]])),
                ]
            )
            for m, c in _monomials(term).items()
            if c
        ]
    )


def _monomials(term: Term) -> dict[Monomial, fmpq]:
    found: dict[Monomial, fmpq] = {}
    match term:
        case Number(value):
            return {frozenset(): value}
        case Call("add", args):
            for monomial, c in (item for arg in args for item in _monomials(arg).items()):
                found[monomial] = found.get(monomial, fmpq(0)) + c
            return found
        case Call("mul", (first, *rest)):
            others = _monomials(call("mul", *rest) if rest else ONE)
            for a, c in _monomials(first).items():
                for b, d in others.items():
                    joined = _joined(a, b)
                    found[joined] = found.get(joined, fmpq(0)) + c * d
            return found
        case Call("pow", (base, Number(n))) if n.q == 1 and 0 < n <= _MAX_EXPANDED_POWER:
            return _monomials(call("mul", *[base] * int(n)))
        case Call("pow", (base, Number(n))):
            match list(_monomials(base).items()):
                case [(monomial, c)] if n.q == 1 and c:
                    return {frozenset((b, e * n) for b, e in monomial if n): c ** int(n)}
            return {frozenset({(base, n)}): fmpq(1)}
    return {frozenset({(term, fmpq(1))}): fmpq(1)}


def _joined(a: Monomial, b: Monomial) -> Monomial:
    exponents = dict(a)
    for base, n in b:
        exponents[base] = exponents.get(base, fmpq(0)) + n
    return frozenset(pair for pair in exponents.items() if pair[1])
