"""The ways in which the moving variable nears its limit, each as a path on which k tends to oo."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from operator import add, mul

from flint import ctx, fmpq

from derivify.evaluation.envelopes import Region
from derivify.evaluation.evaluator import Evaluator
from derivify.evaluation.expansion import Expansion
from derivify.evaluation.limits import counts_terms
from derivify.evaluation.scales import Scale
from derivify.functions import values
from derivify.functions.failures import NoEnclosure, Unsupported
from derivify.functions.values import ONE, Point, Value
from derivify.functions.vocabulary import unfold
from derivify.functions.wording import number
from derivify.language.claims import Claim, Domain, Kind
from derivify.language.errors import OutOfReach
from derivify.language.linear import linear_form
from derivify.language.printing import show
from derivify.language.terms import (
    HALF,
    ZERO,
    Call,
    Number,
    Term,
    Variable,
    call,
    infinite_sign,
    spliced,
    substitute,
)
from derivify.search.comparison import stated_value

_ONE = Number(ONE)
_PARITIES = {Kind.EVEN: (0,), Kind.ODD: (1,), Kind.INTEGER: (0, 1)}


@dataclass(frozen=True)
class Path:
    """The variable `name` is target + side/size, or side*size if the target is infinite.

    `size` tends to oo with k, for which the variable's own name stands.
    """

    name: str
    target: Term
    side: int
    size: Term
    integer: bool

    @property
    def term(self) -> Term:
        step = self.size if infinite_sign(self.target) else self.size**-1
        step = step if self.side > 0 else -step
        return step if infinite_sign(self.target) or self.target == ZERO else self.target + step

    def along(self, term: Term) -> Term:
        return substitute(term, {self.name: self.term})

    @property
    def words(self) -> str:
        side = "" if infinite_sign(self.target) else ("below", "above")[self.side > 0]
        return f"{self.name} -> {show(self.target)}" + f" from {side}" * bool(side)

    def parities(self, kind: Kind) -> list[Path]:
        """An integer by its parities; any other variable as it is."""
        sizes = [self.size * 2 + 1 if odd else self.size * 2 for odd in _PARITIES.get(kind, ())]
        return [replace(self, size=size) for size in sizes] or [self]

    def stretched(self) -> Iterator[Path]:
        """Paths on which exp(sqrt(x)), log(log(x)) and exp(x**(3/2)) have scales."""
        for size in (self.size**2, call("exp", self.size), self.size ** fmpq(2, 3)):
            yield replace(self, size=size, integer=False)

    def samples(self) -> list[Path]:
        """Sequences on which a real variable is whole, and half way."""
        sizes = () if self.integer else (self.size, self.size + HALF)
        return [replace(self, size=size, integer=True) for size in sizes]

    def worded(self, scale: Scale, taken: frozenset[str]) -> tuple[str, int]:
        """A scale in the claim's own variable, and the sign that its coefficient gains by that."""
        x = Variable(self.name)
        if self.size != x:
            k = Variable(next(own for own in ("k", "m", "u", f"{x.name}'") if own not in taken))
            path = show(substitute(self.term, {self.name: k}))
            return f"{show(_written(scale, k, k, 1)[0])}, with {self.name} = {path}", 1
        is_far = bool(infinite_sign(self.target))
        base = x if is_far or self.target == ZERO else x - self.target
        distance = base if self.side > 0 else -x if base == x else self.target - x
        term, sign = _written(scale, base, distance, 1 if is_far else -1)
        return show(term), sign


def _written(scale: Scale, base: Term, distance: Term, direction: int) -> tuple[Term, int]:
    """The scale at k = distance**direction, but for a sign. The distance is `base` or -base."""
    side, sign, factors = fmpq(1 if base == distance else -1), 1, []
    k = _raised(distance, fmpq(direction))
    exponent = [
        _times(scale.square, _raised(base, fmpq(2 * direction))),
        _times(scale.factorial, k * call("log", k)),
        _times(values.mul(scale.linear, side), _raised(base, fmpq(direction))),
    ]
    if parts := [part for part in exponent if part != ZERO]:
        factors.append(call("exp", reduce(add, parts)))
    if scale.ratio != 1:
        factors.append(_literal(scale.ratio) ** k)
    if (degree := values.integer(scale.degree)) is not None and degree % 2:
        sign = int(side)
    power = values.mul(scale.degree, fmpq(direction))
    factors.append(_raised(distance if degree is None else base, power))
    if isinstance(scale.logs, int):
        factors.append(_raised(call("log", distance), fmpq(scale.logs)))
        sign *= direction ** abs(scale.logs)
    else:
        factors.append(_raised(call("log", k), scale.logs))
    return reduce(mul, [factor for factor in factors if factor != _ONE] or [_ONE]), sign


def _literal(value: Value) -> Term:
    if (fraction := values.rational(value)) is not None:
        return Number(fraction)
    text = stated_value(value) if values.is_point(value) else number(value)
    return Variable(text if text == "I" or (text[0], text[-1]) == ("[", "]") else f"({text})")


def _raised(term: Term, exponent: Value) -> Term:
    power = _literal(exponent)
    return _ONE if power == ZERO else term if power == _ONE else term**power


def _times(factor: Value, term: Term) -> Term:
    c = _literal(factor)
    return ZERO if c == ZERO else term if c == _ONE else c * term


def paths(claim: Claim, evaluator: Evaluator, point: Point) -> list[Path]:
    """One for each side of the limit that lies in the domain. The claim has core terms."""
    domain, name = claim.domain, claim.domain.growing
    assert name is not None
    x, target = Variable(name), domain.towards
    if side := infinite_sign(target):
        integer = domain.kinds[name].is_integer or counts_terms(claim.left - claim.right, name)
        return [Path(name, target, side, x, integer)]
    if not values.is_real(evaluator.value(target, point)):
        raise Unsupported(f"{name} is real, and {show(target)} is not known to be")
    near = Expansion(evaluator, point, name, Region(2 ** (ctx.prec // 2), 4, False))
    conditions = [unfold(condition) for condition in domain.conditions if name in condition.free]
    both = (Path(name, target, side, x, False) for side in (1, -1))
    found = [path for path in both if _all_hold(near, list(map(path.along, conditions)))]
    if not found:
        raise OutOfReach(f"{name} cannot tend to {show(target)} within the domain")
    return found


def _all_hold(near: Expansion, conditions: list[Term]) -> bool:
    """One that fails settles it, though another has no meaning on this side."""
    doubt: NoEnclosure | None = None
    for condition in conditions:
        try:
            if not near.holds(condition):
                return False
        except NoEnclosure as failure:
            doubt = failure
    if doubt:
        raise NoEnclosure(f"it is not known which sides lie in the domain: {doubt}")
    return True


def other_variables(domain: Domain) -> Domain:
    """The domain of the fixed variables, as far as linear bounds leave the moving one a side."""
    name = domain.growing
    assert name is not None
    kinds = {other: kind for other, kind in domain.kinds.items() if other != name}
    conditions = [c for c in domain.conditions if name not in c.free]
    if not infinite_sign(domain.towards):
        above, below = (_room(domain, name, side) for side in (1, -1))
        sides = [own for own in (above, below) if own is not None]
        if len(sides) == 2 and above != below:
            conditions.append(call("Or", *(call("And", *own) for own in sides)))
        else:
            conditions += sides[0] if sides else [call("<", 0, 0)]
    return Domain(kinds, tuple(conditions))


def _room(domain: Domain, name: str, side: int) -> list[Term] | None:
    """What the linear bounds on the variable ask, if it is to come from this side."""
    needed = []
    for condition in (part for c in domain.conditions for part in spliced(unfold(c), "And")):
        match condition:
            case Call("<" | "<=", (low, high)) if (gap := linear_form(high - low)) and gap[name]:
                room = unfold(substitute(gap.term(), {name: domain.towards}))
                opens, form = gap[name] * side > 0, linear_form(room)
                if form is None or form.slopes:
                    needed.append(call("<=" if opens else "<", 0, room))
                elif form.constant < 0 or not (form.constant or opens):
                    return None
    return needed
