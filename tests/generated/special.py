"""The special functions of the reference: mpmath's and SymPy's, away from their cuts and poles."""

import math
from fractions import Fraction

import mpmath as mp
import sympy
from sympy.functions.combinatorial.numbers import stirling


class Unsure(Exception):
    pass


def inexact(z):
    return mp.mpf(z.numerator) / z.denominator if isinstance(z, Fraction) else z


def _require(condition):
    if not condition:
        raise Unsure


def _is_real(z):
    return not isinstance(z, mp.mpc)


def _right_of(z, edge=0):
    """Clear of a cut that runs from `edge` to the left."""
    z = inexact(z)
    return mp.re(z) > edge + 1e-6 or abs(mp.im(z)) > 1e-6


def _on_or_off(z):
    """Exactly on the real line, or clear of it; and not 0."""
    return abs(z) > 1e-6 and (_is_real(z) or _right_of(z))


def _smooth(function, allowed=lambda *_: True):
    def apply(*args):
        _require(all(abs(z) < 40 for z in args) and allowed(*args))
        return function(*map(inexact, args))

    return apply


def _whole(function, *least):
    def apply(*args):
        _require(all(isinstance(n, Fraction) and n.denominator == 1 and abs(n) < 500 for n in args))
        _require(all(n >= bound for n, bound in zip(args, least, strict=False)))
        found = sympy.Rational(function(*map(int, args)))
        return Fraction(found.p, found.q)

    return apply


def _degree(function):
    """SymPy's polynomial, whose coefficients it finds by recurrences."""

    def apply(n, *args):
        _require(isinstance(n, Fraction) and n.denominator == 1 and 0 <= n <= 8)
        symbols = sympy.symbols(f"s:{len(args)}")
        polynomial = sympy.expand(sympy.cancel(function(int(n), *symbols)))
        return mp.mpf(0) + sympy.lambdify(symbols, polynomial, "mpmath")(*map(inexact, args))

    return apply


def _by_arity(*functions):
    """The first takes one argument, and each later one takes one more."""
    return lambda *args: functions[len(args) - 1](*args)


def _is_count(n):
    return isinstance(n, Fraction) and n.denominator == 1 and 0 <= n <= 6


def _below_one(*args):
    return all(_is_real(z) and z < 0.99 for z in args)


def _heaviside(x, at_zero=Fraction(1, 2)):
    _require(_is_real(x) and (isinstance(x, Fraction) or abs(x) > 1e-9))
    return Fraction(x > 0) if x else at_zero


def _arg(z):
    _require(isinstance(z, Fraction) or _on_or_off(z))
    return mp.arg(inexact(z)) if inexact(z) != abs(inexact(z)) else Fraction(0)


def _atan2(y, x):
    _require(all(_is_real(z) and (isinstance(z, Fraction) or abs(z) > 1e-9) for z in (x, y)))
    return mp.atan2(inexact(y), inexact(x))


def _primepi(x):
    _require(isinstance(x, Fraction) and x < 10**4)
    return Fraction(int(sympy.primepi(math.floor(x))))


def _in_unit_range(*args):
    a, b, x, y = map(inexact, args)
    return all(map(_is_real, (a, b, x, y))) and min(a, b) > 0 and 0 <= min(x, y) <= max(x, y) <= 1


hurwitz = _smooth(mp.zeta, lambda s, a: abs(s - 1) > 1e-6 and mp.re(inexact(a)) > 0.01)
_ENTIRE = "sinc erfi fresnels fresnelc airyai airybi".split()
_BESSEL = "besselj bessely besseli besselk hankel1 hankel2 expint".split()

FUNCTIONS = {
    "EulerGamma": lambda: +mp.euler,
    "Catalan": lambda: +mp.catalan,
    "GoldenRatio": lambda: +mp.phi,
    **{name: _smooth(getattr(mp, name)) for name in _ENTIRE},
    **{name: _smooth(getattr(mp, name), lambda _, z: _on_or_off(z)) for name in _BESSEL},
    **{name: _smooth(getattr(mp, name.lower())) for name in ("Si", "Shi")},
    **{name: _smooth(getattr(mp, name.lower()), _on_or_off) for name in "Ci Chi Ei E1".split()},
    "airyaiprime": _smooth(lambda z: mp.airyai(z, 1)),
    "airybiprime": _smooth(lambda z: mp.airybi(z, 1)),
    "li": _smooth(mp.li, lambda z: _right_of(z) and abs(z - 1) > 1e-6),
    "LambertW": _by_arity(
        _smooth(mp.lambertw, _on_or_off),
        _smooth(lambda z, k: mp.lambertw(z, int(k)), lambda z, k: _on_or_off(z) and k == int(k)),
    ),
    "Heaviside": _heaviside,
    "arg": _arg,
    "atan2": _atan2,
    "loggamma": _smooth(mp.loggamma, _right_of),
    "polygamma": _smooth(
        lambda n, z: mp.psi(int(n), z), lambda n, z: _is_count(n) and _right_of(z)
    ),
    "trigamma": _smooth(lambda z: mp.psi(1, z), _right_of),
    "lowergamma": _smooth(
        lambda s, z: mp.gamma(s) - mp.gammainc(s, z), lambda s, z: _right_of(s) and _right_of(z)
    ),
    "uppergamma": _smooth(mp.gammainc, lambda _, z: _right_of(z)),
    "betainc": _smooth(mp.betainc, _in_unit_range),
    "betainc_regularized": _smooth(lambda *a: mp.betainc(*a, regularized=True), _in_unit_range),
    "polylog": _smooth(mp.polylog, lambda _, z: abs(z) < 0.7),
    "lerchphi": _smooth(
        lambda z, s, a: mp.nsum(lambda k: z**k / (a + k) ** s, [0, 400], method="direct"),
        lambda z, s, a: abs(z) <= 0.5 and abs(s) < 5 and mp.re(inexact(a)) > 0.01,
    ),
    "stieltjes": _smooth(
        lambda n, a=1: mp.stieltjes(int(n), a),
        lambda n, a=1: _is_count(n) and n < 2 and _is_real(a) and a > 0.2,
    ),
    "elliptic_k": _smooth(mp.ellipk, lambda m: _right_of(1 - m)),
    "elliptic_f": _smooth(mp.ellipf, lambda phi, m: _is_real(phi) and _below_one(m)),
    "elliptic_e": _by_arity(
        _smooth(mp.ellipe, lambda m: _right_of(1 - m)),
        _smooth(mp.ellipe, lambda phi, m: _is_real(phi) and _below_one(m)),
    ),
    "elliptic_pi": _by_arity(
        None,
        _smooth(mp.ellippi, _below_one),
        _smooth(mp.ellippi, lambda n, phi, m: _is_real(phi) and _below_one(n, m)),
    ),
    "assoc_laguerre": _degree(lambda n, a, z: sympy.laguerre_poly(n, z, a)),
    "gegenbauer": _degree(lambda n, a, z: sympy.gegenbauer(n, a, z)),
    "jacobi": _degree(lambda n, a, b, z: sympy.jacobi_poly(n, a, b, z)),
    "bernoulli": _by_arity(_whole(sympy.bernoulli, 0), _degree(sympy.bernoulli)),
    "euler": _by_arity(_whole(sympy.euler, 0), _degree(sympy.euler)),
    "factorial2": _whole(sympy.factorial2, -1),
    "bell": _whole(sympy.bell, 0),
    "stirling1": _whole(lambda n, k: stirling(n, k, kind=1, signed=True), 0, 0),
    "stirling2": _whole(stirling, 0, 0),
    "partition": _whole(sympy.partition, 0),
    "gcd": _whole(math.gcd),
    "lcm": _whole(math.lcm),
    "totient": _whole(sympy.totient, 1),
    "mobius": _whole(sympy.mobius, 1),
    "divisor_sigma": _whole(sympy.divisor_sigma, 1, 0),
    "prime": _whole(sympy.prime, 1),
    "primepi": _primepi,
}
