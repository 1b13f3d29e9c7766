"""Values in messages: short, and true of what they stand for."""

from flint import acb, arb, fmpq

from derivify.functions import values
from derivify.functions.values import PiMultiple, Value

WIDTH = 60  # characters
_BITS = 256  # more than WIDTH digits


def in_full(value: Value) -> str | None:
    """The exact value, if it is known and is short."""
    fraction = value.factor if isinstance(value, PiMultiple) else values.rational(value)
    if fraction is None or fraction.height_bits() > 4 * WIDTH:
        return None
    text = values.describe(value)
    return text if len(text) <= WIDTH else None


def number(value: Value | int, digits: int = 6) -> str:
    """A short value in full; any other as [midpoint +/- radius], which contains it."""
    value = fmpq(value) if isinstance(value, int) else value
    if text := in_full(value):
        return text
    with values.precision(_BITS):
        z = values.ball(value)
        if z.imag.is_zero():
            return _real(z.real, digits)
        imaginary = f"{_real(z.imag, digits)}*I"
        return imaginary if z.real.is_zero() else f"{_real(z.real, digits)} + {imaginary}"


def as_printed(value: Value, digits: int) -> acb:
    """The ball that a reader of `number` sees."""
    with values.precision(_BITS):
        z = values.ball(value)
        return z if in_full(value) else acb(*(arb(x.str(digits)) for x in (z.real, z.imag)))


def _real(x: arb, digits: int) -> str:
    text: str = x.str(digits)
    if len(text) <= WIDTH or not x.is_finite():
        return text
    # The exponent itself is long.
    if x.contains(0):
        return f"[+/- exp({_real(x.abs_upper().log(), 6)})]"
    return f"{'-' * (x < 0)}exp({_real(abs(x).log(), min(digits, 12))})"
