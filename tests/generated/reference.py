"""The value of a term by Fractions and mpmath. It shares no code with derivify's evaluators.

Floating point cannot tell 0 from 1e-200, so at a pole, a jump or a cut that is not met exactly,
the reference is `Unsure`, and no property concludes anything.
"""

import math
import operator
from fractions import Fraction

import mpmath as mp
from mpmath.libmp import NoConvergence

from derivify.language.terms import Binder, Named, Number, Variable, infinite_sign
from generated import special
from generated.special import Unsure, inexact

_MOST_TERMS = 300
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class NoValue(Exception):
    """The term is certainly undefined."""


def value(term, point, digits=40):
    """A Fraction, or an mpmath number on which two precisions agree to half of `digits`.

    `point` maps names to Fractions, or to Python's complex numbers.
    """
    rough, fine = (_at_precision(term, point, digits * factor) for factor in (1, 2))
    with mp.workdps(2 * digits):
        size, gap = abs(inexact(fine)), abs(inexact(rough) - inexact(fine))
        if gap <= size * mp.mpf(10) ** -(digits // 2):
            return fine
    raise Unsure


def holds(left, relation, right, point):
    """Whether a claim holds at a point, to 12 digits. It does not where a side is undefined."""
    sides = []
    for side in (left, right):
        try:
            sides.append([_at_precision(side, point, digits) for digits in (30, 60)])
        except NoValue:
            return False
        except Unsure:
            continue
    if len(sides) < 2:
        raise Unsure
    with mp.workdps(60):
        (rough_a, a), (rough_b, b) = sides
        if relation in _ORDERS and any(abs(mp.im(inexact(z))) > 1e-12 for z in (a, b)):
            return False
        gap = _plus(a, -b)
        if not isinstance(gap, Fraction):
            noise = abs(inexact(rough_a) - inexact(a)) + abs(inexact(rough_b) - inexact(b))
            if abs(gap) <= 1e-12 * (1 + abs(inexact(a))) + 1e3 * noise:
                raise Close
        if relation in ("=", "!="):
            return (gap == 0) == (relation == "=")
        return _ORDERS[relation](_re(gap), 0)


class Close(Unsure):
    """Both sides have values, and they could not be told apart."""


def _at_precision(term, point, digits):
    with mp.workdps(digits):
        try:
            return _value(term, point)
        except (ArithmeticError, ValueError, NoConvergence):
            raise Unsure from None


def _given(z):
    return mp.mpc(z) if isinstance(z, complex) else z


def _arithmetic(operation):
    def apply(a, b):
        exact = isinstance(a, Fraction) and isinstance(b, Fraction)
        return operation(a, b) if exact else operation(inexact(a), inexact(b))

    return apply


_plus, _mul = map(_arithmetic, (operator.add, operator.mul))
_ONE, _HALF = Fraction(1), Fraction(1, 2)


def _add(a, b):
    """Two huge numbers can cancel to the same wrong 0 at both precisions."""
    total = _plus(a, b)
    if not isinstance(total, Fraction):
        noise = abs(inexact(a)) * mp.eps * 2**10
        if abs(total) < noise > mp.sqrt(mp.eps):
            raise Unsure
    return total


def _sub(a, b):
    return _add(a, -b)


def _re(z):
    return z if isinstance(z, Fraction) else mp.re(z)


def _is_zero(z):
    if not isinstance(z, Fraction) and abs(z) < mp.mpf(10) ** -(mp.mp.dps // 2):
        raise Unsure
    return z == 0


def _is_real(z):
    """A complex number of mpmath's that is nearly real may be on either side of a cut."""
    return not isinstance(z, mp.mpc) or _is_zero(z.imag)


def _whole(z):
    """The int that z is, or None."""
    if isinstance(z, Fraction):
        return int(z) if z.denominator == 1 else None
    _is_zero(z - mp.nint(mp.re(z)))
    return None


def _small(n):
    if n is None or abs(n) > _MOST_TERMS:
        raise Unsure
    return n


def _tame(z):
    """mpmath takes for ever on the exponential or the sine of a huge number."""
    if abs(z) > 2**1100:
        raise Unsure
    return inexact(z)


def _over(a, b):
    if _is_zero(b):
        raise NoValue
    return _mul(a, 1 / b)


def _log(z):
    if _is_zero(z):
        raise NoValue
    if _re(z) < 0:
        _is_real(z)
    return Fraction(0) if z == _ONE else mp.log(inexact(z))


def _power(base, exponent):
    if isinstance(exponent, Fraction) and exponent.denominator == 1:
        n = int(exponent)
        exact = isinstance(base, Fraction) and abs(n) <= _MOST_TERMS
        result = _ONE if n == 0 else base ** abs(n) if exact or base == 0 else None
        result = inexact(base) ** int(_tame(abs(n))) if result is None else result
        return _over(_ONE, result) if n < 0 else result
    if _is_zero(base):
        if _is_zero(_re(exponent)) or _re(exponent) < 0:
            raise NoValue
        return Fraction(0)
    if isinstance(base, Fraction) and base > 0 and exponent == _HALF:
        root = Fraction(math.isqrt(base.numerator), math.isqrt(base.denominator))
        if root**2 == base:
            return root
    return _exp(_mul(exponent, _log(base)))


def _through(function, at_zero=None):
    def apply(z):
        exact = isinstance(z, Fraction) and z == 0 and at_zero is not None
        return Fraction(at_zero) if exact else function(_tame(z))

    return apply


_exp, _sin, _cos = _through(mp.exp, 1), _through(mp.sin, 0), _through(mp.cos, 1)
_sinh, _cosh = _through(mp.sinh, 0), _through(mp.cosh, 1)


def _off_poles(function):
    def apply(z):
        if 2 * _re(z) < 1 and _whole(z) is not None:
            raise NoValue
        return function(z)

    return apply


def _rgamma(z):
    if isinstance(z, Fraction) and z.denominator == 1 and z < _MOST_TERMS:
        return Fraction(int(z > 0), math.factorial(max(int(z) - 1, 0)))
    return mp.rgamma(_tame(z))


_gamma = _off_poles(lambda z: 1 / _rgamma(z))
_digamma = _off_poles(lambda z: mp.digamma(_moderate(z)))


def _moderate(z):
    if abs(z) > 1000:
        raise Unsure
    return inexact(z)


def _fold(operation, parts, start):
    result = Fraction(start)
    for part in parts:
        result = operation(result, part)
    return result


def _rising(x, count):
    n = _whole(count)
    if n is None:
        return _mul(_gamma(_add(x, count)), _rgamma(x))
    steps = range(min(_small(n), 0), max(n, 0))
    result = _fold(_mul, (_add(x, Fraction(j)) for j in steps), 1)
    return _over(_ONE, result) if n < 0 else result


def _falling(x, count):
    return _rising(_add(_sub(x, count), _ONE), count)


def _binomial(x, k):
    n = _whole(k)
    if n is not None and n < 0:
        return Fraction(0)
    return _mul(_falling(x, k), _rgamma(_add(k, _ONE)))


def _floor(x):
    if not _is_real(x):
        raise Unsure
    n = _whole(x)
    return Fraction(n if n is not None else math.floor(x) if isinstance(x, Fraction) else _low(x))


def _low(x):
    return int(mp.floor(_tame(x)))


def _compare(relation, a, b):
    gap = _sub(a, b)
    if relation in ("=", "!="):
        return _is_zero(gap) == (relation == "=")
    if not _is_real(a) or not _is_real(b):
        raise NoValue if not _is_real(gap) else Unsure
    _is_zero(gap)
    return _ORDERS[relation](gap, 0)


def _asin(z):
    if _is_real(z) and _compare("<=", abs(z), _ONE):
        return _through(mp.asin, 0)(z)
    if _is_real(z):
        raise Unsure  # on the cut, libraries differ
    return mp.asin(z)


def _atan(z):
    if not _is_real(z) and abs(z.imag) > 0.99:
        _is_zero(z.real)
    return _through(mp.atan, 0)(z)


def _asinh(z):
    return _through(mp.asinh, 0)(z) if _is_real(z) else _log(z + _power(z**2 + 1, _HALF))


def _acosh(z):
    return _log(_add(z, _mul(_power(_add(z, _ONE), _HALF), _power(_sub(z, _ONE), _HALF))))


def _atanh(z):
    return _sub(_log(_add(_ONE, z)), _log(_sub(_ONE, z))) / 2


def _zeta(s):
    if _is_zero(_sub(s, _ONE)):
        raise NoValue
    return mp.zeta(_moderate(s))


def _harmonic(x, order):
    n = _whole(x)
    if n is not None and n < 0:
        raise NoValue if _re(order) > 0 else Unsure
    if n is not None:
        return _fold(_add, (_power(Fraction(k + 1), -order) for k in range(_small(n))), 0)
    if order == _ONE:
        return mp.harmonic(_moderate(x))
    if _re(x) < -1:
        raise Unsure
    return _zeta(order) - mp.zeta(inexact(order), _moderate(x) + 1)


def _fibonacci(x):
    if isinstance(x, Fraction) and x.denominator == 1:
        a, b = 0, 1
        for _ in range(abs(_small(int(x)))):
            a, b = (b, a + b) if x > 0 else (b - a, a)
        return Fraction(a)
    return mp.fib(_moderate(x))


def _polynomial(function, signed):
    def apply(degree, x):
        n = _small(_whole(degree))
        if n < 0 and not signed:
            raise Unsure
        return function(n, inexact(x), zeroprec=4 * mp.mp.prec)

    return apply


def _hyper(upper, lower, z):
    ends = [-n for n in map(_whole, upper) if n is not None and n <= 0]
    if ends:
        terms = (
            _over(
                _fold(_mul, [_power(z, k), _rgamma(k + 1), *(_rising(a, k) for a in upper)], 1),
                _fold(_mul, (_rising(b, k) for b in lower), 1),
            )
            for k in map(Fraction, range(_small(min(ends)) + 1))
        )
        return _fold(_add, terms, 0)
    for b in lower:
        _gamma(b)
    if len(upper) > len(lower) + 1 or abs(z) > (0.8 if len(upper) > len(lower) else 200):
        raise Unsure
    return mp.hyper(list(map(_moderate, upper)), list(map(_moderate, lower)), inexact(z))


def _jtheta(kind, z, q):
    if _compare(">=", abs(q), _ONE):
        raise NoValue
    if abs(q) > 0.95 or abs(mp.im(inexact(z))) > 5 or (kind <= 2 and _re(q) < 0):
        raise Unsure
    return mp.jtheta(int(kind), _moderate(z), inexact(q))


FUNCTIONS = {
    **special.FUNCTIONS,
    "pi": lambda: +mp.pi,
    "E": lambda: +mp.e,
    "I": lambda: mp.mpc(0, 1),
    "add": lambda *parts: _fold(_add, parts, 0),
    "mul": lambda *parts: _fold(_mul, parts, 1),
    "pow": _power,
    "list": lambda *items: items,
    "sqrt": lambda z: _power(z, _HALF),
    "exp": _exp,
    "log": _log,
    "sin": _sin,
    "cos": _cos,
    "tan": lambda z: _over(_sin(z), _cos(z)),
    "cot": lambda z: _over(_cos(z), _sin(z)),
    "sec": lambda z: _over(_ONE, _cos(z)),
    "csc": lambda z: _over(_ONE, _sin(z)),
    "sinh": _sinh,
    "cosh": _cosh,
    "tanh": lambda z: _over(_sinh(z), _cosh(z)),
    "coth": lambda z: _over(_cosh(z), _sinh(z)),
    "asin": _asin,
    "acos": lambda z: _sub(mp.pi / 2, _asin(z)),
    "atan": _atan,
    "asinh": _asinh,
    "acosh": _acosh,
    "atanh": _atanh,
    "erf": lambda z: _through(mp.erf, 0)(z if _is_real(z) else _moderate(z)),
    "erfc": lambda z: mp.erfc(_moderate(z)),
    "gamma": _gamma,
    "rgamma": _rgamma,
    "factorial": lambda n: _gamma(_add(n, _ONE)),
    "beta": lambda a, b: _mul(_mul(_gamma(a), _gamma(b)), _rgamma(_add(a, b))),
    "digamma": _digamma,
    "rf": _rising,
    "ff": _falling,
    "binomial": _binomial,
    "catalan": lambda n: _over(_binomial(2 * n, n), _add(n, _ONE)),
    "harmonic": _harmonic,
    "zeta": lambda *args: special.hurwitz(*args) if args[1:] else _zeta(*args),
    "fibonacci": _fibonacci,
    "lucas": lambda n: _add(_fibonacci(_sub(n, _ONE)), _fibonacci(_add(n, _ONE))),
    "chebyshevt": _polynomial(mp.chebyt, True),
    "chebyshevu": _polynomial(mp.chebyu, True),
    "legendre": _polynomial(mp.legendre, True),
    "hermite": _polynomial(mp.hermite, False),
    "laguerre": _polynomial(lambda n, x, **options: mp.laguerre(n, 0, x, **options), False),
    "hyper": _hyper,
    "jtheta": _jtheta,
    "floor": _floor,
    "ceiling": lambda x: -_floor(-x),
    "Mod": lambda a, b: _sub(a, _mul(b, _floor(_over(a, b)))),
    "Abs": abs,
    "sign": lambda z: Fraction(0) if _is_zero(z) else _over(z, abs(z)),
    "re": _re,
    "im": lambda z: Fraction(0) if isinstance(z, Fraction | mp.mpf) else z.imag,
    "conjugate": lambda z: z if isinstance(z, Fraction) else mp.conj(z),
    "KroneckerDelta": lambda i, j: Fraction(_compare("=", i, j)),
    "Min": lambda a, b: a if _compare("<=", a, b) else b,
    "Max": lambda a, b: b if _compare("<=", a, b) else a,
}


def _value(term, point):
    match term:
        case Number(own):
            return Fraction(int(own.p), int(own.q))
        case Variable(name):
            return _given(point[name])
        case Named(_, body):
            return _value(body, point)
        case Binder(head):
            return _BINDERS[head](term, point)
    if term.head == "Piecewise":
        for own, condition in zip(term.args[::2], term.args[1::2], strict=True):
            if is_met(condition, point):
                return _value(own, point)
        raise NoValue
    if term.head == "oo":
        raise Unsure
    try:
        args = [_value(arg, point) for arg in term.args]
    except NoValue:
        if term.head == "pow" and _has_gamma(term.args[0]):
            raise Unsure from None  # 1/gamma is 0 at a pole, by convention
        raise
    result = FUNCTIONS[term.head](*args)
    if not isinstance(result, Fraction | tuple) and not mp.isfinite(result):
        raise Unsure
    return result


def _has_gamma(term):
    return any(getattr(part, "head", "") in ("gamma", "factorial", "beta") for part in term.walk())


def is_met(condition, point):
    match condition.head:
        case "True":
            return True
        case "And" | "Or" as head:
            return (all if head == "And" else any)(is_met(c, point) for c in condition.args)
        case "Not":
            return not is_met(condition.args[0], point)
    return _compare(condition.head, *(_value(side, point) for side in condition.args))


def _body(term, point):
    return lambda at: _value(term.body, {**point, term.variable: at})


def _series(term, point):
    body, (lower, upper), is_sum = _body(term, point), term.args, term.head == "Sum"
    first = _small(_whole(_value(lower, point)))
    if infinite_sign(upper) <= 0 or not is_sum:
        last = _small(_whole(_value(upper, point)))
        parts = [body(Fraction(k)) for k in range(first, last + 1)]
        return _fold(_add, parts, 0) if is_sum else _fold(_mul, parts, 1)
    total, quiet = mp.mpf(0), 0
    for k in range(first, first + _MOST_TERMS):
        total += (part := inexact(body(Fraction(k))))
        quiet = quiet + 1 if abs(part) < mp.eps * abs(total) else 0
        if quiet == 30:
            return total
    raise Unsure


def _integral(term, point):
    """mpmath's estimate of its error counts only if the body has no step."""
    a, b = (
        infinite_sign(end) * mp.inf if infinite_sign(end) else _value(end, point)
        for end in term.args
    )
    finite = not any(map(infinite_sign, term.args))
    if not _is_real(a) or not _is_real(b):
        raise Unsure
    if finite and _is_zero(_sub(a, b)):
        return Fraction(0)
    try:
        result, error = mp.quad(
            lambda t: inexact(_body(term, point)(t)),
            [inexact(a), inexact(b)],
            method="gauss-legendre",
            maxdegree=4 if finite else 6,
            error=True,
        )
    except NoValue:
        raise Unsure from None
    if error > 1e-16 or any(getattr(part, "head", "") in _STEPS for part in term.body.walk()):
        raise Unsure
    return result


_STEPS = ("floor", "ceiling", "Mod", "sign", "Piecewise", "Min", "Max", "Abs")


def _settled(estimates):
    """What all the estimates agree on. Where they clearly differ, there is no such value."""
    estimates = list(map(inexact, estimates))
    spread = max(abs(own - estimates[0]) for own in estimates)
    if spread > 1e-14 * (1 + min(map(abs, estimates))):
        raise NoValue if spread > 1e-4 * (1 + min(map(abs, estimates))) else Unsure
    return estimates[0]


def _limit(term, point):
    (target, side), body = term.args, _body(term, point)
    steps = [Fraction(1, 7**40), Fraction(3, 11**36), Fraction(7, 13**38)]
    if direction := infinite_sign(target):
        path = [direction / step + Fraction(j, 3) for j, step in enumerate(steps)]
    else:
        centre, sides = _value(target, point), [int(side.value)] if side.value else [1, -1]
        path = [_add(centre, step * own) for own in sides for step in steps]
        if not isinstance(centre, Fraction):
            raise Unsure
    with mp.workdps(mp.mp.dps + 200):
        try:
            return _settled([body(at) for at in path])
        except NoValue:
            raise Unsure from None  # a limit may be approached as slowly as 1/log(log(x))


def _derivative(term, point):
    """Differences from either side, at two lengths of step."""
    order, body = int(term.args[0].value), _body(term, point)
    centre = _value(term.args[1], point)
    body(centre)
    if not isinstance(centre, Fraction):
        raise Unsure

    def difference(step):
        parts = (
            _mul(body(centre + j * step), Fraction((-1) ** (order - j) * math.comb(order, j)))
            for j in range(order + 1)
        )
        return _mul(_fold(_add, parts, 0), step**-order)

    with mp.workdps(mp.mp.dps + 200):
        try:
            return _settled([difference(Fraction(s, 7**n)) for s in (1, -1) for n in (40, 50)])
        except NoValue:
            raise Unsure from None


_BINDERS = {
    "Sum": _series,
    "Product": _series,
    "Integral": _integral,
    "Limit": _limit,
    "Derivative": _derivative,
}
