"""The factors of an equation's numerator, by FLINT. Any part that is not rational is an atom."""

from __future__ import annotations

from contextlib import suppress
from functools import cache, reduce

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from derivify.language.terms import HALF, Call, Number, Term, Variable
from derivify.search.models.arithmetic import add, mul, number, power, scaled, whole
from derivify.search.models.effort import METER

Quotient = tuple[fmpq_mpoly, fmpq_mpoly]
_MOST_ATOMS, _MOST_PRODUCTS, _MOST_TERMS, _HIGHEST_POWER = 48, 40_000, 300, 12


class _TooLarge(Exception):
    pass


def factors(gap: Term) -> list[Term] | None:
    """Where it has a value, it is 0 just where one of them is. With none, it is always 0.

    Equal factors are one term. The answer is None if it is too large, or is never 0.
    """
    atoms = _atoms(gap)
    if not 0 < len(atoms) <= _MOST_ATOMS:
        return None
    context = fmpq_mpoly_ctx.get(("x", len(atoms)), "deglex")
    with suppress(_TooLarge):
        above, _ = _quotient(gap, dict(zip(atoms, context.gens(), strict=True)), context)
        if above.is_zero():
            return []
        if len(above) <= 4 * _MOST_TERMS:
            METER.spend(10 * len(above))
            found = [own for own, _ in above.factor()[1]]
            if sum(map(len, found)) <= _MOST_TERMS:
                return [_written(own, atoms) for own in found] or None
    return None


def _operands(term: Term) -> tuple[Term, ...] | None:
    """What it is a rational function of; or None for an atom."""
    match term:
        case Number():
            return ()
        case Call("add" | "mul", args):
            return args
        case Call("provided", (value, _)):
            return (value,)
        case Call("pow", (base, exponent)) if 0 < abs(k := whole(exponent) or 0) <= _HIGHEST_POWER:
            return ((_squared(base) if k % 2 == 0 else None) or base,)
    return None


def _squared(term: Term) -> Term | None:
    """If it is a square root."""
    match term:
        case Call("provided", (value, _)):
            return _squared(value)
        case Call("mul", (Number(sign), value)) if sign == -1:
            return _squared(value)
        case Call("pow", (base, exponent)) if exponent is HALF:
            return base
    return None


def _atoms(gap: Term) -> list[Term]:
    pending, seen, found = [gap], {gap}, []
    while pending:
        operands = _operands(term := pending.pop())
        found += [term] * (operands is None)
        pending += [own for own in dict.fromkeys(operands or ()) if own not in seen]
        seen.update(operands or ())
    METER.spend(2 * len(seen))
    return sorted(found, key=lambda own: own.name if isinstance(own, Variable) else "")


def _quotient(gap: Term, atoms: dict[Term, fmpq_mpoly], context: fmpq_mpoly_ctx) -> Quotient:
    one = context.constant(1)

    def times(a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
        if len(a) * len(b) > _MOST_PRODUCTS:
            raise _TooLarge
        METER.spend(1 + len(a) * len(b) // 64)
        return a * b

    def product(a: Quotient, b: Quotient) -> Quotient:
        return times(a[0], b[0]), times(a[1], b[1])

    def total(a: Quotient, b: Quotient) -> Quotient:
        if a[1] == b[1]:
            return a[0] + b[0], a[1]
        return times(a[0], b[1]) + times(b[0], a[1]), times(a[1], b[1])

    @cache
    def of(term: Term) -> Quotient:
        if isinstance(term, Number):
            return context.constant(term.value), one
        if (operands := _operands(term)) is None:
            return atoms[term], one
        parts = [*map(of, operands)]
        match term:
            case Call("pow", (base, Number(k))):
                count = abs(int(k)) // (1 if operands[0] is base else 2)
                above, below = reduce(product, parts * count)
                return (above, below) if k > 0 else (below, above)
        return reduce(total if getattr(term, "head", "") == "add" else product, parts)

    above, below = of(gap)
    if below.is_zero():
        raise _TooLarge
    return above / above.gcd(below), below


def _written(polynomial: fmpq_mpoly, atoms: list[Term]) -> Term:
    parts = []
    for exponents, c in (polynomial / polynomial.leading_coefficient()).terms():
        pairs = zip(atoms, exponents, strict=True)
        parts.append(scaled(c, mul(*(power(atom, number(int(k))) for atom, k in pairs if k))))
    return add(*parts)
