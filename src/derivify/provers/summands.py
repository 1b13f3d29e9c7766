"""The unknowns of a telescoping problem: the terms from which an antidifference may be built.

A summand is a sum of rational functions times monomials in special functions. Monomials fall
into classes that cannot cancel each other. Each class is hypergeometric (Gosper's case); or a
hypergeometric term times a few sequences that the shift k -> k + 1 maps among themselves, such
as F(k) and F(k + 1) (Chyzak's case, by an ansatz); or neither, as exp(-k**2) and an oracle are,
when only the summand's own terms, shifted, are tried.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from flint import fmpq

from derivify.kernel.normal_form import Normaliser
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.ratios import (
    GENERATORS,
    ONE,
    RING,
    Ratio,
    common_factor,
    monomial,
    monomials,
    product,
)
from derivify.language.terms import Binder, Term, Variable, substitute
from derivify.provers import gosper
from derivify.provers.polynomials import shifted
from derivify.provers.writing import atom_term, written

_MAX_SEQUENCES = 6
_OWN_SHIFTS = (0, -1, 1, -2)

Piece = tuple[Ratio, Ratio]  # a rational function, and a monomial in the atoms that move
Recur = Callable[[Term, str], tuple[Term, Term] | None]


@dataclass(frozen=True)
class Candidate:
    """A term that the antidifference may hold, and its difference."""

    term: Ratio
    difference: list[Piece]


def pieces(ratio: Ratio, moving: Callable[[int], bool]) -> list[Piece]:
    special = {f: n for f, n in ratio.powers.items() if any(map(moving, f.atoms))}
    mixed = Ratio(fmpq(1), {f: n for f, n in special.items() if f.atom is None and n > 0})
    plain, common = ratio / Ratio(fmpq(1), special), Ratio(fmpq(1), special) / mixed
    if not mixed.powers:
        return [(plain, common)] if ratio.unit else []
    groups: dict[Any, Any] = {}
    for powers, c in monomials(mixed.numerator()).items():
        key, term = tuple(pair for pair in powers if moving(pair[0])), RING.constant(c)
        for atom, power in powers:
            term *= 1 if moving(atom) else GENERATORS[atom] ** power
        groups[key] = groups.get(key, 0) + term
    return [(plain * Ratio.of(part), common * monomial(key)) for key, part in groups.items()]


class Summands:
    """Terms in the index `k`. Atoms that depend on none of `variables` count as parameters.

    `recur(sum, k)` gives a later value of an inner sum, and that value in terms of earlier ones.
    """

    def __init__(
        self, normaliser: Normaliser, k: str | None, variables: frozenset[str], recur: Recur
    ) -> None:
        self._normaliser, self._algebra, self._recur = normaliser, normaliser.algebra, recur
        self._name, self._variables = k, variables | {k} if k else variables
        self.k = min(self._algebra.variable(k).atoms) if k else -1
        self._moving: dict[int, bool] = {}
        self._next: dict[int, Ratio] = {}
        self._recurring: set[int] = set()

    def moves(self, atom: int) -> bool:
        if atom not in self._moving:
            special = not isinstance(self._algebra.atoms[atom].term, Variable)
            self._moving[atom] = special and not self._algebra.mentions(atom).isdisjoint(
                self._variables
            )
        return self._moving[atom]

    def pieces(self, ratio: Ratio) -> list[Piece]:
        return pieces(self._algebra.reduced(ratio), self.moves)

    def _at(self, term: Term, distance: int) -> Ratio:
        assert self._name is not None
        return self._normaliser.form(
            substitute(term, {self._name: Variable(self._name) + distance})
        )

    def _successor(self, atom: int) -> Ratio:
        if atom not in self._next:
            term = atom_term(self._algebra, self._algebra.atoms[atom])
            if isinstance(term, Binder) and term.head == "Sum" and atom not in self._recurring:
                self._learn_recurrence(term)
            self._next.setdefault(atom, self._at(term, 1))
        return self._next[atom]

    def _learn_recurrence(self, term: Term) -> None:
        assert self._name is not None
        if self._name in term.free and (found := self._recur(term, self._name)):
            latest, value = found
            for distance in range(0, -_MAX_SEQUENCES, -1):
                self._recurring |= self._at(latest, distance).atoms
                if self._at(latest, distance).key == self._normaliser.form(term).key:
                    break
            self._next[min(self._at(latest, -1).atoms)] = self._normaliser.form(value)

    def _split(self, special: Ratio) -> tuple[Ratio, Ratio, Ratio]:
        """The monomial's hypergeometric part, that part's term ratio, and its other part."""
        hypergeometric, ratio = ONE, ONE
        for factor, power in special.powers.items():
            own = Ratio(fmpq(1), {factor: 1})
            fixed = all(self._name not in self._algebra.mentions(atom) for atom in factor.atoms)
            step = (
                ONE
                if fixed
                else None
                if factor.atom is None
                else self._successor(factor.atom) / own
            )
            if step is not None and not any(map(self.moves, step.atoms)):
                hypergeometric, ratio = hypergeometric * own**power, ratio * step**power
        return hypergeometric, ratio, special / hypergeometric

    def term_ratio(self, rational: Ratio, special: Ratio) -> Ratio | None:
        """t(k + 1)/t(k), if the piece is a hypergeometric term."""
        _, ratio, rest = self._split(special)
        return None if rest.powers else ratio * shifted(rational, self.k, 1) / rational

    def _closure(self, sequences: list[Ratio]) -> dict[Hashable, tuple[Ratio, list[Piece]]] | None:
        """Monomials that the shift maps among themselves, each with its image."""
        images: dict[Hashable, tuple[Ratio, list[Piece]]] = {}
        pending = list(sequences)
        while pending:
            member = pending.pop(0)
            if member.key in images:
                continue
            if len(images) == _MAX_SEQUENCES or any(
                f.atom is None or n < 0 for f, n in member.powers.items()
            ):
                return None
            successors = (self._successor(min(f.atoms)) ** n for f, n in member.powers.items())
            images[member.key] = member, self.pieces(product(successors))
            pending += [part for _, part in images[member.key][1]]
        return images

    def candidates(self, found: list[Piece]) -> Iterator[Candidate]:
        classes: dict[Hashable, tuple[Ratio, Ratio, list[Piece]]] = {}
        for rational, special in found:
            hypergeometric, ratio, rest = self._split(special)
            classes.setdefault(hypergeometric.key, (hypergeometric, ratio, []))[2].append(
                (rational, rest)
            )
        for hypergeometric, ratio, members in classes.values():
            images = self._closure([rest for _, rest in members])
            if images is not None:
                yield from self._ansatz(hypergeometric, ratio, [r for r, _ in members], images)
                continue
            for rational, rest in members:
                term = written(self._algebra, rational * rest * hypergeometric)
                for distance in _OWN_SHIFTS:
                    with suppress(Obstacle):
                        here, after = self._at(term, distance), self._at(term, distance + 1)
                        yield Candidate(here, self.pieces(after) + self.pieces(-here))

    def _ansatz(
        self,
        hypergeometric: Ratio,
        ratio: Ratio,
        rationals: list[Ratio],
        images: dict[Hashable, tuple[Ratio, list[Piece]]],
    ) -> Iterator[Candidate]:
        k, common = self.k, common_factor(rationals)
        form = gosper.gosper_form(ratio * shifted(common, k, 1) / common, k)
        right_degree = gosper.degree(form.c, k) + max(
            gosper.degree(r / common, k) for r in rationals
        )
        weight = common * shifted(form.b, k, -1) / form.c
        if list(images) == [ONE.key]:
            bound = gosper.degree_bound(form, right_degree, k)
        else:
            poles = shifted(
                common_factor([ONE, *(r for _, image in images.values() for r, _ in image)]), k, -1
            )
            # Where a member's recurrence has poles, they may take the place of those of the ratio.
            slack = poles / shifted(form.b, k, -1) if poles.powers else ONE
            lowest = min(gosper.degree(form.a, k), gosper.degree(form.b, k))
            weight, bound = weight * slack, right_degree - lowest + 2 - gosper.degree(slack, k)
        for power in reversed(range(min(bound, gosper.MAX_DEGREE) + 1)):
            here = weight * monomial([(k, power)])
            after = shifted(here, k, 1) * ratio
            for member, image in images.values():
                difference = [(after * r, hypergeometric * part) for r, part in image]
                yield Candidate(
                    here * hypergeometric * member, [*difference, (-here, hypergeometric * member)]
                )
