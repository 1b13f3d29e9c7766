"""The usual slips, undone: small changes to a refuted claim that may make it hold."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, islice, takewhile

from flint import fmpq

from derivify.functions.vocabulary import unfold
from derivify.language.claims import Claim, Domain, Kind
from derivify.language.errors import InputError
from derivify.language.linear import shape
from derivify.language.printing import show
from derivify.language.results import Counterexample, Verdict
from derivify.language.terms import Term, Variable, call, infinite_sign
from derivify.search import provisos
from derivify.search.counterexamples import glance, sieve
from derivify.search.edits import FACTORS, Edit, edited
from derivify.search.mixups import edited_with_things
from derivify.search.models.scenes import is_undefined
from derivify.search.models.searching import ModelSearch
from derivify.search.models.sieve import ModelSieve
from derivify.search.omissions import Omissions
from derivify.search.orders import loosened, rescaled
from derivify.search.points import few
from derivify.search.routes import is_of_reals, is_wide, model_search

_MAX_SLIPS, _MOST_PROVISOS = 600, 8
_LEAST_POINTS = 4  # a domain with fewer points left is no repair
_LARGEST_FACTOR = 1000

Variant = tuple[Claim, str, Callable[[Claim], bool]]  # with its change, and a quick test for it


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
    in_models = model_search(claim) or is_wide(claim)
    variants = (_in_models if in_models else _at_points)(claim, witness, kept)
    for position, (variant, change, may_mend) in islice(enumerate(variants), start, None):
        with suppress(InputError):
            if may_mend(variant):
                return Slip(position, change, variant)
    return None


def _at_points(claim: Claim, witness: Counterexample, kept: Collection[Term]) -> Iterator[Variant]:
    """Those that keep most of the domain come first."""
    passes, point = sieve(claim, witness), _point(witness)

    def may_mend(variant: Claim) -> bool:
        same = variant.domain == claim.domain
        mends = passes(variant) if same else _is_worth_keeping(variant, witness)
        return mends and glance(variant).verdict is not Verdict.REFUTED

    edits = reworded(claim, witness, kept)[:_MAX_SLIPS] if claim.relation in ("=", "~") else ()
    parts = (claim.left - claim.right).walk()
    is_algebra = all(getattr(part, "head", "add") in ("add", "mul", "pow") for part in parts)
    lost = (
        _restored(claim, kept, None, Omissions.terms) if is_algebra and is_of_reals(claim) else ()
    )
    scaled, weakened = rescaled(claim, witness, kept), loosened(claim, kept)
    changes = chain(scaled, edits, weakened, lost)
    for pair in chain(_without_point(claim, point), changes, _on_half(claim, point)):
        yield *pair, may_mend


def _in_models(claim: Claim, witness: Counterexample, kept: Collection[Term]) -> Iterator[Variant]:
    """A small edit first; then a hypothesis that is often left unsaid; then a lost part."""
    sieve_, point = ModelSieve(claim), _point(witness)

    def may_hold(variant: Claim) -> bool:
        return ModelSearch(variant).is_plausible()

    def may_mend(variant: Claim) -> bool:
        return sieve_.passes(variant) and may_hold(variant)

    def edits(pairs: Iterable[tuple[Claim, str]]) -> Iterator[Variant]:
        yield from ((*own, may_mend) for own in takewhile(lambda _: not sieve_.is_spent, pairs))

    def narrowed(pairs: Iterable[tuple[Claim, str]]) -> Iterator[Variant]:
        yield from ((*own, may_hold) for own in islice(pairs, _MOST_PROVISOS))

    is_equation = claim.relation in ("=", "~")
    if is_undefined(witness):
        yield from narrowed(_assuming(claim, provisos.for_a_value(claim)))
        yield from narrowed(_without_point(claim, point))
    if is_equation:
        yield from edits(chain(reworded(claim, witness, kept), loosened(claim, kept)))
    elif claim.relation != "!=":
        reverse = claim.relation.translate(str.maketrans("<>", "><"))
        yield replace(claim, relation=reverse), "the inequality is reversed", may_hold
    yield from narrowed(_assuming(claim, provisos.usual(claim)))
    sieve_.renew()
    yield from edits(_restored(claim, kept, sieve_, Omissions.factors, Omissions.terms))
    yield from narrowed(_assuming(claim, provisos.rarer(claim)))
    yield from narrowed(_on_half(claim, point))


def _point(witness: Counterexample) -> dict[str, fmpq]:
    return {n: _exact(value) for n, value in witness.at.items() if isinstance(value, Fraction)}


def _assuming(claim: Claim, found: Iterable[provisos.Proviso]) -> Iterator[tuple[Claim, str]]:
    for condition, words in found:
        with suppress(InputError):
            domain = claim.domain & Domain(conditions=(condition,))
            if domain != claim.domain:
                made = Claim.make(claim.left, claim.relation, claim.right, domain)
                yield replace(made, bound=claim.bound), words


def _restored(
    claim: Claim,
    kept: Collection[Term],
    models: ModelSieve | None,
    *ways: Callable[[Omissions], Iterable[Edit]],
) -> Iterator[tuple[Claim, str]]:
    """With a lost part put back, on the right side if that may change."""
    if (
        claim.relation != "="
        or claim.domain.growing
        or claim.domain.formal
        or {claim.left, claim.right} <= {*kept}
    ):
        return
    name = "left" if claim.right in kept else "right"
    other, side = (claim.right, claim.left) if name == "left" else (claim.left, claim.right)
    omissions = Omissions(claim, other, side, (models or ModelSieve(claim)).value)
    for edit in (edit for way in ways for edit in way(omissions)):
        left, right = (edit.term, other) if name == "left" else (other, edit.term)
        yield replace(claim, left=left, right=right), f"{edit.words}, on the {name}"


def _is_worth_keeping(narrowed: Claim, witness: Counterexample) -> bool:
    if not narrowed.domain.growing and len(few(narrowed.domain, _LEAST_POINTS)) < _LEAST_POINTS:
        return False
    return sieve(narrowed, replace(witness, at={}))(narrowed)


def _exact(number: Fraction) -> fmpq:
    return fmpq(number.numerator, number.denominator)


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
        names = claim.left.free | claim.right.free
        every = edited_with_things(side, claim) if claim.has_things else edited(side, names)
        edits = islice(every, _MAX_SLIPS)
        for edit in (
            *scaled,
            *(own._replace(words=f"{own.words}, on the {name}") for own in edits),
        ):
            if edit in scaled or not _is_trivial(edit.term, other, claim):
                pair = (other, edit.term) if name == "right" else (edit.term, other)
                if pair not in found or edit.size < found[pair][0]:
                    found[pair] = edit.size, edit.words
    ranked = sorted(found.items(), key=lambda item: item[1][0])
    return [(replace(claim, left=a, right=b), words) for (a, b), (_, words) in ranked]


def _is_trivial(side: Term, other: Term, claim: Claim) -> bool:
    """Whether the one is a copy of the other. For matrices the order of the factors counts."""
    return side == other if claim.domain.sizes else shape(unfold(side)) == shape(unfold(other))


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
