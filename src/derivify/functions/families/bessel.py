"""Bessel's and Airy's functions."""

from collections.abc import Callable

from flint import acb

from derivify.functions.cuts import meromorphic, off_negative_axis
from derivify.functions.failures import Imprecise, Undefined
from derivify.functions.record import Fact, Function, Growth, by_arb
from derivify.functions.values import (
    ONE,
    ZERO,
    Value,
    ball,
    finite,
    integer,
    is_zero,
    real_part,
    sign,
)


def _first_kind(method: Callable[[acb, acb], acb]) -> Callable[..., Value]:
    def route(nu: Value, z: Value) -> Value:
        if not is_zero(z):
            return finite(method(ball(z), ball(nu)))
        if integer(nu) is None and sign(real_part(nu)) <= 0:
            if ball(nu).contains_integer():
                raise Imprecise("whether an order is whole could not be told")
            raise Undefined("a Bessel function of this order is singular at 0")
        return ONE if is_zero(nu) else ZERO

    return route


def _second_kind(method: Callable[[acb, acb], acb]) -> Callable[..., Value]:
    return by_arb(lambda nu, z: method(z, nu), lambda _, z: is_zero(z))


def _bessel(letter: str, signs: tuple[str, str], **more: object) -> Function:
    """The derivative is (a f(nu - 1) + b f(nu + 1))/2, for the signs a and b."""
    name, (a, b) = f"bessel{letter.lower()}", signs
    first, method = letter in "JI", getattr(acb, f"bessel_{letter.lower()}")
    return Function(
        f"{name}(nu, z)",
        "",
        "10.2" if letter in "JY" else "10.25",
        latex=letter + r"_{#0}\left(#1\right)",
        route=(_first_kind if first else _second_kind)(method),
        numpy=f"special.{letter.lower()}v",
        analytic=(meromorphic, off_negative_axis),
        uncut="nu" if first else "",
        poles=("z",),
        defined="Or(z != 0, nu >= 0)" if first else "z != 0",
        real="z > 0",
        slope=Fact(
            f"({a}{name}(nu - 1, z) {b} {name}(nu + 1, z))/2",
            "10.6" if letter in "JY" else "10.29",
            "z > 0",
        ),
        **more,  # type: ignore[arg-type]
    )


def _airy(name: str, method: Callable[..., acb], at_zero: tuple[str, str]) -> list[Function]:
    """The function, and its derivative."""
    word, prime = name[-2:].title(), f"{name}prime"
    return [
        Function(
            f"{own}(z)",
            "",
            "9.2",
            latex=rf"\operatorname{{{word}}}" + "'" * order,
            route=by_arb(lambda z, order=order: method(z, order)),
            analytic=(meromorphic,),
            defined="",
            real="",
            values=(Fact(f"{own}(0) = {at_zero[order]}", "9.2"),),
            slope=Fact(slope, "9.2"),
        )
        for order, (own, slope) in enumerate([(name, f"{prime}(z)"), (prime, f"z*{name}(z)")])
    ]


RECORDS = (
    _bessel(
        "J",
        ("", "-"),
        growth=Growth("0", "1", "nu >= 0; z > 0", "10.14"),
        values=(Fact("besselj(0, 0) = 1", "10.7"),),
        facts=(
            Fact(
                "besselj(nu - 1, z) + besselj(nu + 1, z) = 2*nu/z*besselj(nu, z)", "10.6", "z != 0"
            ),
            Fact("besselj(-n, z) = (-1)**n*besselj(n, z)", "10.4", "integer n"),
            Fact(
                "besselj(nu, z) = (z/2)**nu/gamma(nu + 1)*hyper([], [nu + 1], -z**2/4)",
                "10.16",
                "re(nu) > 0",
            ),
        ),
    ),
    _bessel(
        "Y",
        ("", "-"),
        facts=(
            Fact(
                "besselj(nu + 1, z)*bessely(nu, z) - besselj(nu, z)*bessely(nu + 1, z) = 2/(pi*z)",
                "10.5",
                "z != 0",
            ),
        ),
    ),
    _bessel(
        "I",
        ("", "+"),
        positive="nu >= 0; z > 0",
        values=(Fact("besseli(0, 0) = 1", "10.30"),),
        facts=(
            Fact(
                "besseli(nu - 1, z) - besseli(nu + 1, z) = 2*nu/z*besseli(nu, z)", "10.29", "z != 0"
            ),
        ),
    ),
    _bessel(
        "K",
        ("-", "-"),
        positive="z > 0",
        growth=Growth("0", "sqrt(2*pi/z)*exp(nu**2/(2*z) - z)", "z > 0", "10.32"),
        facts=(
            Fact("besselk(-nu, z) = besselk(nu, z)", "10.27", "z != 0"),
            Fact(
                "besseli(nu, z)*besselk(nu + 1, z) + besseli(nu + 1, z)*besselk(nu, z) = 1/z",
                "10.28",
                "z != 0",
            ),
        ),
    ),
    Function("hankel1(nu, z)", "", "10.4", meaning="besselj(nu, z) + I*bessely(nu, z)"),
    Function("hankel2(nu, z)", "", "10.4", meaning="besselj(nu, z) - I*bessely(nu, z)"),
    *_airy("airyai", acb.airy_ai, ("3**(-2/3)/gamma(2/3)", "-3**(-1/3)/gamma(1/3)")),
    *_airy("airybi", acb.airy_bi, ("3**(-1/6)/gamma(2/3)", "3**(1/6)/gamma(1/3)")),
)
