"""The usual slips, undone: small changes to a refuted claim that may make it hold."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

from flint import fmpq

from derivify.functions.vocabulary import unfold
from derivify.language.claims import Claim, Domain, Kind
from derivify.language.errors import InputError
from derivify.language.linear import shape
from derivify.language.printing import show
from derivify.language.results import Counterexample, Verdict
from derivify.language.terms import Term, Variable, call, infinite_sign
from derivify.search.counterexamples import glance, sieve
from derivify.search.edits import FACTORS, Edit, edited
from derivify.search.orders import reordered
from derivify.search.points import few

_MAX_SLIPS = 600
_LEAST_POINTS = 4  # a domain with fewer points left is no repair
_LARGEST_FACTOR = 1000


@dataclass(frozen=True)
class Slip:
    """`claim` may hold "if `change`". It stands at `position` among the claim's variants."""

    position: int
    change: str
    claim: Claim


def next_slip(
    claim: Claim, witness: Counterexample, start: int, kept: Collection[Term] = ()
) -> Slip | None:
    """The first variant from `start` on that passes a sieve. A side that is `kept` stays."""
    if claim.has_things:
        return None
    passes = sieve(claim, witness)
    variants = islice(enumerate(_variants(claim, witness, kept)), start, _MAX_SLIPS)
    for position, (variant, change) in variants:
        with suppress(InputError):
            mends = (
                passes(variant)
                if variant.domain == claim.domain
                else _is_worth_keeping(variant, witness)
            )
            if mends and glance(variant).verdict is not Verdict.REFUTED:
                return Slip(position, change, variant)
    return None


def _is_worth_keeping(narrowed: Claim, witness: Counterexample) -> bool:
    if not narrowed.domain.growing and len(few(narrowed.domain, _LEAST_POINTS)) < _LEAST_POINTS:
        return False
    return sieve(narrowed, replace(witness, at={}))(narrowed)


def _exact(number: Fraction) -> fmpq:
    return fmpq(number.numerator, number.denominator)


def _variants(
    claim: Claim, witness: Counterexample, kept: Collection[Term]
) -> Iterator[tuple[Claim, str]]:
    """Those that keep most of the domain come first."""
    point = {n: _exact(value) for n, value in witness.at.items() if isinstance(value, Fraction)}
    yield from _without_point(claim, point)
    yield from reworded(claim, witness, kept) if claim.relation in ("=", "~") else ()
    yield from reordered(claim, witness, kept)
    yield from _on_half(claim, point)


def _provided(claim: Claim, name: str, relation: str, bound: fmpq) -> tuple[Claim, str]:
    condition = call(relation, Variable(name), bound)
    return replace(claim, domain=claim.domain & Domain(conditions=(condition,))), show(condition)


def _without_point(claim: Claim, point: dict[str, fmpq]) -> Iterator[tuple[Claim, str]]:
    for name, value in point.items():
        if claim.domain.kinds[name].is_integer and 0 <= value <= 2:
            yield from (_provided(claim, name, ">=", value + j) for j in (1, 2))
        yield _provided(claim, name, "!=", value)


def _on_half(claim: Claim, point: dict[str, fmpq]) -> Iterator[tuple[Claim, str]]:
    for name, value in point.items():
        if claim.domain.kinds[name] is Kind.INTEGER:
            parity = Kind.EVEN if value.p % 2 else Kind.ODD
            yield (
                replace(claim, domain=claim.domain & Domain({name: parity})),
                f"{name} is {parity}",
            )
        if claim.domain.kinds[name] is not Kind.COMPLEX and value <= 0:
            yield from (_provided(claim, name, relation, fmpq(0)) for relation in (">=", ">"))


def reworded(
    claim: Claim, witness: Counterexample, kept: Collection[Term] = ()
) -> list[tuple[Claim, str]]:
    """The claim with one side edited, the smallest edit first; among equals, the right side."""
    found: dict[tuple[Term, Term], tuple[int, str]] = {}
    sides = {"right": claim.right, "left": claim.left}
    free = [name for name, side in sides.items() if side not in kept]
    for name in free:
        side, other = sides[name], sides["left" if name == "right" else "right"]
        scaled = _scaled(side, name, witness) if name == free[0] else []
        edits = islice(edited(side, claim.left.free | claim.right.free), _MAX_SLIPS)
        for edit in (
            *scaled,
            *(own._replace(words=f"{own.words}, on the {name}") for own in edits),
        ):
            if edit in scaled or shape(unfold(edit.term)) != shape(unfold(other)):
                pair = (other, edit.term) if name == "right" else (edit.term, other)
                if pair not in found or edit.size < found[pair][0]:
                    found[pair] = edit.size, edit.words
    ranked = sorted(found.items(), key=lambda item: item[1][0])
    return [(replace(claim, left=a, right=b), words) for (a, b), (_, words) in ranked]


def _scaled(side: Term, name: str, witness: Counterexample) -> list[Edit]:
    if name == "left":
        witness = replace(witness, left=witness.right, right=witness.left)
    return [
        Edit(
            -side if factor == -1 else side * factor,
            f"the {name} side is {FACTORS.get(str(factor), f'multiplied by {factor}')}",
            1 if factor == -1 else 2 if str(factor) in FACTORS else 3,
        )
        for factor in ([] if infinite_sign(side) else _factors(witness))
    ]


def _factors(witness: Counterexample) -> list[fmpq]:
    """The ratio of the sides at the counterexample, if it is a simple fraction; and the usual."""
    found = [fmpq(text) for text in FACTORS]
    if not witness.at:  # between two numbers, any ratio would be a repair
        return found
    with suppress(ValueError, ArithmeticError):
        ratio = (_read(witness.left) / _read(witness.right)).limit_denominator(_LARGEST_FACTOR)
        if 0 < abs(ratio) <= _LARGEST_FACTOR and ratio != 1 and _exact(ratio) not in found:
            found.append(_exact(ratio))
    return found


def _read(side: str) -> Fraction:
    """A fraction, or the centre of an enclosure."""
    return Fraction(float(side[1:].split(" +/-")[0]) if side.startswith("[") else side)
