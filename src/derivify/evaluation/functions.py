"""The core functions on values, under derivify's conventions (see docs/verdicts.md)."""

from collections.abc import Callable, Sequence
from functools import reduce

from flint import acb, arb, fmpq, fmpq_poly, fmpz, fmpz_poly

from derivify.functions import values
from derivify.functions.failures import Diverges, Imprecise, NoEnclosure, Undefined, Unsupported
from derivify.functions.values import (
    HALF,
    ONE,
    PI,
    ZERO,
    PiMultiple,
    Value,
    add,
    ball,
    div,
    finite,
    integer,
    is_real,
    is_zero,
    mul,
    neg,
    power,
    rational,
    real_part,
    sign,
    stays_exact,
    sub,
)
from derivify.functions.wording import number
from derivify.language.errors import OutOfReach
from derivify.language.terms import Term, call, spliced

MAX_EXACT_INDEX = 20_000  # of a factorial, a Fibonacci number and the like
MAX_DEGREE = 2_000  # of a polynomial that is written out


def exp(x: Value) -> Value:
    return ONE if is_zero(x) else finite(ball(x).exp())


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


def log(x: Value) -> Value:
    if is_zero(x):
        raise Undefined("log(0)")
    return ZERO if rational(x) == 1 else finite(ball(x).log())


def sin(x: Value) -> Value:
    if isinstance(x, PiMultiple) and x.halves == 2:
        # By Niven's theorem these are the only rational values at rational multiples of pi.
        sixths = integer(6 * x.factor)
        if sixths is not None and sixths % 6 not in (2, 4):
            size = {0: ZERO, 3: ONE}.get(sixths % 6, HALF)
            return size if sixths % 12 < 6 else -size
    return ZERO if is_zero(x) else finite(ball(x).sin())


def cos(x: Value) -> Value:
    return finite(x.cos()) if isinstance(x, acb) else sin(add(x, mul(HALF, PI)))


def atan(x: Value) -> Value:
    if is_zero(add(mul(x, x), ONE)):
        raise Undefined("atan has a singularity at I and -I")
    return mul(div(x, fmpq(4)), PI) if integer(x) in (-1, 0, 1) else finite(ball(x).atan())


def asin(x: Value) -> Value:
    return mul(mul(x, HALF), PI) if integer(x) in (-1, 0, 1) else finite(ball(x).asin())


def erf(x: Value) -> Value:
    return ZERO if is_zero(x) else finite(ball(x).erf())


def _at_pole(x: Value) -> bool:
    n = integer(x)
    return n is not None and n <= 0


def gamma(x: Value) -> Value:
    if _at_pole(x):
        raise Undefined(f"gamma({number(x)}) = factorial({number(sub(x, ONE))}) is a pole")
    if isinstance(x, fmpq) and x.q <= 2 and abs(x) <= MAX_EXACT_INDEX:
        if x.q == 1:
            return fmpq(fmpz.fac_ui(x.p - 1))
        return mul(PiMultiple(ONE, 1), rising(HALF, x - HALF))
    return finite(ball(x).gamma())


def rgamma(x: Value) -> Value:
    if _at_pole(x):
        return ZERO
    return finite(x.rgamma()) if isinstance(x, acb) else div(ONE, gamma(x))


def rising(x: Value, count: Value) -> Value:
    """x (x+1) ... (x+count-1); for a negative count, 1/((x-1) ... (x+count))."""
    n, start = integer(count), rational(x)
    if n is None:
        return mul(gamma(add(x, count)), rgamma(x))
    if n < 0:
        return div(ONE, rising(add(x, count), neg(count)))
    if start is not None and start.q == 1 and start <= 0 < start + n:
        return ZERO
    if start is not None and n <= MAX_EXACT_INDEX and stays_exact(n * start.height_bits()):
        return fmpq(_progression(start.p, start.q, n), start.q**n)
    return finite(ball(x).rising(n))


def _progression(first: fmpz, step: fmpz, count: int) -> fmpz:
    """The product of an arithmetic progression, by binary splitting."""
    if step == 1 or count <= 1:
        return first.rising(count)
    half = count // 2
    return _progression(first, step, half) * _progression(first + half * step, step, count - half)


def binomial(x: Value, k: Value) -> Value:
    top, n = integer(x), integer(k)
    if n is None:
        if top is not None and top < 0 and isinstance(k, acb) and k.contains_integer():
            raise Imprecise("whether the lower index of binomial is an integer could not be told")
        return mul(gamma(add(x, ONE)), mul(rgamma(add(k, ONE)), rgamma(add(sub(x, k), ONE))))
    if top is not None and top >= 0:
        n = min(n, top - n)
        if 0 <= n <= MAX_EXACT_INDEX and top < 2**63:
            return fmpq(fmpz.bin_uiui(top, n))
    if n < 0:
        return ZERO
    return div(rising(add(x, fmpq(1 - n)), fmpq(n)), gamma(fmpq(n + 1)))


def digamma(x: Value) -> Value:
    if _at_pole(x):
        raise Undefined(f"digamma({number(x)}) is a pole")
    return finite(ball(x).digamma())


def zeta(s: Value) -> Value:
    n = integer(s)
    if n == 1:
        raise Undefined("zeta(1) is a pole")
    if n is not None and -MAX_DEGREE < n < 0:
        return fmpq.bernoulli(1 - n) / (n - 1)
    return finite(ball(s).zeta())


def harmonic(x: Value, order: Value) -> Value:
    n, m = integer(x), integer(order)
    if n is not None and n < 0:
        if sign(real_part(order)) <= 0:
            raise Unsupported("harmonic is not given a value for negative index and order")
        raise Undefined(f"harmonic({number(n)}) is a pole")
    if n is not None and m == 1 and n <= MAX_EXACT_INDEX:
        return fmpq.harmonic(n)
    if n is not None and n <= MAX_DEGREE:
        terms = (power(fmpq(k), neg(order)) for k in range(1, n + 1))
        return values.total(terms)
    if m == 1:
        return add(digamma(add(x, ONE)), acb(arb.const_euler()))
    return finite(ball(order).zeta() - ball(order).zeta(ball(x) + 1))


def fibonacci(x: Value) -> Value:
    n = integer(x)
    if n is not None and abs(n) <= MAX_EXACT_INDEX:
        return fmpq(fmpz.fib_ui(fmpz(abs(n)))) * (-1 if n < 0 and n % 2 == 0 else 1)
    growth = ((1 + acb(5).sqrt()) / 2).pow(ball(x))
    return finite((growth - ball(x).cos_pi() / growth) / acb(5).sqrt())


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


def _hermite(n: int) -> fmpq_poly:
    before, current = fmpq_poly(0), fmpq_poly(1)
    for k in range(n):
        before, current = current, 2 * (current.left_shift(1) - k * before)
    return current


def _laguerre(n: int) -> fmpq_poly:
    return fmpq_poly(
        [fmpq((-1) ** k * fmpz.bin_uiui(n, k), fmpz.fac_ui(fmpz(k))) for k in range(n + 1)]
    )


def _chebyshev_u(n: int) -> fmpq_poly:
    if n < 0:
        return -_chebyshev_u(-n - 2) if n < -1 else fmpq_poly(0)
    return fmpq_poly(fmpz_poly.chebyshev_u(n))


def _family(name: str, member: Callable[[int], fmpq_poly], signed: bool) -> Callable[..., Value]:
    """A family of polynomials as a function of degree and argument."""

    def value(degree: Value, x: Value) -> Value:
        n = integer(degree)
        if n is None or (n < 0 and not signed):
            raise Unsupported(f"{name} is not given a value for the degree {number(degree)}")
        if abs(n) > MAX_DEGREE:
            raise OutOfReach(f"{name} is evaluated up to degree {MAX_DEGREE}")
        total: Value = ZERO
        for coefficient in reversed(member(n).coeffs()):
            total = add(mul(total, x), coefficient)
        return total

    return value


def terminating_length(upper: Sequence[Value]) -> int | None:
    """The number of terms of a hypergeometric series that stops."""
    stops = [n for n in map(integer, upper) if n is not None and n <= 0]
    return 1 - max(stops) if stops else None


def hyper(upper: Sequence[Value], lower: Sequence[Value], z: Value) -> Value:
    length = terminating_length(upper)
    if length is not None:
        term: Value = ONE
        total = term
        for k in map(fmpq, range(length - 1)):
            above = reduce(mul, (add(a, k) for a in upper), z)
            below = values.product([k + 1, *(add(b, k) for b in lower)])
            term = mul(term, div(above, below))
            total = add(total, term)
        return total
    if any(isinstance(a, acb) and a.contains_integer() and not a.real > 0 for a in upper):
        raise Imprecise("whether a hypergeometric series stops could not be told")
    if any(map(_at_pole, lower)):
        raise Undefined("a lower parameter of hyper is 0 or a negative integer")
    if is_zero(z):
        return ONE
    if len(upper) > len(lower) + 1:
        raise Unsupported("hyper has too many upper parameters for its series to converge")
    if len(upper) == len(lower) + 1 and rational(z) == 1:
        excess = sub(values.total(lower), values.total(upper))
        if sign(real_part(excess)) <= 0:
            raise Diverges("hyper diverges at 1")
    return finite(ball(z).hypgeom([ball(a) for a in upper], [ball(b) for b in lower]))


def jtheta(kind: Value, z: Value, q: Value) -> Value:
    k = integer(kind)
    if k not in (1, 2, 3, 4):
        raise Unsupported("the first argument of jtheta is 1, 2, 3 or 4")
    if is_zero(q):
        return ONE if k > 2 else ZERO
    if sign(sub(absolute(q), ONE)) >= 0:
        raise Undefined("jtheta needs |q| < 1")
    turns = div(z, PI)
    if k <= 2 and integer(add(turns, fmpq(k - 1, 2))) is not None:
        return ZERO
    if k > 2 and ball(q).real < 0:  # these have no cut, and -q is clear of the logarithm's
        return jtheta(fmpq(7 - k), z, neg(q))
    tau = ball(log(q)) / (acb.pi() * 1j)
    value = finite(ball(turns).modular_theta(tau)[k - 1])  # type: ignore[call-arg]
    return acb(value.real) if is_real(z) and is_real(q) and ball(q).real > 0 else value


FUNCTIONS: dict[str, Callable[..., Value]] = {
    "pi": lambda: PI,
    "I": lambda: acb(0, 1),
    "pow": power,
    "exp": exp,
    "log": log,
    "sin": sin,
    "cos": cos,
    "atan": atan,
    "asin": asin,
    "erf": erf,
    "gamma": gamma,
    "rgamma": rgamma,
    "rf": rising,
    "binomial": binomial,
    "digamma": digamma,
    "zeta": zeta,
    "harmonic": harmonic,
    "fibonacci": fibonacci,
    "floor": floor,
    "Abs": absolute,
    "re": real_part,
    "im": lambda x: acb(x.imag) if isinstance(x, acb) else ZERO,
    "chebyshevt": _family("chebyshevt", lambda n: fmpq_poly(fmpz_poly.chebyshev_t(abs(n))), True),
    "chebyshevu": _family("chebyshevu", _chebyshev_u, True),
    "legendre": _family("legendre", lambda n: fmpq_poly.legendre_p(max(n, -n - 1)), True),
    "hermite": _family("hermite", _hermite, False),
    "laguerre": _family("laguerre", _laguerre, False),
    "jtheta": jtheta,
}
