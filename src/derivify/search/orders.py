"""The slips that are proper to an expansion: a wrong coefficient, and a remainder too small."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from derivify.functions.vocabulary import unfold
from derivify.language.claims import Claim
from derivify.language.printing import show
from derivify.language.remainders import has_remainder
from derivify.language.results import Counterexample
from derivify.language.terms import Call, Number, Term, call, spliced

_LARGEST_FACTOR = 1000


def reordered(
    claim: Claim, witness: Counterexample, kept: Collection[Term]
) -> Iterator[tuple[Claim, str]]:
    """With one term scaled to the coefficient that the witness found; then with a larger O(...)."""
    if not has_remainder(claim.left - claim.right):
        return
    is_right = has_remainder(claim.right)
    if (side := claim.right if is_right else claim.left) in kept:
        return
    factor = _ratio(*((witness.left, witness.right)[:: 1 if is_right else -1]))
    for old, new in (*(_scaled(side, factor) if factor else ()), *_weakened(side)):
        mended = _with(side, old, new)
        variant = replace(claim, right=mended) if is_right else replace(claim, left=mended)
        yield variant, f"{show(old)} becomes {show(new)}"


def _ratio(found: str, stated: str) -> fmpq | None:
    with suppress(ValueError, ArithmeticError):
        a, b = (Fraction(text.lstrip("[").split(" +/-")[0]) for text in (found, stated))
        ratio = (a / b).limit_denominator(_LARGEST_FACTOR)
        return fmpq(ratio.numerator, ratio.denominator)
    return None


def _scaled(side: Term, factor: fmpq) -> Iterator[tuple[Term, Term]]:
    sums = (part for part in side.walk() if has_remainder(part) and len(spliced(part, "add")) > 1)
    for term in (own for part in sums for own in part.children if not has_remainder(own)):
        factors = spliced(term, "mul")
        rest = [own for own in factors if not isinstance(unfold(own), Number)]
        number = unfold(call("mul", factor, *(own for own in factors if own not in rest)))
        yield term, call("mul", number, *rest) if rest else number


def _weakened(side: Term) -> Iterator[tuple[Term, Term]]:
    for remainder in (part for part in side.walk() if getattr(part, "head", "") == "O"):
        for part in remainder.walk():
            match part:
                case Call("pow", (base, written)) if isinstance(power := unfold(written), Number):
                    for new in (power.value - 1, power.value + 1) if power.value != -1 else ():
                        yield remainder, _with(remainder, part, base if new == 1 else base**new)


def _with(term: Term, old: Term, new: Term) -> Term:
    return new if term == old else term.map(lambda child: _with(child, old, new))
