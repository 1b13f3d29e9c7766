"""Functions with corners and jumps, and the parts of a complex number."""

from flint import acb, fmpq

from derivify.functions.failures import Imprecise, NoEnclosure
from derivify.functions.record import Fact, Function
from derivify.functions.values import (
    PI,
    ZERO,
    Value,
    ball,
    finite,
    is_real,
    is_zero,
    mul,
    real_part,
    sign,
)


def floor(x: Value) -> Value:
    if isinstance(x, fmpq):
        return fmpq(x.floor())
    if not is_real(x):
        raise NoEnclosure("floor of a number that is not known to be real")
    whole = ball(x).real.floor().unique_fmpz()
    if whole is None:
        raise Imprecise("a floor could not be told: its argument is at or near an integer")
    return fmpq(whole)


def absolute(x: Value) -> Value:
    return acb(abs(x)) if isinstance(x, acb) else mul(fmpq(sign(x)), x)


def _argument(z: Value) -> Value:
    if is_real(z):
        return PI if sign(z) < 0 else ZERO
    if is_zero(real_part(z)):
        return mul(PI, fmpq(sign(acb(ball(z).imag)), 2))
    return finite(acb(ball(z).arg()))


RECORDS = (
    Function(
        "floor(x)",
        "",
        latex=r"\left\lfloor #0 \right\rfloor",
        route=floor,
        numpy="np.floor",
        corners=("x", "x - 1", "x + 1"),
    ),
    Function(
        "ceiling(x)",
        "",
        latex=r"\left\lceil #0 \right\rceil",
        meaning="-floor(-x)",
        numpy="np.ceil",
    ),
    Function("Mod(x, y)", "has the sign of y", meaning="x - y*floor(x/y)", numpy="np.mod"),
    Function(
        "Abs(z)",
        "",
        aliases=("abs",),
        latex=r"\left| #0 \right|",
        route=absolute,
        numpy="np.abs",
        corners=("z",),
    ),
    Function(
        "sign(z)",
        "",
        commands=("sgn", "sign"),
        meaning="Piecewise((0, z = 0), (z/Abs(z), True))",
        numpy="np.sign",
    ),
    Function(
        "Min(x, y)",
        "or of more",
        aliases=("min",),
        latex=r"\min",
        commands=("min",),
        meaning="Piecewise((x, x <= y), (y, True))",
        numpy="np.minimum",
    ),
    Function(
        "Max(x, y)",
        "or of more",
        aliases=("max",),
        latex=r"\max",
        commands=("max",),
        meaning="Piecewise((y, x <= y), (x, True))",
        numpy="np.maximum",
    ),
    Function("Heaviside(x)", "1/2 at 0", "1.16", disputed=True, meaning="Heaviside(x, 1/2)"),
    Function(
        "Heaviside(x, y)",
        "y at 0",
        "1.16",
        meaning="Piecewise((0, x < 0), (1, x > 0), (y, True)) + 0*y",
        numpy="np.heaviside",
    ),
    Function(
        "KroneckerDelta(x, y)",
        "",
        latex=r"\delta_{#0, #1}",
        meaning="Piecewise((1, x = y), (0, True))",
    ),
    Function("re(z)", "", "1.9", commands=("Re",), route=real_part, numpy="np.real"),
    Function(
        "im(z)",
        "",
        "1.9",
        commands=("Im",),
        route=lambda z: acb(z.imag) if isinstance(z, acb) else ZERO,
        numpy="np.imag",
    ),
    Function("conjugate(z)", "", "1.9", meaning="re(z) - I*im(z)"),
    Function(
        "arg(z)",
        "in (-pi, pi], and 0 at 0",
        "1.9",
        latex=r"\arg",
        commands=("arg",),
        disputed=True,
        route=_argument,
        numpy="np.angle",
        corners=("z",),
        elsewhere="(log(z) - log(Abs(z)))/I",
        defined="",
        real="",
        facts=(Fact("Abs(z)*exp(I*arg(z)) = z", "1.9"),),
    ),
)
