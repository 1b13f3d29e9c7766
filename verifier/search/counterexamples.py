"""Try a claim at its sample points, within a fixed amount of work, and say what was seen."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import replace
from math import inf, log10

from derivify.claims import Claim, Kind
from derivify.errors import OutOfReach
from derivify.evaluation import values
from derivify.evaluation.evaluator import Evaluator, Point
from derivify.evaluation.failures import INCONCLUSIVE, Imprecise, NoEnclosure, Unsupported
from derivify.results import Counterexample, Evidence, Result, Verdict, point_text
from derivify.search.asymptotics import Trend, compare_asymptotically, other_variables
from derivify.search.comparison import (
    SERIES_LENGTH,
    Agreement,
    compare,
    compare_series,
    stated,
)
from derivify.search.landmarks import landmarks, longest_number
from derivify.search.points import Sample, few, sample
from derivify.vocabulary import unfold

PRECISIONS = (96, 384, 1536)  # bits, raised until the sides are known to GOOD_BITS
GOOD_BITS, LEAST_BITS = 64, 20
DEEP_BITS, DEEP_POINTS = 2048, 3  # a few points are pressed much harder

# Work, in operations. Past ORDINARY only essential points are tried, and past TOTAL none.
ORDINARY_WORK, TOTAL_WORK = 60_000, 400_000
FIRST_POINT_WORK, POINT_WORK, DEEP_WORK = 10_000_000, 60_000, 30_000
ASYMPTOTIC_POINTS = 8
GLANCE_POINTS, GLANCE_WORK = 6, 2500

Outcome = Agreement | Trend | Counterexample


def search(claim: Claim, arbitrary: bool = False, seconds: float = inf) -> Result:
    """`refuted`, `checked` or `undecided`. With `arbitrary`, oracles have patternless values.

    After `seconds`, the search makes do with the points that it has tried, if they are enough.
    """
    return _Search(claim, arbitrary).run(time.monotonic() + seconds)


def glance(claim: Claim, arbitrary: bool = False) -> Result:
    """A far shorter search. Its counterexample need not be the smallest, and it is no evidence."""
    return _Search(claim, arbitrary).glance()


def agrees_at(claim: Claim, point: Point | None) -> bool:
    """Whether the claim is seen to hold at the point; or with none, at its simplest."""
    return _Search(claim, False).agrees_at(point)


class _Search:
    def __init__(self, claim: Claim, arbitrary: bool) -> None:
        self._claim = replace(claim, left=unfold(claim.left), right=unfold(claim.right))
        self._sides = (self._claim.left, self._claim.right)
        self._evaluator = Evaluator(
            claim.domain.integers, arbitrary, complexes=claim.domain.named(Kind.COMPLEX)
        )
        self._deep_left, self._deep_work = DEEP_POINTS, DEEP_WORK
        self._deep_bits = max(DEEP_BITS, 2 * longest_number(self._sides))
        mentioned = (int(abs(n).floor()) for n in landmarks(self._sides, ""))
        self._series_length = SERIES_LENGTH + max(mentioned, default=0)
        self._agreed: list[tuple[Point, Agreement | Trend]] = []
        self._failures: list[tuple[Point, Exception]] = []

    def run(self, deadline: float) -> Result:
        samples, evaluator = self._samples(), self._evaluator
        self._deep_work = DEEP_WORK * (10 if len(samples) == 1 else 1)
        for position, candidate in enumerate(samples):
            if evaluator.work > (TOTAL_WORK if candidate.essential else ORDINARY_WORK) and position:
                continue
            if time.monotonic() > deadline and len(self._agreed) >= GLANCE_POINTS:
                self._failures.append((candidate.point, OutOfReach("time ran short")))
                continue
            evaluator.allowance = evaluator.work + (POINT_WORK if position else FIRST_POINT_WORK)
            try:
                outcome = self._at(candidate.point)
            except INCONCLUSIVE as failure:
                self._failures.append((candidate.point, failure))
                continue
            if isinstance(outcome, Counterexample):
                return Result(Verdict.REFUTED, counterexample=outcome)
            self._agreed.append((candidate.point, outcome))
        return self._unrefuted()

    def glance(self) -> Result:
        self._evaluator.allowance, self._series_length = GLANCE_WORK, GLANCE_POINTS
        asymptotic, domain = self._claim.relation == "~", self._claim.domain
        samples = few(other_variables(domain) if asymptotic else domain, GLANCE_POINTS)
        for candidate in [] if asymptotic else samples:  # `few` has refused an empty domain
            with suppress(*INCONCLUSIVE):
                outcome = self._compare(candidate.point, PRECISIONS[0])
                if isinstance(outcome, Counterexample):
                    return Result(Verdict.REFUTED, counterexample=outcome)
        return Result(Verdict.UNDECIDED)

    def agrees_at(self, point: Point | None) -> bool:
        self._deep_left, self._evaluator.allowance = 0, POINT_WORK
        with suppress(*INCONCLUSIVE):
            outcome = self._at(self._samples()[0].point if point is None else point)
            return not isinstance(outcome, Counterexample)
        return False

    def _samples(self) -> list[Sample]:
        if self._claim.relation == "~":
            samples = sample(other_variables(self._claim.domain), self._sides)
            return [replace(s, essential=True) for s in samples[:ASYMPTOTIC_POINTS]]
        return sample(self._claim.domain, self._sides)

    def _at(self, point: Point) -> Outcome:
        best: Agreement | None = None
        for bits in PRECISIONS:
            try:
                outcome = self._compare(point, bits)
            except (Imprecise, OutOfReach) as failure:
                if best is None and (isinstance(failure, OutOfReach) or bits == PRECISIONS[-1]):
                    raise
                continue
            if not isinstance(outcome, Agreement):
                return outcome
            stalled = best is not None and 0 < best.bits > outcome.bits - 8
            best = outcome
            if stalled or outcome.bits >= (GOOD_BITS if outcome.relative else 4 * GOOD_BITS):
                break
        assert best is not None
        if best.bits < LEAST_BITS:
            raise Imprecise("the sides could not be enclosed to six digits")
        return best if best.bits == inf or not self._deep_left else self._deeply(point, best)

    def _deeply(self, point: Point, known: Agreement) -> Outcome:
        self._deep_left -= 1
        evaluator, work = self._evaluator, self._evaluator.work
        evaluator.allowance = work + self._deep_work
        try:
            return self._compare(point, self._deep_bits)
        except (Imprecise, NoEnclosure, OutOfReach):
            self._deep_left = 0
            return known
        finally:
            evaluator.work = work

    def _compare(self, point: Point, bits: int) -> Outcome:
        claim, evaluator = self._claim, self._evaluator
        with values.precision(bits):
            if claim.relation == "~":
                return compare_asymptotically(claim, evaluator, point)
            if claim.domain.formal:
                return compare_series(claim, evaluator, point, self._series_length)
            return compare(claim, evaluator, point)

    def _unrefuted(self) -> Result:
        """Points out of reach are passed over; but most of the others must have agreed."""
        doubts = [(p, f) for p, f in self._failures if not isinstance(f, OutOfReach)]
        blocking = [(p, f) for p, f in doubts if isinstance(f, Unsupported)]
        if blocking or len(doubts) > len(self._agreed) or not self._agreed:
            point, failure = (blocking or doubts or self._failures)[0]
            place = point_text(stated(point))
            return Result(Verdict.UNDECIDED, f"at {place}: {failure}" if place else str(failure))
        return Result(Verdict.CHECKED, evidence=self._evidence())

    def _evidence(self) -> Evidence:
        points = [stated(point) for point, _ in self._agreed]
        outcomes = [outcome for _, outcome in self._agreed]
        bits = [o.bits for o in outcomes if isinstance(o, Agreement) and o.bits < inf]
        trends = [o.size for o in outcomes if isinstance(o, Trend)]
        digits = int(min(bits) * log10(2)) if bits and not trends else None
        how = "exactly" if digits is None else f"to {digits} digits"
        if trends:
            how = f"as a trend, up to {self._claim.domain.growing} = {min(trends)}"
        elif self._claim.relation == "~":
            how = f"limit of the ratio, {how}"
        elif self._claim.domain.formal:
            how = "first coefficients, exactly"
        count = f"{len(points)} point{'s' if len(points) > 1 else ''}, " if points[0] else ""
        doubts = [stated(p) for p, failure in self._failures if not isinstance(failure, OutOfReach)]
        if doubts and doubts[0]:
            how += ", but not at " + point_text(doubts[0])
            how += f" and {len(doubts) - 1} more" * (len(doubts) > 1)
        return Evidence(
            variables=tuple(points[0]),
            points=tuple(tuple(map(str, point.values())) for point in points),
            exact=len(points) - len(bits) - len(trends),
            digits=digits,
            passed_over=len(self._failures),
            summary=count + how,
        )
