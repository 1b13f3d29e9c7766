"""Exponentials whose exponents are written as multiples of I or of pi."""

from flint import acb

from derivify.functions.families.elementary import cos, sin
from derivify.functions.values import Value, add, mul
from derivify.language.terms import Term, call, spliced


def angle(exponent: Term, unit: str = "I") -> Term | None:
    """y, if the exponent is written as I*y, or as that other constant times y."""
    factors = spliced(exponent, "mul")
    if call(unit) not in factors:
        return None
    factors.remove(call(unit))
    return call("mul", 1, *factors)


def turned(y: Value) -> Value:
    """exp(I*y), which is exact at the multiples of pi/2."""
    return add(cos(y), mul(acb(0, 1), sin(y)))
