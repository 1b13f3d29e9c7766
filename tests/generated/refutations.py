"""What is refuted fails in mpmath at that point, and has there the values that are shown."""

import re
from fractions import Fraction
from random import Random

import sympy

from derivify.search.counterexamples import glance, probe
from generated import claims, reference

QUICK, EXPECTED = 120, ("refuted and false", "not refuted")
_BALL = re.compile(r"\[(\S*) ?\+/- (\S+)\]")


def _read(text):
    """The centre and the radius of a number as a counterexample shows it."""
    radius = sum(sympy.Float(own) for _, own in _BALL.findall(text))
    return sympy.sympify(_BALL.sub(lambda ball: f"({ball[1] or 0})", text)), radius


def _require_shown(side, text, point):
    try:
        value = reference.value(side, point)
    except (reference.NoValue, reference.Unsure):
        return
    assert text not in ("undefined", "oo", "-oo"), f"a side is {value}, and not {text}"
    if text != "not evaluated":
        (centre, radius), value = _read(text), sympy.sympify(value)
        gap = abs((centre - value).evalf(30))
        assert gap <= radius + 1e-11 * (1 + abs(value)), f"a side is {value}, and not {text}"


@claims.unless_empty
def case(seed):
    random = Random(seed)
    claim = claims.instance(random, claims.IDENTITIES * 2 + claims.TEMPTING)
    witness = (seed % 2 and glance(claim).counterexample) or probe(claim)
    if witness is None:
        return "not refuted"
    if any("+/-" in str(own) or "pi" in str(own) for own in witness.at.values()):
        return "refuted, with no reference"
    point = {n: v if isinstance(v, Fraction) else _number(v) for n, v in witness.at.items()}
    try:
        assert all(reference.is_met(c, point) for c in claim.domain.conditions), "it lies outside"
        for side, text in ((claim.left, witness.left), (claim.right, witness.right)):
            _require_shown(side, text, point)
        assert not reference.holds(claim.left, claim.relation, claim.right, point), "it holds"
    except reference.Unsure:
        return "refuted, with no reference"
    except AssertionError as error:
        raise AssertionError(f"{claim.in_full}, refuted {witness}: {error}") from None
    return "refuted and false"


def _number(text):
    value = sympy.sympify(text)
    return Fraction(value.p, value.q) if value.is_Rational else complex(value)
