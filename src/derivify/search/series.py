"""Two formal series, compared past the highest power that they mention."""

from __future__ import annotations

from flint import fmpq

from derivify.evaluation.evaluator import Evaluator
from derivify.evaluation.formal import SeriesExpansion
from derivify.functions import values
from derivify.functions.failures import NoEnclosure, Undefined
from derivify.functions.values import Point
from derivify.language.claims import Claim, Kind
from derivify.language.errors import OutOfReach
from derivify.language.results import UNDEFINED, Counterexample
from derivify.language.terms import Binder, Call, Term, Variable, infinite_sign
from derivify.search.boundaries import boundaries
from derivify.search.comparison import Agreement, differing, stated
from derivify.search.landmarks import landmarks
from derivify.search.ranges import Range
from derivify.search.zeros import zeros

_MARGIN, _MOST_MENTIONED, _MAX_LENGTH = 24, 400, 4000
_FIRST_TERMS = 3  # of an endless expansion, which count as mentioned


def compare_in_full(claim: Claim, evaluator: Evaluator, point: Point) -> Agreement | Counterexample:
    first = compare_series(claim, evaluator, point, _MARGIN)
    if isinstance(first, Counterexample):
        return first
    name, sides = claim.domain.formal, (claim.left, claim.right)
    assert name is not None
    numbers = (int(abs(number).floor()) for number in landmarks(sides, ""))
    powers = sum(_reach(side, name, evaluator, point) for side in sides)
    length = _MARGIN + max(powers, min(max(numbers, default=0), _MOST_MENTIONED))
    if length > _MAX_LENGTH:
        raise OutOfReach(f"it mentions {name}**{powers}, past the {_MAX_LENGTH} that are compared")
    evaluator.spend(length**2 // 400)
    return compare_series(claim, evaluator, point, length)


def compare_series(
    claim: Claim, evaluator: Evaluator, point: Point, length: int
) -> Agreement | Counterexample:
    """Compare the coefficients below the power `length`."""
    name = claim.domain.formal
    assert name is not None
    direction, terms = 1 if claim.domain.kinds[name] is Kind.FORMAL else -1, length + 2
    for _ in range(3):
        expansion = SeriesExpansion(evaluator, name, direction, terms)
        try:
            left, right = expansion.of(claim.left, point), expansion.of(claim.right, point)
        except Undefined as undefined:
            reason = f"a coefficient is undefined: {undefined}"
            return Counterexample(stated(point), UNDEFINED, UNDEFINED, reason)
        known = min(left.known, right.known)
        for power in range(min(left.low, right.low), known):
            if left[power] != right[power]:
                reason = f"these are the coefficients of {name}**{direction * power}"
                return differing(stated(point), left[power], right[power], reason)
        if known >= length:
            return Agreement()
        if (terms := terms + length - known) > 2 * _MAX_LENGTH:  # a division uses terms up
            break
    raise NoEnclosure("too few coefficients of the series could be found")


def _turns(body: Term, index: str, point: Point) -> list[int]:
    """The indices past which a coefficient changes its rule, as KroneckerDelta(k, 10*n) does."""
    found = [
        own.term for own in boundaries([body], frozenset([*point, index])) if index in own.term.free
    ]
    anywhere = Range(Kind.REAL, None, None)
    roots = (root for term in found for root in zeros(term, index, point, anywhere, scan=False))
    return [k for root in roots if (k := int(float(values.ball(root).real)) + 2) > 0]


def _reach(term: Term, name: str, evaluator: Evaluator, point: Point) -> int:
    """The degree of a polynomial; and of anything else, that of its first few terms."""

    def of(part: Term) -> int:
        return _reach(part, name, evaluator, point)

    if name not in term.free:
        return 0
    evaluator.spend(1)
    match term:
        case Variable():
            return 1
        case Call("add" | "mul" as head, args):
            return max(map(of, args)) if head == "add" else sum(map(of, args))
        case Call("pow", (base, exponent)):
            n = values.rational(evaluator.value(exponent, point)) or fmpq(0)
            ends = (n >= 0 and n.q == 1) or isinstance(base, Variable)
            return of(base) * (int(abs(n).ceil()) if ends else _FIRST_TERMS)
        case Binder("Sum" | "Product" as head, index, body, (lower, upper)):
            first = evaluator.integer(lower, point)
            last = first + _FIRST_TERMS if infinite_sign(upper) else evaluator.integer(upper, point)
            later = _turns(body, index, point) if infinite_sign(upper) else []
            points = ({**point, index: fmpq(k)} for k in (*range(first, last + 1), *later))
            each = [_reach(body, name, evaluator, own) for own in points]
            return max(each, default=0) if head == "Sum" else sum(each)
        case Binder(_, _, body) | Call("provided", (body, _)):
            return of(body)
    return _FIRST_TERMS * max(map(of, term.children))
