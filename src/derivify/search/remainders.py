"""left ~ right and left = right + O(bound) along one path, by the terms of their expansions."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil

from flint import ctx, fmpq

from derivify.evaluation.dominance import Rounding, coefficient_of, largest, lasting
from derivify.evaluation.envelopes import Cancels, Envelope, Region
from derivify.evaluation.evaluator import Evaluator
from derivify.evaluation.germs import Germs, Uncharted
from derivify.evaluation.limits import counts_terms
from derivify.evaluation.scales import Drift, Scale
from derivify.functions import values
from derivify.functions.failures import Imprecise, NoEnclosure
from derivify.functions.values import ZERO, Point, Value
from derivify.functions.wording import number
from derivify.language.claims import Claim, Kind
from derivify.language.printing import show
from derivify.language.remainders import gap_and_bounds
from derivify.language.results import Counterexample
from derivify.language.terms import Term, as_term
from derivify.search.approaches import Path
from derivify.search.comparison import Agreement, differing, stated

_LEAST_ORDER, _MOST_ORDER, _SUMMED_ORDER = 3, 32, 8
_SUMMED_START = 1024  # a partial sum is added up as far as this


class Appears(NoEnclosure):
    """The claim fails if some balls are the numbers that they seem to be."""


@dataclass(frozen=True)
class Statement:
    """left - right is O of the sum of the sizes of `bounds`; or, with none, it is o(right)."""

    left: Term
    right: Term
    bounds: tuple[Term, ...]

    @classmethod
    def of(cls, claim: Claim) -> Statement:
        if claim.relation == "~":
            return cls(claim.left, claim.right, ())
        (left, above), (right, below) = (
            gap_and_bounds(side, as_term(0)) for side in (claim.left, claim.right)
        )
        return cls(left, right, (*above, *below) or (as_term(0),))

    def along(self, path: Path) -> Statement:
        left, right, *bounds = map(path.along, (self.left, self.right, *self.bounds))
        return Statement(left, right, tuple(bounds))


@dataclass(frozen=True)
class Expander:
    """Judges a statement at one choice of the fixed variables."""

    statement: Statement
    kind: Kind
    evaluator: Evaluator
    point: Point

    def on_side(self, path: Path) -> Agreement | Counterexample:
        """Where the plain path shows nothing, others that cover it may. Raises NoEnclosure."""
        try:
            return self._on(path)
        except Uncharted:
            raise
        except NoEnclosure as failure:
            first = failure
        parities = path.parities(self.kind)
        covers = [parities] * (parities != [path]) + [[own] for own in path.stretched()]
        for cover in [*covers, path.samples()]:
            agreed = []
            for own in cover:
                with suppress(NoEnclosure):
                    if isinstance(outcome := self._on(own), Counterexample):
                        return outcome
                    agreed.append(outcome)
            if cover in covers and len(agreed) == len(cover):
                return min(agreed, key=lambda agreement: agreement.bits)
        raise first

    def _on(self, path: Path) -> Agreement | Counterexample:
        statement = self.statement.along(path)
        summed = counts_terms(statement.left - statement.right, path.name)
        start = _SUMMED_START if summed else 2 ** (ctx.prec // 2)
        germs = Germs(self.evaluator, self.point, path.name, Region(start, 2, path.integer))
        order = max(_SUMMED_ORDER if summed else _LEAST_ORDER, _order(statement, germs))
        waves = False
        while True:
            germs = replace(germs, region=Region(start, order, path.integer, waves))
            try:
                return self._compared(statement, germs, path)
            except Cancels:
                if germs.waves and not (waves or self.kind.is_integer or path.integer):
                    waves = True
                elif order < _MOST_ORDER // 2:
                    order = 2 * order + 2
                else:
                    raise

    def _compared(
        self, statement: Statement, germs: Germs, path: Path
    ) -> Agreement | Counterexample:
        """With rounding, to see whether it holds; if it does not, without, to be sure of that."""
        rounding = Rounding()
        rounded = _Sides(statement, replace(germs, rounding=rounding), path, self.kind)
        is_sure = not rounding.has_acted
        if rounded.agree(rounding):
            return Agreement(rounding.bits)
        if (scale := rounded.excess(rounding)) is None:
            raise Cancels("the terms of the expansions that are known settle nothing")
        with suppress(NoEnclosure):
            sure = rounded if is_sure else _Sides(statement, germs, path, self.kind)
            if found := sure.counterexample():
                return found
        term = path.worded(scale, frozenset([*self.point, path.name]))[0]
        raise Appears(f"the sides appear to differ by a multiple of {term}")


def _order(statement: Statement, germs: Germs) -> int:
    """How many terms are likely to be needed."""
    with suppress(NoEnclosure):
        sizes = [s.rank[3] for b in statement.bounds for _, s in germs.envelope(b).parts[:1]]
        return ceil(min(1 - max(sizes, default=0), _MOST_ORDER))
    return 0


class _Sides:
    """The envelopes of a statement."""

    def __init__(self, statement: Statement, germs: Germs, path: Path, kind: Kind) -> None:
        self._point, self._path, self._kind = germs.point, path, kind
        self._start = germs.region.start
        try:
            self._left, self._right = map(germs.envelope, (statement.left, statement.right))
            self._bounds = list(map(germs.envelope, statement.bounds))
        except Imprecise as failure:
            raise NoEnclosure(str(failure)) from None
        self._gap = self._left - self._right

    def agree(self, rounding: Rounding) -> bool:
        gap, leading = rounding.of(self._gap), []
        for size in self._bounds or [self._right]:
            with suppress(NoEnclosure):
                leading.append(size.leading())
        if not leading:
            return not gap.parts
        coefficient, scale = max(leading, key=lambda part: part[1].rank)
        ratio = rounding.of(gap.over(scale))
        if self._bounds:
            return ratio.is_bounded
        rest = ratio.split(lambda own: own.vanishes(self._start))[1]
        settles = rest.is_bounded and rest.drift is not Drift.UNKNOWN
        return settles and rounding.is_zero(values.div(rest.range(), coefficient))

    def excess(self, rounding: Rounding | None = None) -> Scale | None:
        """The first term of left - right that is too large."""
        gap, start = rounding.of(self._gap) if rounding else self._gap, self._start
        for sizes in [self._bounds] if self._bounds else [[self._right], [self._left]]:
            scales = [scale for size in sizes for _, scale in size.parts]
            top = largest(scales, start) if scales else None
            for scale in lasting(gap) if top or not scales else ():
                if top is not None:
                    ratio = top / scale
                    if not (ratio.vanishes(start) if self._bounds else ratio.is_bounded(start)):
                        continue
                if values.differ(*self._coefficients(scale)) and self._reaches(gap):
                    return scale
        return None

    def counterexample(self) -> Counterexample | None:
        if (scale := self.excess()) is not None:
            return self._by_coefficient(scale)
        return None if self._bounds else self._by_leading_terms()

    def _coefficients(self, scale: Scale) -> tuple[Value, Value]:
        return coefficient_of(self._left, scale), coefficient_of(self._right, scale)

    def _reaches(self, gap: Envelope) -> bool:
        """Whether it lasts on the domain too. Waves may cancel on the part that it takes."""
        skips = self._kind in (Kind.EVEN, Kind.ODD) and self._path.size.length == 1
        is_partial = skips or (self._kind.is_integer and not self._path.integer)
        return not is_partial or all(own.is_positive for _, own in gap.parts)

    def _at(self) -> dict[str, Fraction | str]:
        return {**stated(self._point), self._path.name: show(self._path.target)}

    def _by_coefficient(self, scale: Scale) -> Counterexample:
        term, sign = self._path.worded(scale, frozenset([*self._point, self._path.name]))
        a, b = (values.mul(c, fmpq(sign)) for c in self._coefficients(scale))
        what = "the constant terms" if term == "1" else f"the coefficients of {term}"
        return differing(self._at(), a, b, f"these are {what}, as {self._path.words}")

    def _by_leading_terms(self) -> Counterexample | None:
        """For rates that are only enclosed. If they are not equal, the ratio tends to 0 or oo."""
        try:
            (a, s), (b, t) = self._left.leading(), self._right.leading()
        except NoEnclosure:
            return None
        ratio, taken = s / t, frozenset([*self._point, self._path.name])
        if not (s.is_positive and t.is_positive) or ratio.drift is Drift.UNKNOWN:
            return None
        if not (values.differ(a, b) or values.differ(ratio.degree, ZERO) or ratio.logs):
            return None
        left, right = (
            f"{number(values.mul(c, fmpq(sign)))}*{term}"
            for c, scale in (self._left.parts[0], self._right.parts[0])
            for term, sign in [self._path.worded(scale, taken)]
        )
        reason = f"these are the leading terms, as {self._path.words}"
        return Counterexample(self._at(), left, right, reason)
