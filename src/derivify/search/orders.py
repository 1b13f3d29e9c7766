"""The slips that are proper to an expansion: a wrong coefficient, and a remainder too small."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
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


def rescaled(
    claim: Claim, witness: Counterexample, kept: Collection[Term]
) -> Iterator[tuple[Claim, str]]:
    """With one term of the expansion scaled to the coefficient that the witness found."""
    found, stated = (witness.left, witness.right)[:: 1 if has_remainder(claim.right) else -1]
    if factor := _ratio(found, stated):
        yield from _variants(claim, kept, lambda side: _scaled(side, factor))


def loosened(claim: Claim, kept: Collection[Term]) -> Iterator[tuple[Claim, str]]:
    """With a power in O(...) changed by one."""
    return _variants(claim, kept, _weakened)


def _variants(
    claim: Claim, kept: Collection[Term], changes: Callable[[Term], Iterator[tuple[Term, Term]]]
) -> Iterator[tuple[Claim, str]]:
    is_right = has_remainder(claim.right)
    side = claim.right if is_right else claim.left
    for old, new in changes(side) if has_remainder(side) and side not in kept else ():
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
    for term in _summands(side):
        factors = spliced(term, "mul")
        rest = [own for own in factors if not isinstance(unfold(own), Number)]
        number = unfold(call("mul", factor, *(own for own in factors if own not in rest)))
        assert isinstance(number, Number)
        above, below = fmpq(number.value.p), fmpq(number.value.q)
        parts = [Number(above), *rest, *[Number(below) ** -1] * (below != 1)]
        yield term, call("mul", *parts)


def _summands(term: Term) -> Iterator[Term]:
    """Those of its sums, through any products and sums round them."""
    if isinstance(term, Call) and term.head in ("add", "mul"):
        for part in term.args:
            yield from [part] * (term.head == "add" and not has_remainder(part))
            yield from _summands(part)


def _weakened(side: Term) -> Iterator[tuple[Term, Term]]:
    for remainder in (part for part in side.walk() if getattr(part, "head", "") == "O"):
        for part in remainder.walk():
            match part:
                case Call("pow", (base, written)) if isinstance(power := unfold(written), Number):
                    for new in (power.value - 1, power.value + 1) if power.value != -1 else ():
                        raised = base if new == 1 else base**new
                        yield remainder, _with(remainder, part, raised, ("O", "mul", "pow"))


def _with(term: Term, old: Term, new: Term, within: tuple[str, ...] = ("add", "mul")) -> Term:
    """Only through calls with these heads, so that a 1 does not change in an exponent too."""
    if term == old:
        return new
    is_open = getattr(term, "head", "") in within
    return term.map(lambda child: _with(child, old, new, within)) if is_open else term
