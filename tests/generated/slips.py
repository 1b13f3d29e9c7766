"""An identity with one planted slip is never `checked`, if mpmath shows the slip to matter."""

from dataclasses import replace
from fractions import Fraction
from random import Random

from derivify.authoring.one_claim import read_claim
from derivify.language.terms import Binder, Call, Number, Variable, call
from derivify.search.counterexamples import search
from generated import claims

QUICK, EXPECTED = 60, ("refuted",)
_GENERAL = list(map(Fraction, "2/7 5/7 11/7 19/7 -2/7 -5/7 -11/7 -19/7".split()))
_CONFUSED = [("sin", "cos"), ("sinh", "cosh"), ("floor", "ceiling"), ("Min", "Max"), ("re", "im")]
_CONFUSED += [("gamma", "factorial"), ("rf", "ff"), ("erf", "erfc"), ("exp", "log"), ("add", "mul")]
# These are hard to evaluate in general position, and easy where a slip hides.
_CLASSICS = [
    ("Integral(t**3/(exp(t/x) - 1), (t, 0, oo)) = pi**4*x**4/15", "real x; x > 0"),
    (
        "Integral(t**n*exp(-x*t), (t, 0, oo)) = factorial(n)/x**(n + 1)",
        "real x; integer n; x > 0; n >= 0",
    ),
    ("Integral(exp(-x*t**2), (t, 0, oo)) = sqrt(pi/x)/2", "real x; x > 0"),
    ("Sum(j**2*x**j, (j, 1, oo)) = x*(1 + x)/(1 - x)**3", "real x; -1 < x < 1"),
    ("Sum(binomial(n, j)*x**j, (j, 0, n)) = (1 + x)**n", "real x; integer n; n >= 0"),
    ("Derivative(x*Abs(x), x) = 2*Abs(x)", "real x"),
    ("Limit((1 + x/t)**(n*t), t, oo) = exp(n*x)", "real x; integer n"),
]


def _slips(part):
    yield from (-part, part * 2, part + 1, call("Abs", part), part**-1, part**2)
    for pair in _CONFUSED if isinstance(part, Call) else ():
        if part.head in pair:
            yield from [Call(pair[part.head == pair[0]], part.args)] * 6
    if isinstance(part, Number):
        yield from [Number(part.value + 1), Number(part.value - 1)] * 3


def planted(term, random):
    places = [j for j in range(len(term.children)) if _is_open(term, j)]
    if isinstance(term, Variable | Number) or not places or random.random() < 0.25:
        return random.choice(list(_slips(term)))
    children, place = list(term.children), random.choice(places)
    children[place] = planted(children[place], random)
    if isinstance(term, Binder):
        return replace(term, body=children[0])
    return Call(term.head, tuple(children))


def _is_open(term, position):
    """Whether any number may stand there."""
    fixed = {"Piecewise": (1, 3), "hyper": (0, 1), "jtheta": (0,)}.get(term.head, ())
    return position not in ((1, 2) if isinstance(term, Binder) else fixed)


@claims.unless_empty
def case(seed):
    random = Random(seed)
    is_classic = seed % 8 == 0
    true = (
        read_claim(*random.choice(_CLASSICS))
        if is_classic
        else claims.instance(random, claims.IDENTITIES)
    )
    slipped = replace(true, right=planted(true.right, random))
    for _ in range(8):
        point = {
            name: Fraction(random.randint(-3, 6)) if kind.is_integer else random.choice(_GENERAL)
            for name, kind in true.domain.kinds.items()
        }
        inside = claims.lies_in(true.domain, point)
        if inside and claims.truth(slipped, point) is False and claims.truth(true, point):
            verdict = search(slipped, seconds=2).verdict
            assert verdict != "checked", f"{slipped.in_full} is checked, but fails at {point}"
            return str(verdict)
    return "the slip did not show"
