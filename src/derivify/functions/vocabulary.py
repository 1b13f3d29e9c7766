"""The functions that a claim may use, and the definitions that reduce them to a small core.

The evaluator and the kernel see core terms only, so each definition stands here once.
"""

from collections.abc import Callable
from functools import lru_cache, reduce
from inspect import signature
from operator import add, mul

from derivify.language.terms import (
    CONDITIONS,
    HALF,
    ONE,
    TRUE,
    Binder,
    Call,
    Named,
    Number,
    Term,
    call,
)

CONSTANTS = ("pi", "E", "I", "oo")
_CORE_ARITY = {
    **dict.fromkeys(("exp", "log", "sin", "cos", "atan", "asin", "erf", "gamma", "digamma"), 1),
    **dict.fromkeys(("rgamma", "zeta", "fibonacci", "floor", "Abs", "re", "im"), 1),
    **dict.fromkeys(("binomial", "rf", "harmonic", "chebyshevt", "chebyshevu", "legendre"), 2),
    **dict.fromkeys(("hermite", "laguerre"), 2),
    **dict.fromkeys(("hyper", "jtheta"), 3),
}


def _sinh(x: Term) -> Term:
    return (call("exp", x) - call("exp", -x)) / 2


def _cosh(x: Term) -> Term:
    return (call("exp", x) + call("exp", -x)) / 2


_DEFINITIONS: dict[str, Callable[..., Term]] = {
    "E": lambda: call("exp", 1),
    "sqrt": lambda x: x**HALF,
    "tan": lambda x: call("sin", x) / call("cos", x),
    "cot": lambda x: call("cos", x) / call("sin", x),
    "sec": lambda x: call("cos", x) ** -1,
    "csc": lambda x: call("sin", x) ** -1,
    "sinh": _sinh,
    "cosh": _cosh,
    "tanh": lambda x: _sinh(x) / _cosh(x),
    "coth": lambda x: _cosh(x) / _sinh(x),
    "acos": lambda x: call("pi") / 2 - call("asin", x),
    "asinh": lambda x: call("log", x + (x**2 + 1) ** HALF),
    "acosh": lambda x: call("log", x + (x + 1) ** HALF * (x - 1) ** HALF),
    "atanh": lambda x: (call("log", ONE + x) - call("log", ONE - x)) / 2,
    "erfc": lambda x: ONE - call("erf", x),
    "factorial": lambda n: call("gamma", n + 1),
    "beta": lambda a, b: call("gamma", a) * call("gamma", b) / call("gamma", a + b),
    "ff": lambda x, k: call("rf", x - k + 1, k),
    "catalan": lambda n: call("binomial", n * 2, n) / (n + 1),
    "lucas": lambda n: call("fibonacci", n - 1) + call("fibonacci", n + 1),
    "ceiling": lambda x: -call("floor", -x),
    "Mod": lambda a, b: a - b * call("floor", a / b),
    "conjugate": lambda z: call("re", z) - call("I") * call("im", z),
    "sign": lambda x: call("Piecewise", 0, call("=", x, 0), x / call("Abs", x), TRUE),
    "KroneckerDelta": lambda i, j: call("Piecewise", 1, call("=", i, j), 0, TRUE),
    "Min": lambda a, b: call("Piecewise", a, call("<=", a, b), b, TRUE),
    "Max": lambda a, b: call("Piecewise", b, call("<=", a, b), a, TRUE),
    ">": lambda a, b: call("<", b, a),
    ">=": lambda a, b: call("<=", b, a),
}

ARITY = _CORE_ARITY | {
    name: len(signature(definition).parameters)
    for name, definition in _DEFINITIONS.items()
    if name not in CONSTANTS and name not in CONDITIONS
}


@lru_cache(maxsize=1 << 14)  # a definition may name its argument twice, as Max does
def unfold(term: Term, kept: frozenset[str] = frozenset()) -> Term:
    """The same term in the core vocabulary, with defined symbols and fractions worked out.

    The functions named in `kept` stay as they are.
    """
    if isinstance(term, Named):
        return unfold(term.body, kept)
    if isinstance(term, Call) and term.head in _DEFINITIONS and term.head not in kept:
        return unfold(_DEFINITIONS[term.head](*term.args), kept)
    term = term.map(lambda child: unfold(child, kept))
    numbers = [child.value for child in term.children if isinstance(child, Number)]
    match term:
        case Call("add" | "mul" as head, args) if len(numbers) == len(args):
            return Number(reduce(add if head == "add" else mul, numbers))
        case Call("pow", (Number(value), Number(power))) if power == -1 and value != 0:
            return Number(1 / value)
        case Call("pow", (base, Number(power))) if power < 0 and power.q == 1:
            inverse = _reciprocal(base)
            if inverse is not None:
                return inverse**-power if power != -1 else inverse
    return term


def _reciprocal(term: Term) -> Term | None:
    """1/term where it has a gamma factor: 1/gamma is entire, so 1/factorial(-1) is 0."""
    match term:
        case Call("gamma", args):
            return Call("rgamma", args)
        case Call("pow", (base, Number(power))) if power > 0 and power.q == 1:
            inverse = _reciprocal(base)
            return None if inverse is None else inverse**power
        case Call("mul", factors):
            inverses = [_reciprocal(factor) for factor in factors]
            if any(inverses):
                pairs = zip(inverses, factors, strict=True)
                return call("mul", *(inverse or factor**-1 for inverse, factor in pairs))
    return None


def is_real(term: Term, complex_variables: frozenset[str]) -> bool:
    """Whether the form of a core term alone shows it to be real wherever it is defined."""
    if term.free & complex_variables:
        return False
    for part in term.walk():
        match part:
            case Call("pow", (Number(base), _)) if base > 0:
                pass
            case Call("pow", (_, Number(power))) if power.q == 1:
                pass
            case Call("pow" | "I" | "log" | "asin" | "hyper" | "jtheta") | Binder():
                return False
    return True
