"""Compiled and exported values are right or NaN, at arguments from 1e-300 to 1e300."""

import cmath
import sys
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import mpmath as mp
from compiling import compiled_c, in_python

from derivify import InputError, Result, Verdict
from derivify.compiler.exporting import Verified, exported
from derivify.compiler.formula import Formula
from derivify.language.claims import Claim, Domain, Kind
from derivify.language.printing import show
from generated import reference
from generated.language import BINDERS, HEADS, Terms
from generated.soak import BLOCK

QUICK, EXPECTED = BLOCK, ("right", "not real")
_NEVER = ("Integral", "Limit", "I", "conjugate")  # these are not real, or are not exported


def _is_exported(head):
    drawn = (Terms(Random(seed), ("x",), (), ()).of(head, 1) for seed in range(8))
    term = min(drawn, key=lambda own: len(own.children))
    claim = Claim(term, "=", term, Domain({"x": Kind.REAL}))
    try:
        return bool(exported([Verified("1", "a step", claim, Result(Verdict.CHECKED))], "python"))
    except InputError:
        return False


_HEADS = tuple(head for head in HEADS if head not in _NEVER and _is_exported(head))
_COSTLY = {"zeta", "digamma", "jtheta", "hyper", "oo", "Derivative", "gamma", "rgamma", "beta"}
_COSTLY |= {"factorial", "binomial", "catalan", "rf", "ff"}
_DOMAIN = Domain({"x": Kind.REAL, "y": Kind.REAL, "n": Kind.INTEGER})
_POINTS = 4


def _step(seed):
    random = Random(seed)
    terms = Terms(random, ("x", "y"), ("n",), _HEADS)
    term = terms.of(_HEADS[seed % len(_HEADS)], random.randint(1, 3))
    if random.random() < 0.4:  # something that it may cancel against
        inner = [] if term.head in (*BINDERS, "hyper") else term.children[:1]
        term -= random.choice([terms.leaf(), terms.term(1), *inner, *inner])
    return Verified(str(seed), "a step", Claim(term, "=", term, _DOMAIN), Result(Verdict.CHECKED))


def _heads(step):
    return {getattr(part, "head", None) for part in step.claim.right.walk()}


def _exports(step):
    try:
        return _heads(step).isdisjoint(["Derivative", "zeta"]) or bool(exported([step], "python"))
    except InputError:  # a derivative that the kernel cannot take, or Hurwitz's zeta
        return False


@lru_cache(maxsize=1)
def _block(first):
    steps = list(filter(_exports, map(_step, range(first, first + BLOCK))))
    with TemporaryDirectory() as folder:
        return in_python(steps), compiled_c(exported(steps, "c"), Path(folder), "-O0")


def _real(random, moderate):
    sign, kind = random.choice([1, 1, -1]), 0 if moderate else random.randrange(6)
    near = random.choice([1, 1, 2, 0.5, 3, cmath.pi, cmath.pi / 2])
    return (
        sign
        * [
            random.uniform(0.1, 3),
            10 ** random.uniform(-300, 300),
            10 ** random.uniform(-20, 20),
            10 ** random.uniform(-20, 3),
            near + random.choice([1, -1]) * 10 ** random.uniform(-17, -3),
            random.choice([0, 1, 0.5, 2, 27, 171, 710, 745, 2.0**53, 1e-300, 1e300]),
        ][kind]
    )


def _is_right(seen, true, slack):
    """Beyond the range of doubles, infinity is right; and below it, the nearest of them."""
    if cmath.isinf(seen):
        return abs(true) > sys.float_info.max and mp.re(true) * seen.real >= 0
    return abs(mp.mpc(seen) - true) <= 1e-13 * abs(true) + slack


def _compiled(formula, point):
    try:
        return formula(*point)
    except ValueError:  # it says that it has no value
        return cmath.nan


def case(seed):
    step, (python, c) = _step(seed), _block(seed - seed % BLOCK)
    name, term, random = f"step_{seed}", step.claim.right, Random(-seed)
    if name not in python:
        return "not exported"
    heads = _heads(step)
    by_differences = "Derivative" in heads  # and then the reference is good to 1e-25 or so
    formula, words = Formula(step), {"no reference"}
    for _ in range(_POINTS):
        x = _real(random, by_differences)
        y = random.choice([_real(random, by_differences)] * 3 + [x * (1 + 2**-40), -x])
        point = x, y, random.choice([0, 1, 2, 3, 7, -1, -4, 30])
        exact = dict(zip("xyn", map(Fraction, point), strict=True))
        try:
            true = reference.value(term, exact, 40 if heads & _COSTLY else 400)
            forms = {"Python": python[name](*point), "C": c(name, *point)}
            forms["compiled"] = _compiled(formula, point)
            for form, seen in forms.items():
                slack = 1e-22 if by_differences else 5e-324 if form == "compiled" else 1e-315
                for digits in (250, 1000, None):  # both of its precisions may have cancelled
                    if cmath.isnan(seen) or _is_right(seen, reference.inexact(true), slack):
                        break
                    assert digits, f"{form} gives {seen} for {show(term)} at {point}, not {true}"
                    true = reference.value(term, exact, digits)
        except (reference.NoValue, reference.Unsure):
            continue
        if not isinstance(true, Fraction | mp.mpf):
            words.add("not real")
        elif abs(true) <= sys.float_info.max:
            words.add("NaN" if any(map(cmath.isnan, forms.values())) else "right")
    return next(word for word in ("NaN", "not real", "right", "no reference") if word in words)
