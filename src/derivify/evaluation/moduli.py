"""Lower bounds on a modulus, for where a wide ball holds 0 though the term is never near it.

On a wide ball exp(x) - 1 is such a term, and quadrature needs only a bound on its reciprocal.
"""

from collections.abc import Callable
from functools import cache

from flint import acb, arb

from derivify.functions import values
from derivify.functions.failures import Imprecise
from derivify.functions.values import Value, ball
from derivify.language.terms import Call, Term


def reciprocal_power(base: Term, n: int, value: Callable[[Term], Value]) -> acb:
    """A ball round 0 that holds base**-n."""

    @cache
    def least(term: Term) -> arb:
        found = arb(0)
        match term:
            case Call("exp", (exponent,)):
                found = ball(value(exponent)).real.lower().exp()
            case Call("pow", (inner, exponent)) if (
                power := values.integer(value(exponent)) or 0
            ) > 0:
                found = least(inner) ** power
            case Call("mul", factors):
                found = arb(1)
                for factor in factors:
                    found *= least(factor)
            case Call("add", parts):
                sizes = [ball(value(part)).abs_upper() for part in parts]
                for j, part in enumerate(parts):
                    found = found.max((least(part) - sum(sizes[:j] + sizes[j + 1 :])).lower())
        return found.lower().max(ball(value(term)).abs_lower()).lower()

    if not least(base) > 0:
        raise Imprecise("a divisor may be 0")
    return values.error_ball(least(base) ** -n, values.is_real(value(base)))
