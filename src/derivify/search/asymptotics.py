"""left ~ right at one choice of the other variables: does the ratio tend to 1?"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from math import inf

from flint import acb, fmpq

from derivify.evaluation.evaluating import Unsettled
from derivify.evaluation.evaluator import Evaluator
from derivify.evaluation.limits import counts_terms, limit_at_infinity
from derivify.functions import values
from derivify.functions.failures import (
    INCONCLUSIVE,
    Diverges,
    Imprecise,
    NoEnclosure,
    Undefined,
    Unsupported,
)
from derivify.functions.values import Point, ball
from derivify.language.claims import Claim, Domain, Kind
from derivify.language.results import Counterexample
from derivify.language.terms import Apply, Binder, Call, Term, Variable, substitute
from derivify.search.comparison import Agreement, closeness, differing, shown, stated

_FIRST_SIZE, _LAST_SIZE = 4, 1 << 14
_ENCLOSED_BITS = 20
_KNOWN_TO, _SMALL = 1e-20, 1e-6
# Doubling sees no period that divides a power of 2. These fractions of a size have no pattern.
_SCATTER = [fmpq(n, 1009) for n in (557, 683, 811, 947)]
# An error that falls by a fifth at each doubling is far below _FAR_ERROR at _FAR.
_FAR, _FAR_BITS, _FAR_ERROR = fmpq(7**356), 4096, 2.0**-250


@dataclass(frozen=True)
class Trend:
    """No enclosure was found, but the ratio was seen to close on 1, up to this size."""

    size: int


def other_variables(domain: Domain) -> Domain:
    """The domain without its growing variable, whose conditions all hold in the end."""
    name = domain.growing
    kinds = {other: kind for other, kind in domain.kinds.items() if other != name}
    return Domain(kinds, tuple(c for c in domain.conditions if name not in c.free))


def compare_asymptotically(
    claim: Claim, evaluator: Evaluator, point: Point
) -> Agreement | Trend | Counterexample:
    name = claim.domain.growing
    assert name is not None
    kind, n = claim.domain.kinds[name], Variable(name)
    paths = {Kind.EVEN: [n * 2], Kind.ODD: [n * 2 + 1], Kind.INTEGER: [n * 2, n * 2 + 1]}
    integer = kind.is_integer or counts_terms(claim.left / claim.right, name)
    worst: Agreement | Trend = Agreement()
    for path in paths.get(kind, [n]):
        ratio = substitute(claim.left / claim.right, {name: path})
        outcome = _enclosed(ratio, name, integer, evaluator, point)
        if isinstance(outcome, Counterexample):
            return outcome
        if isinstance(outcome, float):
            worst = _trend(ratio, name, path, integer, outcome, evaluator, point)
        elif isinstance(worst, Agreement):
            worst = min(worst, outcome, key=lambda agreement: agreement.bits)
    return worst


def _enclosed(
    ratio: Term, name: str, integer: bool, evaluator: Evaluator, point: Point
) -> Agreement | Counterexample | float:
    """What the limit shows; or else the error that a trend must get below."""
    at = {**stated(point), name: "oo"}
    reason = f"left is the limit of the sides' ratio as {name} -> oo, and right what it should be"
    amplitude: float | None = None
    try:
        limit = limit_at_infinity(evaluator, ratio, name, point, integer)
    except Diverges as divergence:
        text = {1: "oo", -1: "-oo"}.get(divergence.towards or 0, shown(divergence))
        return Counterexample(at, text, "1", reason)
    except Unsettled as unsettled:
        limit, amplitude = unsettled.enclosure, unsettled.amplitude
    except (NoEnclosure, Undefined):
        return inf
    if values.differ(limit, values.ONE):
        return differing(at, limit, values.ONE, reason + ", if it exists" * (amplitude is not None))
    if amplitude is not None:  # something may oscillate, so a trend must be seen well below that
        return amplitude / 64
    same = values.is_zero(values.sub(limit, values.ONE))
    agreement = Agreement() if same else closeness(ball(limit), acb(1))
    return agreement if agreement.bits >= _ENCLOSED_BITS else inf


def _trend(
    ratio: Term,
    name: str,
    path: Term,
    integer: bool,
    needed: float,
    evaluator: Evaluator,
    point: Point,
) -> Trend:
    """Double the variable until the last four errors fall steadily, and point to a limit of 0."""
    if needed < _KNOWN_TO:
        raise NoEnclosure("the ratio of the sides was not shown to have a limit")

    def error_at(size: fmpq) -> complex:
        error = ball(evaluator.value(ratio, {**point, name: size})) - 1
        if error.rad() > _KNOWN_TO:
            raise Imprecise("the ratio of the sides is not known well enough")
        return 0 if error.contains(0) else complex(error)

    errors: list[complex] = []
    size = _FIRST_SIZE // 2
    while size <= _LAST_SIZE:
        reached = evaluator.integer(path, {**point, name: fmpq(size)})
        try:
            errors.append(error_at(fmpq(size)))
            if len(errors) >= 4 and _closes_on_zero(errors[-4:]):
                bound = min(needed, max(map(abs, errors[-3:])))
                if all(abs(error_at(other)) <= bound for other in _scattered(size // 2, integer)):
                    if not _strays_far_out(ratio, name, evaluator, point):
                        return Trend(reached)
                    raise Unsupported("the ratio of the sides nears 1 at first, but not far out")
        except Undefined:
            errors.clear()
        if len(errors) >= 6 and _settles_elsewhere(errors[-3:]):
            break
        size *= 2
    if errors and abs(errors[-1]) < _SMALL:
        raise Unsupported(f"the ratio of the sides does not close on 1, up to {name} = {reached}")
    last = f"{(1 + errors[-1]).real:.6g}" if errors else "undefined"
    raise Unsupported(f"the sides appear to differ: their ratio is {last} at {name} = {reached}")


def _strays_far_out(ratio: Term, name: str, evaluator: Evaluator, point: Point) -> bool:
    """Whether the error fails to keep falling, where a closed form lets that be seen cheaply."""
    for part in ratio.walk():
        series = isinstance(part, Call) and part.head in ("hyper", "jtheta")
        if name in part.free and (series or isinstance(part, Binder | Apply)):
            return False
    with suppress(Undefined, *INCONCLUSIVE), values.precision(_FAR_BITS):
        error = ball(evaluator.value(ratio, {**point, name: _FAR})) - 1
        return bool(abs(error) > _FAR_ERROR)
    return False


def _scattered(size: int, integer: bool) -> list[fmpq]:
    """Points between size/2 and size; whole ones come in a run, to meet each small residue."""
    if integer:
        return [fmpq((size * _SCATTER[0]).ceil() + j) for j in range(len(_SCATTER))]
    return [size * fraction for fraction in _SCATTER]


def _closes_on_zero(errors: list[complex]) -> bool:
    if not any(errors[-2:]):
        return True
    if abs(errors[-1]) > 0.02 or any(abs(b) > 0.8 * abs(a) for a, b in pairwise(errors)):
        return False
    a, b, c = errors[-3:]
    extrapolated = c - (c - b) ** 2 / (c - 2 * b + a)  # Aitken's, exact for a geometric fall
    return abs(extrapolated) <= 0.1 * abs(c) or abs(c) <= 1e-3 * abs(b)


def _settles_elsewhere(errors: list[complex]) -> bool:
    return all(abs(b) > 0.95 * abs(a) for a, b in pairwise(errors))
