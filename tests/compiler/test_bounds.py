"""Each operation of the two bounded arithmetics holds its true value, which Arb supplies."""

import math
from random import Random

import numpy as np
import pytest
from flint import acb, arb, ctx

from derivify.compiler import doubles, wide, wide_functions


def theta(kind):
    def value(z, log_q):
        return acb(z / arb.pi()).modular_theta(acb(0, -log_q / arb.pi()))[kind - 1].real

    return value


def choose(n, k):
    return (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma()


_UNARY = (
    "sqrt exp expm1 log log1p sin cos sinh cosh tanh asin acos atan asinh acosh atanh erf erfc "
    "gamma rgamma floor digamma zeta"
)
TRUE = {
    **{name: lambda x, name=name: getattr(x, name)() for name in _UNARY.split()},
    "erfcx": lambda x: (x * x).exp() * x.erfc(),
    "log_gamma": lambda x: x.lgamma(),
    "add": lambda a, b: a + b,
    "mul": lambda a, b: a * b,
    "div": lambda a, b: a / b,
    "pow": lambda a, b: a**b,
    "rf": lambda x, count: (x + count).gamma() * x.rgamma(),
    "binomial": choose,
    "binomial_half": lambda n, d: choose(n, (n + d) / 2) / 2**n,
    **{f"theta {kind}": theta(kind) for kind in (1, 2, 3, 4)},
}


def argument(random):
    """A double and its error."""
    size = random.choice(
        [
            10 ** random.uniform(-323, 308),
            10 ** random.uniform(-20, 20),
            10 ** random.uniform(-2, 3),
            random.uniform(0, 30),
            random.choice([1, 2, math.pi, 26.6, 171.6, 709.7, 745])
            + random.gauss(0, 1) ** 15 / 1e9,
            float(random.randrange(random.choice([4, 40, 2000]))),
        ]
    )
    error = size * random.choice([0, 0, 1e-30, 1e-16, 1e-10, 1e-3, 0.4, 3])
    return size * random.choice([1, 1, -1]), min(abs(error), 1e300)


def in_doubles(name, kinds, given):
    rounded = [doubles.Rounded(np.float64(x), np.float64(error)) for x, error in given]
    result = getattr(doubles, f"rounded_{name}")(*map(doubles.rounded_of, kinds), *rounded)
    return arb(float(result.value)), arb(float(result.error))


def in_balls(name, kinds, given):
    balls = [wide.wide_of(kind, 128) for kind in kinds]
    for x, error in given:
        balls.append(wide.blurred(wide.wide_of(x, 128), math.log2(error) if error else -math.inf))
    result = (vars(wide) | vars(wide_functions))[f"wide_{name}"](*balls)
    radius = arb(0) if result.slack == -math.inf else 2 ** arb(result.slack)
    return result.digits * arb(2) ** result.exponent, radius


@pytest.mark.parametrize(
    ("operation", "arithmetic", "cases"),
    [(name, in_doubles, 150) for name in TRUE] + [(name, in_balls, 50) for name in TRUE],
)
def test_the_bound_holds(operation, arithmetic, cases):
    name, *kinds = operation.split()
    true, random, bounded = TRUE[operation], Random(operation), 0
    for _ in range(cases):
        given = [
            argument(random) for _ in range(true.__code__.co_argcount - (name in _UNARY.split()))
        ]
        with np.errstate(all="ignore"), ctx.workprec(1400):
            value, radius = arithmetic(name, list(map(int, kinds)), given)
            if value.is_finite() and radius.is_finite():
                moved = [x + arb(error) * random.choice([1, -1]) for x, error in given]
                assert not abs(true(*moved) - value) > radius * 1.001, given
                bounded += 1
    assert bounded > cases / 20
