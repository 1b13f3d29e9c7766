"""What a line may have lost: a cross term, or a factor such as an inner derivative.

Each is guessed from the values of the claim's own parts in one model, and is then sieved as any
edit is.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, product

from flint import acb_mat, fmpq

from derivify.functions.values import Value, ball
from derivify.language.claims import Claim, Kind
from derivify.language.printing import show
from derivify.language.terms import (
    ONE,
    ZERO,
    Apply,
    Binder,
    Call,
    Number,
    Term,
    Variable,
    call,
    infinite_sign,
    is_condition,
    spliced,
)
from derivify.search.edits import Edit

Valuer = Callable[[Term], Sequence[Sequence[Value]] | None]
Piece = tuple[Term, acb_mat]
_MOST_PIECES, _MOST_FOR_THREE, _LONGEST_PIECE = 24, 12, 14
_LARGEST, _FINEST, _CLOSE = 12, 6, 1e-11  # of a coefficient


class Omissions:
    """Of the right side, as against the left."""

    def __init__(self, claim: Claim, left: Term, right: Term, value: Valuer) -> None:
        self._claim, self._right, self._value = claim, right, value
        self._sides = [own for own in map(self._valued, (left, right)) if own is not None]
        self._pieces: list[Piece] = []
        if len(self._sides) == 2 and right == ZERO:
            self._sides[1] = self._sides[0] * 0
        if len(self._sides) == 2 and _size(self._sides[0]) == _size(self._sides[1]):
            for term in sorted(dict.fromkeys(_parts(claim)), key=lambda own: own.length):
                if len(self._pieces) < _MOST_PIECES and (own := self._valued(term)) is not None:
                    self._pieces += [(term, own)] * self._is_new(term, own)

    def _valued(self, term: Term) -> acb_mat | None:
        rows = self._value(term)
        return None if rows is None else acb_mat([[ball(x) for x in row] for row in rows])

    def _is_new(self, term: Term, value: acb_mat) -> bool:
        """Whole numbers are simple multiples of each other, and yet differ."""
        if term.names <= self._claim.domain.integers and _size(value) == (1, 1):
            return not value[0, 0].contains(0) and term not in (self._claim.left, self._claim.right)
        if all(entry.contains(0) for entry in value.entries()):
            return False
        is_known = any(_ratio(value, own) in (1, -1) for _, own in self._pieces)
        return not is_known and not any(_ratio(value, own) for own in self._sides)

    def terms(self) -> Iterator[Edit]:
        """A product of a few pieces, times a small number."""
        if not self._pieces:
            return
        gap, summands = self._sides[0] - self._sides[1], spliced(self._right, "add")
        known = [own for own in (*self._sides, *map(self._valued, summands)) if own is not None]
        numbers = [own for own in self._pieces if _size(own[1]) == (1, 1)]
        matrices = [own for own in self._pieces if _size(own[1]) != (1, 1)]
        for count in (1, 2, 3)[not self._claim.has_things :]:
            most = _MOST_FOR_THREE if count == 3 else _MOST_PIECES
            for k in range(count + 1):
                scalars = combinations_with_replacement(numbers[:most], count - k)
                for first, second in product(scalars, product(matrices[:most], repeat=k)):
                    value = _product([own for _, own in (*first, *second)])
                    if value is None or not (c := _ratio(gap, value)):
                        continue
                    if not any(_ratio(value, own) for own in known):
                        yield self._with_term(c, [term for term, _ in (*first, *second)])

    def _with_term(self, c: fmpq, factors: list[Term]) -> Edit:
        factors = [factors[0] ** len(factors)] if len(factors) > 1 == len({*factors}) else factors
        lost = _times(c, factors)
        whole = lost if self._right == ZERO else call("add", *spliced(self._right, "add"), lost)
        return Edit(whole, f"the term {show(lost)} is added", 3)

    def factors(self) -> Iterator[Edit]:
        """One piece or a ratio of two, on the whole side or on one of its terms."""
        numbers = [own for own in self._pieces if _size(own[1]) == (1, 1)]
        choices = [([], acb_mat([[1]])), *(([a], x) for a, x in numbers)]
        choices += [([a**-1], acb_mat([[1 / x[0, 0]]])) for a, x in numbers]
        choices += [
            ([a, b**-1], x / y[0, 0]) for (a, x), (b, y) in product(numbers, repeat=2) if a != b
        ]
        summands = spliced(self._right, "add")
        for place, part in [(None, self._right), *[*enumerate(summands)] * (len(summands) > 1)]:
            if not self._pieces or (old := self._valued(part)) is None:
                continue
            if _size(old) == _size(self._sides[0]):
                wanted = old + self._sides[0] - self._sides[1]
                for factors, value in choices:
                    if (c := _ratio(wanted, old * value[0, 0])) and part**-1 not in factors:
                        new = call("mul", part, *spliced(factor := _times(c, factors), "mul"))
                        parts = [new if j == place else own for j, own in enumerate(summands)]
                        whole = new if place is None else call("add", *parts)
                        yield Edit(whole, f"{show(part)} is multiplied by {show(factor)}", 3)


def _times(c: fmpq, factors: Sequence[Term]) -> Term:
    parts = [*[Number(c)] * (c != 1 or not factors), *factors]
    return call("mul", *parts) if len(parts) > 1 else parts[0]


def _size(a: acb_mat) -> tuple[int, int]:
    return a.nrows(), a.ncols()


def _product(factors: Sequence[acb_mat]) -> acb_mat | None:
    found = factors[0]
    for own in factors[1:]:
        if _size(found) != (1, 1) and found.ncols() != own.nrows():
            return None
        found = own * found[0, 0] if _size(found) == (1, 1) else found * own
    return found


def _ratio(a: acb_mat, b: acb_mat) -> fmpq | None:
    """The small fraction c, if a seems to be c * b. This only suggests, so floats will do."""
    if _size(a) != _size(b):
        return None
    pairs = [(complex(x), complex(y)) for x, y in zip(a.entries(), b.entries(), strict=True)]
    x, y = max(pairs, key=lambda pair: abs(pair[1]))
    if not (
        y
        and 0 < abs(ratio := x / y) <= _LARGEST
        and abs(60 * ratio - round(60 * ratio.real)) < _CLOSE
    ):
        return None
    c = Fraction(round(60 * ratio.real), 60)
    fits = c.denominator <= _FINEST and all(
        abs(u - float(c) * v) <= _CLOSE * abs(y) for u, v in pairs
    )
    return fmpq(c.numerator, c.denominator) if fits else None


def _parts(claim: Claim) -> Iterator[Term]:
    """Its own short parts, and the usual ones that are made of its things."""
    kinds, whole = claim.domain.kinds, call("list", claim.left, claim.right)
    randoms = [Variable(name) for name in kinds if kinds[name] is Kind.RANDOM]
    chance = claim.domain.named(Kind.RANDOM, Kind.RANDOM_SEQUENCE)
    binders = [own for own in whole.walk() if isinstance(own, Binder)]
    bound = {own.variable for own in binders if own.head != "Derivative"}
    for part in whole.walk():
        is_value = part.names and not is_condition(part) and getattr(part, "head", "") != "list"
        if is_value and part.free <= kinds.keys() - bound and part.length <= _LONGEST_PIECE:
            is_random = part.names & chance and not _is_a_moment(part)
            yield from [] if is_random or getattr(part, "head", "") == "mul" else [part]
            if isinstance(part, Apply) or (isinstance(part, Call) and part.head in ("add", "pow")):
                variables = {own.variable for own in binders if own.head == "Derivative"}
                for name in sorted(variables & part.free) if not is_random else ():
                    yield Binder("Derivative", name, part, (ONE, Variable(name)))
    for low, high in (own.args for own in binders if own.head == "Integral"):
        for part in (own for own in whole.walk() if isinstance(own, Apply) and high in own.args):
            if part.free <= kinds.keys() and not infinite_sign(low):
                yield Apply(part.unknown, tuple(low if arg == high else arg for arg in part.args))
    yield from (call(head, x) for x in randoms for head in ("Expectation", "Variance"))
    yield from (call("Covariance", *pair) for pair in combinations(randoms, 2))
    yield from (call("Expectation", a * b) for a, b in combinations(randoms, 2))
    for name in (name for name in kinds if name in whole.free):
        if kinds[name].is_integer:
            yield from (Variable(name) - 1, Variable(name) + 1)
        if kinds[name] is Kind.MATRIX:
            yield call("Transpose", Variable(name))
    for total in (own for own in binders if own.head == "Sum" and own.free <= kinds.keys()):
        parts = (own for own in total.body.walk() if isinstance(own, Apply))
        members = [own for own in parts if own.free == {total.variable} and not own.names & chance]
        for body in (*members, *(a * b for a, b in combinations(members, 2))):
            yield Binder("Sum", total.variable, body, total.args)


def _is_a_moment(term: Term) -> bool:
    return getattr(term, "head", "") in ("Expectation", "Variance", "Covariance", "Probability")
