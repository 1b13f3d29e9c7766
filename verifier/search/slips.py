"""The usual slips, undone: small changes to a refuted claim that may make it hold."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

from flint import fmpq

from derivify.claims import Claim, Domain, Kind
from derivify.errors import InputError
from derivify.kernel.linear import linear_form, shape
from derivify.printing import show
from derivify.results import Counterexample, Verdict
from derivify.search.counterexamples import agrees_at, glance
from derivify.search.points import few
from derivify.terms import (
    ONE,
    Apply,
    Binder,
    Call,
    Named,
    Number,
    Term,
    Variable,
    call,
    infinite_sign,
)
from derivify.vocabulary import is_condition, unfold

_MAX_SLIPS = 600
_LEAST_POINTS = 4  # a domain with fewer points left is no repair
_LARGEST_FACTOR = 1000
_FACTORS = {"2": "doubled", "1/2": "halved", "-1": "negated"}

Change = tuple[Term, str]  # a term, and what was done to make it


@dataclass(frozen=True)
class Slip:
    """`claim` may hold "if `change`". It stands at `position` among the claim's variants."""

    position: int
    change: str
    claim: Claim


def next_slip(claim: Claim, witness: Counterexample, start: int) -> Slip | None:
    """The first variant from `start` on that mends the counterexample, and survives a glance."""
    point = {n: _exact(value) for n, value in witness.at.items() if isinstance(value, Fraction)}
    testable = len(point) == len(witness.at) and claim.relation != "~"
    variants = islice(enumerate(_variants(claim, witness, point)), start, _MAX_SLIPS)
    for position, (variant, change) in variants:
        with suppress(InputError):
            if variant.domain != claim.domain:
                mends = (
                    claim.relation == "~"
                    or len(few(variant.domain, _LEAST_POINTS)) >= _LEAST_POINTS
                )
            else:
                mends = agrees_at(variant, point if testable else None)
            if mends and glance(variant).verdict is not Verdict.REFUTED:
                return Slip(position, change, variant)
    return None


def _exact(number: Fraction) -> fmpq:
    return fmpq(number.numerator, number.denominator)


def _variants(
    claim: Claim, witness: Counterexample, point: dict[str, fmpq]
) -> Iterator[tuple[Claim, str]]:
    """Those that keep most of the domain come first."""
    yield from _without_point(claim, point)
    yield from reworded(claim, witness) if claim.relation in ("=", "~") else ()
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


def reworded(claim: Claim, witness: Counterexample) -> Iterator[tuple[Claim, str]]:
    for factor in _factors(witness) if not infinite_sign(claim.right) else ():
        done = _FACTORS.get(str(factor), f"multiplied by {factor}")
        yield (
            replace(claim, right=-claim.right if factor == -1 else claim.right * factor),
            f"the right side is {done}",
        )
    for name, side, other in (
        ("right", claim.right, claim.left),
        ("left", claim.left, claim.right),
    ):
        for term, change in _changed(side, frozenset()):
            if shape(unfold(term)) != shape(unfold(other)):
                left, right = (other, term) if name == "right" else (term, other)
                yield replace(claim, left=left, right=right), f"{change}, on the {name}"


def _factors(witness: Counterexample) -> list[fmpq]:
    """The ratio of the sides at the counterexample, if it is a simple fraction; and the usual."""
    found = [fmpq(text) for text in _FACTORS]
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


def _changed(term: Term, indices: frozenset[str]) -> Iterator[Change]:
    """The term with one of its parts changed. `indices` are those of the sums around it."""
    if isinstance(term, Named) or is_condition(term) or infinite_sign(term):
        return
    for position, child in enumerate(term.children):
        inner = indices | {term.variable} if isinstance(term, Binder) and position == 0 else indices
        for new, change in (*_replacements(term, position, inner), *_changed(child, inner)):
            children = iter([*term.children[:position], new, *term.children[position + 1 :]])
            if isinstance(term, Binder):
                yield (
                    replace(term, body=next(children), args=(next(children), next(children))),
                    change,
                )
            else:
                yield term.map(lambda _, supply=children: next(supply)), change  # type: ignore[misc]


def _replacements(whole: Term, position: int, indices: frozenset[str]) -> Iterator[Change]:
    part, found = whole.children[position], list[Term]()
    if (
        is_condition(part)
        or infinite_sign(part)
        or (isinstance(part, Call) and part.head == "list")
    ):
        return
    match whole:
        case Call("add"):
            yield _negated(part), f"the sign of {show(part).lstrip('-')} is reversed"
            if not isinstance(part, Number):
                yield from (
                    (part * fmpq(f), f"{show(part).lstrip('-')} is {_FACTORS[f]}")
                    for f in ("2", "1/2")
                )
        case Call("mul") if isinstance(part, Number) and abs(part.value) != 1:
            values = (
                part.value * 2,
                part.value / 2,
                part.value + 1,
                part.value - 1,
                part.value / abs(part.value),
            )
            found = [Number(value) for value in dict.fromkeys(values) if value]
        case Call("mul") | Binder("Derivative" | "Limit"):
            pass
        case Binder() if position:
            found = [
                _moved(part, 1),
                _moved(part, -1),
                *([_negated(whole.args[1])] if position == 1 else []),
            ]
        case Call("pow", (_, Number(power))) if power == -1:
            pass
        case Call() | Apply():
            found = [_moved(part, 1), _moved(part, -1)]
    if isinstance(part, Variable):
        found += [Variable(index) for index in sorted(indices - {part.name})]
    for new in found:
        if isinstance(whole, Binder) and position:
            limit = "lower" if position == 1 else "upper"
            yield new, f"the {limit} limit of {whole.variable} is {show(new)}, not {show(part)}"
        else:
            yield new, f"{show(part)} becomes {show(new)} in {show(whole)}"


def _negated(term: Term) -> Term:
    if isinstance(term, Call) and term.head == "mul" and term.args[0] == -ONE:
        return call("mul", *term.args[1:]) if len(term.args) > 2 else term.args[1]
    return -term


def _moved(term: Term, distance: int) -> Term:
    form = (
        None
        if any(isinstance(part, Named) for part in term.walk())
        else linear_form(term + distance)
    )
    return term + distance if form is None else form.term()
