"""The series that define the theta and hypergeometric functions."""

from derivify.kernel.obstacles import Obstacle
from derivify.language.terms import (
    HALF,
    INFINITY,
    ONE,
    ZERO,
    Binder,
    Number,
    Term,
    Variable,
    call,
    fresh_name,
)


def theta_series(kind: Term, z: Term, q: Term) -> Term:
    """DLMF 20.2.1-4. The series is the function only for |q| < 1."""
    if not isinstance(kind, Number) or kind.value not in (1, 2, 3, 4):
        raise Obstacle("the first argument of jtheta is not 1, 2, 3 or 4")
    k = Variable(fresh_name("k", z.free | q.free))
    sign = (-ONE) ** k if kind.value in (1, 4) else ONE
    if kind.value > 2:
        term = call("mul", sign, q ** (k**2), call("cos", k * z * 2))
        return Binder("Sum", k.name, term, (ONE, INFINITY)) * 2 + 1
    wave = call("sin" if kind.value == 1 else "cos", (k * 2 + 1) * z)
    return (
        Binder("Sum", k.name, call("mul", sign, q ** ((k + HALF) ** 2), wave), (ZERO, INFINITY)) * 2
    )


def hyper_series(upper: Term, lower: Term, z: Term, last: Term) -> Binder:
    """DLMF 16.2.1, up to the term `last`."""
    k = Variable(fresh_name("k", upper.free | lower.free | z.free))
    factors = [call("rf", a, k) for a in upper.children]
    factors += [call("rf", b, k) ** -1 for b in lower.children]
    return Binder("Sum", k.name, call("mul", *factors, z**k, call("rgamma", k + 1)), (ZERO, last))
